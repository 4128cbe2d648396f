//! The potential scale reduction of Gelman and Rubin (1992).

use super::autocorrelation::Autocovariance;
use super::ess::halves;
use crate::numerics::moments::variance;

/// sqrt((n - 1)/n + B/W) over half chains of length n, where B is the variance of their means and
/// W the mean of their variances. Infinite if only the chains differ; NaN if nothing does.
pub(super) fn split_rhat(values: &[f64], chains: usize) -> f64 {
    if values.iter().all(|value| *value == values[0]) {
        return f64::NAN;
    }
    let halves = halves(values, chains);
    let (shrinkage, mut covariance) = (1.0 - 1.0 / halves[0].len() as f64, Autocovariance::new(&halves));
    (shrinkage * (1.0 + variance(covariance.chain_means()) / covariance.at(0))).sqrt()
}
