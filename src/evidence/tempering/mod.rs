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

use super::average::Trace;
use super::doubt;
use super::proposal::{Proposal, Shape};
use super::source::Source;
use crate::error::Result;
use crate::numerics::moments::{mean, variance};
use crate::output::Status;

/// The independent runs whose spread gives a standard error.
const RUNS: usize = 50;

/// The settings that tempered estimators share.
#[derive(Debug, Clone, Copy)]
pub struct Tempering {
    pub proposal: Shape,
    /// The most Metropolis moves that a particle makes to settle at one temperature.
    pub max_moves: usize,
}

/// Doubts runs that end somewhere other than the target's own draws, as they do when the moves
/// lag behind the temperature. `ends` holds each run's mean log ratio at t = 1.
fn arrival(source: &mut Source<'_>, proposal: &mut Proposal, ends: &[f64]) -> Result<Status> {
    let mut ratios = Trace::new(source.chains(), source.is_independent());
    source.visit(1000, |chain, points, density| {
        proposal.ratios_at(density, points, &mut ratios.chains[chain])
    })?;
    let expected = ratios.average(|ratio| ratio);
    let error = expected.std_error.hypot((variance(ends) / ends.len() as f64).sqrt());
    Ok(doubt((mean(ends) - expected.mean).abs() > 3.5 * error + 1e-8, || {
        "the path did not reach the target".into()
    }))
}
