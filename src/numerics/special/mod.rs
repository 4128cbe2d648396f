//! Special functions, each from the library that computes it best.

mod gamma;
mod incomplete;
mod tails;

use std::f64::consts::SQRT_2;

pub use gamma::{gamma_ratio, stirling_error, trigamma};
pub use incomplete::{beta_tails, gamma_tails};
pub use statrs::function::gamma::digamma;
pub use tails::{ln_normal_cdf, ln_student_cdf, ln_upper_gamma};

/// log(2 pi).
pub const LN_2PI: f64 = 1.837_877_066_409_345_6;

/// log Gamma(x).
pub fn ln_gamma(x: f64) -> f64 {
    libm::lgamma(x)
}

/// log B(a, b).
pub fn ln_beta(a: f64, b: f64) -> f64 {
    ln_gamma(a) + ln_gamma(b) - ln_gamma(a + b)
}

/// The log density of a normal distribution.
pub fn ln_normal(x: f64, mean: f64, variance: f64) -> f64 {
    -0.5 * (LN_2PI + variance.ln() + (x - mean).powi(2) / variance)
}

/// The standard normal distribution function.
pub fn normal_cdf(z: f64) -> f64 {
    0.5 * libm::erfc(-z / SQRT_2)
}

/// The standard normal quantile.
pub fn normal_quantile(probability: f64) -> f64 {
    -SQRT_2 * statrs::function::erf::erfc_inv(2.0 * probability)
}
