//! What can be asked of the distribution of one variable.

use crate::numerics::Support;
use crate::numerics::roots::{bisect, golden_maximum};

/// The exact distribution of one variable.
pub trait Marginal {
    fn support(&self) -> Support;

    fn ln_pdf(&self, x: f64) -> f64;

    /// P(X <= x) and P(X > x).
    fn tails(&self, x: f64) -> (f64, f64);

    /// `None` if it is not finite.
    fn mean(&self) -> Option<f64>;

    /// `None` if it is not finite.
    fn sd(&self) -> Option<f64>;

    /// Whether the density has a single peak, so that its highest region is an interval.
    fn is_unimodal(&self) -> bool;

    fn quantile(&self, probability: f64) -> f64 {
        invert(self, probability)
    }

    /// P(`low` < X <= `high`), from whichever tail is the more accurate.
    fn probability(&self, low: f64, high: f64) -> f64 {
        let (low, high) = (self.tails(low), self.tails(high));
        if low.0 < 0.5 { high.0 - low.0 } else { low.1 - high.1 }
    }

    /// The interval of probability `level` whose ends have equal density, or which reaches the end
    /// of the support where the density is highest.
    fn highest_density_interval(&self, level: f64) -> Option<(f64, f64)> {
        const EDGE: f64 = 1e-12;
        let ends = |below: f64| (self.quantile(below), self.quantile(below + level));
        let excess = |below: f64| {
            let (low, high) = ends(below);
            self.ln_pdf(low) - self.ln_pdf(high)
        };
        let (first, last) = (EDGE, 1.0 - level - EDGE);
        if !self.is_unimodal() {
            None
        } else if excess(first) > 0.0 {
            Some((self.support().low, self.quantile(level)))
        } else if excess(last) < 0.0 {
            Some((self.quantile(1.0 - level), self.support().high))
        } else {
            bisect(excess, first, last).ok().map(ends)
        }
    }

    fn mode(&self) -> Option<f64> {
        let (low, high) = self.highest_density_interval(0.5)?;
        let peak = golden_maximum(|x| self.ln_pdf(x), low, high);
        [low, high, peak].into_iter().max_by(|a, b| self.ln_pdf(*a).total_cmp(&self.ln_pdf(*b)))
    }
}

/// The quantile by bisection on the unconstrained scale, against the nearer tail.
pub(super) fn invert(marginal: &(impl Marginal + ?Sized), probability: f64) -> f64 {
    let support = marginal.support();
    if probability <= 0.0 || probability >= 1.0 {
        return if probability <= 0.0 { support.low } else { support.high };
    }
    let excess = |u: f64| {
        let (below, above) = marginal.tails(support.value(u));
        if probability < 0.5 { below - probability } else { 1.0 - probability - above }
    };
    let reaches = || (0..512).map(|power| 4f64.powi(power));
    let low = reaches().map(|reach| -reach).find(|&u| excess(u) < 0.0).unwrap_or(f64::MIN);
    let high = reaches().find(|&u| excess(u) > 0.0).unwrap_or(f64::MAX);
    bisect(excess, low, high).map_or(f64::NAN, |u| support.value(u))
}
