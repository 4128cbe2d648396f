//! The exact posterior. Given the error variance the coefficients are normal, which leaves one
//! integral: a closed form under the normal-gamma prior, and quadrature under any other.

use super::conditionals::FullConditionals;
use super::{Fit, Linear};
use crate::models::distributions::{Distribution, Marginal, NormalMixture, Tabulated};
use crate::models::tractable::{Draw, Tractable};
use crate::numerics::Conditionals;
use crate::numerics::special::LN_2PI;
use crate::output::Series;
use crate::samplers::Kernel;

/// Nodes lighter than this add nothing to a coefficient's distribution.
const NEGLIGIBLE: f64 = 1e-18;

impl Fit {
    /// The log density of the variance's coordinate, with the coefficients integrated out.
    pub(super) fn log_marginal(&self, u: f64) -> f64 {
        let variance = self.prior.variance.support().value(u);
        if !variance.is_normal() {
            return f64::NEG_INFINITY;
        }
        let prior_scale = if self.prior.conjugate { variance } else { 1.0 };
        let along_axes = self.axes.iter().map(|axis| {
            let signal = prior_scale * axis.reach * axis.reach;
            (signal / variance).ln_1p() + axis.target * axis.target / (variance + signal)
        });
        let squares = self.least_squares / variance + along_axes.sum::<f64>();
        self.prior.variance.log_density(u) - 0.5 * (self.count * (LN_2PI + variance.ln()) + squares)
    }

    /// The variance's coordinate if the prior is right about it, if the data are right about the
    /// coefficients, and if the prior is.
    pub(super) fn hints(&self) -> [f64; 3] {
        let conflict: f64 = self.axes.iter().map(|axis| axis.target * axis.target).sum();
        let at = |squares: f64| self.prior.variance.support().coordinate(squares / self.count);
        [self.prior.variance.peak(), at(self.least_squares), at(self.least_squares + conflict)]
    }

    fn tabulate(&self) -> Tabulated<impl Fn(f64) -> f64> {
        let prior = self.prior.variance;
        Tabulated::new(
            |u| self.log_marginal(u),
            prior.support(),
            &self.hints(),
            prior.moment_limit() + 0.5 * self.count,
        )
    }

    /// The shape and scale of the variance's inverse gamma posterior, under the normal-gamma prior.
    fn closed_form(&self) -> Option<(f64, f64)> {
        let Distribution::InverseGamma { shape, scale } = self.prior.variance else { return None };
        let conflict: f64 =
            self.axes.iter().map(|axis| axis.target.powi(2) / (1.0 + axis.reach.powi(2))).sum();
        self.prior
            .conjugate
            .then_some((shape + 0.5 * self.count, scale + 0.5 * (self.least_squares + conflict)))
    }
}

impl Tractable for Linear {
    fn log_constant(&self) -> Option<f64> {
        Some(match self.0.closed_form() {
            Some((shape, scale)) => {
                let posterior = Distribution::InverseGamma { shape, scale };
                self.0.log_marginal(posterior.peak()) - posterior.log_density(posterior.peak())
            }
            None => self.0.tabulate().log_constant(),
        })
    }

    fn marginal(&self, variable: usize) -> Option<Box<dyn Marginal + '_>> {
        let fit = &*self.0;
        Some(match (fit.closed_form(), variable == fit.size()) {
            (Some((shape, scale)), true) => Box::new(Distribution::InverseGamma { shape, scale }),
            (Some((shape, scale)), false) => {
                let (centre, spread) = fit.coefficient_given(variable, scale / shape);
                Box::new(Distribution::Student { degrees: 2.0 * shape, centre, scale: spread.sqrt() })
            }
            (None, true) => Box::new(fit.tabulate()),
            (None, false) => {
                let table = fit.tabulate();
                let part = |(u, weight)| {
                    let (mean, spread) =
                        fit.coefficient_given(variable, fit.prior.variance.support().value(u));
                    (weight, mean, spread.sqrt())
                };
                let parts = table.nodes().filter(|node| node.1 > NEGLIGIBLE).map(part).collect();
                Box::new(NormalMixture { parts, unimodal: table.is_unimodal() })
            }
        })
    }

    fn exact_draws(&self) -> Option<Draw<'_>> {
        let (shape, scale) = self.0.closed_form()?;
        Some(Box::new(move |x, stream| {
            x[self.0.size()] = Distribution::InverseGamma { shape, scale }.draw(stream);
            self.0.draw_coefficients(x, self.0.variance(x), stream);
        }))
    }

    fn conditionals(&self) -> Option<Box<dyn Conditionals + '_>> {
        Some(Box::new(FullConditionals::new(&self.0)?))
    }

    fn gibbs(&self) -> Option<Box<dyn Kernel + '_>> {
        Some(Box::new(FullConditionals::new(&self.0)?))
    }

    fn log_likelihood(&self, x: &[f64]) -> Option<f64> {
        let variance = self.0.variance(x);
        Some(-0.5 * (self.0.count * (LN_2PI + variance.ln()) + self.0.squared_error(x) / variance))
    }

    fn series(&self) -> Option<Series> {
        self.0.data.clone()
    }
}
