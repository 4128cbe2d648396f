//! What the user chooses, and what warm-up chooses.

use std::sync::Arc;

use super::mass_matrix::MassMatrix;
use super::window::{Window, variances};

/// The time in which a standard normal forgets its position is a quarter period, pi/2. A little more
/// offsets rejections; much more would make draws antithetic, at the cost of variances and tails.
pub(super) const QUARTER_PERIOD: f64 = 1.8;
/// A step of this size covers any trajectory on a standard normal.
pub(super) const LARGEST_STEP: f64 = 2.3;
/// The most steps of a trajectory before any halving, as for NUTS at its usual depth.
pub(super) const MOST_STEPS: usize = 1024;

/// How the sampler is tuned.
#[derive(Debug, Clone, Copy)]
pub struct HmcTuning {
    /// The mean acceptance probability that the step size is steered to.
    pub acceptance: f64,
    /// The most directions in which the mass matrix departs from a diagonal one.
    pub max_rank: usize,
    /// Whether the integrator is the one that is exact for a standard normal, or the plain leapfrog.
    pub exact_for_normal: bool,
    /// Whether a pooled run looks for normal random effects, and undoes their funnels.
    pub non_centring: bool,
}

impl Default for HmcTuning {
    fn default() -> Self {
        Self { acceptance: 0.88, max_rank: 256, exact_for_normal: true, non_centring: true }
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

    /// Sets the duration and the trajectories for each draw, given the longest autocorrelation time of any
    /// coordinate, in trajectories.
    pub fn choose_lengths(&mut self, windows: &[&Window], autocorrelation_time: f64) {
        let dimension = windows[0].dimension();
        let seen = variances(windows.iter().map(|window| &window.positions[..]), dimension);
        let ratios = seen.iter().zip(self.mass_matrix.variances()).map(|(seen, fitted)| seen / fitted);
        // A coordinate that is wider than the mass matrix has it swings more slowly. But the largest of
        // many estimated variances is also high by chance.
        let chance = 1.0 + (4.0 * (dimension as f64).ln() / (windows.len() * windows[0].len()) as f64).sqrt();
        let slowness = (ratios.fold(0.0, f64::max) / chance).max(1.0).sqrt();
        // Slow mixing is a sign of curvature that neither shows.
        let extra = (autocorrelation_time / 2.0).clamp(1.0, 1.2);
        self.duration = (QUARTER_PERIOD * slowness * extra).min(MOST_STEPS as f64 * self.step_size);
        // Enough trajectories to make about half the draws effective, if that takes at most 128 gradients.
        let affordable = (128.0 / self.steps()).clamp(1.0, 32.0);
        self.trajectories = (autocorrelation_time / 2.0).clamp(1.0, affordable).round() as usize;
    }

    /// About how many gradients a trajectory takes.
    pub fn steps(&self) -> f64 {
        self.duration / self.step_size + 0.5
    }
}
