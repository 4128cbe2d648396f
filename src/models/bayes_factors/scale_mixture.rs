//! Bayes factors under proper priors that are scale mixtures of Zellner's g-prior.

use crate::choices;
use crate::error::Result;
use crate::numerics::logspace::log_add_exp;
use crate::numerics::quadrature::log_integrate;
use crate::numerics::roots::golden_maximum;
use crate::numerics::special::LN_2PI;

choices! {
    /// A proper prior for the parameters that the null model fixes.
    pub enum ProperPrior {
        /// The prior whose Bayes factor the arithmetic intrinsic factor approaches.
        Intrinsic = "intrinsic",
        /// Jeffreys' (1961) choice, which in regression is Zellner and Siow's (1980).
        Cauchy = "cauchy",
    }
}

/// The distribution of g.
#[derive(Debug, Clone, Copy)]
pub enum Mixing {
    /// g = n / (size w) with w ~ Beta(1/2, 1/2): intrinsic under 1/sigma, for samples of that size.
    Arcsine { size: f64 },
    /// g = n / (2 w) with w ~ Beta(1/2, 1): intrinsic for a normal mean under 1/sigma^2.
    SquareRoot,
    /// g = n / w with w ~ chi-squared(1).
    Cauchy,
}

/// How much better a model fits than the null model.
#[derive(Debug, Clone, Copy)]
pub enum Fit {
    KnownVariance {
        z_squared: f64,
    },
    /// The coefficients added, the null model's residual degrees of freedom, and the ratio of the
    /// residual sums of squares.
    Residuals {
        added: f64,
        null_degrees: f64,
        ratio: f64,
    },
}

impl Fit {
    fn log_factor(self, g: f64) -> f64 {
        match self {
            Self::KnownVariance { z_squared } => 0.5 * (z_squared * g / (1.0 + g) - g.ln_1p()),
            Self::Residuals { added, null_degrees, ratio } => {
                0.5 * (null_degrees * ((1.0 + g) / (1.0 + g * ratio)).ln() - added * g.ln_1p())
            }
        }
    }
}

impl Mixing {
    /// The log Bayes factor against the null model, by quadrature over the logit or the log of w.
    pub fn log_factor(self, n: f64, fit: Fit) -> Result<f64> {
        let term = |u: f64| {
            let (log_w, log_rest) = (-log_add_exp(0.0, -u), -log_add_exp(0.0, u));
            let (g, log_density) = match self {
                Self::Arcsine { size } => {
                    (n / size * (-log_w).exp(), 0.5 * (log_w + log_rest) - std::f64::consts::PI.ln())
                }
                Self::SquareRoot => (0.5 * n * (-log_w).exp(), 0.5 * log_w + log_rest - 2f64.ln()),
                Self::Cauchy => (n * (-u).exp(), 0.5 * (u - u.exp() - LN_2PI)),
            };
            fit.log_factor(g) + log_density
        };
        log_peak_integral(term, (-120.0, 60.0))
    }
}

/// The log of the integral of exp(`log_f`), which has one peak in `range`.
pub fn log_peak_integral(log_f: impl Fn(f64) -> f64, (low, high): (f64, f64)) -> Result<f64> {
    let centre = golden_maximum(&log_f, low, high);
    // Rounding in a large log sets a floor to the accuracy of its exponential.
    let tolerance = (1e-12 * log_f(centre).abs()).max(1e-8);
    log_integrate(log_f, (low, high), (centre, (high - low) / 200.0), tolerance)
}
