//! The log of a mean of importance weights, with its error and its checks.

use super::average::Trace;
use super::doubt;
use crate::numerics::logspace::log_mean_exp;
use crate::output::Estimate;

/// The log of the mean of exp(`log_weights`), doubted if a few weights dominate.
pub(super) fn log_mean(log_weights: &Trace) -> Estimate {
    let largest = log_weights.max();
    if largest == f64::NEG_INFINITY {
        return Estimate::undefined("every weight is zero");
    }
    let average = log_weights.average(|log| (log - largest).exp());
    Estimate::simulated(largest + average.mean.ln(), average.relative_error()).with_status(average.status())
}

/// [`log_mean`], checked by the log weights at draws of the distribution that they lead to.
///
/// Their mean there is E(w^2) / E(w), which gives the variance of the weights a second time.
pub(super) fn checked_log_mean(log_weights: &Trace, from_other_side: &[f64]) -> Estimate {
    let estimate = log_mean(log_weights);
    let squares: Vec<f64> = log_weights.values().map(|log| 2.0 * (log - estimate.value)).collect();
    let seen = log_mean_exp(&squares).exp();
    let implied = (log_mean_exp(from_other_side) - estimate.value).exp();
    estimate.with_status(doubt(implied > 3.0 * seen, || "the weights miss part of the mass".into()))
}
