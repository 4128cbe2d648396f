//! Particles that move at a temperature, held as points of the proposal's base distribution.

use crate::error::Result;
use crate::evidence::proposal::FittedProposal;
use crate::evidence::source::{BATCH, DrawSource};
use crate::numerics::Stream;
use crate::numerics::logspace::normalise;
use crate::samplers::accept;

/// A temperature, with the moves that settle particles there.
#[derive(Debug, Clone, Copy)]
pub struct Rung {
    pub temperature: f64,
    pub step: f64,
    pub moves: usize,
}

pub struct Population {
    dimension: usize,
    points: Vec<f64>,
    /// log(density / proposal) at each particle.
    pub ratios: Vec<f64>,
    trials: Vec<f64>,
    trial_ratios: Vec<f64>,
}

impl Population {
    /// Independent draws of the proposal.
    pub fn new(source: &mut DrawSource<'_>, proposal: &mut FittedProposal, size: usize) -> Result<Self> {
        let dimension = proposal.base().dimension;
        let (mut points, mut ratios) = (vec![0.0; size * dimension], Vec::new());
        proposal.base().draw(&mut points, &mut source.stream);
        for batch in points.chunks(BATCH * dimension) {
            proposal.ratios_from_base(source.density, batch, &mut ratios)?;
        }
        Ok(Self { dimension, points, ratios, trials: Vec::new(), trial_ratios: Vec::new() })
    }

    /// Draws of the target, spaced out so that they are nearly independent.
    pub fn at_target(
        source: &mut DrawSource<'_>,
        proposal: &mut FittedProposal,
        size: usize,
    ) -> Result<Self> {
        let dimension = proposal.base().dimension;
        let spacing = if source.is_independent() { 1 } else { 20 };
        let rows = source.collect(size * spacing)?;
        let spaced = rows.chunks_exact(dimension).step_by(spacing).cycle().take(size);
        let mut ratios = Vec::new();
        proposal.ratios_at(source.density, &spaced.flatten().copied().collect::<Vec<_>>(), &mut ratios)?;
        let points = proposal.latest_in_base().to_vec();
        Ok(Self { dimension, points, ratios, trials: Vec::new(), trial_ratios: Vec::new() })
    }

    /// One Metropolis move of every particle; returns the share accepted. The move is reversible
    /// for the proposal, so only the tempered ratio decides.
    pub fn step(
        &mut self,
        source: &mut DrawSource<'_>,
        proposal: &mut FittedProposal,
        temperature: f64,
        size: f64,
    ) -> Result<f64> {
        let (d, base, mut accepted) = (self.dimension, proposal.base(), 0.0);
        for (points, ratios) in self.points.chunks_mut(BATCH * d).zip(self.ratios.chunks_mut(BATCH)) {
            self.trials.resize(points.len(), 0.0);
            for (from, to) in points.chunks_exact(d).zip(self.trials.chunks_exact_mut(d)) {
                if temperature == 0.0 {
                    base.draw(to, &mut source.stream);
                } else {
                    // Some short steps free the particles that sit where the usual one is always refused.
                    let shortening = if source.stream.uniform() < 0.2 { 0.2 } else { 1.0 };
                    base.perturb(from, shortening * size, to, &mut source.stream);
                }
            }
            self.trial_ratios.clear();
            proposal.ratios_from_base(source.density, &self.trials, &mut self.trial_ratios)?;
            for (particle, (ratio, &trial)) in ratios.iter_mut().zip(&self.trial_ratios).enumerate() {
                let is_free = temperature == 0.0 || *ratio == f64::NEG_INFINITY;
                if is_free || accept(temperature * (trial - *ratio), &mut source.stream)? {
                    points[particle * d..][..d].copy_from_slice(&self.trials[particle * d..][..d]);
                    *ratio = trial;
                    accepted += 1.0;
                }
            }
        }
        Ok(accepted / self.ratios.len() as f64)
    }

    /// Makes the rung's moves, and more while a particle lies where the tempered density is zero.
    pub fn settle(
        &mut self,
        source: &mut DrawSource<'_>,
        proposal: &mut FittedProposal,
        rung: Rung,
    ) -> Result<()> {
        const MOST_EXTRA_MOVES: usize = 1000;
        for done in 0..rung.moves + MOST_EXTRA_MOVES {
            if done >= rung.moves && (rung.temperature == 0.0 || !self.ratios.contains(&f64::NEG_INFINITY)) {
                break;
            }
            self.step(source, proposal, rung.temperature, rung.step)?;
        }
        Ok(())
    }

    /// Raises the temperature by `rise` through systematic resampling; returns the log mean weight.
    pub fn resample(&mut self, rise: f64, stream: &mut Stream) -> f64 {
        let (d, count) = (self.dimension, self.ratios.len());
        let mut weights: Vec<f64> = self.ratios.iter().map(|ratio| rise * ratio).collect();
        let log_total = normalise(&mut weights);
        let Some(last) = weights.iter().rposition(|&weight| weight > 0.0) else { return f64::NEG_INFINITY };
        let (offset, mut parent, mut reached) = (stream.uniform(), 0, weights[0]);
        self.trials.clear();
        self.trial_ratios.clear();
        for child in 0..count {
            while parent < last && reached < (child as f64 + offset) / count as f64 {
                parent += 1;
                reached += weights[parent];
            }
            self.trials.extend_from_slice(&self.points[parent * d..][..d]);
            self.trial_ratios.push(self.ratios[parent]);
        }
        std::mem::swap(&mut self.points, &mut self.trials);
        std::mem::swap(&mut self.ratios, &mut self.trial_ratios);
        log_total - (count as f64).ln()
    }
}
