//! Default Bayes factors: intrinsic, fractional and from expected-posterior priors.
//!
//! An improper prior leaves a Bayes factor with an arbitrary constant. A family supplies the
//! [`Marginals`] under such priors, and each [`Variant`] is one way to fix the constant.

mod averages;
pub mod checks;
mod design;
mod effect;
pub mod expected_posterior;
mod factors;
mod groups;
mod marginals;
mod normal;
mod normal_priors;
mod problem;
mod refit;
mod regression;
mod scale_mixture;
mod signal;
pub mod simulate;
#[cfg(test)]
mod tests;
mod training;
mod triangle;
mod variants;
mod weights;

pub use design::{CandidatePredictors, MAX_PREDICTORS};
pub use effect::{Effect, expected_posterior_density};
pub use factors::Comparison;
pub use groups::{Compared, Group, NormalGroups};
pub use marginals::{Marginals, Priors};
pub use normal::{Hypotheses, NormalMean, Variance};
pub use problem::Problem;
pub use refit::median_probabilities_by_base;
pub use regression::{ModelPrior, Regression};
pub use scale_mixture::ProperPrior;
pub use signal::Signal;
pub use training::Training;
pub use variants::{Base, Fraction, Variant};
pub use weights::Posterior;
