//! Regularised incomplete gamma and beta functions, mended where statrs gives up.

use std::sync::LazyLock;

use statrs::function::{beta::beta_reg, gamma};

use crate::numerics::quadrature::gauss_legendre;
use crate::numerics::special::{ln_beta, ln_gamma};

/// statrs rounds arguments near this to zero, though a small shape has most of its mass there.
const TINY: f64 = 1e-13;
/// Beyond this, statrs stops its continued fraction before it has converged.
const LARGE_SHAPE: f64 = 2000.0;

/// P(G <= x) and P(G > x) for G ~ Gamma(`shape`, rate 1).
pub fn gamma_tails(shape: f64, x: f64) -> (f64, f64) {
    if x.is_nan() {
        (f64::NAN, f64::NAN)
    } else if x < TINY {
        let log_lower = shape * x.max(0.0).ln() - ln_gamma(shape + 1.0);
        (log_lower.exp(), -log_lower.exp_m1())
    } else if x.is_infinite() {
        (1.0, 0.0)
    } else if x < shape {
        let lower = gamma::gamma_lr(shape, x);
        (lower, 1.0 - lower)
    } else {
        let upper = gamma::gamma_ur(shape, x);
        (1.0 - upper, upper)
    }
}

/// P(B <= x) and P(B > x) for B ~ Beta(a, b). `rest` is 1 - x, which the caller may know better.
pub fn beta_tails(a: f64, b: f64, x: f64, rest: f64) -> (f64, f64) {
    if x * b <= rest * a {
        let lower = below_the_mean(a, b, x);
        (lower, 1.0 - lower)
    } else {
        let upper = below_the_mean(b, a, rest);
        (1.0 - upper, upper)
    }
}

fn below_the_mean(a: f64, b: f64, x: f64) -> f64 {
    static RULE: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| gauss_legendre(64));
    if x.is_nan() {
        return f64::NAN;
    }
    if x * (a + b).max(1.0) < TINY {
        return (a * x.max(0.0).ln() - a.ln() - ln_beta(a, b)).exp();
    }
    if a.min(b) < LARGE_SHAPE {
        return beta_reg(a, b, x.min(1.0));
    }
    // Nearly normal, so all that counts lies within twelve standard deviations below x.
    let half = f64::min(x / 2.0, 6.0 * (a * b / (a + b).powi(3)).sqrt());
    let constant = ln_beta(a, b);
    let density = |t: f64| ((a - 1.0) * t.ln() + (b - 1.0) * (-t).ln_1p() - constant).exp();
    half * RULE.iter().map(|(node, weight)| weight * density(x - half + half * node)).sum::<f64>()
}
