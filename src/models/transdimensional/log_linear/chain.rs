//! One chain: a null move within its model, then jumps to neighbouring models.

use std::rc::Rc;

use super::fits::{Fit, Fits};
use super::maps::Map;
use crate::error::Result;
use crate::models::loglinear::select::Code;
use crate::numerics::Stream;
use crate::samplers::State;
use crate::samplers::jump::{At, GreenRatio, Jumps, Move, ReversibleJump, Walker};

const ADD: usize = 0;
const REMOVE: usize = 1;
/// A removal and then an addition. It joins models that explain one association by different edges.
const SWAP: usize = 2;
const JUMPS_PER_SWEEP: usize = 8;

fn first_step(kind: usize) -> usize {
    if kind == ADD { ADD } else { REMOVE }
}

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
            if !fit.neighbours[ADD].is_empty() {
                fit = fits.neighbour(&fit, ADD, stream)?;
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
    const MOVES: &'static [Move] =
        &[Move::new("add", REMOVE), Move::new("remove", ADD), Move::new("swap", SWAP)];

    fn weight(&self, kind: usize, at: At) -> f64 {
        let position = if at == At::Current { &self.current } else { &self.proposed };
        position.fit.neighbours[first_step(kind)].len() as f64
    }

    fn propose(&mut self, kind: usize, stream: &mut Stream) -> Result<Option<GreenRatio>> {
        let from = &self.current.fit;
        let mut fit = self.fits.neighbour(from, first_step(kind), stream)?;
        if kind == SWAP {
            // The way back passes through the same smaller model, so this choice cancels.
            fit = self.fits.neighbour(&fit, ADD, stream)?;
        }
        if fit.code == from.code {
            return Ok(None);
        }
        let (parameters, mut proposal) = self.map.carry(self.current.state.position(), from, &fit, stream);
        proposal.forward -= (from.neighbours[first_step(kind)].len() as f64).ln();
        proposal.backward -= (fit.neighbours[first_step(Self::MOVES[kind].reverse)].len() as f64).ln();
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
