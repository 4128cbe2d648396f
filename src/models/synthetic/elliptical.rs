//! Correlated normal and Student t densities.

use std::ops::Range;

use crate::models::distributions::{Distribution, Marginal};
use crate::models::tractable::{Draw, Tractable};
use crate::numerics::special::{LN_2PI, ln_gamma, ln_normal};
use crate::numerics::{Conditionals, Density, Stream};

/// exp(-q/2), or (1 + q/degrees)^(-(degrees + d)/2), where q is the quadratic form of the scale
/// matrix s(i) s(j) correlation^|i - j|. Its inverse is tridiagonal, so the cost is linear in d.
#[derive(Debug, Clone)]
pub struct Elliptical {
    /// 1 / s(i).
    inverse_scales: Vec<f64>,
    correlation: f64,
    /// `None` for the normal.
    degrees: Option<f64>,
}

impl Elliptical {
    /// The scales rise geometrically from 1 to `scale_ratio`.
    pub fn new(dimension: usize, correlation: f64, scale_ratio: f64, degrees: Option<f64>) -> Self {
        let inverse = |i: usize| scale_ratio.powf(-(i as f64) / (dimension - 1).max(1) as f64);
        Self { inverse_scales: (0..dimension).map(inverse).collect(), correlation, degrees }
    }

    /// The variance of each standardised coordinate given the one before.
    fn innovation(&self) -> f64 {
        1.0 - self.correlation * self.correlation
    }

    fn quadratic_form(&self, x: &[f64]) -> f64 {
        let first = x[0] * self.inverse_scales[0];
        let (_, squares) =
            x.iter().zip(&self.inverse_scales).skip(1).fold((first, 0.0), |(before, sum), (x, s)| {
                (x * s, sum + (x * s - self.correlation * before).powi(2))
            });
        first * first + squares / self.innovation()
    }

    /// The log density at quadratic form `q`, and minus twice its derivative.
    fn profile(&self, q: f64) -> (f64, f64) {
        self.degrees.map_or((-0.5 * q, 1.0), |degrees| {
            let power = degrees + self.dimension() as f64;
            (-0.5 * power * (q / degrees).ln_1p(), power / (degrees + q))
        })
    }

    /// The mean and variance of coordinate `i` given the others, under the normal.
    fn conditional(&self, i: usize, x: &[f64]) -> (f64, f64) {
        let neighbours = [i.wrapping_sub(1), i + 1].into_iter().filter(|&j| j < x.len());
        let (count, sum) =
            neighbours.fold((0.0, 0.0), |(n, sum), j| (n + 1.0, sum + x[j] * self.inverse_scales[j]));
        let divisor = 1.0 + (count - 1.0) * self.correlation * self.correlation;
        let scale = 1.0 / self.inverse_scales[i];
        (scale * self.correlation * sum / divisor, scale * scale * self.innovation() / divisor)
    }
}

impl Density for Elliptical {
    fn dimension(&self) -> usize {
        self.inverse_scales.len()
    }

    fn log_density(&mut self, x: &[f64]) -> f64 {
        self.profile(self.quadratic_form(x)).0
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let (log_density, weight) = self.profile(self.quadratic_form(x));
        let (scales, precision) = (&self.inverse_scales, 1.0 / self.innovation());
        // Each residual, over its variance, pulls on its own coordinate and on the one before.
        let mut pull = x[0] * scales[0];
        for i in 0..x.len() {
            let residual = |next: &f64| next * scales[i + 1] - self.correlation * x[i] * scales[i];
            let next = precision * x.get(i + 1).map_or(0.0, residual);
            gradient[i] = weight * scales[i] * (self.correlation * next - pull);
            pull = next;
        }
        log_density
    }
}

impl Tractable for Elliptical {
    fn log_constant(&self) -> Option<f64> {
        let half = 0.5 * self.dimension() as f64;
        let log_volume =
            (half - 0.5) * self.innovation().ln() - self.inverse_scales.iter().map(|s| s.ln()).sum::<f64>();
        let tails = self.degrees.map_or(0.0, |degrees| {
            half * (0.5 * degrees).ln() + ln_gamma(0.5 * degrees) - ln_gamma(0.5 * degrees + half)
        });
        Some(half * LN_2PI + log_volume + tails)
    }

    fn marginal(&self, variable: usize) -> Option<Box<dyn Marginal + '_>> {
        let scale = 1.0 / self.inverse_scales[variable];
        Some(Box::new(match self.degrees {
            Some(degrees) => Distribution::Student { degrees, centre: 0.0, scale },
            None => Distribution::Normal { mean: 0.0, sd: scale },
        }))
    }

    fn exact_draws(&self) -> Option<Draw<'_>> {
        let innovation_sd = self.innovation().sqrt();
        Some(Box::new(move |x, stream| {
            let stretch =
                self.degrees.map_or(1.0, |degrees| (0.5 * degrees / stream.gamma(0.5 * degrees)).sqrt());
            let (mut standard, mut sd) = (0.0, 1.0);
            for (x, inverse_scale) in x.iter_mut().zip(&self.inverse_scales) {
                standard = self.correlation * standard + sd * stream.normal();
                (*x, sd) = (stretch * standard / inverse_scale, innovation_sd);
            }
        }))
    }

    fn conditionals(&self) -> Option<Box<dyn Conditionals + '_>> {
        self.degrees.is_none().then(|| Box::new(self) as _)
    }
}

impl Conditionals for &Elliptical {
    fn blocks(&self) -> Vec<Range<usize>> {
        (0..self.inverse_scales.len()).map(|i| i..i + 1).collect()
    }

    fn draw(&mut self, block: usize, x: &mut [f64], stream: &mut Stream) {
        let (mean, variance) = self.conditional(block, x);
        x[block] = mean + variance.sqrt() * stream.normal();
    }

    fn log_conditional(&mut self, block: usize, x: &[f64]) -> f64 {
        let (mean, variance) = self.conditional(block, x);
        ln_normal(x[block], mean, variance)
    }
}
