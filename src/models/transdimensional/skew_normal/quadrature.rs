//! The evidence of either model: the precision in closed form, and the rest by quadrature.

use super::{Prior, Sample, skew_terms};
use crate::error::Result;
use crate::numerics::checkpoint;
use crate::numerics::moments::linspace;
use crate::numerics::quadrature::log_integrate;
use crate::numerics::roots::golden_maximum;
use crate::numerics::special::{LN_2PI, ln_gamma, ln_normal};

const QUANTILES: usize = 32;

/// log p(y), to a relative `tolerance`. With n values and precision ~ Gamma(a, b), p(y | mu, xi) is
/// (2 pi)^(-n/2) cosh(log xi)^(-n) b^a Gamma(a + n/2) / (Gamma(a) (b + S/2)^(a + n/2)),
/// where S is the sum of squares about mu, weighted by xi^2 below it and xi^-2 above.
pub(super) fn log_evidence(sample: &Sample, prior: &Prior, skewed: bool, tolerance: f64) -> Result<f64> {
    checkpoint()?;
    let (count, (low, high)) = (sample.count(), prior.range);
    let shape = prior.precision.shape + 0.5 * count;
    let given_skew = |skew: f64, (below, above): (f64, f64)| {
        let (log_cosh, squares) = skew_terms(skew, below, above);
        -count * log_cosh - shape * (prior.precision.rate + 0.5 * squares).ln()
    };
    let given_mode = |mode: f64| {
        let squares = sample.squares(mode);
        if !skewed {
            return given_skew(0.0, squares);
        }
        let integrand = |skew: f64| given_skew(skew, squares) + ln_normal(skew, 0.0, prior.skew_sd.powi(2));
        let width = (count + prior.skew_sd.powi(-2)).sqrt().recip();
        let (everywhere, peak) = ((f64::NEG_INFINITY, f64::INFINITY), golden_maximum(integrand, -50.0, 50.0));
        // A failure here makes the outer integral fail, as its integrand is then not finite.
        log_integrate(integrand, everywhere, (peak, width), tolerance / 10.0).unwrap_or(f64::NAN)
    };
    let (below, above) = sample.squares(sample.centre);
    let width = ((prior.precision.rate + 0.5 * (below + above)) / (shape * count.max(1.0))).sqrt();
    let quantiles = sample.ascending.iter().step_by(sample.ascending.len() / QUANTILES + 1);
    let candidates = quantiles.chain(sample.ascending.last()).map(|y| y.clamp(low, high)).chain([low, high]);
    let mut peak = highest(candidates, given_mode);
    // Quantiles are far apart beside the width of the peak when the sample is large.
    let mut reach = width * count.sqrt();
    while reach > width {
        let nearby = linspace(peak - reach, peak + reach, 9).into_iter().map(|mode| mode.clamp(low, high));
        (peak, reach) = (highest(nearby, given_mode), reach / 4.0);
    }
    let constant =
        ln_gamma(shape) - prior.precision.log_constant() - 0.5 * count * LN_2PI - (high - low).ln();
    Ok(constant + log_integrate(given_mode, prior.range, (peak, width), tolerance)?)
}

fn highest(candidates: impl Iterator<Item = f64>, f: impl Fn(f64) -> f64) -> f64 {
    candidates.map(|x| (x, f(x))).max_by(|a, b| a.1.total_cmp(&b.1)).map_or(f64::NAN, |(x, _)| x)
}
