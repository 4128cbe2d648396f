//! Sums and averages of numbers held as their logarithms.

/// log(e^a + e^b).
pub fn log_add_exp(a: f64, b: f64) -> f64 {
    let (high, low) = if a > b { (a, b) } else { (b, a) };
    if high.is_infinite() && !low.is_nan() { high } else { high + (low - high).exp().ln_1p() }
}

/// log sum e^x. Minus infinity for no terms; NaN if any term is.
pub fn log_sum_exp(logs: &[f64]) -> f64 {
    log_sum_exp_of(logs.iter().copied())
}

/// [`log_sum_exp`] of terms that are not side by side in memory.
#[inline]
pub fn log_sum_exp_of(logs: impl Iterator<Item = f64> + Clone) -> f64 {
    let high = logs.clone().fold(f64::NEG_INFINITY, f64::max);
    let shift = if high.is_finite() { high } else { 0.0 };
    shift + logs.map(|log| (log - shift).exp()).sum::<f64>().ln()
}

/// log mean e^x.
pub fn log_mean_exp(logs: &[f64]) -> f64 {
    log_sum_exp(logs) - (logs.len() as f64).ln()
}

/// Turns log weights into probabilities, in place, and returns the log of their total.
pub fn normalise(log_weights: &mut [f64]) -> f64 {
    let total = log_sum_exp(log_weights);
    for weight in log_weights {
        *weight = (*weight - total).exp();
    }
    total
}

/// 1 / (1 + e^-u).
#[inline]
pub fn logistic(u: f64) -> f64 {
    1.0 / (1.0 + (-u).exp())
}

/// log(1 + e^u).
#[inline]
pub fn softplus(u: f64) -> f64 {
    log_add_exp(0.0, u)
}

/// `power` log `base`, which is 0 at power 0 whatever the base.
pub fn log_power(base: f64, power: f64) -> f64 {
    if power == 0.0 { 0.0 } else { power * base.ln() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_survive_extreme_terms() {
        let none = f64::NEG_INFINITY;
        assert!((log_sum_exp(&[1000.0, 1000.0]) - 1000.0 - 2f64.ln()).abs() < 1e-12);
        assert!((log_mean_exp(&[-1000.0, none]) + 1000.0 + 2f64.ln()).abs() < 1e-12);
        assert_eq!(log_sum_exp(&[]), none);
        assert_eq!(log_add_exp(none, none), none);
        assert!((log_add_exp(2f64.ln(), 3f64.ln()) - 5f64.ln()).abs() < 1e-15);
    }

    #[test]
    fn nan_is_never_swallowed() {
        assert!(log_sum_exp(&[f64::NEG_INFINITY, f64::NAN]).is_nan());
        assert!(log_add_exp(f64::NAN, f64::NEG_INFINITY).is_nan());
        assert!(log_add_exp(1.0, f64::NAN).is_nan());
    }
}
