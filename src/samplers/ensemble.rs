//! Several chains of one sampler, from dispersed starts.

use std::sync::atomic::{AtomicU64, Ordering};

use super::hmc::{AdaptiveHmc, HmcTuning, WarmChain, warm_up_together};
use super::{Chain, Kernel, Schedule, Step};
use crate::error::{Error, Result};
use crate::numerics::{Density, Draws, Stream, StreamKey, in_parallel};

/// Where chains begin, in unconstrained coordinates.
#[derive(Debug, Clone, Copy)]
pub enum Starts<'a> {
    /// Uniformly within this distance of the density's own start, in each coordinate.
    Dispersed(f64),
    /// At these points, one after another, which the chains take in turn.
    Given(&'a [f64]),
}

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

impl Ensemble<'_> {
    /// Enough batches to give the acceptance rate an error, each long beside the chain's memory.
    const BATCHES: usize = 20;
    /// The most that a dispersed start lowers the log density, for each coordinate: 100 normal deviates.
    const DEEPEST_START: f64 = 5000.0;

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
    }

    /// Runs chains of [`AdaptiveHmc`] that share their warm-up.
    pub fn run_pooled<'t>(
        &self,
        density: impl Fn() -> Result<Box<dyn Density + 't>> + Sync,
        tuning: HmcTuning,
        key: StreamKey,
    ) -> Result<Run> {
        let (mut own, evaluations) = (density()?, AtomicU64::new(0));
        // Too many draws are refused before any work.
        self.room_for_draws(&own.variables())?;
        let mut counted = Counted { density: &mut *own, evaluations: 0 };
        let chain = |number: usize| {
            let mut stream = key.stream(number as u64);
            Ok(WarmChain::new(self.start(&mut counted, number, &mut stream)?, tuning, stream))
        };
        let mut chains = (0..self.chains).map(chain).collect::<Result<Vec<_>>>()?;
        let moved_chains = warm_up_together(&mut chains, tuning, self.schedule.warmup, |chains, task| {
            // A density cannot pass between threads, and a new one may mean a new process.
            if rayon::current_num_threads() == 1 {
                return chains.iter_mut().try_for_each(|chain| task(chain, &mut counted));
            }
            let on_one = |chain| {
                let mut counted = Counted { density: &mut *density()?, evaluations: 0 };
                task(chain, &mut counted)?;
                evaluations.fetch_add(counted.evaluations, Ordering::Relaxed);
                Ok(())
            };
            in_parallel(chains, on_one).map(drop)
        })?;
        let warm_up_evaluations = counted.evaluations + evaluations.into_inner();
        drop(own);
        let run =
            self.sample(&density, |number, _| Ok(AdaptiveHmc::after_warm_up(&chains[number], tuning)))?;
        Ok(Run { warm_up_evaluations, moved_chains, ..run })
    }

    fn room_for_draws(&self, names: &[String]) -> Result<Draws> {
        let kept_names = self.kept.iter().map(|&i| names[i].clone()).collect();
        Draws::with_capacity(kept_names, self.chains, self.schedule.draws)
    }

    /// Keeps the draws of the chains that `warmed_up` gives for their numbers.
    fn sample<'t>(
        &self,
        density: &(impl Fn() -> Result<Box<dyn Density + 't>> + Sync),
        warmed_up: impl Fn(usize, &mut dyn Density) -> Result<Chain<'t>> + Sync,
    ) -> Result<Run> {
        let Schedule { draws: length, thin, .. } = self.schedule;
        let names = density()?.variables();
        let mut draws = self.room_for_draws(&names)?;
        let chains = in_parallel(draws.chains_mut(length).enumerate(), |(number, values)| {
            let mut counted = Counted { density: &mut *density()?, evaluations: 0 };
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
            ))
        })?;
        Ok(Run {
            draws,
            evaluations: chains.iter().map(|chain| chain.1).sum(),
            warm_up_evaluations: chains.iter().map(|chain| chain.3).sum(),
            moved_chains: 0,
            independent: chains.iter().all(|chain| chain.2),
            batches: chains.into_iter().flat_map(|chain| chain.0).collect(),
        })
    }

    fn start(&self, density: &mut dyn Density, chain: usize, stream: &mut Stream) -> Result<Vec<f64>> {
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

/// A density that counts its evaluations.
struct Counted<'a> {
    density: &'a mut dyn Density,
    evaluations: u64,
}

impl Density for Counted<'_> {
    fn dimension(&self) -> usize {
        self.density.dimension()
    }

    fn log_density(&mut self, x: &[f64]) -> f64 {
        self.evaluations += 1;
        self.density.log_density(x)
    }

    fn log_densities(&mut self, points: &[f64], out: &mut [f64]) -> Result<()> {
        self.evaluations += out.len() as u64;
        self.density.log_densities(points, out)
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        self.evaluations += 1;
        self.density.gradient(x, gradient)
    }

    fn hessian(&mut self, x: &[f64], hessian: &mut [f64]) {
        self.density.hessian(x, hessian);
    }

    fn start(&self) -> Vec<f64> {
        self.density.start()
    }

    fn variables(&self) -> Vec<String> {
        self.density.variables()
    }

    fn report(&mut self, x: &[f64], variables: &mut [f64]) {
        self.density.report(x, variables);
    }
}
