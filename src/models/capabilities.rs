//! What only some targets can do. Each declares it in `Target::capabilities`, and a method that
//! needs one of these skips every other target, saying why.

use super::distributions::Marginal;
use crate::choices;
use crate::error::{Error, Result};
use crate::named::Named;
use crate::numerics::{Draws, Stream, Support};
use crate::output::Output;
use crate::samplers::jump::{JumpModel, Plan, sample_jump_model};

/// A capability, or the reason for skipping a target without it: "needs ...".
pub fn needed<T>(capability: Option<T>, what: &str) -> Result<T> {
    capability.ok_or_else(|| Error::not_applicable(format!("needs {what}")))
}

/// A sample of the target that some other program made.
pub trait ImportedDraws {
    /// The draws in the density's coordinates, and whether any trajectory diverged. An error if they
    /// cannot stand for the target.
    fn imported_draws(&self) -> Result<(&Draws, bool)>;
}

/// One variable, or independent copies of it, whose distribution is known on its own scale.
pub trait Scalar {
    fn distribution(&self) -> Box<dyn Marginal + '_>;
}

/// A model that gives the chance of a further observation.
pub trait Predictive {
    /// For each observation in `at`, its label and its log prior and posterior predictive densities.
    /// `size` is its trials or exposure.
    fn predict(&self, at: &[f64], size: Option<f64>) -> Result<Vec<(String, (f64, f64))>>;
}

/// A posterior of one parameter, whose values and ranges can be weighed against each other.
pub trait Hypotheses {
    fn parameter_range(&self) -> Support;

    /// The prior probability of the range from `low` to `high`, which may be a point, and the log
    /// marginal likelihood under the prior cut to it.
    fn weigh(&self, low: f64, high: f64) -> (f64, f64);
}

/// Finitely many hypotheses, under which data can be simulated.
pub trait Generative {
    fn hypotheses(&self) -> &[String];

    /// Simulates a hypothesis and data, and gives the hypothesis if the data match those observed.
    fn simulate(&self, stream: &mut Stream) -> Option<usize>;
}

/// Models under improper priors, whose likelihood is a product of parts.
pub trait PartedLikelihood {
    fn models(&self) -> Vec<String>;

    /// For each part, its number of observations and its share of a minimal training sample.
    fn parts(&self) -> Vec<(f64, f64)>;

    /// Each model's log marginal, with each part raised to its power. It is not finite where the integral diverges.
    fn log_marginals(&self, powers: &[f64]) -> Vec<f64>;
}

choices! {
    /// How a jump proposes new parameters. Each family has only some of these.
    pub enum JumpProposal {
        Auto = "auto",
        Matched = "matched",
        Prior = "prior",
        Pilot = "pilot",
        Conditional = "conditional",
        Split = "split",
        Exponential = "exponential",
    }
}

impl JumpProposal {
    /// This one among a family's proposals, of which the first is its best.
    pub fn among<T: Copy>(self, offered: &[(Self, T)]) -> Result<T> {
        let found = offered.iter().find(|(known, _)| self == Self::Auto || self == *known);
        found.map(|(_, proposal)| *proposal).ok_or_else(|| {
            let names: Vec<&str> = offered.iter().map(|(known, _)| known.name()).collect();
            let (name, names) = (self.name(), names.join(", "));
            Error::not_applicable(format!("the family has no proposal `{name}`, only {names}"))
        })
    }

    /// For a family with no choice of proposal.
    pub fn must_be_auto(self) -> Result<()> {
        self.among(&[(Self::Auto, ())])
    }
}

/// A target with its own reversible-jump moves.
pub trait Jumping {
    /// `described` is the number of components to describe, for a mixture.
    fn jump(&self, plan: &Plan, proposal: JumpProposal, described: Option<usize>) -> Result<Output>;
}

impl<M: JumpModel> Jumping for M {
    fn jump(&self, plan: &Plan, proposal: JumpProposal, _: Option<usize>) -> Result<Output> {
        proposal.must_be_auto()?;
        sample_jump_model(self, plan)
    }
}

/// What one sweep does to a partition.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Algorithm {
    Auxiliary,
    Collapsed,
    /// So many split or merge proposals, and then so many collapsed scans.
    SplitMerge {
        proposals: usize,
        scans: usize,
    },
}

/// A mixture whose observations fall into an unknown partition.
pub trait Partitioned {
    /// `paired` is the most observations whose chances of sharing a cluster are reported.
    fn sample_partition(&self, plan: &Plan, algorithm: Algorithm, paired: usize) -> Result<Output>;
}

choices! {
    /// A way to draw from a Dirichlet or multinomial process.
    pub enum Construction {
        /// Sethuraman's (1994) weights V_k prod_(j<k) (1 - V_j), with V ~ Beta(1, alpha).
        StickBreaking = "stick-breaking",
        /// The Chinese restaurant process.
        Restaurant = "restaurant",
        /// M weights from a Dirichlet distribution.
        Multinomial = "multinomial",
        /// The restaurant with M tables.
        Urn = "urn",
    }
}

/// A prior on distributions, from which independent samples can be simulated.
pub trait RandomMeasure {
    fn simulate_process(
        &self,
        construction: Construction,
        draws: usize,
        stream: &mut Stream,
    ) -> Result<Output>;
}
