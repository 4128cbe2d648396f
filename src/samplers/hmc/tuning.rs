//! What the user chooses, and what warm-up chooses.

use std::sync::Arc;

use super::mass_matrix::MassMatrix;

/// The time in which a standard normal forgets its position is a quarter period, pi/2. A little more
/// offsets rejections; much more would make draws antithetic, at the cost of variances and tails.
pub(super) const QUARTER_PERIOD: f64 = 1.7;
/// A step of this size covers any trajectory on a standard normal.
pub(super) const LARGEST_STEP: f64 = 2.1;

/// How the sampler is tuned.
#[derive(Debug, Clone, Copy)]
pub struct HmcTuning {
    /// The mean acceptance probability that the step size is steered to.
    pub acceptance: f64,
    /// The most directions in which the mass matrix departs from a diagonal one.
    pub max_rank: usize,
    /// Whether the integrator is the one that is exact for a standard normal, or the plain leapfrog.
    pub exact_for_normal: bool,
}

impl Default for HmcTuning {
    fn default() -> Self {
        Self { acceptance: 0.8, max_rank: 256, exact_for_normal: true }
    }
}

/// All that a transition depends on.
#[derive(Debug, Clone)]
pub(super) struct Dynamics {
    pub mass_matrix: Arc<MassMatrix>,
    pub exact_for_normal: bool,
    pub step_size: f64,
    /// The mean integration time of a trajectory.
    pub duration: f64,
    /// Trajectories for each draw.
    pub trajectories: usize,
}

impl Dynamics {
    pub fn untuned(dimension: usize, tuning: HmcTuning) -> Self {
        Self {
            mass_matrix: Arc::new(MassMatrix::diagonal(vec![1.0; dimension])),
            exact_for_normal: tuning.exact_for_normal,
            step_size: 0.5,
            duration: QUARTER_PERIOD,
            trajectories: 1,
        }
    }

    /// About how many gradients a trajectory takes.
    pub fn steps(&self) -> f64 {
        self.duration / self.step_size + 0.5
    }
}
