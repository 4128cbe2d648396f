//! Tempered sequential Monte Carlo.

use super::population::{Population, Rung};
use super::schedule::adapt;
use super::{RUNS, Tempering};
use crate::error::{Error, Result};
use crate::evidence::average::Trace;
use crate::evidence::doubt::doubt;
use crate::evidence::proposal::{FittedProposal, Tails};
use crate::evidence::refine::{Effort, Refinable, refine};
use crate::evidence::source::DrawSource;
use crate::evidence::weights::log_mean;
use crate::numerics::MAX_STORED_VALUES;
use crate::numerics::moments::{mean, variance};
use crate::output::{Estimate, Status};

/// The log constant by tempered SMC (Del Moral, Doucet and Jasra 2006).
///
/// The effort's draws are particles, shared among independent runs. Each run's product of mean
/// weights is unbiased for the constant, and the estimate is their mean.
pub fn smc(source: &mut DrawSource<'_>, settings: Tempering, effort: Effort) -> Result<Estimate> {
    refine(source, settings.proposal, effort, |_| Runs { settings, rungs: Vec::new(), particles: 0 })
}

struct Runs {
    settings: Tempering,
    rungs: Vec<Rung>,
    particles: usize,
}

impl Refinable for Runs {
    const COUNTS_PILOT: bool = false;
    const TAILS: Tails = Tails::Heavy;

    /// Starts again with larger populations, which mix better than more small ones.
    fn add(
        &mut self,
        source: &mut DrawSource<'_>,
        proposal: &mut FittedProposal,
        draws: usize,
    ) -> Result<Estimate> {
        if self.rungs.is_empty() {
            self.rungs = adapt(source, proposal, self.settings.max_moves)?;
        }
        self.particles += draws;
        let size = self.particles.div_ceil(RUNS).max(2);
        if 2 * size * source.density.dimension() > MAX_STORED_VALUES {
            return Err(Error::input(format!("{} particles need too much memory", self.particles)));
        }
        let (mut constants, mut ends) = (Trace::new(1, true), Vec::new());
        for _ in 0..RUNS {
            let mut population = Population::new(source, proposal, size)?;
            let (mut log_constant, mut temperature) = (0.0, 0.0);
            for rung in &self.rungs {
                log_constant += population.resample(rung.temperature - temperature, &mut source.stream);
                temperature = rung.temperature;
                // Moves at the last temperature would change no weight.
                if temperature < 1.0 && log_constant.is_finite() {
                    population.settle(source, proposal, *rung)?;
                }
            }
            constants.chains[0].push(log_constant);
            if log_constant.is_finite() {
                ends.push(mean(&population.ratios));
            }
        }
        Ok(log_mean(&constants).with_status(arrival(source, proposal, &ends)?))
    }
}

/// Doubts runs that end somewhere other than the target's own draws, as they do when the moves
/// lag behind the temperature. `ends` holds each run's mean log ratio at t = 1.
fn arrival(source: &mut DrawSource<'_>, proposal: &mut FittedProposal, ends: &[f64]) -> Result<Status> {
    let mut ratios = Trace::new(source.chains(), source.is_independent());
    source.visit(1000, |chain, points, density| {
        proposal.ratios_at(density, points, &mut ratios.chains[chain])
    })?;
    let expected = ratios.average(|ratio| ratio);
    let error = expected.std_error.hypot((variance(ends) / ends.len() as f64).sqrt());
    Ok(doubt((mean(ends) - expected.mean).abs() > 3.5 * error + 1e-8, || {
        "the path did not reach the target".into()
    }))
}
