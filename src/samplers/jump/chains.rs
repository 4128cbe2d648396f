//! Runs chains whose state has no fixed dimension, and keeps a few numbers from each draw.

use super::kernel::{Move, ReversibleJump};
use super::record::Record;
use crate::error::Result;
use crate::numerics::{Draws, Stream, StreamKey, checkpoint};

/// The stretches of a chain whose spread gives the error of an acceptance rate.
const BATCHES: usize = 16;
const SWEEPS_PER_CHECKPOINT: usize = 32;

/// How much to simulate, and how much to report.
#[derive(Debug, Clone, Copy)]
pub struct Plan {
    pub chains: usize,
    pub warmup: usize,
    /// Draws kept from each chain.
    pub draws: usize,
    /// Sweeps for each kept draw.
    pub thin: usize,
    /// The most draws, over all chains, from which series are made.
    pub series_draws: usize,
    /// The most models whose probabilities are reported.
    pub top: usize,
    pub key: StreamKey,
}

/// One chain.
pub trait Walker {
    /// Updates every part of the state. Jumps go through `kernel`.
    fn sweep(&mut self, kernel: &mut ReversibleJump, stream: &mut Stream) -> Result<()>;

    /// Writes the variables that are kept, of which the first is the model's index.
    fn record(&self, row: &mut [f64]);
}

impl Plan {
    /// Runs the chains in turn. `observe` sees each kept state, and whether series should use it.
    pub fn run<W: Walker>(
        &self,
        variables: &[&str],
        moves: &'static [Move],
        mut start: impl FnMut(&mut Stream) -> Result<W>,
        mut observe: impl FnMut(&W, bool),
    ) -> Result<Record> {
        let names = variables.iter().map(|&name| name.to_owned()).collect();
        let mut draws = Draws::with_capacity(names, self.chains, self.draws)?;
        let spacing = self.draws.div_ceil((self.series_draws / self.chains).max(1));
        let (mut row, mut batches) = (vec![0.0; variables.len()], Vec::new());
        for chain in 0..self.chains {
            let mut stream = self.key.stream(chain as u64);
            let (mut walker, mut kernel) = (start(&mut stream)?, ReversibleJump::new(moves));
            let mut swept = 0usize;
            let mut advance = |walker: &mut W, kernel: &mut ReversibleJump, sweeps: usize| {
                (0..sweeps).try_for_each(|_| {
                    swept += 1;
                    if swept.is_multiple_of(SWEEPS_PER_CHECKPOINT) {
                        checkpoint()?;
                    }
                    walker.sweep(kernel, &mut stream)
                })
            };
            advance(&mut walker, &mut kernel, self.warmup)?;
            kernel.take_tallies();
            for batch in 0..BATCHES {
                for draw in batch * self.draws / BATCHES..(batch + 1) * self.draws / BATCHES {
                    advance(&mut walker, &mut kernel, self.thin)?;
                    walker.record(&mut row);
                    draws.push(&row);
                    observe(&walker, self.series_draws > 0 && draw.is_multiple_of(spacing));
                }
                batches.push(kernel.take_tallies());
            }
        }
        Ok(Record::new(draws, moves, batches))
    }
}
