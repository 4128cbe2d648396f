//! The funnel of Neal (2003), whose width changes by orders of magnitude along its axis.

use crate::models::distributions::{Distribution, Marginal};
use crate::models::tractable::{Draw, Tractable};
use crate::numerics::Density;
use crate::numerics::special::LN_2PI;

/// x1 ~ N(0, scale^2), and the others given x1 independent N(0, exp(x1)).
#[derive(Debug, Clone)]
pub struct Funnel {
    /// At least 2.
    pub dimension: usize,
    pub scale: f64,
}

impl Funnel {
    /// The log density, and the sum of the others' squares over their variance.
    fn terms(&self, x: &[f64]) -> (f64, f64) {
        let squares = (x[1..].iter().map(|x| x * x).sum::<f64>().ln() - x[0]).exp();
        (-0.5 * ((x[0] / self.scale).powi(2) + (self.dimension - 1) as f64 * x[0] + squares), squares)
    }
}

impl Density for Funnel {
    fn dimension(&self) -> usize {
        self.dimension
    }

    fn log_density(&mut self, x: &[f64]) -> f64 {
        self.terms(x).0
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let ((log_density, squares), precision) = (self.terms(x), (-x[0]).exp());
        gradient.iter_mut().zip(x).for_each(|(slope, x)| *slope = -x * precision);
        gradient[0] = 0.5 * (squares - (self.dimension - 1) as f64) - x[0] / self.scale.powi(2);
        log_density
    }
}

impl Tractable for Funnel {
    fn log_constant(&self) -> Option<f64> {
        Some(0.5 * self.dimension as f64 * LN_2PI + self.scale.ln())
    }

    fn marginal(&self, variable: usize) -> Option<Box<dyn Marginal + '_>> {
        (variable == 0).then(|| Box::new(Distribution::Normal { mean: 0.0, sd: self.scale }) as _)
    }

    fn moments(&self, _variable: usize) -> Option<(f64, f64)> {
        Some((0.0, (0.25 * self.scale.powi(2)).exp()))
    }

    fn exact_draws(&self) -> Option<Draw<'_>> {
        Some(Box::new(|x, stream| {
            x[0] = self.scale * stream.normal();
            let sd = (0.5 * x[0]).exp();
            x[1..].fill_with(|| sd * stream.normal());
        }))
    }
}
