//! Logs of tail probabilities that stay accurate where the probabilities underflow.

use statrs::function::{beta::checked_beta_reg, gamma::checked_gamma_ur};

use crate::numerics::quadrature::log_integrate;
use crate::numerics::special::{LN_2PI, ln_beta, ln_gamma, normal_cdf};

/// Below this a library's tail probability has lost digits, and quadrature takes over.
const TINY: f64 = 1e-200;
const TOLERANCE: f64 = 1e-11;

/// The log of the integral from `start` to infinity of a function that falls from there at `rate`.
fn ln_tail(log_f: impl Fn(f64) -> f64, start: f64, rate: f64) -> f64 {
    // Rounding in a large log sets a floor to the accuracy of its exponential.
    let tolerance = TOLERANCE.max(1e-14 * log_f(start).abs());
    log_integrate(log_f, (start, f64::INFINITY), (start, 1.0 / rate), tolerance).unwrap_or(f64::NAN)
}

/// log Phi(z).
pub fn ln_normal_cdf(z: f64) -> f64 {
    if z > -30.0 {
        return normal_cdf(z).ln();
    }
    // Laplace's continued fraction for Mills' ratio.
    let ratio = (1..12).rev().fold(-z, |rest, term| -z + f64::from(term) / rest);
    -0.5 * (LN_2PI + z * z) - ratio.ln()
}

/// The log distribution function of Student's t.
pub fn ln_student_cdf(t: f64, degrees: f64) -> f64 {
    let Ok(both_tails) = checked_beta_reg(0.5 * degrees, 0.5, degrees / (degrees + t * t)) else {
        return f64::NAN;
    };
    if t >= 0.0 {
        (-0.5 * both_tails).ln_1p()
    } else if both_tails > TINY.max(if degrees < 1e3 { 0.0 } else { 1e-6 }) {
        (0.5 * both_tails).ln()
    } else {
        let log_density = |x: f64| -0.5 * (degrees + 1.0) * (x * x / degrees).ln_1p();
        ln_tail(log_density, -t, (degrees + 1.0) * -t / (degrees + t * t))
            - ln_beta(0.5 * degrees, 0.5)
            - 0.5 * degrees.ln()
    }
}

/// The log of the upper incomplete gamma function, for x above 0 and any shape.
pub fn ln_upper_gamma(shape: f64, x: f64) -> f64 {
    match checked_gamma_ur(shape, x) {
        _ if shape == 1.0 => -x,
        Ok(share) if share > TINY => ln_gamma(shape) + share.ln(),
        // In log x the integrand falls off at once, however small x is.
        _ => ln_tail(|u| shape * u - u.exp(), x.ln(), (x - shape).max(1.0)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Against R's `pnorm`, `pt` and `pgamma` with `log.p = TRUE`, and its `integrate`.
    #[test]
    fn far_tails_match_r() {
        for (found, expected) in [
            (ln_normal_cdf(-29.0), -4.24787419910e+02),
            (ln_normal_cdf(-31.0), -4.84853963627e+02),
            (ln_normal_cdf(-400.0), -8.00069104093e+04),
            (ln_student_cdf(2.0, 11.0), -3.60438214572e-02),
            (ln_student_cdf(-3.0, 0.5), -1.69470130172e+00),
            (ln_student_cdf(-1000000000.0, 2.0), -4.21396788545e+01),
            (ln_student_cdf(-200.0, 499.0), -1.10092797175e+03),
            (ln_student_cdf(-1.5, 1000000.0), -2.70594203806e+00),
            (ln_student_cdf(-60.0, 1000000.0), -1.80177951923e+03),
            (ln_upper_gamma(6.0, 1.200), 4.78599039122e+00),
            (ln_upper_gamma(3.0, 2000.000), -1.98479719508e+03),
            (ln_upper_gamma(5000.0, 5100.000), 3.75800921627e+04),
            (ln_upper_gamma(5000.0, 20000.000), 2.95078218683e+04),
            (ln_upper_gamma(0.2, 0.001), 1.20450559128e+00),
            (ln_upper_gamma(0.0, 0.001), 1.84554339208e+00),
            (ln_upper_gamma(-1.0, 1.200), -2.37960934691e+00),
        ] {
            assert!((found / expected - 1.0_f64).abs() < 1e-8, "{found} against {expected}");
        }
    }
}
