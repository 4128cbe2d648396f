//! Two normal modes with a gulf between them.

use crate::models::distributions::{Distribution, Marginal, NormalMixture};
use crate::models::tractable::{Draw, Tractable};
use crate::numerics::Density;
use crate::numerics::logspace::{logistic, softplus};
use crate::numerics::special::LN_2PI;

/// A standard normal at the origin, where chains start, with probability `weight`, and otherwise
/// one at `separation` along the first axis.
#[derive(Debug, Clone)]
pub struct Separated {
    dimension: usize,
    separation: f64,
    weight: f64,
    /// The log odds of the far mode against the near one, at the origin.
    log_odds: f64,
}

impl Separated {
    pub fn new(dimension: usize, separation: f64, weight: f64) -> Self {
        let log_odds = ((1.0 - weight) / weight).ln() - 0.5 * separation * separation;
        Self { dimension, separation, weight, log_odds }
    }
}

impl Density for Separated {
    fn dimension(&self) -> usize {
        self.dimension
    }

    fn log_density(&mut self, x: &[f64]) -> f64 {
        softplus(self.log_odds + self.separation * x[0]) - 0.5 * x.iter().map(|x| x * x).sum::<f64>()
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        gradient.iter_mut().zip(x).for_each(|(slope, x)| *slope = -x);
        gradient[0] += self.separation * logistic(self.log_odds + self.separation * x[0]);
        self.log_density(x)
    }
}

impl Tractable for Separated {
    fn log_constant(&self) -> Option<f64> {
        Some(0.5 * self.dimension as f64 * LN_2PI - self.weight.ln())
    }

    fn marginal(&self, variable: usize) -> Option<Box<dyn Marginal + '_>> {
        if variable > 0 {
            return Some(Box::new(Distribution::Normal { mean: 0.0, sd: 1.0 }));
        }
        let parts = vec![(self.weight, 0.0, 1.0), (1.0 - self.weight, self.separation, 1.0)];
        Some(Box::new(NormalMixture { parts, unimodal: self.separation <= 2.0 }))
    }

    fn exact_draws(&self) -> Option<Draw<'_>> {
        Some(Box::new(|x, stream| {
            x.fill_with(|| stream.normal());
            x[0] += self.separation * f64::from(stream.uniform() > self.weight);
        }))
    }
}
