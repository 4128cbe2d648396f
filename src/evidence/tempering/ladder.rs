//! Stepping stones and path sampling: two readings of chains on one ladder of temperatures.
//!
//! Half of the chains climb from the proposal and half descend from the target. Chains that lag
//! behind the temperature err in opposite directions, so the halves' gap shows it.

use std::f64::consts::PI;

use super::population::{Population, Rung};
use super::schedule::adapt;
use super::{RUNS, Tempering};
use crate::error::Result;
use crate::evidence::average::Trace;
use crate::evidence::doubt::doubt;
use crate::evidence::proposal::{FittedProposal, Tails};
use crate::evidence::refine::{Effort, Refinable, refine};
use crate::evidence::source::DrawSource;
use crate::evidence::weights::log_mean;
use crate::numerics::logspace::log_mean_exp;
use crate::numerics::moments::{mean, variance};
use crate::output::Estimate;

/// The log constant as the sum over steps of log E_t[(p/q)^rise] (Xie et al. 2011).
pub fn stepping_stones(
    source: &mut DrawSource<'_>,
    settings: Tempering,
    steps: usize,
    effort: Effort,
) -> Result<Estimate> {
    refine(source, settings.proposal, effort, |_| Stones(Ladder::new(settings, steps)))
}

/// The log constant as the integral over t of E_t[log(p/q)] (Gelman and Meng 1998), by trapezia.
///
/// Stepping stones on the same draws have no error from the width of the steps, so the gap
/// between the two measures that error.
pub fn path_sampling(
    source: &mut DrawSource<'_>,
    settings: Tempering,
    steps: usize,
    effort: Effort,
) -> Result<Estimate> {
    refine(source, settings.proposal, effort, |_| Path(Ladder::new(settings, steps)))
}

struct Stones(Ladder);

impl Refinable for Stones {
    const COUNTS_PILOT: bool = false;
    const TAILS: Tails = Tails::Heavy;

    fn add(
        &mut self,
        source: &mut DrawSource<'_>,
        proposal: &mut FittedProposal,
        draws: usize,
    ) -> Result<Estimate> {
        Ok(self.0.climb(source, proposal, draws)?.stepping_stones())
    }
}

struct Path(Ladder);

impl Refinable for Path {
    const COUNTS_PILOT: bool = false;
    // Under a t, the mean log density of a target with light tails may not exist.
    const TAILS: Tails = Tails::Normal;

    fn add(
        &mut self,
        source: &mut DrawSource<'_>,
        proposal: &mut FittedProposal,
        draws: usize,
    ) -> Result<Estimate> {
        Ok(self.0.climb(source, proposal, draws)?.path())
    }
}

struct Ladder {
    settings: Tempering,
    least_steps: usize,
    rungs: Vec<Rung>,
    draws: usize,
}

impl Ladder {
    fn new(settings: Tempering, least_steps: usize) -> Self {
        Self { settings, least_steps, rungs: Vec::new(), draws: 0 }
    }

    /// Climbs afresh with `more` draws than last time, since longer chains lag less.
    fn climb(
        &mut self,
        source: &mut DrawSource<'_>,
        proposal: &mut FittedProposal,
        more: usize,
    ) -> Result<Climb> {
        if self.rungs.is_empty() {
            self.rungs = subdivide(&adapt(source, proposal, self.settings.max_moves)?, self.least_steps);
        }
        self.draws += more;
        let length = self.draws.div_ceil(RUNS * self.rungs.len());
        let mut levels: Vec<_> =
            self.rungs.iter().map(|rung| (rung.temperature, Trace::new(RUNS, true))).collect();
        for descends in [false, true] {
            let begin = if descends { Population::at_target } else { Population::new };
            let mut chains = begin(source, proposal, RUNS / 2)?;
            for visited in 0..levels.len() {
                let level = if descends { levels.len() - 1 - visited } else { visited };
                let (rung, traces) =
                    (self.rungs[level], &mut levels[level].1.chains[usize::from(descends) * RUNS / 2..]);
                chains.settle(source, proposal, rung)?;
                for _ in 0..length {
                    chains.step(source, proposal, rung.temperature, rung.step)?;
                    traces.iter_mut().zip(&chains.ratios).for_each(|(trace, &ratio)| trace.push(ratio));
                }
            }
        }
        Ok(Climb { levels })
    }
}

/// Rungs from 0 to 1 that follow `coarse`, closer at both ends, where the integrand bends most.
fn subdivide(coarse: &[Rung], least_steps: usize) -> Vec<Rung> {
    let steps = least_steps.max(2 * coarse.len());
    let rung = |k: usize| {
        let place = 0.5 * (1.0 - (PI * k as f64 / steps as f64).cos()) * coarse.len() as f64;
        let index = (place as usize).min(coarse.len() - 1);
        let (below, above) = (index.checked_sub(1).map_or(0.0, |i| coarse[i].temperature), coarse[index]);
        Rung { temperature: below + (place - index as f64) * (above.temperature - below), ..above }
    };
    std::iter::once(Rung { temperature: 0.0, step: 1.0, moves: 0 }).chain((1..=steps).map(rung)).collect()
}

/// The log ratios of independent chains at each temperature.
struct Climb {
    levels: Vec<(f64, Trace)>,
}

impl Climb {
    fn stepping_stones(&self) -> Estimate {
        let (mut total, mut influences) = (Estimate::exact(0.0), [0.0; RUNS]);
        for ((low, ratios), (high, _)) in self.levels.iter().zip(&self.levels[1..]) {
            let weights = ratios.map(|ratio| (high - low) * ratio);
            let stone = log_mean(&weights);
            for (influence, chain) in influences.iter_mut().zip(&weights.chains) {
                *influence += (log_mean_exp(chain) - stone.value).exp();
            }
            total = total.plus(&stone);
        }
        with_spread_of(total, &influences)
    }

    fn path(&self) -> Estimate {
        let mut areas = [0.0; RUNS];
        for ((low, left), (high, right)) in self.levels.iter().zip(&self.levels[1..]) {
            for (area, (left, right)) in areas.iter_mut().zip(left.chains.iter().zip(&right.chains)) {
                *area += (high - low) * f64::midpoint(mean(left), mean(right));
            }
        }
        let path = with_spread_of(Estimate::approximate(mean(&areas)), &areas);
        let Some(error) = path.std_error.filter(|error| error.is_finite()) else {
            return Estimate::undefined("the density is zero on part of the path");
        };
        let stones = self.stepping_stones();
        let gap = path.value - stones.value;
        Estimate { std_error: Some(error.hypot(gap)), ..path }
            .with_status(stones.status)
            .with_status(doubt(gap.abs() > 2.0 * error + 1e-8, || "the steps are too wide".into()))
    }
}

/// Gives `estimate` the error that follows from each chain's contribution to it.
fn with_spread_of(estimate: Estimate, contributions: &[f64; RUNS]) -> Estimate {
    let (up, down) = contributions.split_at(RUNS / 2);
    let error = (f64::midpoint(variance(up), variance(down)) / RUNS as f64).sqrt();
    let lag = 0.5 * (mean(down) - mean(up));
    let status = doubt(lag > 2.5 * error + 1e-8, || "the chains lag behind the temperature".into());
    Estimate { std_error: Some(error), ..estimate }.with_status(status)
}
