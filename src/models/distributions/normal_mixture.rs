//! A mixture of normal distributions.

use super::distribution::Distribution;
use super::marginal::Marginal;
use crate::numerics::Support;
use crate::numerics::logspace::log_sum_exp;

/// Each part is a weight, a mean and a standard deviation.
pub struct NormalMixture {
    pub parts: Vec<(f64, f64, f64)>,
    pub unimodal: bool,
}

impl Marginal for NormalMixture {
    fn support(&self) -> Support {
        Support::REAL
    }

    fn ln_pdf(&self, x: f64) -> f64 {
        let term =
            |&(weight, mean, sd): &(f64, f64, f64)| weight.ln() + Distribution::Normal { mean, sd }.ln_pdf(x);
        log_sum_exp(&self.parts.iter().map(term).collect::<Vec<_>>())
    }

    fn tails(&self, x: f64) -> (f64, f64) {
        self.parts.iter().fold((0.0, 0.0), |total, &(weight, mean, sd)| {
            let (below, above) = Distribution::Normal { mean, sd }.tails(x);
            (total.0 + weight * below, total.1 + weight * above)
        })
    }

    fn mean(&self) -> Option<f64> {
        Some(self.parts.iter().map(|(weight, mean, _)| weight * mean).sum())
    }

    fn sd(&self) -> Option<f64> {
        let centre = self.mean()?;
        let squares =
            self.parts.iter().map(|(weight, mean, sd)| weight * (sd * sd + (mean - centre).powi(2)));
        Some(squares.sum::<f64>().sqrt())
    }

    fn is_unimodal(&self) -> bool {
        self.unimodal
    }
}
