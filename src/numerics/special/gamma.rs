//! The relatives of the gamma function that constants need.

use nalgebra::Complex;

use crate::numerics::special::{LN_2PI, ln_gamma};

/// From here on, the asymptotic series are good to the last digit or two.
const ASYMPTOTIC: f64 = 10.0;
/// B(2k) / (2k (2k - 1)), the coefficients of Stirling's series.
const STIRLING: [f64; 6] =
    [1.0 / 12.0, -1.0 / 360.0, 1.0 / 1260.0, -1.0 / 1680.0, 1.0 / 1188.0, -691.0 / 360_360.0];

fn stirling_series(z: Complex<f64>) -> Complex<f64> {
    let inverse = z.inv();
    STIRLING.iter().rev().fold(Complex::from(0.0), |sum, term| sum * inverse * inverse + term) * inverse
}

/// log Gamma(x) less Stirling's formula, (x - 1/2) log x - x + log(2 pi)/2.
pub fn stirling_error(x: f64) -> f64 {
    if x >= ASYMPTOTIC {
        stirling_series(x.into()).re
    } else {
        ln_gamma(x) - (x - 0.5) * x.ln() + x - 0.5 * LN_2PI
    }
}

/// The second derivative of log Gamma.
pub fn trigamma(mut x: f64) -> f64 {
    let mut near = 0.0;
    while x < ASYMPTOTIC {
        near += (x * x).recip();
        x += 1.0;
    }
    let term = |(c, k): (&f64, i32)| c * f64::from(2 * k * (2 * k - 1)) * x.powi(-2 * k - 1);
    near + 1.0 / x + 0.5 / (x * x) + STIRLING.iter().zip(1..).map(term).sum::<f64>()
}

/// Gamma(x + it) / Gamma(x) for positive x, without the cancellation of two large logs.
pub fn gamma_ratio(mut x: f64, t: f64) -> Complex<f64> {
    let mut divisor = Complex::from(1.0);
    while x < ASYMPTOTIC {
        divisor *= Complex::new(1.0, t / x);
        x += 1.0;
    }
    let (z, slope) = (Complex::new(x, t), t / x);
    let log_growth = Complex::new(0.5 * (slope * slope).ln_1p(), slope.atan());
    let log = (z - 0.5) * log_growth + Complex::new(0.0, t * (x.ln() - 1.0)) + stirling_series(z)
        - stirling_series(x.into());
    Complex::new(log.im.cos(), log.im.sin()) * log.re.exp() / divisor
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    #[test]
    fn known_values() {
        assert!((trigamma(0.5) - PI * PI / 2.0).abs() < 1e-12);
        assert!((stirling_error(10.0 - 1e-12) - stirling_error(10.0)).abs() < 1e-13);
        // Gamma(1 + i) = 0.498015668118356 - 0.154949828301811 i.
        assert!(
            (gamma_ratio(1.0, 1.0) - Complex::new(0.498_015_668_118_356, -0.154_949_828_301_811)).norm_sqr()
                < 1e-26
        );
        assert!((gamma_ratio(0.5, 3.0).norm_sqr() * (3.0 * PI).cosh() - 1.0).abs() < 1e-12);
    }
}
