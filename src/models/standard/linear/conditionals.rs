//! The two blocks of the Gibbs sampler: all of the coefficients, and then the variance.

use std::ops::Range;

use super::Fit;
use crate::models::standard::{Distribution, Marginal, Support};
use crate::numerics::special::ln_normal;
use crate::numerics::{Conditionals, Stream};

impl Fit {
    /// Draws along each axis, so that no matrix is factorised in the loop.
    #[inline]
    pub(super) fn draw_coefficients(&self, x: &mut [f64], stream: &mut Stream) {
        let variance = self.variance(x);
        x.iter_mut().zip(&self.prior.coefficients.means).for_each(|(x, mean)| *x = *mean);
        for axis in &self.axes {
            let (mean, spread) = self.along(axis, variance);
            let distance = mean + spread.sqrt() * stream.normal();
            x.iter_mut().zip(&axis.direction).for_each(|(x, entry)| *x += distance * entry);
        }
    }
}

/// The conditionals under a prior proportional to v^(-shape - 1) exp(-scale / v) on its support.
pub(super) struct FullConditionals<'a> {
    fit: &'a Fit,
    shape: f64,
    scale: f64,
    support: Support,
}

impl<'a> FullConditionals<'a> {
    pub fn new(fit: &'a Fit) -> Option<Self> {
        let (shape, scale) = match fit.prior.variance {
            Distribution::InverseGamma { shape, scale } => (shape, scale),
            Distribution::Beta { a, b: 1.0, over } if over.low == 0.0 && 2.0 * a < fit.count => (-a, 0.0),
            _ => return None,
        };
        Some(Self { fit, shape, scale, support: fit.prior.variance.support() })
    }

    /// The shape and scale of the variance's inverse gamma conditional, before it is cut off.
    #[inline]
    fn variance_given(&self, x: &[f64]) -> (f64, f64) {
        let (count, squares) = self.fit.evidence_on_variance(x);
        (self.shape + 0.5 * count, self.scale + 0.5 * squares)
    }
}

impl Conditionals for FullConditionals<'_> {
    fn blocks(&self) -> Vec<Range<usize>> {
        vec![0..self.fit.size(), self.fit.size()..self.fit.size() + 1]
    }

    fn draw(&mut self, block: usize, x: &mut [f64], stream: &mut Stream) {
        if block == 0 {
            return self.fit.draw_coefficients(x, stream);
        }
        let (shape, scale) = self.variance_given(x);
        x[self.fit.size()] =
            self.support.coordinate(scale / gamma_above(shape, scale / self.support.high, stream));
    }

    fn log_conditional(&mut self, block: usize, x: &[f64]) -> f64 {
        let (fit, variance) = (self.fit, self.fit.variance(x));
        if block == 1 {
            let (shape, scale) = self.variance_given(x);
            let uncut = Distribution::InverseGamma { shape, scale };
            let kept = uncut.tails(self.support.high).0;
            return uncut.ln_pdf(variance) - kept.ln() + self.support.log_jacobian(x[fit.size()]);
        }
        let prior = &fit.prior.coefficients;
        let along_axes = fit.axes.iter().map(|axis| {
            let term = |i: usize| axis.direction[i] * (x[i] - prior.means[i]) / prior.variances[i];
            let (mean, spread) = fit.along(axis, variance);
            ln_normal((0..fit.size()).map(term).sum(), mean, spread)
        });
        along_axes.sum::<f64>() - 0.5 * prior.variances.iter().map(|variance| variance.ln()).sum::<f64>()
    }
}

/// A Gamma variate with rate 1, given that it exceeds `bound`: by rejection, from the Gamma itself
/// or, in its tail, from a shifted exponential.
#[inline]
fn gamma_above(shape: f64, bound: f64, stream: &mut Stream) -> f64 {
    let in_the_tail = bound > 0.0 && bound > shape + shape.sqrt();
    loop {
        if in_the_tail {
            let slack = (shape - 1.0).max(0.0) / bound;
            let excess = stream.exponential() / (1.0 - slack);
            if stream.exponential() >= slack * excess - (shape - 1.0) * (excess / bound).ln_1p() {
                return bound + excess;
            }
        } else {
            let draw = stream.gamma(shape);
            if draw > bound || bound.is_nan() {
                return draw;
            }
        }
    }
}
