//! A density on a spherical shell, which has no single mode and nothing at its mean.

use std::f64::consts::{LN_2, PI};

use crate::models::tractable::{Draw, Tractable};
use crate::numerics::Density;
use crate::numerics::special::ln_gamma;

/// |x|^(2 power) exp(-|x|^2 / 2), so that half the squared radius is Gamma(power + d/2).
#[derive(Debug, Clone)]
pub struct Ring {
    pub dimension: usize,
    pub power: f64,
}

impl Ring {
    fn shape(&self) -> f64 {
        self.power + 0.5 * self.dimension as f64
    }
}

fn squared_radius(x: &[f64]) -> f64 {
    x.iter().map(|x| x * x).sum()
}

impl Density for Ring {
    fn dimension(&self) -> usize {
        self.dimension
    }

    fn log_density(&mut self, x: &[f64]) -> f64 {
        let square = squared_radius(x).min(f64::MAX);
        self.power * square.ln() - 0.5 * square
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let outwards = 2.0 * self.power / squared_radius(x) - 1.0;
        gradient.iter_mut().zip(x).for_each(|(slope, x)| *slope = outwards * x);
        self.log_density(x)
    }

    fn start(&self) -> Vec<f64> {
        vec![(2.0 * self.shape() / self.dimension as f64).sqrt(); self.dimension]
    }
}

impl Tractable for Ring {
    fn log_constant(&self) -> Option<f64> {
        let half = 0.5 * self.dimension as f64;
        Some(half * PI.ln() - ln_gamma(half) + self.shape() * LN_2 + ln_gamma(self.shape()))
    }

    fn moments(&self, _variable: usize) -> Option<(f64, f64)> {
        Some((0.0, (2.0 * self.shape() / self.dimension as f64).sqrt()))
    }

    fn exact_draws(&self) -> Option<Draw<'_>> {
        Some(Box::new(|x, stream| {
            x.fill_with(|| stream.normal());
            let stretch = (2.0 * stream.gamma(self.shape()) / squared_radius(x)).sqrt();
            x.iter_mut().for_each(|x| *x *= stretch);
        }))
    }
}
