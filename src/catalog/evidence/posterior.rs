//! The estimators that need more of a target than its density.

use super::common::{CHAINS, Integral, MAX_DRAWS, SAMPLER, TOLERANCE, WARMUP, draws, report};
use crate::catalog::{About, Job, Method};
use crate::error::Result;
use crate::evidence::{chib, harmonic_mean};
use crate::numerics::Density;
use crate::output::Output;

pub static CHIB: Method = Method::new(
    About::new("chib", "The constant from the full conditionals of a Gibbs sampler.")
        .details(
            "Divides the density at one point by the normalised density there, estimated block by block. Needs \
             conditionals with known constants. Reports `log_constant` and, for a posterior, `log_evidence`.",
        )
        .citation("Chib (1995), Marginal likelihood from the Gibbs output")
        .params(&[draws("Gibbs sweeps, over all blocks' runs."), TOLERANCE, MAX_DRAWS, WARMUP]),
    |job| {
        report(job, |integral| {
            let (mut conditionals, mut density) = (integral.target.conditionals()?, integral.target.density()?);
            chib(&mut *density, &mut *conditionals, job.settings().count("warmup"), integral.effort(), integral.key)
        })
    },
);

pub static HARMONIC_MEAN: Method = Method::new(
    About::new("harmonic-mean", "A warning example: the harmonic mean of the likelihood. Do not use it.")
        .details(
            "Reports `log_evidence`, always as `unreliable`. Its variance is usually infinite, it barely notices \
             the prior, and its standard error hides both.",
        )
        .citation("Newton and Raftery (1994), Approximate Bayesian inference with the weighted likelihood bootstrap")
        .params(&[SAMPLER, draws("Draws of the posterior."), CHAINS, WARMUP]),
    run_harmonic_mean,
);

fn run_harmonic_mean(job: &Job<'_>) -> Result<Output> {
    let target = job.target();
    // A target that names its prior has the ratio of the two densities as its likelihood.
    let mut prior = match target.evidence_terms().and_then(|terms| Some((terms.prior?, terms.log_offset))) {
        Some((prior, log_offset)) => Some((prior.density()?, log_offset)),
        None => None,
    };
    let mut log_likelihood = |posterior: &mut dyn Density, x: &[f64]| match &mut prior {
        Some((prior, log_offset)) => Ok(posterior.log_density(x) - prior.log_density(x) + *log_offset),
        None => target.log_likelihood(x),
    };
    let mut density = target.density()?;
    let start = density.start();
    log_likelihood(&mut *density, &start)?;
    let mut source = Integral::whole(job).source(&mut *density)?;
    let mut output = Output::default();
    output.push("log_evidence", harmonic_mean(&mut source, log_likelihood, job.settings().count("draws"))?);
    Ok(output)
}
