//! Several chains of one sampler, from dispersed starts.

use super::{Chain, Kernel, Schedule, Step};
use crate::error::{Error, Result};
use crate::numerics::{Counted, Density, Draws, Stream, StreamKey, in_parallel};

/// Where chains begin, in unconstrained coordinates.
#[derive(Debug, Clone, Copy)]
pub enum Starts<'a> {
    /// Uniformly within this distance of the density's own start, in each coordinate.
    Dispersed(f64),
    /// At these points, one after another, which the chains take in turn.
    Given(&'a [f64]),
}

/// A position and its log density.
type End = (Vec<f64>, f64);

/// A plan for several chains.
#[derive(Debug, Clone, Copy)]
pub struct Ensemble<'a> {
    pub chains: usize,
    pub schedule: Schedule,
    pub starts: Starts<'a>,
    /// The reported variables to keep, by position.
    pub kept: &'a [usize],
}

/// What the chains did after warm-up.
#[derive(Debug)]
pub struct Run {
    pub draws: Draws,
    /// The totals of consecutive batches of steps, chain after chain.
    pub batches: Vec<Step>,
    /// Calls of the density or its gradient.
    pub evaluations: u64,
    /// The same before the first draw.
    pub warm_up_evaluations: u64,
    /// How often warm-up moved a chain out of a mode of negligible mass.
    pub moved_chains: usize,
    /// Whether the draws are exact and independent.
    pub independent: bool,
}

impl Run {
    pub fn divergences(&self) -> u64 {
        self.batches.iter().map(|batch| batch.divergent).sum()
    }
}

impl Ensemble<'_> {
    /// Enough batches to give the acceptance rate an error, each long beside the chain's memory.
    const BATCHES: usize = 20;
    /// The most that a dispersed start lowers the log density, for each coordinate: 100 normal deviates.
    pub(super) const DEEPEST_START: f64 = 5000.0;

    /// Runs the chains in parallel, each with its own density, kernel and stream of `key`.
    pub fn run<'t>(
        &self,
        density: impl Fn() -> Result<Box<dyn Density + 't>> + Sync,
        kernel: impl Fn() -> Result<Box<dyn Kernel + 't>> + Sync,
        key: StreamKey,
    ) -> Result<Run> {
        self.sample(&density, |number, density| {
            let (kernel, mut stream) = (kernel()?, key.stream(number as u64));
            let mut chain = Chain::new(kernel, self.start(density, number, &mut stream)?, stream);
            chain.warm_up(density, self.schedule.warmup)?;
            Ok(chain)
        })
        .map(|(run, _)| run)
    }

    pub(super) fn room_for_draws(&self, names: &[String]) -> Result<Draws> {
        let kept_names = self.kept.iter().map(|&i| names[i].clone()).collect();
        Draws::with_capacity(kept_names, self.chains, self.schedule.draws)
    }

    /// Keeps the draws of the chains that `warmed_up` gives for their numbers. Also gives each chain's last
    /// position, with its log density if the kernel left that known.
    pub(super) fn sample<'t>(
        &self,
        density: &(impl Fn() -> Result<Box<dyn Density + 't>> + Sync),
        warmed_up: impl Fn(usize, &mut dyn Density) -> Result<Chain<'t>> + Sync,
    ) -> Result<(Run, Vec<End>)> {
        let Schedule { draws: length, thin, .. } = self.schedule;
        let names = density()?.variables();
        let mut draws = self.room_for_draws(&names)?;
        let chains = in_parallel(draws.chains_mut(length).enumerate(), |(number, values)| {
            let mut density = density()?;
            let mut counted = Counted::new(&mut *density);
            let mut chain = warmed_up(number, &mut counted)?;
            let (warm_up_evaluations, mut slots) =
                (std::mem::take(&mut counted.evaluations), values.iter_mut());
            let mut keep =
                |row: &[f64]| self.kept.iter().zip(&mut slots).for_each(|(&i, slot)| *slot = row[i]);
            let count = Self::BATCHES.min(length);
            let batch = |batch: usize| {
                let draws = (batch + 1) * length / count - batch * length / count;
                chain.sample_variables(&mut counted, draws, thin, names.len(), &mut keep)
            };
            Ok((
                (0..count).map(batch).collect::<Result<Vec<_>>>()?,
                counted.evaluations,
                chain.is_independent(),
                warm_up_evaluations,
                chain.end(),
            ))
        })?;
        let run = Run {
            draws,
            evaluations: chains.iter().map(|chain| chain.1).sum(),
            warm_up_evaluations: chains.iter().map(|chain| chain.3).sum(),
            moved_chains: 0,
            independent: chains.iter().all(|chain| chain.2),
            batches: chains.iter().flat_map(|chain| &chain.0).copied().collect(),
        };
        Ok((run, chains.into_iter().map(|chain| chain.4).collect()))
    }

    pub(super) fn start(
        &self,
        density: &mut dyn Density,
        chain: usize,
        stream: &mut Stream,
    ) -> Result<Vec<f64>> {
        let dimension = density.dimension();
        match self.starts {
            Starts::Given(points) => {
                if points.is_empty() || !points.len().is_multiple_of(dimension) {
                    let message = format!("needs {dimension} numbers for each point, not {}", points.len());
                    return Err(Error::setting("start", message));
                }
                let point = &points[chain * dimension % points.len()..][..dimension];
                if !density.log_density(point).is_finite() {
                    return Err(Error::setting("start", format!("the target has no density at {point:?}")));
                }
                Ok(point.to_vec())
            }
            Starts::Dispersed(spread) => {
                let centre = density.start();
                // Where a coordinate's scale is tiny, the climb from a distant start could take all of
                // warm-up. So the reach halves until the density is not too far below the centre's.
                let least = density.log_density(&centre) - Self::DEEPEST_START * dimension as f64;
                for halvings in 0..60 {
                    let reach = spread * 0.5f64.powi(halvings);
                    let point: Vec<f64> =
                        centre.iter().map(|x| x + reach * (2.0 * stream.uniform() - 1.0)).collect();
                    let log_density = density.log_density(&point);
                    if log_density.is_finite() && log_density >= least {
                        return Ok(point);
                    }
                }
                Err(Error::failed("no start of positive density was found"))
            }
        }
    }
}
