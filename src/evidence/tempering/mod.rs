//! Estimators that walk from the proposal q to the density p through q^(1 - t) p^t.
//!
//! Starting from a fitted proposal, not the prior, shortens the path and needs no likelihood
//! (Fan, Wu, Chen, Kuo and Lewis 2011).

mod ladder;
mod population;
mod schedule;
mod smc;

pub use ladder::{path_sampling, stepping_stones};
pub use smc::smc;

use super::proposal::ProposalForm;

/// The independent runs whose spread gives a standard error.
const RUNS: usize = 50;

/// The settings that tempered estimators share.
#[derive(Debug, Clone, Copy)]
pub struct Tempering {
    pub proposal: ProposalForm,
    /// The most Metropolis moves that a particle makes to settle at one temperature.
    pub max_moves: usize,
}
