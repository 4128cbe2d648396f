//! The families as targets of an experiment.

use super::{Effect, Marginals, NormalMean, Priors, Regression, Signal};
use crate::error::{Error, Result};

/// Models to compare under improper priors.
pub enum Problem {
    Normal(NormalMean),
    Signal(Signal),
    Regression(Regression),
}

impl Problem {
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
