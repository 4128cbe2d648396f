//! The standard normal and t distributions in several dimensions.

use statrs::function::beta::beta_reg;

use crate::numerics::Stream;
use crate::numerics::special::{LN_2PI, ln_gamma, normal_cdf};

/// A standard multivariate t; with infinite degrees of freedom, a normal.
#[derive(Debug, Clone, Copy)]
pub struct Spherical {
    pub dimension: usize,
    pub degrees: f64,
    log_peak: f64,
}

impl Spherical {
    pub fn new(dimension: usize, degrees: f64) -> Self {
        let (half_d, half) = (0.5 * dimension as f64, 0.5 * degrees);
        let excess = if degrees.is_finite() {
            ln_gamma(half + half_d) - ln_gamma(half) - half_d * half.ln()
        } else {
            0.0
        };
        Self { dimension, degrees, log_peak: excess - half_d * LN_2PI }
    }

    pub fn log_density(&self, squared_length: f64) -> f64 {
        if self.degrees.is_finite() {
            let power = 0.5 * (self.degrees + self.dimension as f64);
            self.log_peak - power * (1.0 + squared_length / self.degrees).ln()
        } else {
            self.log_peak - 0.5 * squared_length
        }
    }

    /// The expected precision of a point, when the t is seen as a scale mixture of normals.
    pub fn weight(&self, squared_length: f64) -> f64 {
        let degrees = self.degrees;
        if degrees.is_finite() { (degrees + self.dimension as f64) / (degrees + squared_length) } else { 1.0 }
    }

    /// The distribution function of one coordinate.
    pub fn marginal_cdf(&self, z: f64) -> f64 {
        if !self.degrees.is_finite() {
            return normal_cdf(z);
        }
        let tail = 0.5 * beta_reg(0.5 * self.degrees, 0.5, self.degrees / (self.degrees + z * z));
        if z < 0.0 { tail } else { 1.0 - tail }
    }

    /// Fills `rows` with independent draws.
    pub fn draw(&self, rows: &mut [f64], stream: &mut Stream) {
        rows.chunks_exact_mut(self.dimension).for_each(|row| self.draw_one(row, stream));
    }

    #[inline]
    pub fn draw_one(&self, row: &mut [f64], stream: &mut Stream) {
        let scale = self.mixing_scale(self.degrees, self.degrees, stream);
        row.fill_with(|| scale * stream.normal());
    }

    /// A preconditioned Crank-Nicolson move, which is reversible for this distribution.
    /// A `step` of 1 forgets all of `from` but, under a t, something of its length.
    pub fn perturb(&self, from: &[f64], step: f64, to: &mut [f64], stream: &mut Stream) {
        let (count, squares) = (self.degrees + self.dimension as f64, self.degrees + squared_length(from));
        let (kept, scale) = ((1.0 - step * step).sqrt(), step * self.mixing_scale(count, squares, stream));
        to.iter_mut().zip(from).for_each(|(to, from)| *to = kept * from + scale * stream.normal());
    }

    /// The root of `squares` over a chi-squared variate on `count` degrees of freedom.
    fn mixing_scale(&self, count: f64, squares: f64, stream: &mut Stream) -> f64 {
        if self.degrees.is_finite() { (0.5 * squares / stream.gamma(0.5 * count)).sqrt() } else { 1.0 }
    }
}

pub fn squared_length(row: &[f64]) -> f64 {
    row.iter().map(|x| x * x).sum()
}
