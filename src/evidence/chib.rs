//! Chib's estimator, from the output of Gibbs samplers.

use super::average::Trace;
use super::refine::Effort;
use super::weights::log_mean;
use crate::error::{Error, Result};
use crate::numerics::{Conditionals, Density, Stream, StreamKey, checkpoint};
use crate::output::Estimate;

/// The sweeps whose mean is the point at which ordinates are estimated.
const PILOT_SWEEPS: usize = 300;
const FEWEST_SWEEPS: usize = 50;

/// log Z = log p(x*) - sum over blocks b of log pi(x*_b | x*_1, ..., x*_(b-1)) (Chib 1995).
///
/// Each ordinate is the mean of a full conditional over a run that holds the earlier blocks at x*.
/// The effort's draws are shared among those runs.
pub fn chib(
    density: &mut dyn Density,
    conditionals: &mut dyn Conditionals,
    warmup: usize,
    effort: Effort,
    key: StreamKey,
) -> Result<Estimate> {
    let blocks = conditionals.blocks();
    let last =
        blocks.len().checked_sub(1).ok_or_else(|| Error::not_applicable("the target has no blocks"))?;
    let mut gibbs = Gibbs { conditionals, blocks: blocks.len(), stream: key.stream(0) };
    let point = gibbs.centre(density.start(), warmup)?;
    // The last block's conditional needs no average.
    let known = density.log_density(&point) - gibbs.conditionals.log_conditional(last, &point);
    if !known.is_finite() {
        return Err(Error::failed("the density or a conditional is not positive at the mean of the draws"));
    }
    let mut runs = vec![(point.clone(), Trace::new(1, false)); last];
    for (first, (position, _)) in runs.iter_mut().enumerate() {
        (0..warmup.min(FEWEST_SWEEPS)).try_for_each(|_| gibbs.sweep(first, position))?;
    }
    effort.pursue(|draws| {
        let mut estimate = Estimate::exact(known);
        for (first, (position, ordinates)) in runs.iter_mut().enumerate() {
            for _ in 0..(draws / last).max(FEWEST_SWEEPS) {
                gibbs.sweep(first, position)?;
                // The next sweep begins by redrawing this block, so overwriting it does no harm.
                position[blocks[first].clone()].copy_from_slice(&point[blocks[first].clone()]);
                ordinates.chains[0].push(gibbs.conditionals.log_conditional(first, position));
            }
            estimate = estimate.minus(&log_mean(ordinates));
        }
        Ok(estimate)
    })
}

struct Gibbs<'a> {
    conditionals: &'a mut dyn Conditionals,
    blocks: usize,
    stream: Stream,
}

impl Gibbs<'_> {
    /// Redraws each block from number `first` on.
    fn sweep(&mut self, first: usize, position: &mut [f64]) -> Result<()> {
        (first..self.blocks).for_each(|block| self.conditionals.draw(block, position, &mut self.stream));
        checkpoint()
    }

    fn centre(&mut self, mut position: Vec<f64>, warmup: usize) -> Result<Vec<f64>> {
        (0..warmup).try_for_each(|_| self.sweep(0, &mut position))?;
        let mut centre = vec![0.0; position.len()];
        for _ in 0..PILOT_SWEEPS {
            self.sweep(0, &mut position)?;
            centre.iter_mut().zip(&position).for_each(|(mean, x)| *mean += x / PILOT_SWEEPS as f64);
        }
        Ok(centre)
    }
}
