//! The sampler as a [`Kernel`].

use super::transition::Particle;
use super::tuning::{Dynamics, HmcTuning};
use super::warm_chain::WarmChain;
use super::warm_up::warm_up_together;
use crate::error::Result;
use crate::numerics::{Density, Stream};
use crate::samplers::{Chain, Ensemble, Kernel, State, Step};

enum Stage {
    Untuned,
    /// The next step is all of warm-up, which may take this many draws.
    WarmingUp(usize),
    Tuned,
}

/// Hamiltonian Monte Carlo that tunes itself.
pub struct AdaptiveHmc {
    tuning: HmcTuning,
    stage: Stage,
    dynamics: Dynamics,
    particle: Particle,
}

impl AdaptiveHmc {
    /// A kernel for a chain that warms up alone.
    pub fn new(dimension: usize, tuning: HmcTuning) -> Self {
        let (dynamics, particle) =
            (Dynamics::untuned(dimension, tuning), Particle::new(vec![f64::NAN; dimension]));
        Self { tuning, stage: Stage::Untuned, dynamics, particle }
    }

    /// The chain that carries on from a warm-up with others.
    pub(super) fn after_warm_up(warm: &WarmChain, tuning: HmcTuning) -> Chain<'static> {
        let (particle, dynamics, stream) =
            (warm.particle.clone(), warm.dynamics.clone(), warm.stream.clone());
        let position = particle.current.position.clone();
        Chain::new(Box::new(Self { tuning, stage: Stage::Tuned, dynamics, particle }), position, stream)
    }
}

/// `position`, drawn towards the density's own start until the climb from it is not too long.
fn within_reach(position: &[f64], density: &mut dyn Density) -> Vec<f64> {
    let (centre, mut point) = (density.start(), position.to_vec());
    let least = density.log_density(&centre) - Ensemble::DEEPEST_START * centre.len() as f64;
    for _ in 0..100 {
        if density.log_density(&point) < least {
            point.iter_mut().zip(&centre).for_each(|(x, centre)| *x = x.midpoint(*centre));
        } else {
            break;
        }
    }
    point
}

impl Kernel for AdaptiveHmc {
    fn step(&mut self, density: &mut dyn Density, state: &mut State, stream: &mut Stream) -> Result<Step> {
        if let Stage::WarmingUp(most_draws) = self.stage {
            let mut alone =
                [WarmChain::new(within_reach(state.position(), density), self.tuning, stream.clone())];
            warm_up_together(&mut alone, self.tuning, most_draws, |chains, task| {
                task(&mut chains[0], density)
            })?;
            [WarmChain { particle: self.particle, dynamics: self.dynamics, stream: *stream, .. }] = alone;
            self.stage = Stage::Tuned;
            state.move_to(&self.particle.current.position, self.particle.current.log_density);
        }
        let (current, mut total) = (&mut self.particle.current, Step::default());
        if current.position != state.position() || current.log_density.is_nan() {
            current.position.copy_from_slice(state.position());
            total.gradient_evaluations = 1;
            current.evaluate(density, &self.dynamics.mass_matrix)?;
        }
        for _ in 0..self.dynamics.trajectories {
            total += self.particle.transition(&self.dynamics, density, stream)?.0;
        }
        state.move_to(&self.particle.current.position, self.particle.current.log_density);
        Ok(total)
    }

    fn adapt(&mut self, iteration: usize, warmup: usize, _state: &State, _step: Step) {
        if matches!(self.stage, Stage::Untuned) && iteration + 1 < warmup {
            self.stage = Stage::WarmingUp(warmup - iteration - 1);
        }
    }

    fn is_tuned(&self) -> bool {
        matches!(self.stage, Stage::Tuned)
    }
}
