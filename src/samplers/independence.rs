//! The independence sampler (Tierney 1994): Metropolis-Hastings with a fixed proposal.

use super::proposal::{BATCH, Proposal, log_weight};
use super::{Kernel, State, Step, accept};
use crate::error::Result;
use crate::numerics::{Density, Stream};

/// Accepts with the ratio of the importance weights. No proposal depends on the state, so they are
/// drawn ahead, and the density takes them together.
pub struct Independence {
    proposal: Box<dyn Proposal>,
    points: Vec<f64>,
    log_proposals: [Option<f64>; BATCH],
    log_densities: [f64; BATCH],
    used: usize,
    /// The last position seen, with its log weight.
    current: (Vec<f64>, f64),
}

impl Independence {
    pub fn new(dimension: usize, proposal: Box<dyn Proposal>) -> Self {
        Self {
            proposal,
            points: vec![0.0; BATCH * dimension],
            log_proposals: [None; BATCH],
            log_densities: [0.0; BATCH],
            used: BATCH,
            current: (vec![f64::NAN; dimension], f64::NAN),
        }
    }

    /// `stand_in` takes the place of a draw at which the density cannot be evaluated.
    fn draw_ahead(&mut self, density: &mut dyn Density, stand_in: &[f64], stream: &mut Stream) -> Result<()> {
        self.proposal.draw_batch(&mut self.points, &mut self.log_proposals, stream);
        for (slot, log_proposal) in self.log_proposals.iter().enumerate() {
            if log_proposal.is_none() {
                self.points[slot * stand_in.len()..][..stand_in.len()].copy_from_slice(stand_in);
            }
        }
        self.used = 0;
        density.log_densities(&self.points, &mut self.log_densities)
    }
}

impl Kernel for Independence {
    fn step(&mut self, density: &mut dyn Density, state: &mut State, stream: &mut Stream) -> Result<Step> {
        if self.used == BATCH {
            self.draw_ahead(density, state.position(), stream)?;
        }
        let (slot, (position, current)) = (self.used, &mut self.current);
        self.used += 1;
        let Some(log_proposal) = self.log_proposals[slot] else {
            return Ok(Step::single(false));
        };
        if position != state.position() {
            position.copy_from_slice(state.position());
            *current = state.log_density(density) - self.proposal.log_density(position);
        }
        let point = &self.points[slot * position.len()..][..position.len()];
        let proposed = log_weight(self.log_densities[slot], log_proposal, point)?;
        let accepted = accept(proposed - *current, stream)?;
        if accepted {
            state.move_to(point, self.log_densities[slot]);
            position.copy_from_slice(point);
            *current = proposed;
        }
        Ok(Step::single(accepted))
    }
}
