//! Estimators of a normalising constant, generic over a density.
//!
//! Those that simulate share one plan: draws from a [`DrawSource`] fit a proposal, the estimator
//! compares the density with that proposal, and `refine` adds draws until the tolerance is met.

mod auto;
mod average;
mod bridge;
mod chib;
mod doubt;
mod fitted;
mod harmonic;
mod importance;
mod laplace;
mod meng_wong;
mod modes;
mod proposal;
mod refine;
mod sketch;
mod source;
mod tempering;
mod weights;

pub use auto::{Chosen, auto};
pub use bridge::{Bridge, bridge, default_estimate};
pub use chib::chib;
pub use fitted::{FittedTempering, ReferenceForm, fitted_tempering};
pub use harmonic::harmonic_mean;
pub use importance::{importance, reciprocal_importance};
pub use laplace::{LAPLACE_TOLERANCE, laplace};
pub use proposal::ProposalForm;
pub use refine::Effort;
pub use source::{Chains, DrawSource};
pub use tempering::{Tempering, path_sampling, smc, stepping_stones};
