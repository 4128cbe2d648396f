//! The log of a mean of importance weights, with its error and its checks.

use super::average::Trace;
use super::doubt::doubt;
use crate::diagnostics::Weights;
use crate::numerics::logspace::log_mean_exp;
use crate::output::Estimate;

/// The log of the mean of exp(`log_weights`), doubted if a few weights dominate.
pub(super) fn log_mean(log_weights: &Trace) -> Estimate {
    checked_log_mean(log_weights, &[])
}

/// [`log_mean`], checked by the log weights at any draws of the distribution that they lead to.
///
/// Their mean there is E(w^2) / E(w), which gives the variance of the weights a second time.
pub(super) fn checked_log_mean(log_weights: &Trace, from_other_side: &[f64]) -> Estimate {
    let Ok(weights) = Weights::new(&log_weights.values().collect::<Vec<_>>(), None) else {
        return Estimate::undefined("every weight is zero");
    };
    let average = log_weights.average_of(&weights.values);
    let seen = weights.values.len() as f64 / weights.effective_size();
    let implied = (log_mean_exp(from_other_side) - weights.log_mean).exp();
    Estimate::simulated(weights.log_mean, average.relative_error())
        .with_status(average.status())
        .with_status(doubt(implied > 3.0 * seen, || "the weights miss part of the mass".into()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::StreamKey;
    use crate::output::Status;

    #[test]
    fn log_normal_weights_give_their_known_mean_and_larger_ones_elsewhere_are_noticed() {
        let (mut logs, mut stream) = (Trace::new(1, true), StreamKey::from_seed(1).stream(0));
        logs.chains[0].extend((0..10_000).map(|_| 1000.0 + stream.normal()));
        let estimate = log_mean(&logs);
        assert_eq!(estimate.status, Status::Ok);
        assert!((estimate.value - 1000.5).abs() < 4.0 * estimate.std_error.unwrap(), "{estimate:?}");
        assert_ne!(checked_log_mean(&logs, &[1001.0, 1010.0]).status, Status::Ok);
    }
}
