//! The effective sample size of a mean, and the standard error that follows from it.

use super::autocorrelation::Autocovariance;
use crate::numerics::moments::{mean, variance};
use crate::output::Estimate;

/// The fewest draws in a chain from which an effective size can be estimated.
pub(super) const SHORTEST_CHAIN: usize = 6;

/// Both halves of each chain. The middle draw of an odd length belongs to neither.
pub(super) fn halves(values: &[f64], chains: usize) -> Vec<&[f64]> {
    let length = values.len() / chains;
    let half = length / 2;
    values.chunks_exact(length).flat_map(|chain| [&chain[..half], &chain[length - half..]]).collect()
}

/// The effective sample size of the mean: N / (1 + 2 sum of autocorrelations), over split chains,
/// with the sum cut by Geyer's (1992) initial monotone sequence, as in Vehtari et al. (2021).
///
/// `None` if the draws are constant, too few or not finite.
pub fn effective_size(values: &[f64], chains: usize) -> Option<f64> {
    if values.len() < SHORTEST_CHAIN * chains || values.iter().all(|value| *value == values[0]) {
        return None;
    }
    let halves = halves(values, chains);
    let length = halves[0].len();
    let mut covariance = Autocovariance::new(&halves);
    let at_zero = covariance.at(0);
    let within = at_zero * length as f64 / (length - 1) as f64;
    let pooled = at_zero + variance(covariance.chain_means());
    if !pooled.is_normal() {
        return None;
    }
    let mut correlation = |lag: usize| 1.0 - (within - covariance.at(lag)) / pooled;
    let (mut lag, mut even, mut odd) = (0, 1.0, correlation(1));
    let (mut sum, mut least_pair) = (0.0, f64::INFINITY);
    while lag + 5 < length && even + odd > 0.0 {
        least_pair = least_pair.min(even + odd);
        sum += least_pair;
        lag += 2;
        (even, odd) = (correlation(lag), correlation(lag + 1));
    }
    // Ending on an even lag steadies the estimate for antithetic chains.
    let last = if even + odd >= 0.0 { even } else { even.max(0.0) };
    // Where not even one pair can be summed, the convention is half of the draws.
    let time = if lag == 0 { 2.0 } else { 2.0 * sum - 1.0 + last };
    let total = (length * halves.len()) as f64;
    Some(total / time.max(1.0 / total.log10()))
}

/// The mean of correlated draws. Its error is unknown where the effective size is undefined.
pub fn mean_with_error(values: &[f64], chains: usize) -> Estimate {
    match effective_size(values, chains) {
        Some(size) => Estimate::simulated(mean(values), (variance(values) / size).sqrt()),
        None => Estimate::approximate(mean(values)),
    }
}

/// The standard deviation, with its error by the delta method from that of the mean square.
pub(super) fn sd_with_error(values: &[f64], chains: usize) -> Estimate {
    let (centre, count) = (mean(values), values.len() as f64);
    let squares: Vec<f64> = values.iter().map(|value| (value - centre).powi(2)).collect();
    let square = mean_with_error(&squares, chains);
    let bessel = count / (count - 1.0);
    let std_error = square.std_error.map(|error| error / (2.0 * (square.value * bessel).sqrt()));
    Estimate { std_error, ..Estimate::approximate((square.value * bessel).sqrt()) }
}

/// The standard error of the mean from the spread of the means of batches of sqrt(n) draws.
/// `None` if there are not two batches, or the draws are constant or not finite.
pub fn batch_means_error(values: &[f64], chains: usize) -> Option<f64> {
    let length = values.len() / chains;
    if length == 0 || values.iter().all(|value| *value == values[0]) {
        return None;
    }
    let batches = values.chunks_exact(length).flat_map(|chain| chain.chunks_exact(length.isqrt()));
    let means: Vec<f64> = batches.map(mean).collect();
    Some((variance(&means) / means.len() as f64).sqrt()).filter(|error| error.is_finite())
}
