//! One chain's part in warm-up.

use super::transition::Particle;
use super::tuning::{Dynamics, HmcTuning, LARGEST_STEP};
use super::window::Window;
use crate::error::Result;
use crate::numerics::{Density, Stream, checkpoint};
use crate::samplers::adaptation::StepSize;

/// A chain whose every trajectory fails must still have a step size.
const SMALLEST_STEP: f64 = 1e-12;

/// A chain in warm-up.
#[derive(Debug, Clone)]
pub struct WarmChain {
    pub(super) particle: Particle,
    pub(super) dynamics: Dynamics,
    pub(super) stream: Stream,
    pub(super) window: Window,
}

/// Work on one chain, with a density for it to use.
pub type Task<'a> = dyn Fn(&mut WarmChain, &mut dyn Density) -> Result<()> + Sync + 'a;

impl WarmChain {
    pub fn new(start: Vec<f64>, tuning: HmcTuning, stream: Stream) -> Self {
        let dynamics = Dynamics::untuned(start.len(), tuning);
        Self { particle: Particle::new(start), dynamics, stream, window: Window::default() }
    }

    /// This chain's tuning, at another position with its log density.
    pub fn moved_to(&self, (position, log_density): (Vec<f64>, f64), stream: Stream) -> Self {
        let mut particle = Particle::new(position);
        particle.current.log_density = log_density;
        Self { particle, dynamics: self.dynamics.clone(), stream, window: Window::default() }
    }

    pub fn position(&self) -> &[f64] {
        &self.particle.current.position
    }

    /// Takes over another chain's place and tuning, but keeps its own random numbers.
    pub(super) fn join(&mut self, other: Self) {
        *self = Self { stream: self.stream.clone(), ..other };
    }

    /// Adds a round's draws to the window, and tunes the step size meanwhile.
    pub(super) fn run(&mut self, round: Round, acceptance: f64, density: &mut dyn Density) -> Result<()> {
        let mut step_size = StepSize::new(self.dynamics.step_size, acceptance).at_most(LARGEST_STEP);
        // Early mass matrices are poor and soon replaced, so they are not worth long trajectories.
        let most_steps = round.trajectories() as f64;
        for done in 1..=round.trajectories() {
            checkpoint()?;
            let duration = self.dynamics.duration.min(most_steps * self.dynamics.step_size);
            let dynamics = Dynamics { duration, ..self.dynamics.clone() };
            let (_, acceptance) = self.particle.transition(&dynamics, density, &mut self.stream)?;
            step_size.learn(acceptance, done == round.trajectories());
            self.dynamics.step_size = step_size.get().max(SMALLEST_STEP);
            if done.is_multiple_of(round.thin) {
                self.window.push(&self.particle.current);
            }
        }
        Ok(())
    }
}

/// The work of each chain between two updates of the mass matrix.
#[derive(Debug, Clone, Copy)]
pub(super) struct Round {
    pub draws: usize,
    /// Trajectories for each draw.
    pub thin: usize,
}

impl Round {
    /// Fewer draws say nothing of variances.
    pub const FEWEST_DRAWS: usize = 4;
    /// This bounds the windows' memory. Longer rounds are thinned.
    pub const MOST_DRAWS: usize = 100;

    pub fn trajectories(self) -> usize {
        self.draws * self.thin
    }

    /// Half as long again, within the limits.
    pub fn next(self, most_thin: usize, draws_left: usize) -> Self {
        let trajectories = self.trajectories() * 3 / 2;
        let thin = trajectories.div_ceil(Self::MOST_DRAWS).min(most_thin);
        Self { draws: (trajectories / thin).min(Self::MOST_DRAWS).min(draws_left), thin }
    }
}
