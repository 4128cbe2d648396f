//! What a model with known answers provides, and the target that follows from it.

use crate::error::{Error, Result};
use crate::models::distributions::Marginal;
use crate::models::{Capabilities, EvidenceTerms, Target, Truth};
use crate::numerics::moments::linspace;
use crate::numerics::{Conditionals, Density, Stream};
use crate::output::{Estimate, Output, Series};
use crate::samplers::Kernel;
use crate::samplers::direct::Exact;
use crate::samplers::gibbs::Gibbs;

/// The probability of the intervals that are reported and known.
const LEVEL: f64 = 0.95;
/// A model with more variables than this reports only their moments.
const MOST_DESCRIBED: usize = 8;
const SUMMARIES: [&str; 8] = ["mean", "sd", "median", "mode", "lower", "upper", "hpd_lower", "hpd_upper"];

/// Fills coordinates with an exact draw.
pub type Draw<'a> = Box<dyn FnMut(&mut [f64], &mut Stream) + 'a>;

/// A density with whatever is known about it. Each chain takes a clone, so data go behind an `Arc`.
pub trait Tractable: Density + Clone + Send + Sync + 'static {
    /// The log of the density's integral.
    fn log_constant(&self) -> Option<f64>;

    /// The distribution of the reported variable at this position.
    fn marginal(&self, _variable: usize) -> Option<Box<dyn Marginal + '_>> {
        None
    }

    /// The mean and standard deviation of a variable that has no [`marginal`](Self::marginal).
    fn moments(&self, _variable: usize) -> Option<(f64, f64)> {
        None
    }

    fn exact_draws(&self) -> Option<Draw<'_>> {
        None
    }

    fn conditionals(&self) -> Option<Box<dyn Conditionals + '_>> {
        None
    }

    /// A sweep through the conditionals, unless the model has a faster way.
    fn gibbs(&self) -> Option<Box<dyn Kernel + '_>> {
        Some(Box::new(Gibbs::new(self.conditionals()?)))
    }

    /// A model that has one is a posterior: its density is this times a normalised prior.
    fn log_likelihood(&self, _x: &[f64]) -> Option<f64> {
        None
    }

    fn capabilities(&self) -> Capabilities<'_> {
        Capabilities::default()
    }

    /// Further series for the method `exact` to report.
    fn series(&self) -> Option<Series> {
        None
    }
}

/// A [`Tractable`] as a target.
pub struct TractableTarget<M> {
    model: M,
    variables: Vec<String>,
    is_posterior: bool,
}

impl<M: Tractable> TractableTarget<M> {
    pub fn boxed(model: M) -> Box<dyn Truth> {
        let is_posterior = model.log_likelihood(&vec![0.0; model.dimension()]).is_some();
        Box::new(Self { variables: model.variables(), is_posterior, model })
    }

    fn summary(&self, name: &str, variable: usize) -> Option<f64> {
        if !SUMMARIES.contains(&name) {
            return None;
        }
        let Some(marginal) = self.model.marginal(variable) else {
            let (mean, sd) = self.model.moments(variable)?;
            return [("mean", mean), ("sd", sd)].into_iter().find(|pair| pair.0 == name).map(|pair| pair.1);
        };
        match name {
            "mean" => marginal.mean(),
            "sd" => marginal.sd(),
            "median" => Some(marginal.quantile(0.5)),
            "mode" => marginal.mode(),
            "lower" => Some(marginal.quantile((1.0 - LEVEL) / 2.0)),
            "upper" => Some(marginal.quantile(f64::midpoint(1.0, LEVEL))),
            "hpd_lower" => Some(marginal.highest_density_interval(LEVEL)?.0),
            _ => Some(marginal.highest_density_interval(LEVEL)?.1),
        }
    }

    fn position(&self, variable: &str) -> Option<usize> {
        self.variables.iter().position(|name| name == variable)
    }
}

/// Points across nearly all of a distribution, for drawing it. Heavy tails are cut short.
pub fn plotting_grid(marginal: &dyn Marginal) -> Vec<f64> {
    let (lower, upper) = (marginal.quantile(0.25), marginal.quantile(0.75));
    let reach = 6.0 * (upper - lower);
    linspace(
        marginal.quantile(1e-4).max(lower - reach),
        marginal.quantile(1.0 - 1e-4).min(upper + reach),
        121,
    )
}

fn no_conditionals() -> Error {
    Error::not_applicable("the target has no full conditionals to draw from")
}

impl<M: Tractable> Target for TractableTarget<M> {
    fn capabilities(&self) -> Capabilities<'_> {
        self.model.capabilities()
    }

    fn density(&self) -> Result<Box<dyn Density + '_>> {
        Ok(Box::new(self.model.clone()))
    }

    fn exact_kernel(&self) -> Result<Box<dyn Kernel + '_>> {
        let draw = self.model.exact_draws();
        Ok(Box::new(Exact(draw.ok_or_else(|| Error::not_applicable("the target has no exact sampler"))?)))
    }

    fn gibbs_kernel(&self) -> Result<Box<dyn Kernel + '_>> {
        self.model.gibbs().ok_or_else(no_conditionals)
    }

    fn conditionals(&self) -> Result<Box<dyn Conditionals + '_>> {
        self.model.conditionals().ok_or_else(no_conditionals)
    }

    fn log_likelihood(&self, x: &[f64]) -> Result<f64> {
        self.model.log_likelihood(x).ok_or_else(|| Error::not_applicable("the target is not a posterior"))
    }

    fn evidence_terms(&self) -> Option<EvidenceTerms<'_>> {
        self.is_posterior.then(|| EvidenceTerms::new(0.0, None))
    }

    fn exact(&self) -> Result<Output> {
        let constant = self.model.log_constant();
        let constant = constant.ok_or_else(|| Error::not_applicable("the target has no closed form"))?;
        let mut output = Output::default();
        output.push("log_constant", Estimate::exact(constant));
        if self.is_posterior {
            output.push("log_evidence", Estimate::exact(constant));
        }
        let described = self.variables.len() <= MOST_DESCRIBED;
        for (variable, name) in self.variables.iter().enumerate() {
            for summary in &SUMMARIES[..if described { SUMMARIES.len() } else { 2 }] {
                if let Some(value) = self.summary(summary, variable) {
                    output.push_element(summary, name, Estimate::exact(value));
                }
            }
            if let Some(marginal) = described.then(|| self.model.marginal(variable)).flatten() {
                let grid = plotting_grid(&*marginal);
                let series = Series::new("marginal").texts("variable", grid.iter().map(|_| name));
                let densities: Vec<f64> = grid.iter().map(|&x| marginal.ln_pdf(x).exp()).collect();
                output.push_series(series.numbers("x", grid).numbers("density", densities));
            }
        }
        output.series.extend(self.model.series());
        Ok(output)
    }
}

impl<M: Tractable> Truth for TractableTarget<M> {
    fn truth(&self, name: &str, index: Option<&str>) -> Option<f64> {
        match (name, index) {
            ("log_constant", None) => self.model.log_constant(),
            ("log_evidence", None) if self.is_posterior => self.model.log_constant(),
            ("probability_above", Some(bound)) => Some(self.model.marginal(0)?.tails(bound.parse().ok()?).1),
            (_, index) => self.summary(name, self.position(index?)?),
        }
    }

    fn marginal_density(&self, variable: &str, x: f64) -> Option<f64> {
        Some(self.model.marginal(self.position(variable)?)?.ln_pdf(x).exp())
    }
}
