//! A normal density bent along a parabola (after Haario, Saksman and Tamminen 1999).

use crate::models::distributions::{Distribution, Marginal};
use crate::models::tractable::{Draw, Tractable};
use crate::numerics::Density;
use crate::numerics::special::LN_2PI;

/// x1 ~ N(0, 1), x2 given x1 ~ N(curvature (x1^2 - 1), 1), and any others standard normal.
/// The bend preserves volume, so the constant is a normal's.
#[derive(Debug, Clone)]
pub struct Banana {
    /// At least 2.
    pub dimension: usize,
    pub curvature: f64,
}

impl Banana {
    fn bend(&self, first: f64) -> f64 {
        self.curvature * (first * first - 1.0)
    }
}

impl Density for Banana {
    fn dimension(&self) -> usize {
        self.dimension
    }

    fn log_density(&mut self, x: &[f64]) -> f64 {
        -0.5 * (x[0] * x[0] + (x[1] - self.bend(x[0])).powi(2) + x[2..].iter().map(|x| x * x).sum::<f64>())
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        gradient.iter_mut().zip(x).for_each(|(slope, x)| *slope = -x);
        gradient[1] += self.bend(x[0]);
        gradient[0] -= 2.0 * self.curvature * x[0] * gradient[1];
        self.log_density(x)
    }
}

impl Tractable for Banana {
    fn log_constant(&self) -> Option<f64> {
        Some(0.5 * self.dimension as f64 * LN_2PI)
    }

    fn marginal(&self, variable: usize) -> Option<Box<dyn Marginal + '_>> {
        (variable != 1).then(|| Box::new(Distribution::Normal { mean: 0.0, sd: 1.0 }) as _)
    }

    fn moments(&self, _variable: usize) -> Option<(f64, f64)> {
        Some((0.0, (1.0 + 2.0 * self.curvature.powi(2)).sqrt()))
    }

    fn exact_draws(&self) -> Option<Draw<'_>> {
        Some(Box::new(|x, stream| {
            x.fill_with(|| stream.normal());
            x[1] += self.bend(x[0]);
        }))
    }
}
