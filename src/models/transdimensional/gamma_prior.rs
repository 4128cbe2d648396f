//! The gamma distribution, as a prior and as a full conditional.

use crate::numerics::Stream;
use crate::numerics::special::ln_gamma;

/// Gamma(shape, rate). An inverse gamma prior on a variance is this on the precision.
#[derive(Debug, Clone, Copy)]
pub struct GammaPrior {
    pub shape: f64,
    pub rate: f64,
}

impl GammaPrior {
    /// The posterior after a likelihood x^`count` exp(-`exposure` x).
    pub fn updated(self, count: f64, exposure: f64) -> Self {
        Self { shape: self.shape + count, rate: self.rate + exposure }
    }

    /// The log of the integral of x^(shape - 1) exp(-rate x).
    pub fn log_constant(self) -> f64 {
        ln_gamma(self.shape) - self.shape * self.rate.ln()
    }

    /// The log density of log x.
    pub fn log_density_of_log(self, log: f64) -> f64 {
        self.shape * log - self.rate * log.exp() - self.log_constant()
    }

    /// The log of a draw, which stays finite however small the shape.
    pub fn draw_log(self, stream: &mut Stream) -> f64 {
        stream.log_gamma(self.shape) - self.rate.ln()
    }

    pub fn mean(self) -> f64 {
        self.shape / self.rate
    }
}
