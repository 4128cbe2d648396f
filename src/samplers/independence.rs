//! The independence sampler (Tierney 1994): Metropolis-Hastings with a fixed proposal.

use super::proposal::Proposal;
use super::{Kernel, State, Step, accept};
use crate::error::Result;
use crate::numerics::{Density, Stream};

/// Accepts with the ratio of the importance weights.
pub struct Independence {
    proposal: Box<dyn Proposal>,
    point: Vec<f64>,
}

impl Independence {
    pub fn new(dimension: usize, proposal: Box<dyn Proposal>) -> Self {
        Self { proposal, point: vec![0.0; dimension] }
    }
}

impl Kernel for Independence {
    fn step(&mut self, density: &mut dyn Density, state: &mut State, stream: &mut Stream) -> Result<Step> {
        let (log_density, log_weight) = self.proposal.weighted_draw(density, &mut self.point, stream)?;
        let current = state.log_density(density) - self.proposal.log_density(state.position());
        let accepted = accept(log_weight - current, stream)?;
        if accepted {
            state.move_to(&self.point, log_density);
        }
        Ok(Step::single(accepted))
    }
}
