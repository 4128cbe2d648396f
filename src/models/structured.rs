//! Log-linear models and comparisons under improper priors, as targets. Their methods use the whole
//! of their structure, so each offers itself as a capability.

use super::bayes_factors::{NormalGroups, Problem};
use super::capabilities::needed;
use super::loglinear::directed::DirichletProduct;
use super::loglinear::kernels::{ExactDraws, gibbs_kernel};
use super::loglinear::{LogLinear, Tilt};
use super::target::{Capabilities, EvidenceTerms, Target, Truth};
use crate::error::{Error, Result};
use crate::numerics::Density;
use crate::numerics::logspace::{log_add_exp, log_sum_exp};
use crate::numerics::special::{ln_beta, trigamma};
use crate::output::{Estimate, Output};
use crate::samplers::Kernel;

impl Target for LogLinear {
    fn capabilities(&self) -> Capabilities<'_> {
        Capabilities { log_linear: Some(self), ..Capabilities::default() }
    }

    fn density(&self) -> Result<Box<dyn Density + '_>> {
        Ok(Box::new(self.reporting_density()?))
    }

    fn exact_kernel(&self) -> Result<Box<dyn Kernel + '_>> {
        Ok(Box::new(ExactDraws::new(self.design()?, DirichletProduct::of(&self.distribution)?)))
    }

    fn gibbs_kernel(&self) -> Result<Box<dyn Kernel + '_>> {
        gibbs_kernel(self.design()?, &self.distribution)
    }

    fn log_likelihood(&self, beta: &[f64]) -> Result<f64> {
        let mut logs = vec![0.0; self.table.counts.len()];
        self.design()?.predict(beta, &mut logs);
        let log_total = log_sum_exp(&logs);
        Ok(self.log_coefficient
            + logs.iter().zip(&self.table.counts).map(|(log, n)| n * (log - log_total)).sum::<f64>())
    }

    fn evidence_terms(&self) -> Option<EvidenceTerms<'_>> {
        let normalised = matches!(self.distribution.tilt, Tilt::LogNormal(_));
        let prior = || (!normalised).then(|| self.before_data() as &dyn Target);
        self.has_data().then(|| EvidenceTerms::new(self.log_coefficient, prior()))
    }

    fn exact(&self) -> Result<Output> {
        let mut output = Output::default();
        output.push("log_constant", Estimate::exact(self.exact_constant()?));
        if self.has_data() {
            let prior = self.before_data().exact_constant()?;
            output
                .push("log_evidence", Estimate::exact(self.log_coefficient + self.exact_constant()? - prior));
        }
        Ok(output)
    }
}

impl Truth for LogLinear {
    fn truth(&self, name: &str, index: Option<&str>) -> Option<f64> {
        match (name, index) {
            ("log_constant", None) => self.exact_constant().ok(),
            ("log_evidence", None) => self.exact_evidence(),
            ("mean", Some(variable)) => self.mean(variable),
            ("sd", Some(variable)) => {
                self.logit_shapes(variable).map(|(a, b)| (trigamma(a) + trigamma(b)).sqrt())
            }
            _ => None,
        }
    }

    fn marginal_density(&self, variable: &str, x: f64) -> Option<f64> {
        let (a, b) = self.logit_shapes(variable)?;
        Some((a * x - (a + b) * log_add_exp(0.0, x) - ln_beta(a, b)).exp())
    }
}

impl Problem {
    pub fn of(target: &dyn Target) -> Result<&Self> {
        needed(target.capabilities().improper_priors, "models to compare under improper priors")
    }
}

impl Target for Problem {
    fn capabilities(&self) -> Capabilities<'_> {
        Capabilities { improper_priors: Some(self), ..Capabilities::default() }
    }

    fn exact(&self) -> Result<Output> {
        let Self::Normal(family) = self else {
            return Err(Error::not_applicable(
                "improper priors give no evidence; use `default-bayes-factor`",
            ));
        };
        let mut output = Output::default();
        output.push("t_statistic", Estimate::exact(family.t_statistic()));
        Ok(output)
    }
}

impl Truth for Problem {}

impl Target for NormalGroups {
    fn capabilities(&self) -> Capabilities<'_> {
        Capabilities { parted: Some(self), ..Capabilities::default() }
    }
}

impl Truth for NormalGroups {}
