//! The two blocks of the Gibbs sampler: all of the coefficients, and then the variance.

use std::ops::Range;

use super::Fit;
use crate::error::Result;
use crate::models::distributions::{Distribution, Marginal};
use crate::numerics::special::ln_normal;
use crate::numerics::{Conditionals, Density, Stream, Support};
use crate::samplers::{Kernel, State, Step};

impl Fit {
    /// Draws along each axis, so that no matrix is factorised in the loop. Returns the squares that
    /// [`evidence_on_variance`](Self::evidence_on_variance) would find there.
    #[inline(always)]
    pub(super) fn draw_coefficients(&self, x: &mut [f64], variance: f64, stream: &mut Stream) -> f64 {
        // Loops this short cost more than their arithmetic, unless a constant length unrolls them.
        match self.size() {
            1 => self.draw_along_axes(&mut x[..1], variance, stream),
            2 => self.draw_along_axes(&mut x[..2], variance, stream),
            3 => self.draw_along_axes(&mut x[..3], variance, stream),
            size => self.draw_along_axes(&mut x[..size], variance, stream),
        }
    }

    #[inline(always)]
    fn draw_along_axes(&self, x: &mut [f64], variance: f64, stream: &mut Stream) -> f64 {
        let (mut squares, from_prior) = (self.least_squares, f64::from(self.prior.conjugate));
        let size = x.len();
        x.copy_from_slice(&self.prior.coefficients.means[..size]);
        for axis in &self.axes[..size] {
            let (z, (mean, spread)) = (stream.normal(), self.along(axis, variance));
            let distance = mean + spread.sqrt() * z;
            squares += (axis.reach * distance - axis.target).powi(2) + from_prior * distance * distance;
            x.iter_mut().zip(&axis.direction[..size]).for_each(|(x, entry)| *x += distance * entry);
        }
        squares
    }
}

/// The conditionals under a prior proportional to v^(-shape - 1) exp(-scale / v) on its support.
pub(super) struct FullConditionals<'a> {
    fit: &'a Fit,
    /// Of the variance's conditional, which is inverse gamma but for any upper bound.
    shape: f64,
    /// Of the prior; the conditional adds half of the squares.
    scale: f64,
    support: Support,
    /// The coordinate and the variance that the last sweep left.
    last: (f64, f64),
}

impl<'a> FullConditionals<'a> {
    pub fn new(fit: &'a Fit) -> Option<Self> {
        let (shape, scale) = match fit.prior.variance {
            Distribution::InverseGamma { shape, scale } => (shape, scale),
            Distribution::Beta { a, b: 1.0, over } if over.low == 0.0 && 2.0 * a < fit.count => (-a, 0.0),
            _ => return None,
        };
        let terms = fit.count + if fit.prior.conjugate { fit.size() as f64 } else { 0.0 };
        let (shape, support) = (shape + 0.5 * terms, fit.prior.variance.support());
        Some(Self { fit, shape, scale, support, last: (f64::NAN, f64::NAN) })
    }

    #[inline(always)]
    fn draw_variance(&self, squares: f64, stream: &mut Stream) -> f64 {
        let (scale, most) = (self.scale + 0.5 * squares, self.support.high);
        scale
            / if most.is_finite() {
                gamma_above(self.shape, scale / most, stream)
            } else {
                stream.gamma(self.shape)
            }
    }

    /// The variance at `x`, which needs no exp if the last sweep left it.
    fn variance_at(&self, x: &[f64]) -> f64 {
        if x[self.fit.size()] == self.last.0 { self.last.1 } else { self.fit.variance(x) }
    }

    /// Overwrites the coefficients in `x`, and returns the next variance.
    #[inline(always)]
    fn sweep(&self, x: &mut [f64], variance: f64, stream: &mut Stream) -> f64 {
        self.draw_variance(self.fit.draw_coefficients(x, variance, stream), stream)
    }

    fn store(&mut self, x: &mut [f64], variance: f64) {
        self.last = (self.support.coordinate(variance), variance);
        x[self.fit.size()] = self.last.0;
    }
}

/// Both blocks at once, which spares each sweep from waiting on a log, an exp and the residuals.
impl Kernel for FullConditionals<'_> {
    fn step(&mut self, _density: &mut dyn Density, state: &mut State, stream: &mut Stream) -> Result<Step> {
        let x = state.position_mut();
        let variance = self.sweep(x, self.variance_at(x), stream);
        self.store(x, variance);
        Ok(Step::single(true))
    }

    fn fill_rows(&mut self, state: &mut State, rows: &mut [f64], stream: &mut Stream) -> Option<Step> {
        let (x, size) = (state.position_mut(), self.fit.size());
        let (mut variance, mut total) = (self.variance_at(x), Step::default());
        for row in rows.chunks_exact_mut(size + 1) {
            variance = self.sweep(row, variance, stream);
            row[size] = variance;
            total += Step::single(true);
        }
        x.copy_from_slice(rows.rchunks_exact(size + 1).next()?);
        self.store(x, variance);
        Some(total)
    }
}

impl Conditionals for FullConditionals<'_> {
    fn blocks(&self) -> Vec<Range<usize>> {
        vec![0..self.fit.size(), self.fit.size()..self.fit.size() + 1]
    }

    fn draw(&mut self, block: usize, x: &mut [f64], stream: &mut Stream) {
        if block == 0 {
            self.fit.draw_coefficients(x, self.fit.variance(x), stream);
        } else {
            let variance = self.draw_variance(self.fit.evidence_on_variance(x).1, stream);
            x[self.fit.size()] = self.support.coordinate(variance);
        }
    }

    fn log_conditional(&mut self, block: usize, x: &[f64]) -> f64 {
        let (fit, variance) = (self.fit, self.fit.variance(x));
        if block == 1 {
            let scale = self.scale + 0.5 * fit.evidence_on_variance(x).1;
            let uncut = Distribution::InverseGamma { shape: self.shape, scale };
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
fn gamma_above(shape: f64, bound: f64, stream: &mut Stream) -> f64 {
    let in_the_tail = bound > shape + shape.sqrt();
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
