//! The settings that estimators share, and the step from constants to the evidence.

use std::f64::consts::FRAC_1_SQRT_2;

use crate::catalog::{Job, SamplerChoice};
use crate::error::{Error, Result};
use crate::evidence::{Chains, DrawSource, Effort};
use crate::models::Target;
use crate::numerics::{Density, StreamKey};
use crate::output::{Estimate, Output};
use crate::settings;

pub const MOST_DRAWS: f64 = 1e8;

settings! {
    pub struct Sampling {
        /// What draws from the target.
        sampler: SamplerChoice = "auto",
        /// Chains that share the draws. An exact sampler runs one.
        chains: usize = 4 => range(1.0, 1000.0),
        /// Warm-up steps of each chain.
        warmup: usize = 300 => range(0.0, 1e9),
    }

    pub struct Stopping {
        /// Add draws until the standard error is below this.
        tolerance: Option<f64> => above_zero(),
        /// The draws at which to give up on `tolerance`.
        max_draws: usize = 2000000 => range(1.0, MOST_DRAWS),
    }
}

impl Sampling {
    /// The target's imported draws if it has any, and otherwise chains of the sampler.
    pub fn source<'s>(
        &self,
        target: &'s dyn Target,
        density: &'s mut dyn Density,
        key: StreamKey,
    ) -> Result<DrawSource<'s>> {
        if let Some(imported) = target.capabilities().imported {
            let (draws, diverged) = imported.imported_draws()?;
            return Ok(DrawSource::from_draws(density, draws, diverged, key));
        }
        let chains = Chains { count: self.chains, warmup: self.warmup };
        DrawSource::new(density, || self.sampler.kernel(target), chains, key)
    }

    /// Reports what `estimator` makes of draws of the job's target, and of its prior if need be.
    pub fn estimate(
        &self,
        job: &Job<'_>,
        effort: Effort,
        estimator: impl Fn(&mut DrawSource<'_>, Effort) -> Result<Estimate>,
    ) -> Result<Output> {
        report(job, |integral| {
            let mut density = integral.target.density()?;
            if density.dimension() == 0 {
                return Ok(Estimate::exact(density.log_density(&[])));
            }
            estimator(
                &mut self.source(integral.target, &mut *density, integral.key)?,
                integral.share_of(effort),
            )
        })
    }
}

impl Stopping {
    pub fn effort(&self, draws: usize) -> Effort {
        Effort { draws, tolerance: self.tolerance, max_draws: self.max_draws }
    }
}

/// One integral that a job needs: the target's own, or its prior's.
pub struct Integral<'a> {
    pub target: &'a dyn Target,
    pub key: StreamKey,
    /// The share of the job's tolerance that this integral may take.
    pub share: f64,
}

impl Integral<'_> {
    pub fn share_of(&self, effort: Effort) -> Effort {
        Effort { tolerance: effort.tolerance.map(|whole| self.share * whole), ..effort }
    }
}

/// Reports `log_constant` and, for a posterior, `log_evidence`. A prior whose constant the
/// density leaves out is integrated by the same estimator.
pub fn report(job: &Job<'_>, estimate: impl Fn(&Integral<'_>) -> Result<Estimate>) -> Result<Output> {
    let terms = job.target().evidence_terms();
    let prior = terms.as_ref().and_then(|terms| terms.prior);
    let share = if prior.is_some() { FRAC_1_SQRT_2 } else { 1.0 };
    let integral = |target, key| estimate(&Integral { target, key, share });
    let constant = integral(job.target(), job.key())?;
    let mut output = Output::default();
    output.push("log_constant", constant.clone());
    if let Some(terms) = &terms {
        let evidence = constant.plus(&Estimate::exact(terms.log_offset));
        let evidence = match prior.map(|prior| integral(prior, job.key().child("prior"))) {
            None => evidence,
            Some(Ok(prior)) => evidence.minus(&prior),
            Some(Err(Error::NotApplicable(why))) => Estimate::undefined(format!("for the prior, {why}")),
            Some(Err(error)) => return Err(error),
        };
        output.push("log_evidence", evidence);
    }
    Ok(output)
}
