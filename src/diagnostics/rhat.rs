//! The potential scale reduction of Gelman and Rubin (1992).

use super::ess::halves;
use crate::numerics::moments::{mean, variance};

/// sqrt((n - 1)/n + B/W) over half chains of length n, where B is the variance of their means and
/// W the mean of their variances. Infinite if only the chains differ; NaN if nothing does.
pub(super) fn split_rhat(values: &[f64], chains: usize) -> f64 {
    let halves = halves(values, chains);
    let length = halves[0].len() as f64;
    let (means, variances): (Vec<f64>, Vec<f64>) =
        halves.iter().map(|half| (mean(half), variance(half))).unzip();
    ((length - 1.0) / length + variance(&means) / mean(&variances)).sqrt()
}
