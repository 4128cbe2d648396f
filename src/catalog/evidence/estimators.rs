//! Laplace's approximation, and the estimators that take one step from a proposal to the target.

use super::common::{MOST_DRAWS, Sampling, Stopping, report};
use crate::catalog::{About, Job, MethodSpec};
use crate::error::Result;
use crate::evidence::{Bridge, ProposalForm, bridge, importance, laplace, reciprocal_importance};
use crate::output::Output;
use crate::settings;

settings! {
    pub struct Laplace {
        /// The error in a log constant that the check allows.
        tolerance: f64 = 0.1 => above_zero(),
    }

    pub struct BridgeSettings {
        sampling: Sampling,
        /// Draws of the target over all chains, of which up to half fit the proposal.
        draws: usize = 10000 => range(1.0, MOST_DRAWS).effort(2000),
        /// The form of the distribution fitted to the pilot draws.
        proposal: ProposalForm = "auto",
        /// Proposal draws for each draw of the target in the bridge.
        proposal_ratio: usize = 4 => range(1.0, 100.0),
        stopping: Stopping,
        /// The most iterations of the bridge equation.
        max_iterations: usize = 1000,
    }

    pub struct Importance {
        sampling: Sampling,
        /// Draws of the proposal.
        draws: usize = 10000 => range(1.0, MOST_DRAWS).effort(2000),
        /// The form of the distribution fitted to the pilot draws.
        proposal: ProposalForm = "auto",
        stopping: Stopping,
    }

    pub struct ReciprocalImportance {
        sampling: Sampling,
        /// Draws of the target over all chains, of which up to half fit the proposal.
        draws: usize = 10000 => range(1.0, MOST_DRAWS).effort(2000),
        /// The form of the distribution fitted to the pilot draws.
        proposal: ProposalForm = "auto" => only(&["auto", "normal", "skewed", "laplace"]),
        stopping: Stopping,
    }
}

impl MethodSpec for Laplace {
    const ABOUT: About = About::new(
        "laplace",
        "Laplace's approximation to the constant, with a check of its accuracy.",
    )
    .details(
        "log p(mode) + (d/2) log(2 pi) - (1/2) log det(information). Reports `log_constant` and, for a \
             posterior, `log_evidence`, with no standard error. The status is `unreliable` unless \
             importance sampling around the mode confirms each integral and a search finds no other mode.",
    )
    .citation(
        "Tierney and Kadane (1986), Accurate approximations for posterior moments and marginal \
             densities",
    );

    fn run(self, job: &Job<'_>) -> Result<Output> {
        report(job, |integral| laplace(&mut *integral.target.density()?, self.tolerance))
    }
}

impl MethodSpec for BridgeSettings {
    const ABOUT: About =
        About::new("bridge", "Iterated bridge sampling between draws of the target and a fitted proposal.")
            .details(
                "Reports `log_constant` and, for a posterior, `log_evidence`. The standard error allows for \
             autocorrelation. The status is `unreliable` if the two samples barely overlap, the chains \
             have not mixed, or a search finds a mode that they missed.",
            )
            .citation(
                "Meng and Wong (1996), Simulating ratios of normalizing constants via a simple identity",
            );

    fn run(self, job: &Job<'_>) -> Result<Output> {
        let Self { proposal, proposal_ratio, max_iterations, .. } = self;
        self.sampling.estimate(job, self.stopping.effort(self.draws), |source, effort| {
            bridge(source, Bridge { proposal, proposal_ratio, max_iterations }, effort)
        })
    }
}

impl MethodSpec for Importance {
    const ABOUT: About = About::new(
        "importance",
        "The constant by importance sampling from a proposal fitted to pilot draws.",
    )
    .details(
        "The mean of p/q over draws of q, which has the tails of a t unless `proposal` is `normal` or \
             `warp-3`. Reports `log_constant` and, for a posterior, `log_evidence`. The status is \
             `unreliable` if a few weights dominate, or if draws of the target show weights that the \
             proposal's never reached.",
    )
    .citation("Geweke (1989), Bayesian inference in econometric models using Monte Carlo integration");

    fn run(self, job: &Job<'_>) -> Result<Output> {
        let effort = self.stopping.effort(self.draws);
        self.sampling.estimate(job, effort, |source, effort| importance(source, self.proposal, effort))
    }
}

impl MethodSpec for ReciprocalImportance {
    const ABOUT: About = About::new(
        "reciprocal-importance",
        "The constant by reciprocal importance sampling over the target's draws.",
    )
    .details(
        "One over the mean of q/p, where q is a proposal cut to its central 90%. Reports \
             `log_constant` and, for a posterior, `log_evidence`. The status is `unreliable` if a few \
             weights dominate, or if draws of q show weights that the target's never reached.",
    )
    .citation("Gelfand and Dey (1994), Bayesian model choice: asymptotics and exact calculations");

    fn run(self, job: &Job<'_>) -> Result<Output> {
        let effort = self.stopping.effort(self.draws);
        self.sampling
            .estimate(job, effort, |source, effort| reciprocal_importance(source, self.proposal, effort))
    }
}
