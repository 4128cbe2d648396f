//! The models that hold some terms always, and any choice of the others.

use std::cell::Cell;

use nalgebra::DMatrix;

use super::super::shape::is_subset;
use super::super::{Design, Model, Table};
use super::density::{Block, Likelihood, TermDensity};
use crate::error::{Error, Result};
use crate::numerics::newton::maximise;
use crate::numerics::{Density, checkpoint};
use crate::output::{Estimate, Output};

const MOST_CELLS: usize = 2048;
/// Where the likelihood rises for ever, Newton's method ends at a root information far below this.
const LEAST_ROOT_INFORMATION: f64 = 0.02;

/// A model: bit i says whether it holds optional term i.
pub type Held = u128;

/// The prior of each term's contrasts, which are scaled to a mean square of one over the cells.
#[derive(Debug, Clone, Copy)]
pub enum TermPrior {
    /// Normal with this variance, which is the K of [`Prior::LogNormal`](super::super::Prior).
    Normal(f64),
    /// Flat for the terms that every model holds. Each other term is normal with a precision of its
    /// own, from Gamma(degrees / 2, rate scale^2 degrees / 2), which makes it a multivariate t.
    Albert { scale: f64, degrees: f64 },
}

pub struct TermSpace<'a> {
    table: &'a Table,
    pub(super) likelihood: Likelihood,
    always: Vec<Block>,
    pub(super) optional: Vec<Block>,
    hierarchical: bool,
}

impl<'a> TermSpace<'a> {
    /// The models between `smallest` and `largest`; if `hierarchical`, only those that hold their terms' margins.
    pub fn new(
        table: &'a Table,
        [smallest, largest]: [&Model; 2],
        prior: TermPrior,
        hierarchical: bool,
    ) -> Result<Self> {
        let (shape, cells, total) = (&table.shape, table.counts.len(), table.total());
        if total == 0.0 || cells > MOST_CELLS {
            return Err(Error::not_applicable(format!(
                "needs a table with observations and up to {MOST_CELLS} cells"
            )));
        }
        if !smallest.generators().iter().all(|&term| largest.contains(term)) {
            return Err(Error::setting("always", "it has a term that the target's `model` lacks"));
        }
        let design = Design::new(shape.clone(), largest.clone())?;
        let mut contrasts = DMatrix::zeros(cells, design.dimension());
        for cell in 0..cells {
            let mut unit = vec![0.0; cells];
            unit[cell] = (cells as f64).sqrt();
            shape.rotate(&mut unit);
            design
                .parameters()
                .iter()
                .enumerate()
                .for_each(|(j, each)| contrasts[(cell, j)] = unit[each.cell]);
        }
        let (mut always, mut optional, mut first) = (Vec::new(), Vec::new(), 0);
        for parameters in design.parameters().chunk_by(|a, b| a.term == b.term) {
            let (term, columns) = (parameters[0].term, first..first + parameters.len());
            let (variance, degrees) = match prior {
                TermPrior::Normal(variance) => (variance, f64::INFINITY),
                TermPrior::Albert { .. } if smallest.contains(term) => (f64::INFINITY, f64::INFINITY),
                TermPrior::Albert { scale, degrees } => (scale * scale, degrees),
            };
            first = columns.end;
            let blocks = if smallest.contains(term) { &mut always } else { &mut optional };
            blocks.push(Block::new(term, columns, variance, degrees));
        }
        if !(1..Held::BITS as usize).contains(&optional.len()) {
            let (most, found) = (Held::BITS - 1, optional.len());
            return Err(Error::not_applicable(format!(
                "needs 1 to {most} terms to choose among, not {found}"
            )));
        }
        let likelihood =
            Likelihood { contrasts, counts: table.counts.clone(), total, evaluations: Cell::new(0) };
        let space = Self { table, likelihood, always, optional, hierarchical };
        if matches!(prior, TermPrior::Albert { .. }) && !space.has_maximum(0)? {
            return Err(Error::not_applicable(
                "empty cells leave the terms of `always` with no maximum likelihood estimate, so their flat prior \
                 gives no posterior",
            ));
        }
        Ok(space)
    }

    fn held(&self, model: Held) -> impl Iterator<Item = &Block> {
        self.optional.iter().enumerate().filter(move |(bit, _)| model >> bit & 1 == 1).map(|(_, block)| block)
    }

    pub(super) fn density(&self, model: Held) -> TermDensity<'_> {
        TermDensity::new(&self.likelihood, self.always.iter().chain(self.held(model)).cloned().collect())
    }

    /// Whether the model has a maximum likelihood estimate.
    pub(super) fn has_maximum(&self, model: Held) -> Result<bool> {
        let density = self.density(model);
        let mut flat = density.with(density.blocks.iter().map(|block| block.normal(f64::INFINITY)).collect());
        let mode = maximise(&mut flat, &density.start());
        checkpoint()?;
        Ok(mode.is_ok_and(|mode| mode.information_factor.diagonal().min() > LEAST_ROOT_INFORMATION))
    }

    pub(super) fn allows(&self, model: Held) -> bool {
        let lacks_margin = |block: &Block| self.held(!model).any(|other| is_subset(other.term, block.term));
        !(self.hierarchical && self.held(model).any(lacks_margin))
    }

    /// Every model, the smallest first.
    pub(super) fn enumerate(&self, most: usize) -> Result<Vec<Held>> {
        let mut models = vec![0];
        // A term's margins come before it, so a model that is refused has no extension that is allowed.
        for bit in 0..self.optional.len() {
            models.extend(
                models
                    .iter()
                    .map(|model| model | 1 << bit)
                    .filter(|&model| self.allows(model))
                    .collect::<Vec<_>>(),
            );
            if models.len() > most {
                return Err(Error::not_applicable(format!(
                    "there are over {most} models; narrow them with `always` or the target's `model`, or use `jump-terms`"
                )));
            }
        }
        Ok(models)
    }

    /// The optional terms that a model holds.
    pub(super) fn name(&self, model: Held) -> String {
        let terms: Vec<String> = self.held(model).map(|block| self.table.term_name(block.term)).collect();
        if terms.is_empty() { "none".to_owned() } else { terms.join(" + ") }
    }

    /// The probabilities of the `leading` models and of each term, from that of any set of models.
    pub(super) fn report(
        &self,
        leading: &[Held],
        probability: impl Fn(&dyn Fn(Held) -> bool) -> Estimate,
    ) -> Output {
        let mut output = Output::default();
        for &model in leading {
            output.push_element("probability", self.name(model), probability(&|other| other == model));
        }
        for bit in 0..self.optional.len() {
            output.push_element(
                "inclusion",
                self.name(1 << bit),
                probability(&|model| model >> bit & 1 == 1),
            );
        }
        output
    }
}
