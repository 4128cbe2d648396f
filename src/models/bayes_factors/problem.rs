//! The families as targets of an experiment.

use super::{Effect, Marginals, NormalMean, Priors, Regression, Signal};
use crate::error::{Error, Result};
use crate::models::{Target, Truth};
use crate::output::{Estimate, Output};

/// Models to compare under improper priors.
pub enum Problem {
    Normal(NormalMean),
    Signal(Signal),
    Regression(Regression),
}

impl Problem {
    pub fn of(target: &dyn Target) -> Result<&Self> {
        target.downcast("models to compare under improper priors")
    }

    pub fn family(&self) -> &dyn Priors {
        match self {
            Self::Normal(family) => family,
            Self::Signal(family) => family,
            Self::Regression(family) => family,
        }
    }

    pub fn effect(&self) -> Result<&dyn Effect> {
        match self {
            Self::Normal(family) if family.has_null() => Ok(family),
            Self::Signal(family) => Ok(family),
            _ => Err(Error::not_applicable("needs a test of one parameter against a null value")),
        }
    }
}

impl Target for Problem {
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
