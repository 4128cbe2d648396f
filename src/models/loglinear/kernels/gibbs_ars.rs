//! Gibbs sampling, one parameter at a time, by adaptive rejection (Grigsby, 2001, section 4.1.2).

use super::super::partition::{Partition, Weights, log_sum_of};
use super::super::shape::{Shape, helmert, members};
use super::super::{Design, Distribution, Tilt};
use super::adaptive_rejection::AdaptiveRejection;
use crate::error::{Error, Result};
use crate::numerics::vector::{dot, sum};
use crate::numerics::{Density, Stream};
use crate::samplers::{Kernel, State, Step};

crate::choices! {
    /// The directions along which the sampler moves.
    pub enum Coding {
        Orthonormal = "orthonormal",
        CornerPoint = "corner-point",
        /// Each cell of each generator's margin. Empty ones can then move while full ones stay put.
        Margins = "margins",
    }
}

/// One column of the design matrix, on the margin of its term.
struct Column {
    entries: Vec<f64>,
    /// The margin's cells, grouped by their entry, and that entry.
    groups: Partition,
    values: Vec<f64>,
    statistic: f64,
    /// The mean and variance of the entries.
    moments: (f64, f64),
}

impl Column {
    fn new(entries: Vec<f64>, exponents: &[f64]) -> Self {
        let mut values = crate::numerics::moments::sorted(&entries);
        values.dedup();
        let index: Vec<u32> =
            entries.iter().map(|x| values.partition_point(|value| value < x) as u32).collect();
        let mean = sum(&entries) / entries.len() as f64;
        let moments = (mean, dot(&entries, &entries) / entries.len() as f64 - mean * mean);
        Self { groups: Partition::new(&index), values, statistic: dot(&entries, exponents), moments, entries }
    }
}

/// A conditional density needs only the total weight at each distinct entry of the column, so the
/// table is summed once for each term and adaptive rejection works on a handful of numbers.
pub struct GibbsArs<'a> {
    design: &'a Design,
    terms: Vec<(Partition, Vec<Column>)>,
    total: f64,
    /// 1/K under the log-normal prior, whose log is -Var(X beta)/2K over the cells; otherwise 0.
    precision: f64,
    weights: Weights,
    sampler: AdaptiveRejection,
    log_margin: Vec<f64>,
    mean_logs: Vec<f64>,
    changes: Vec<f64>,
    log_groups: Vec<f64>,
}

impl<'a> GibbsArs<'a> {
    pub fn new(design: &'a Design, distribution: &Distribution, coding: Coding) -> Result<Self> {
        let precision = match distribution.tilt {
            Tilt::None => 0.0,
            Tilt::LogNormal(scale) => scale.recip(),
            Tilt::Jeffreys => return Err(Error::not_applicable("Jeffreys' prior need not be log-concave")),
        };
        let shape = &design.shape;
        let mut sets =
            if coding == Coding::Margins { design.model.generators().to_vec() } else { design.model.terms() };
        sets.retain(|&set| shape.margin_cells(set) > 1);
        super::check_index_size(sets.len(), design)?;
        let terms = sets.into_iter().map(|set| {
            let exponents = shape.margin(&distribution.exponents, members(set));
            let columns = columns(&shape.of(members(set)), coding)
                .into_iter()
                .map(|entries| Column::new(entries, &exponents));
            (Partition::of_margin(shape, set), columns.collect())
        });
        Ok(Self {
            design,
            terms: terms.collect(),
            total: sum(&distribution.exponents),
            precision,
            weights: Weights::new(design.shape.cells()),
            sampler: AdaptiveRejection::default(),
            log_margin: Vec::new(),
            mean_logs: Vec::new(),
            changes: Vec::new(),
            log_groups: Vec::new(),
        })
    }

    /// Draws the change in one parameter, given the margin of its term.
    fn draw_change(&mut self, term: usize, column: usize, stream: &mut Stream) -> Result<f64> {
        let Column { entries, groups, values, statistic, moments: (mean, variance) } =
            &self.terms[term].1[column];
        self.log_groups.clear();
        self.log_groups.extend(groups.groups().map(|group| log_sum_of(&self.log_margin, group)));
        let covariance = (dot(entries, &self.mean_logs) - mean * sum(&self.mean_logs)) / entries.len() as f64;
        let (pull, stiffness) = (statistic - self.precision * covariance, self.precision * variance);
        let conditional = |t: f64| {
            let logs = || self.log_groups.iter().zip(values).map(|(log, value)| log + t * value);
            let largest = logs().fold(f64::NEG_INFINITY, f64::max);
            let (mut mass, mut moment) = (0.0, 0.0);
            for (log, value) in logs().zip(values) {
                let weight = if log == largest { 1.0 } else { (log - largest).exp() };
                mass += weight;
                moment += weight * value;
            }
            let height = t * (pull - 0.5 * stiffness * t) - self.total * (largest + mass.ln());
            (height, pull - stiffness * t - self.total * moment / mass)
        };
        let information = self.total + self.precision;
        let scale = (2.0 / information.sqrt() + 1.0 / information) / variance.sqrt();
        self.sampler.draw(conditional, scale, stream)
    }
}

/// The columns that belong to a term or generator, up to scale, on its own `margin`.
fn columns(margin: &Shape, coding: Coding) -> Vec<Vec<f64>> {
    let entry = |(level, own): (usize, usize)| match coding {
        Coding::Orthonormal => helmert(own, level),
        Coding::CornerPoint | Coding::Margins => f64::from(level == own),
    };
    // Adding zero turns -0 into 0, which would otherwise sort apart from it.
    let product = |cell: usize, own: usize| {
        margin.digits(cell).zip(margin.digits(own)).map(entry).product::<f64>() + 0.0
    };
    let owners = (0..margin.cells())
        .filter(|&own| coding == Coding::Margins || margin.digits(own).all(|level| level > 0));
    owners.map(|own| (0..margin.cells()).map(|cell| product(cell, own)).collect()).collect()
}

impl Kernel for GibbsArs<'_> {
    fn step(&mut self, _: &mut dyn Density, state: &mut State, stream: &mut Stream) -> Result<Step> {
        self.design.predict(state.position(), &mut self.weights.logs);
        self.weights.refresh();
        for term in 0..self.terms.len() {
            let (weights, groups) = (&self.weights, || self.terms[term].0.groups());
            self.log_margin.clear();
            self.log_margin.extend(groups().map(|group| weights.log_sum(group)));
            self.changes.clear();
            self.changes.resize(groups().len(), 0.0);
            self.mean_logs.clear();
            if self.precision > 0.0 {
                let total =
                    |group: &[u32]| group.iter().map(|&cell| weights.logs[cell as usize]).sum::<f64>();
                self.mean_logs.extend(groups().map(|group| total(group) / group.len() as f64));
            }
            for column in 0..self.terms[term].1.len() {
                let change = self.draw_change(term, column, stream)?;
                for table in [&mut self.log_margin, &mut self.mean_logs, &mut self.changes] {
                    let entries = &self.terms[term].1[column].entries;
                    table.iter_mut().zip(entries).for_each(|(value, entry)| *value += change * entry);
                }
            }
            self.weights.add(&self.terms[term].0, &self.changes);
        }
        self.design.solve(&mut self.weights.logs, state.position_mut());
        Ok(Step::single(true))
    }
}
