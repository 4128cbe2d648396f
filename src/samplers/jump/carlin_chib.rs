//! Carlin and Chib's (1995) Gibbs sampler over a model and the parameters of every model.

use super::chains::Walker;
use super::kernel::ReversibleJump;
use crate::error::{Error, Result};
use crate::numerics::logspace::normalise;
use crate::numerics::{Density, Stream};
use crate::samplers::proposal::Proposal;
use crate::samplers::{Kernel, State};

/// One model.
pub struct Candidate<'a> {
    /// Its prior probability, times its parameters' prior, times the likelihood.
    pub density: Box<dyn Density + 'a>,
    /// Where its parameters come from while another model is chosen. The nearer it is to their
    /// posterior, the better the chain mixes.
    pub pseudo_prior: &'a dyn Proposal,
    /// What updates them while it is chosen.
    pub kernel: Box<dyn Kernel + 'a>,
}

pub struct CarlinChib<'a> {
    candidates: Vec<(Candidate<'a>, State)>,
    pub model: usize,
}

impl<'a> CarlinChib<'a> {
    /// Starts in a model chosen at random.
    pub fn new(candidates: Vec<Candidate<'a>>, stream: &mut Stream) -> Self {
        let start = |candidate: Candidate<'a>| {
            let mut position = candidate.density.start();
            candidate.pseudo_prior.draw(&mut position, stream);
            (candidate, State::new(position))
        };
        let candidates: Vec<_> = candidates.into_iter().map(start).collect();
        Self { model: stream.index(candidates.len()), candidates }
    }
}

impl Walker for CarlinChib<'_> {
    /// Given all parameters, a model's chance goes with its density over its pseudo-prior.
    fn sweep(&mut self, _: &mut ReversibleJump, stream: &mut Stream) -> Result<()> {
        let mut weights = Vec::with_capacity(self.candidates.len());
        for (model, (Candidate { density, pseudo_prior, kernel }, state)) in
            self.candidates.iter_mut().enumerate()
        {
            weights.push(if model == self.model {
                kernel.step(&mut **density, state, stream)?;
                state.log_density(&mut **density) - pseudo_prior.log_density(state.position())
            } else {
                pseudo_prior.weighted_draw(&mut **density, state.position_mut(), stream)?.1
            });
        }
        if !normalise(&mut weights).is_finite() {
            return Err(Error::failed("no model has a weight that is positive and finite"));
        }
        self.model = stream.categorical(&weights);
        Ok(())
    }

    fn record(&self, row: &mut [f64]) {
        row[0] = self.candidates[self.model].1.position().len() as f64;
    }
}
