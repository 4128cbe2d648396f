//! The estimators that walk from a proposal to the target through a ladder of temperatures.

use super::common::{CHAINS, MAX_DRAWS, SAMPLER, TOLERANCE, WARMUP, draws, proposal, report, shape};
use crate::catalog::{About, Job, Method, Param};
use crate::evidence::{Tempering, path_sampling, smc, stepping_stones};

const PROPOSAL: Param = proposal(&["auto", "normal", "student-t", "skewed", "laplace"]);
const MAX_MOVES: Param =
    Param::count("max_moves", "The most Metropolis moves that settle a particle at one temperature.")
        .default("30");
const LADDER: &[Param] = &[
    SAMPLER,
    draws("Draws kept, over all temperatures."),
    Param::count("steps", "The fewest steps from 0 to 1. A hard target gets more.")
        .default("8")
        .range(1.0, 1e4),
    PROPOSAL,
    MAX_MOVES,
    TOLERANCE,
    MAX_DRAWS,
    CHAINS,
    WARMUP,
];

fn tempering(job: &Job<'_>) -> Tempering {
    Tempering { proposal: shape(job.settings()), max_moves: job.settings().count("max_moves") }
}

pub static STEPPING_STONES: Method = Method::new(
    About::new("stepping-stones", "The constant as a product of importance ratios along a tempered path.")
        .details(
            "Fifty chains cross q^(1 - t) p^t, half from a proposal q fitted to the sampler's draws and half from \
             those draws. Their spread gives the error. Reports `log_constant` and, for a posterior, \
             `log_evidence`. The status is `unreliable` if a few weights dominate a step or the halves disagree.",
        )
        .citation("Xie, Lewis, Fan, Kuo and Chen (2011), Improving marginal likelihood estimation for Bayesian phylogenetic model selection")
        .params(LADDER),
    |job| {
        let (settings, steps) = (tempering(job), job.settings().count("steps"));
        report(job, |integral| integral.simulate(|source, effort| stepping_stones(source, settings, steps, effort)))
    },
);

pub static PATH_SAMPLING: Method = Method::new(
    About::new("path-sampling", "The constant by thermodynamic integration along a tempered path.")
        .details(
            "Integrates E_t log(p/q) over the ladder of `stepping-stones` by trapezia, and reports the same \
             quantities. The error includes the gap between the two estimators; if that gap dominates, the \
             status asks for more `steps`. Undefined where the density has zeros.",
        )
        .citation("Gelman and Meng (1998), Simulating normalizing constants: from importance sampling to bridge sampling to path sampling")
        .params(LADDER),
    |job| {
        let (settings, steps) = (tempering(job), job.settings().count("steps"));
        report(job, |integral| integral.simulate(|source, effort| path_sampling(source, settings, steps, effort)))
    },
);

pub static SMC: Method = Method::new(
    About::new("tempered-smc", "The constant by sequential Monte Carlo with an adaptive schedule.")
        .details(
            "A trial run chooses temperatures that each keep 70% of the effective particles. Fifty independent \
             populations then follow them from a fitted proposal, and their spread gives the error. Reports \
             `log_constant` and, for a posterior, `log_evidence`. The status is `unreliable` if a few \
             populations dominate or they end away from the sampler's draws.",
        )
        .citation("Del Moral, Doucet and Jasra (2006), Sequential Monte Carlo samplers")
        .params(&[SAMPLER, draws("Particles, over all populations."), PROPOSAL, MAX_MOVES, TOLERANCE, MAX_DRAWS, CHAINS, WARMUP]),
    |job| report(job, |integral| integral.simulate(|source, effort| smc(source, tempering(job), effort))),
);
