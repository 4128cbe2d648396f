//! Laplace's approximation, and the estimators that take one step from a proposal to the target.

use super::common::{
    CHAINS, MAX_DRAWS, PROPOSAL, SAMPLER, TOLERANCE, WARMUP, draws, proposal, report, shape,
};
use crate::catalog::{About, Method, Param};
use crate::evidence::{Bridge, bridge, importance, laplace, reciprocal_importance};

const TARGET_DRAWS: Param =
    draws("Draws of the target over all chains, of which up to half fit the proposal.");

pub static LAPLACE: Method = Method::new(
    About::new("laplace", "Laplace's approximation to the constant, with a check of its accuracy.")
        .details(
            "log p(mode) + (d/2) log(2 pi) - (1/2) log det(information). Reports `log_constant` and, for a \
             posterior, `log_evidence`, with no standard error. The status is `unreliable` unless importance \
             sampling around the mode confirms each integral and a search finds no other mode.",
        )
        .citation(
            "Tierney and Kadane (1986), Accurate approximations for posterior moments and marginal densities",
        )
        .params(&[
            Param::positive("tolerance", "The error in a log constant that the check allows.").default("0.1")
        ]),
    |job| report(job, |integral| laplace(&mut *integral.target.density()?, job.settings().real("tolerance"))),
);

pub static BRIDGE: Method = Method::new(
    About::new("bridge", "Iterated bridge sampling. With a `tolerance`, it is the default estimator.")
        .details(
            "Reports `log_constant` and, for a posterior, `log_evidence`. The standard error allows for \
             autocorrelation. The status is `unreliable` if the two samples barely overlap, the chains have \
             not mixed, or a search finds a mode that they missed.",
        )
        .citation("Meng and Wong (1996), Simulating ratios of normalizing constants via a simple identity")
        .params(&[
            SAMPLER,
            TARGET_DRAWS,
            PROPOSAL,
            Param::count("proposal_ratio", "Proposal draws for each draw of the target in the bridge.")
                .default("4")
                .range(1.0, 100.0),
            TOLERANCE,
            MAX_DRAWS,
            CHAINS,
            WARMUP,
            Param::count("max_iterations", "The most iterations of the bridge equation.").default("1000"),
        ]),
    |job| {
        let settings = Bridge {
            proposal: shape(job.settings()),
            proposal_ratio: job.settings().count("proposal_ratio"),
            max_iterations: job.settings().count("max_iterations"),
        };
        report(job, |integral| integral.simulate(|source, effort| bridge(source, settings, effort)))
    },
);

pub static IMPORTANCE: Method = Method::new(
    About::new("importance", "The constant by importance sampling from a proposal fitted to pilot draws.")
        .details(
            "The mean of p/q over draws of q, which has the tails of a t unless `proposal` is `normal` or \
             `warp-3`. Reports `log_constant` and, for a posterior, `log_evidence`. The status is `unreliable` \
             if a few weights dominate, or if draws of the target show weights that the proposal's never reached.",
        )
        .citation("Geweke (1989), Bayesian inference in econometric models using Monte Carlo integration")
        .params(&[SAMPLER, draws("Draws of the proposal."), PROPOSAL, TOLERANCE, MAX_DRAWS, CHAINS, WARMUP]),
    |job| {
        let shape = shape(job.settings());
        report(job, |integral| integral.simulate(|source, effort| importance(source, shape, effort)))
    },
);

pub static RECIPROCAL_IMPORTANCE: Method = Method::new(
    About::new("reciprocal-importance", "The constant by reciprocal importance sampling over the target's draws.")
        .details(
            "One over the mean of q/p, where q is a proposal cut to its central 90%. Reports `log_constant` \
             and, for a posterior, `log_evidence`. The status is `unreliable` if a few weights dominate, or if \
             draws of q show weights that the target's never reached.",
        )
        .citation("Gelfand and Dey (1994), Bayesian model choice: asymptotics and exact calculations")
        .params(&[
            SAMPLER,
            TARGET_DRAWS,
            proposal(&["auto", "normal", "skewed", "laplace"]),
            TOLERANCE,
            MAX_DRAWS,
            CHAINS,
            WARMUP,
        ]),
    |job| {
        let shape = shape(job.settings());
        report(job, |integral| integral.simulate(|source, effort| reciprocal_importance(source, shape, effort)))
    },
);
