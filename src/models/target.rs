//! What methods may ask of a target, and what only the harness may ask.

use std::any::Any;

use super::bayes_factors::Problem;
use super::capabilities::{
    Generative, Hypotheses, ImportedDraws, Jumping, PartedLikelihood, Partitioned, Predictive, RandomMeasure,
    Scalar,
};
use super::loglinear::LogLinear;
use crate::error::{Error, Result};
use crate::numerics::{Conditionals, Density};
use crate::output::{Estimate, Output};
use crate::samplers::Kernel;
use crate::samplers::jump::JumpModel;

/// A problem for methods to work on. Each capability that it lacks says why.
///
/// Jobs share a target between threads, and validation builds it too, so building should be
/// cheap: put heavy work behind a `OnceLock`.
pub trait Target: Any + Send + Sync {
    /// The unnormalised density. The log of its integral is the quantity `log_constant`.
    fn density(&self) -> Result<Box<dyn Density + '_>> {
        Err(Error::not_applicable("the target has no density of fixed dimension"))
    }

    /// A kernel that makes independent exact draws.
    fn exact_kernel(&self) -> Result<Box<dyn Kernel + '_>> {
        Err(Error::not_applicable("the target has no exact sampler"))
    }

    /// The best Gibbs sampler that the model's structure gives.
    fn gibbs_kernel(&self) -> Result<Box<dyn Kernel + '_>> {
        Err(Error::not_applicable("the target has no full conditionals to draw from"))
    }

    /// Full conditionals whose constants are known, which Chib's estimator needs.
    fn conditionals(&self) -> Result<Box<dyn Conditionals + '_>> {
        Err(Error::not_applicable("the target has no normalised full conditionals"))
    }

    /// The log likelihood, with every constant, at the density's coordinates `x`.
    fn log_likelihood(&self, _x: &[f64]) -> Result<f64> {
        Err(Error::not_applicable("the target does not separate its likelihood from its prior"))
    }

    /// How `log_constant` becomes `log_evidence`, where the target is a posterior.
    fn evidence_terms(&self) -> Option<EvidenceTerms<'_>> {
        None
    }

    /// What closed forms or quadrature give, for the method `exact` to report.
    fn exact(&self) -> Result<Output> {
        Err(Error::not_applicable("the target has no closed form"))
    }

    /// What else it can do, such as take part in reversible jump.
    fn capabilities(&self) -> Capabilities<'_> {
        Capabilities::default()
    }
}

/// What a target offers beyond a density, its kernels and its closed forms.
#[derive(Clone, Copy, Default)]
pub struct Capabilities<'a> {
    pub(crate) jumps: Option<&'a dyn Jumping>,
    pub(crate) model_pair: Option<&'a dyn ModelPair>,
    pub(crate) partition: Option<&'a dyn Partitioned>,
    pub(crate) process: Option<&'a dyn RandomMeasure>,
    pub(crate) scalar: Option<&'a dyn Scalar>,
    pub(crate) predictive: Option<&'a dyn Predictive>,
    pub(crate) hypotheses: Option<&'a dyn Hypotheses>,
    pub(crate) generative: Option<&'a dyn Generative>,
    /// Draws made elsewhere, which estimators then use in place of a sampler's.
    pub(crate) imported: Option<&'a dyn ImportedDraws>,
    pub(crate) log_linear: Option<&'a LogLinear>,
    pub(crate) parted: Option<&'a dyn PartedLikelihood>,
    pub(crate) improper_priors: Option<&'a Problem>,
}

impl<'a> Capabilities<'a> {
    /// Lets `reversible-jump` sample the target.
    #[must_use]
    pub fn with_jumps(self, models: &'a impl JumpModel) -> Self {
        Self { jumps: Some(models), ..self }
    }
}

/// Two models, each of fixed dimension.
pub trait ModelPair {
    /// The name and the target of the first model or the second.
    fn model(&self, place: usize) -> Result<(&'static str, Box<dyn Target>)>;

    /// What follows from the two log marginal likelihoods.
    fn compare(&self, log_evidence: [Estimate; 2]) -> Output;
}

impl dyn Target {
    /// The target as its own type, for a program whose own method or sampler serves its own family.
    /// `needed` completes the reason for skipping any other: "needs ...".
    pub fn downcast<T: Target>(&self, needed: &str) -> Result<&T> {
        let any: &dyn Any = self;
        any.downcast_ref().ok_or_else(|| Error::not_applicable(format!("needs {needed}")))
    }
}

/// `log_evidence` = `log_constant` + `log_offset` - the `log_constant` of `prior`.
#[non_exhaustive]
pub struct EvidenceTerms<'a> {
    /// The known terms that the density leaves out.
    pub log_offset: f64,
    /// The prior, if the density holds it unnormalised. Unless it has all the density's coordinates, it is
    /// only the part of the prior whose mass is not in `log_offset`.
    pub prior: Option<&'a dyn Target>,
}

impl<'a> EvidenceTerms<'a> {
    /// Terms with the given offset and unnormalised prior.
    pub fn new(log_offset: f64, prior: Option<&'a dyn Target>) -> Self {
        Self { log_offset, prior }
    }
}

/// The right answers about a target. The harness joins them to estimates; methods never see them.
pub trait Truth: Target {
    /// The true value of the quantity `name`, or of `name[index]`, where it is known.
    fn truth(&self, _name: &str, _index: Option<&str>) -> Option<f64> {
        None
    }

    /// Measures of a method's whole output against the truth, which the harness adds to its estimates.
    fn scores(&self, _output: &Output) -> Output {
        Output::default()
    }

    /// The true marginal density of a reported variable at `x`, where it is known.
    fn marginal_density(&self, _variable: &str, _x: f64) -> Option<f64> {
        None
    }
}
