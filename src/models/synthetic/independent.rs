//! Independent copies of one named distribution.

use crate::models::Capabilities;
use crate::models::capabilities::Scalar;
use crate::models::distributions::{Distribution, Marginal};
use crate::models::tractable::{Draw, Tractable};
use crate::numerics::Density;

/// A normalised density, so its log constant is zero.
#[derive(Debug, Clone)]
pub struct Independent {
    distribution: Distribution,
    dimension: usize,
    log_normaliser: f64,
}

impl Independent {
    pub fn new(distribution: Distribution, dimension: usize) -> Self {
        Self { distribution, dimension, log_normaliser: dimension as f64 * distribution.log_normaliser() }
    }
}

impl Density for Independent {
    fn dimension(&self) -> usize {
        self.dimension
    }

    fn log_density(&mut self, x: &[f64]) -> f64 {
        self.log_normaliser + x.iter().map(|&u| self.distribution.kernel(u).0).sum::<f64>()
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        x.iter().zip(gradient).fold(self.log_normaliser, |total, (&u, slope)| {
            let term;
            (term, *slope) = self.distribution.kernel(u);
            total + term
        })
    }

    fn start(&self) -> Vec<f64> {
        vec![self.distribution.peak(); self.dimension]
    }

    fn variables(&self) -> Vec<String> {
        let name = |i| if self.dimension == 1 { "theta".to_owned() } else { format!("theta[{i}]") };
        (1..=self.dimension).map(name).collect()
    }

    fn report(&mut self, x: &[f64], variables: &mut [f64]) {
        let support = self.distribution.support();
        variables.iter_mut().zip(x).for_each(|(value, &u)| *value = support.value(u));
    }
}

impl Scalar for Independent {
    fn distribution(&self) -> Box<dyn Marginal + '_> {
        Box::new(self.distribution)
    }
}

impl Tractable for Independent {
    fn capabilities(&self) -> Capabilities<'_> {
        Capabilities { scalar: Some(self), ..Capabilities::default() }
    }

    fn log_constant(&self) -> Option<f64> {
        Some(0.0)
    }

    fn marginal(&self, _variable: usize) -> Option<Box<dyn Marginal + '_>> {
        Some(Box::new(self.distribution))
    }

    fn exact_draws(&self) -> Option<Draw<'_>> {
        Some(Box::new(|x, stream| x.fill_with(|| self.distribution.draw(stream))))
    }
}
