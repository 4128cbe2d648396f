//! The estimators that walk from a proposal to the target through a ladder of temperatures.

use super::common::{MOST_DRAWS, Sampling, Stopping};
use crate::catalog::{About, Job, MethodSpec};
use crate::error::Result;
use crate::evidence::{DrawSource, Effort, ProposalForm, Tempering, path_sampling, smc, stepping_stones};
use crate::output::{Estimate, Output};
use crate::settings;

settings! {
    struct Path {
        /// The form of the distribution fitted to the pilot draws.
        proposal: ProposalForm = "auto" => only(&["auto", "normal", "student-t", "skewed", "laplace"]),
        /// The most Metropolis moves that settle a particle at one temperature.
        max_moves: usize = 30,
    }

    struct Ladder {
        sampling: Sampling,
        /// Draws kept, over all temperatures.
        draws: usize = 10000 => range(1.0, MOST_DRAWS).effort(2000),
        /// The fewest steps from 0 to 1. A hard target gets more.
        steps: usize = 8 => range(1.0, 1e4),
        path: Path,
        stopping: Stopping,
    }

    pub struct SteppingStones { ladder: Ladder }
    pub struct PathSampling { ladder: Ladder }

    pub struct Smc {
        sampling: Sampling,
        /// Particles, over all populations.
        draws: usize = 10000 => range(1.0, MOST_DRAWS).effort(2000),
        path: Path,
        stopping: Stopping,
    }
}

impl Path {
    fn tempering(&self) -> Tempering {
        Tempering { proposal: self.proposal, max_moves: self.max_moves }
    }
}

impl Ladder {
    fn climb(
        &self,
        job: &Job<'_>,
        estimator: fn(&mut DrawSource<'_>, Tempering, usize, Effort) -> Result<Estimate>,
    ) -> Result<Output> {
        self.sampling.estimate(job, self.stopping.effort(self.draws), |source, effort| {
            estimator(source, self.path.tempering(), self.steps, effort)
        })
    }
}

impl MethodSpec for SteppingStones {
    const ABOUT: About = About::new(
        "stepping-stones",
        "The constant as a product of importance ratios along a tempered path.",
    )
    .details(
        "Fifty chains cross q^(1 - t) p^t, half from a proposal q fitted to the sampler's draws and \
             half from those draws. Their spread gives the error. Reports `log_constant` and, for a \
             posterior, `log_evidence`. The status is `unreliable` if a few weights dominate a step or the \
             halves disagree.",
    )
    .citation(
        "Xie, Lewis, Fan, Kuo and Chen (2011), Improving marginal likelihood estimation for Bayesian \
             phylogenetic model selection",
    );

    fn run(self, job: &Job<'_>) -> Result<Output> {
        self.ladder.climb(job, stepping_stones)
    }
}

impl MethodSpec for PathSampling {
    const ABOUT: About = About::new(
        "path-sampling",
        "The constant by thermodynamic integration along a tempered path.",
    )
    .details(
        "Integrates E_t log(p/q) over the ladder of `stepping-stones` by trapezia, and reports the \
             same quantities. The error includes the gap between the two estimators; if that gap \
             dominates, the status asks for more `steps`. Undefined where the density has zeros.",
    )
    .citation(
        "Gelman and Meng (1998), Simulating normalizing constants: from importance sampling to bridge \
             sampling to path sampling",
    );

    fn run(self, job: &Job<'_>) -> Result<Output> {
        self.ladder.climb(job, path_sampling)
    }
}

impl MethodSpec for Smc {
    const ABOUT: About =
        About::new("tempered-smc", "The constant by sequential Monte Carlo with an adaptive schedule.")
            .details(
                "A trial run chooses temperatures that each keep 70% of the effective particles. Fifty \
             independent populations then follow them from a fitted proposal, and their spread gives the \
             error. Reports `log_constant` and, for a posterior, `log_evidence`. The status is \
             `unreliable` if a few populations dominate or they end away from the sampler's draws.",
            )
            .citation("Del Moral, Doucet and Jasra (2006), Sequential Monte Carlo samplers");

    fn run(self, job: &Job<'_>) -> Result<Output> {
        let effort = self.stopping.effort(self.draws);
        self.sampling.estimate(job, effort, |source, effort| smc(source, self.path.tempering(), effort))
    }
}
