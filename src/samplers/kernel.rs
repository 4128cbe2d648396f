//! What every sampler is: a state, and a step that moves it.

use crate::error::{Error, Result};
use crate::numerics::{Density, Stream};

/// A chain's position, with its log density once that has been computed.
#[derive(Debug, Clone)]
pub struct State {
    position: Vec<f64>,
    log_density: Option<f64>,
}

impl State {
    /// A state at `position`.
    pub fn new(position: Vec<f64>) -> Self {
        Self { position, log_density: None }
    }

    /// The unconstrained coordinates.
    pub fn position(&self) -> &[f64] {
        &self.position
    }

    /// The coordinates, to change. The stored log density is forgotten.
    pub fn position_mut(&mut self) -> &mut [f64] {
        self.log_density = None;
        &mut self.position
    }

    /// Moves to a point whose log density is known.
    pub fn move_to(&mut self, position: &[f64], log_density: f64) {
        self.position.copy_from_slice(position);
        self.log_density = Some(log_density);
    }

    pub(super) fn known_log_density(&self) -> Option<f64> {
        self.log_density
    }

    /// The log density here, computed at most once.
    pub fn log_density(&mut self, density: &mut dyn Density) -> f64 {
        *self.log_density.get_or_insert_with(|| density.log_density(&self.position))
    }
}

/// What happened in one step.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The proposals made.
    pub proposed: u64,
    /// The proposals accepted.
    pub accepted: u64,
    /// The trajectories that diverged, which shows that the kernel cannot enter some region.
    pub divergent: u64,
    /// The evaluations of the gradient.
    pub gradient_evaluations: u64,
}

impl Step {
    /// One proposal, accepted or not. A Gibbs update counts as accepted.
    pub fn single(accepted: bool) -> Self {
        Self { proposed: 1, accepted: accepted.into(), ..Self::default() }
    }
}

impl std::ops::AddAssign for Step {
    fn add_assign(&mut self, other: Self) {
        self.proposed += other.proposed;
        self.accepted += other.accepted;
        self.divergent += other.divergent;
        self.gradient_evaluations += other.gradient_evaluations;
    }
}

/// A Markov kernel that leaves a density invariant. Each chain has its own.
///
/// Another kernel may have moved the state since the last step, so a kernel that caches
/// anything about the position must check that it still holds.
pub trait Kernel {
    /// Moves `state` once.
    fn step(&mut self, density: &mut dyn Density, state: &mut State, stream: &mut Stream) -> Result<Step>;

    /// Tunes the kernel after step `iteration` (from 0) of `warmup`. Never called after warm-up.
    fn adapt(&mut self, _iteration: usize, _warmup: usize, _state: &State, _step: Step) {}

    /// Whether tuning has finished, so that the rest of warm-up can be left out.
    fn is_tuned(&self) -> bool {
        false
    }

    /// A shortcut for a model's own kernel that works in the reported variables: takes a step for each
    /// row of `rows`, and writes there what [`Density::report`] would. `None` if it has no such way.
    fn fill_rows(&mut self, _state: &mut State, _rows: &mut [f64], _stream: &mut Stream) -> Option<Step> {
        None
    }

    /// Whether steps are independent exact draws, which need no warm-up.
    fn is_independent(&self) -> bool {
        false
    }
}

/// The Metropolis-Hastings decision: true with probability min(1, exp(`log_ratio`)).
#[inline]
pub fn accept(log_ratio: f64, stream: &mut Stream) -> Result<bool> {
    if log_ratio.is_nan() {
        return Err(Error::failed("an acceptance ratio is NaN"));
    }
    Ok(log_ratio >= 0.0 || -stream.exponential() < log_ratio)
}
