//! Gibbs sampling under Jeffreys' prior, for any model, by two auxiliary variables.
//!
//! For Poisson means m, let M = [1, X]' diag(m) [1, X]. Write |M|^(1/2) as |M| |M|^(-1/2). By the
//! Cauchy-Binet formula, |M| is a sum over bases B, sets of d + 1 cells, of terms in prod_B m(i);
//! and |M|^(-1/2) is the integral of exp(-z'Mz/2). Given B and z the prior is conjugate again, with
//! one more count in each cell of B and a rate of 1 + (x(i)'z)^2 / 2, so Bayesian IPF applies.

use super::super::jeffreys::{Basis, probabilities_of};
use super::super::partition::{Partition, Weights};
use super::super::{Design, Distribution};
use crate::error::{Error, Result};
use crate::numerics::vector::sum;
use crate::numerics::{Density, Stream};
use crate::samplers::{Kernel, State, Step};

/// Sweeps for each draw of the auxiliary variables, which costs far more than a sweep.
const SWEEPS: usize = 6;

/// Bayesian IPF, with the basis and the normal vector drawn afresh at each step.
pub struct AugmentedIpf<'a> {
    design: &'a Design,
    counts: Vec<f64>,
    margins: Vec<Partition>,
    basis: Basis,
    weights: Weights,
    probabilities: Vec<f64>,
    exponents: Vec<f64>,
    offsets: Vec<f64>,
    leverages: Vec<f64>,
    /// The Cholesky columns of the projection onto the basis, at the cells drawn so far.
    factors: Vec<f64>,
    changes: Vec<f64>,
}

impl<'a> AugmentedIpf<'a> {
    pub fn new(design: &'a Design, distribution: &Distribution) -> Result<Self> {
        super::check_index_size(6 * design.dimension(), design)?;
        let cells = design.shape.cells();
        Ok(Self {
            design,
            counts: distribution.exponents.clone(),
            margins: design
                .model
                .generators()
                .iter()
                .map(|&set| Partition::of_margin(&design.shape, set))
                .collect(),
            basis: Basis::new(design),
            weights: Weights::new(cells),
            probabilities: vec![0.0; cells],
            exponents: vec![0.0; cells],
            offsets: vec![0.0; cells],
            leverages: vec![0.0; cells],
            factors: vec![0.0; cells * (design.dimension() + 1)],
            changes: Vec::new(),
        })
    }

    /// Adds B to the counts. It is a determinantal point process, drawn a cell at a time.
    fn draw_basis(&mut self, stream: &mut Stream) {
        let cells = self.counts.len();
        self.exponents.copy_from_slice(&self.counts);
        self.basis.leverages(&mut self.leverages);
        for drawn in 0..=self.design.dimension() {
            let cell = stream.categorical(&self.leverages);
            self.exponents[cell] += 1.0;
            let (done, rest) = self.factors.split_at_mut(drawn * cells);
            let (factor, scale) = (&mut rest[..cells], self.leverages[cell].sqrt().recip());
            factor.fill(0.0);
            let earlier = done.chunks_exact(cells).map(|column| (column, -scale));
            for (column, scale) in self.basis.columns().map(|column| (column, scale)).chain(earlier) {
                let weight = scale * column[cell];
                factor.iter_mut().zip(column).for_each(|(entry, q)| *entry += weight * q);
            }
            self.leverages
                .iter_mut()
                .zip(&*factor)
                .for_each(|(left, entry)| *left = (*left - entry * entry).max(0.0));
            self.leverages[cell] = 0.0;
        }
    }

    /// Moves the log weights to log(m(i) + m(i) (x(i)'z)^2 / 2), and keeps the offsets that did so.
    fn draw_rates(&mut self, stream: &mut Stream) {
        let total = stream.gamma(sum(&self.counts) + 0.5 * (self.design.dimension() + 1) as f64);
        self.offsets.fill(0.0);
        for column in self.basis.columns() {
            let normal = stream.normal();
            self.offsets.iter_mut().zip(column).for_each(|(entry, q)| *entry += normal * q);
        }
        for ((offset, log), p) in self.offsets.iter_mut().zip(&mut self.weights.logs).zip(&self.probabilities)
        {
            let weighted = (total * p + 0.5 * *offset * *offset).max(f64::MIN_POSITIVE).ln();
            *offset = weighted - std::mem::replace(log, weighted);
        }
        self.weights.refresh();
    }
}

impl Kernel for AugmentedIpf<'_> {
    fn step(&mut self, _: &mut dyn Density, state: &mut State, stream: &mut Stream) -> Result<Step> {
        self.design.predict(state.position(), &mut self.weights.logs);
        probabilities_of(&self.weights.logs, &mut self.probabilities);
        if !self.basis.orthonormalise(&self.probabilities).is_finite() {
            return Err(Error::failed("the chain is at a point where Jeffreys' prior underflows"));
        }
        self.draw_basis(stream);
        self.draw_rates(stream);
        for margin in std::iter::repeat_n(&self.margins, SWEEPS).flatten() {
            self.changes.clear();
            for group in margin.groups() {
                // Every basis has a cell in each group, since the group's indicator is in the model.
                let shape = group.iter().map(|&cell| self.exponents[cell as usize]).sum::<f64>().max(1.0);
                self.changes.push(stream.log_gamma(shape) - self.weights.log_sum(group));
            }
            self.weights.add(margin, &self.changes);
        }
        self.weights.logs.iter_mut().zip(&self.offsets).for_each(|(log, offset)| *log -= offset);
        self.design.solve(&mut self.weights.logs, state.position_mut());
        Ok(Step::single(true))
    }
}
