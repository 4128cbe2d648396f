//! Where an estimator's draws of the target come from: running chains, or a finished sample.

use super::sketch::Sketch;
use crate::error::{Error, Result};
use crate::numerics::{Density, Draws, Stream, StreamKey};
use crate::samplers::{Chain, Kernel};

/// Points are mapped and evaluated this many at a time, which keeps them in the cache.
pub(super) const BATCH: usize = 256;

/// How many chains run, and how long each warms up. An exact sampler needs one and no warm-up.
#[derive(Debug, Clone, Copy)]
pub struct Chains {
    pub count: usize,
    pub warmup: usize,
}

impl Default for Chains {
    fn default() -> Self {
        Self { count: 4, warmup: 300 }
    }
}

enum Supply<'a> {
    Running(Vec<Chain<'a>>),
    Finished { draws: &'a Draws, used: usize },
}

/// A density with a supply of its draws, and the stream for whatever else an estimator draws.
pub struct DrawSource<'a> {
    pub(super) density: &'a mut dyn Density,
    pub(super) stream: Stream,
    supply: Supply<'a>,
    /// One for each chain, unless the draws are exact.
    pub(super) sketches: Vec<Sketch>,
    /// Whether a trajectory has diverged since warm-up.
    pub(super) diverged: bool,
}

impl<'a> DrawSource<'a> {
    /// Warms up chains from dispersed starts. `kernel` is called once for each.
    pub fn new<'k: 'a>(
        density: &'a mut dyn Density,
        mut kernel: impl FnMut() -> Result<Box<dyn Kernel + 'k>>,
        chains: Chains,
        key: StreamKey,
    ) -> Result<Self> {
        let mut running = Vec::new();
        for number in 1..=chains.count as u64 {
            let mut stream = key.stream(number);
            let start = dispersed_start(density, &mut stream);
            let mut chain = Chain::new(kernel()?, start, stream);
            chain.warm_up(density, chains.warmup)?;
            running.push(chain);
            if running[0].is_independent() {
                break;
            }
        }
        let correlated = running.iter().filter(|chain| !chain.is_independent()).count();
        Ok(Self::with_supply(density, Supply::Running(running), correlated, key))
    }

    /// Takes its draws, in the density's coordinates, from a sample made elsewhere.
    pub fn from_draws(
        density: &'a mut dyn Density,
        draws: &'a Draws,
        diverged: bool,
        key: StreamKey,
    ) -> Self {
        Self {
            diverged,
            ..Self::with_supply(density, Supply::Finished { draws, used: 0 }, draws.chains(), key)
        }
    }

    fn with_supply(
        density: &'a mut dyn Density,
        supply: Supply<'a>,
        correlated: usize,
        key: StreamKey,
    ) -> Self {
        let sketches = vec![Sketch::new(density.dimension()); correlated];
        Self { density, stream: key.stream(0), supply, sketches, diverged: false }
    }

    pub(super) fn chains(&self) -> usize {
        match &self.supply {
            Supply::Running(chains) => chains.len(),
            Supply::Finished { draws, .. } => draws.chains(),
        }
    }

    pub(super) fn is_independent(&self) -> bool {
        self.sketches.is_empty()
    }

    /// The number of draws in all, if the sample is finished.
    pub(super) fn limit(&self) -> Option<usize> {
        match &self.supply {
            Supply::Running(_) => None,
            Supply::Finished { draws, .. } => Some(draws.rows().len()),
        }
    }

    /// Hands `visit` about `count` more draws, an equal share from each chain, in batches with
    /// their chain's number. A finished sample gives what it has left.
    pub(super) fn visit(
        &mut self,
        count: usize,
        mut visit: impl FnMut(usize, &[f64], &mut dyn Density) -> Result<()>,
    ) -> Result<()> {
        let (d, each) = (self.density.dimension(), count.div_ceil(self.chains()));
        let mut visit = |chain: usize, points: &[f64], density: &mut dyn Density| {
            if let Some(sketch) = self.sketches.get_mut(chain) {
                sketch.record(points);
            }
            visit(chain, points, density)
        };
        match &mut self.supply {
            Supply::Running(chains) => {
                let mut points = Vec::with_capacity(BATCH * d);
                for (number, chain) in chains.iter_mut().enumerate() {
                    for size in batch_sizes(each) {
                        points.clear();
                        let steps = chain
                            .sample(self.density, size, 1, |state, _| points.extend(state.position()))?;
                        self.diverged |= steps.divergent > 0;
                        visit(number, &points, self.density)?;
                    }
                }
            }
            Supply::Finished { draws, used } => {
                let end = draws.chain_length().min(*used + each);
                for (number, chain) in draws.values().chunks_exact(draws.chain_length() * d).enumerate() {
                    for points in chain[*used * d..end * d].chunks(BATCH * d) {
                        visit(number, points, self.density)?;
                    }
                }
                *used = end;
            }
        }
        Ok(())
    }

    /// About `count` more draws, chain after chain.
    pub(super) fn collect(&mut self, count: usize) -> Result<Vec<f64>> {
        let mut rows = Vec::new();
        self.visit(count, |_, points, _| {
            rows.extend_from_slice(points);
            Ok(())
        })?;
        if rows.iter().all(|x| x.is_finite()) {
            Ok(rows)
        } else {
            Err(Error::failed("the sampler made a draw that is not finite"))
        }
    }
}

/// Splits `count` into batches.
pub(super) fn batch_sizes(count: usize) -> impl Iterator<Item = usize> {
    (0..count).step_by(BATCH).map(move |done| BATCH.min(count - done))
}

fn dispersed_start(density: &mut dyn Density, stream: &mut Stream) -> Vec<f64> {
    let centre = density.start();
    (0..20)
        .map(|shrunk| centre.iter().map(|x| x + 0.5f64.powi(shrunk) * stream.normal()).collect::<Vec<_>>())
        .find(|start| density.log_density(start).is_finite())
        .unwrap_or(centre)
}
