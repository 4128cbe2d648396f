//! The constant of a hard density from its gradient alone, by tempering from a fitted reference.
//!
//! A [`split`] finds the few coordinates that govern the curvature, a [`search`] finds their modes, and
//! the two make a [`reference`]. A [`ladder`] of temperatures joins it to the target, and bridges
//! along the ladder give the constant. A poor reference costs time, but causes no bias.

mod estimate;
mod expansion;
mod kernel;
mod ladder;
mod mixture;
mod peak;
mod plan;
mod record;
mod reference;
mod search;
mod split;
mod tuning;
mod warp;

pub use estimate::fitted_tempering;
pub use kernel::FittedTempering;
pub use plan::ReferenceForm;
pub use tuning::Densities;
