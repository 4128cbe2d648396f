//! The posterior density of the contrasts of any set of terms.

use std::cell::Cell;
use std::ops::Range;

use nalgebra::{DMatrix, DMatrixViewMut, DVector};

use super::super::shape::FactorSet;
use crate::numerics::Density;
use crate::numerics::logspace::{log_sum_exp, normalise};
use crate::numerics::spherical::{Spherical, squared_length};
use crate::numerics::vector::dot;

/// The multinomial likelihood. A Poisson one with a flat prior on its intercept is proportional to it.
pub struct Likelihood {
    /// Orthogonal columns that sum to zero and have a mean square of one: +-1 for binary factors.
    pub contrasts: DMatrix<f64>,
    pub counts: Vec<f64>,
    pub total: f64,
    pub evaluations: Cell<u64>,
}

/// A term, whose contrasts have a spherical t prior: normal with infinite degrees, flat with infinite variance.
#[derive(Clone)]
pub struct Block {
    pub term: FactorSet,
    pub columns: Range<usize>,
    pub variance: f64,
    pub shape: Spherical,
}

impl Block {
    pub fn new(term: FactorSet, columns: Range<usize>, variance: f64, degrees: f64) -> Self {
        Self { term, shape: Spherical::new(columns.len(), degrees), columns, variance }
    }

    /// The same term under a normal prior.
    pub fn normal(&self, variance: f64) -> Self {
        Self::new(self.term, self.columns.clone(), variance, f64::INFINITY)
    }

    fn log_prior(&self, values: &[f64]) -> f64 {
        if self.variance.is_infinite() {
            return 0.0;
        }
        self.shape.log_density(squared_length(values) / self.variance)
            - 0.5 * values.len() as f64 * self.variance.ln()
    }

    /// The mean of the precision, given the contrasts.
    fn precision(&self, values: &[f64]) -> f64 {
        self.shape.weight(squared_length(values) / self.variance) / self.variance
    }
}

pub struct TermDensity<'a> {
    likelihood: &'a Likelihood,
    pub blocks: Vec<Block>,
    logs: Vec<f64>,
}

impl<'a> TermDensity<'a> {
    pub fn new(likelihood: &'a Likelihood, blocks: Vec<Block>) -> Self {
        Self { likelihood, blocks, logs: vec![0.0; likelihood.counts.len()] }
    }

    /// The same likelihood under other priors.
    pub fn with(&self, blocks: Vec<Block>) -> Self {
        Self::new(self.likelihood, blocks)
    }

    /// The column of each coordinate.
    pub fn columns(&self) -> Vec<usize> {
        self.blocks.iter().flat_map(|block| block.columns.clone()).collect()
    }

    /// Each block with its coordinates.
    pub fn spans(&self) -> impl Iterator<Item = (&Block, Range<usize>)> {
        self.blocks.iter().scan(0, |end, block| {
            *end += block.columns.len();
            Some((block, *end - block.columns.len()..*end))
        })
    }

    /// The log density, the model's columns, and the cell probabilities.
    fn fit(&mut self, x: &[f64]) -> (f64, DMatrix<f64>, DVector<f64>) {
        let log_density = self.log_density(x);
        normalise(&mut self.logs);
        (
            log_density,
            self.likelihood.contrasts.select_columns(&self.columns()),
            DVector::from_column_slice(&self.logs),
        )
    }
}

impl Density for TermDensity<'_> {
    fn dimension(&self) -> usize {
        self.blocks.iter().map(|block| block.columns.len()).sum()
    }

    fn log_density(&mut self, x: &[f64]) -> f64 {
        let Likelihood { contrasts, counts, total, evaluations } = self.likelihood;
        evaluations.update(|count| count + 1);
        self.logs.fill(0.0);
        for (column, value) in self.blocks.iter().flat_map(|block| block.columns.clone()).zip(x) {
            let entries = &contrasts.as_slice()[column * counts.len()..];
            self.logs.iter_mut().zip(entries).for_each(|(log, entry)| *log += value * entry);
        }
        let prior: f64 = self.spans().map(|(block, span)| block.log_prior(&x[span])).sum();
        prior + dot(counts, &self.logs) - total * log_sum_exp(&self.logs)
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let (log_density, design, probabilities) = self.fit(x);
        let residuals =
            DVector::from_column_slice(&self.likelihood.counts) - probabilities * self.likelihood.total;
        gradient.copy_from_slice(design.tr_mul(&residuals).as_slice());
        for (block, span) in self.spans() {
            let precision = block.precision(&x[span.clone()]);
            span.for_each(|j| gradient[j] -= precision * x[j]);
        }
        log_density
    }

    fn hessian(&mut self, x: &[f64], hessian: &mut [f64]) {
        let (_, design, p) = self.fit(x);
        let means = design.tr_mul(&p);
        let scaled =
            DMatrix::from_fn(p.len(), x.len(), |cell, j| p[cell].sqrt() * (design[(cell, j)] - means[j]));
        let mut hessian = DMatrixViewMut::from_slice(hessian, x.len(), x.len());
        hessian.copy_from(&(scaled.tr_mul(&scaled) * -self.likelihood.total));
        for (block, span) in self.spans() {
            let precision = block.precision(&x[span.clone()]);
            let tails = 2.0 * precision * precision / (block.shape.degrees + span.len() as f64);
            for j in span.clone() {
                hessian[(j, j)] -= precision;
                span.clone().for_each(|k| hessian[(j, k)] += tails * x[j] * x[k]);
            }
        }
    }
}
