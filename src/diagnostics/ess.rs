//! The effective sample size of a mean, and the standard error that follows from it.

use super::autocorrelation::autocovariance;
use crate::numerics::moments::{mean, variance};
use crate::output::Estimate;

/// The effective sample size of the mean, by Geyer's (1992) initial monotone sequence.
/// `None` if the draws are constant, too few or not finite.
pub fn effective_size(values: &[f64], chains: usize) -> Option<f64> {
    let length = values.len() / chains;
    if length < 4 {
        return None;
    }
    let covariances: Vec<Vec<f64>> = values.chunks_exact(length).map(autocovariance).collect();
    let at_lag = |lag: usize| covariances.iter().map(|chain| chain[lag]).sum::<f64>() / chains as f64;
    let means: Vec<f64> = values.chunks_exact(length).map(mean).collect();
    let pooled = at_lag(0) + if chains > 1 { variance(&means) } else { 0.0 };
    if !pooled.is_normal() {
        return None;
    }
    let correlation = |lag: usize| 1.0 - (at_lag(0) - at_lag(lag)) / pooled;
    let (mut time, mut previous) = (-1.0, f64::INFINITY);
    for lag in (0..length - 1).step_by(2) {
        previous = previous.min(correlation(lag) + correlation(lag + 1));
        if previous <= 0.0 {
            break;
        }
        time += 2.0 * previous;
    }
    let total = values.len() as f64;
    Some(total / f64::max(time, 1.0 / total.log10()))
}

/// The mean of correlated draws. Its error is unknown where the effective size is undefined.
pub fn mean_with_error(values: &[f64], chains: usize) -> Estimate {
    match effective_size(values, chains) {
        Some(size) => Estimate::simulated(mean(values), (variance(values) / size).sqrt()),
        None => Estimate::approximate(mean(values)),
    }
}
