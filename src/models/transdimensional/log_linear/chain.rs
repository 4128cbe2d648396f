//! One chain: a null move within its model, then jumps to neighbours, all equally likely.

use std::rc::Rc;

use super::fits::{Fit, Fits};
use super::maps::Map;
use crate::error::Result;
use crate::models::loglinear::select::Code;
use crate::models::transdimensional::chains::Walker;
use crate::numerics::Stream;
use crate::samplers::State;
use crate::samplers::reversible_jump::{At, Jumps, Move, Proposal, ReversibleJump};

const JUMPS_PER_SWEEP: usize = 8;

#[derive(Clone)]
struct Position {
    fit: Rc<Fit>,
    state: State,
    log_target: f64,
}

pub struct Chain<'a> {
    fits: &'a Fits<'a>,
    map: &'a Map,
    current: Position,
    proposed: Position,
}

impl<'a> Chain<'a> {
    /// Chains set out from independence plus a random number of random additions.
    pub fn start(fits: &'a Fits<'a>, map: &'a Map, stream: &mut Stream) -> Result<Self> {
        let (mut fit, factors) = (fits.get(Code::default())?, fits.table.factors.len());
        for _ in 0..stream.index(2 * factors) {
            if let additions @ [_, ..] = &fit.neighbours[0][..] {
                fit = fits.get(fit.code.flipped(additions[stream.index(additions.len())]))?;
            }
        }
        let (state, log_target) = (State::new(fit.mode.position.clone()), fit.log_target(&fit.mode.position));
        let current = Position { fit, state, log_target };
        Ok(Self { fits, map, proposed: current.clone(), current })
    }

    pub fn code(&self) -> Code {
        self.current.fit.code
    }
}

impl Jumps for Chain<'_> {
    const MOVES: &'static [Move] = &[Move::new("add", 1), Move::new("remove", 0)];

    fn weight(&self, kind: usize, at: At) -> f64 {
        let position = if at == At::Current { &self.current } else { &self.proposed };
        position.fit.neighbours[kind].len() as f64
    }

    fn propose(&mut self, kind: usize, stream: &mut Stream) -> Result<Option<Proposal>> {
        let (from, neighbours) = (&self.current.fit, &self.current.fit.neighbours[kind]);
        let fit = self.fits.get(from.code.flipped(neighbours[stream.index(neighbours.len())]))?;
        let (parameters, mut proposal) = self.map.carry(self.current.state.position(), from, &fit, stream);
        proposal.forward -= (neighbours.len() as f64).ln();
        proposal.backward -= (fit.neighbours[Self::MOVES[kind].reverse].len() as f64).ln();
        self.proposed =
            Position { log_target: fit.log_target(&parameters), fit, state: State::new(parameters) };
        Ok(Some(proposal.times(self.proposed.log_target - self.current.log_target)))
    }

    fn commit(&mut self, _: usize) {
        std::mem::swap(&mut self.current, &mut self.proposed);
    }
}

impl Walker for Chain<'_> {
    fn sweep(&mut self, kernel: &mut ReversibleJump, stream: &mut Stream) -> Result<()> {
        self.current.log_target = self.current.fit.refresh(&mut self.current.state, stream)?;
        (0..JUMPS_PER_SWEEP).try_for_each(|_| kernel.step(self, stream))
    }

    fn record(&self, row: &mut [f64]) {
        row[0] = self.current.fit.design.dimension() as f64;
    }
}
