//! The estimators that need more of a target than its density.

use super::common::{MOST_DRAWS, Sampling, Stopping, report};
use crate::catalog::{About, Job, MethodSpec};
use crate::error::{Error, Result};
use crate::evidence::{chib, harmonic_mean};
use crate::numerics::Density;
use crate::output::Output;
use crate::settings;

settings! {
    pub struct Chib {
        /// Gibbs sweeps, over all blocks' runs.
        draws: usize = 10000 => range(1.0, MOST_DRAWS).effort(2000),
        stopping: Stopping,
        /// Warm-up steps of each chain.
        warmup: usize = 300 => range(0.0, 1e9),
    }

    pub struct HarmonicMean {
        sampling: Sampling,
        /// Draws of the posterior.
        draws: usize = 10000 => range(1.0, MOST_DRAWS).effort(2000),
    }
}

impl MethodSpec for Chib {
    const ABOUT: About = About::new("chib", "The constant from the full conditionals of a Gibbs sampler.")
        .details(
            "Divides the density at one point by the normalised density there, estimated block by block. \
             Needs conditionals with known constants. Reports `log_constant` and, for a posterior, \
             `log_evidence`.",
        )
        .citation("Chib (1995), Marginal likelihood from the Gibbs output");

    fn run(self, job: &Job<'_>) -> Result<Output> {
        report(job, |integral| {
            let (mut conditionals, mut density) =
                (integral.target.conditionals()?, integral.target.density()?);
            let effort = integral.share_of(self.stopping.effort(self.draws));
            chib(&mut *density, &mut *conditionals, self.warmup, effort, integral.key)
        })
    }
}

impl MethodSpec for HarmonicMean {
    const ABOUT: About =
        About::new("harmonic-mean", "A warning example: the harmonic mean of the likelihood. Do not use it.")
            .details(
                "Reports `log_evidence`, always as `unreliable`. Its variance is usually infinite, it barely \
             notices the prior, and its standard error hides both.",
            )
            .citation(
                "Newton and Raftery (1994), Approximate Bayesian inference with the weighted likelihood \
             bootstrap",
            );

    fn run(self, job: &Job<'_>) -> Result<Output> {
        let target = job.target();
        // A target that names its prior has the ratio of the two densities as its likelihood.
        let mut prior = match target.evidence_terms().and_then(|terms| Some((terms.prior?, terms.log_offset)))
        {
            Some((prior, log_offset)) => Some((prior.density()?, log_offset)),
            None => None,
        };
        let prior_dimension = prior.as_ref().map(|(prior, _)| prior.dimension());
        let mut log_likelihood = |posterior: &mut dyn Density, x: &[f64]| match &mut prior {
            Some((prior, log_offset)) => Ok(posterior.log_density(x) - prior.log_density(x) + *log_offset),
            None => target.log_likelihood(x),
        };
        let mut density = target.density()?;
        if prior_dimension.is_some_and(|dimension| dimension != density.dimension()) {
            return Err(Error::not_applicable("the target does not separate its likelihood from its prior"));
        }
        let start = density.start();
        log_likelihood(&mut *density, &start)?;
        let mut source = self.sampling.source(target, &mut *density, job.key())?;
        let mut output = Output::default();
        output.push("log_evidence", harmonic_mean(&mut source, log_likelihood, self.draws)?);
        Ok(output)
    }
}
