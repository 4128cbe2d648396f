//! Temperatures and moves, chosen by a trial run and then fixed, so that they cause no bias.

use super::population::{Population, Rung};
use crate::error::{Error, Result};
use crate::evidence::proposal::FittedProposal;
use crate::evidence::source::DrawSource;
use crate::numerics::roots::bisect;

const TRIAL_PARTICLES: usize = 200;
const MOST_TEMPERATURES: usize = 2000;
/// Each rise in temperature keeps this share of the effective particles (Jasra et al. 2011).
const KEPT_SHARE: f64 = 0.7;
const ACCEPTANCE: f64 = 0.3;
/// Particles have settled once their expected correlation with where they began is below this.
const FORGOTTEN: f64 = 0.1;

/// The rungs above temperature 0, of which the last is at 1.
pub fn adapt(
    source: &mut DrawSource<'_>,
    proposal: &mut FittedProposal,
    max_moves: usize,
) -> Result<Vec<Rung>> {
    let mut population = Population::new(source, proposal, TRIAL_PARTICLES)?;
    let (mut rungs, mut temperature, mut step) = (Vec::new(), 0.0, 1.0_f64);
    while temperature < 1.0 {
        if rungs.len() == MOST_TEMPERATURES {
            return Err(Error::failed(format!("{MOST_TEMPERATURES} temperatures did not reach the target")));
        }
        let next = next_temperature(&population.ratios, temperature)?;
        population.resample(next - temperature, &mut source.stream);
        temperature = next;
        let (mut moves, mut correlation) = (0, 1.0);
        while moves < max_moves && correlation > FORGOTTEN {
            let accepted = population.step(source, proposal, temperature, step)?;
            correlation *= 1.0 - accepted * (1.0 - (1.0 - step * step).sqrt());
            step = (step * (accepted - ACCEPTANCE).exp()).min(1.0);
            moves += 1;
        }
        rungs.push(Rung { temperature, step, moves });
    }
    Ok(rungs)
}

fn next_temperature(ratios: &[f64], temperature: f64) -> Result<f64> {
    let alive: Vec<f64> = ratios.iter().copied().filter(|ratio| ratio.is_finite()).collect();
    let largest = alive.iter().copied().reduce(f64::max);
    let largest = largest.ok_or_else(|| Error::failed("the density is zero at every particle"))?;
    let surplus = |next: f64| {
        let weights = alive.iter().map(|ratio| ((next - temperature) * (ratio - largest)).exp());
        let (sum, squares) = weights.fold((0.0, 0.0), |(sum, squares), w| (sum + w, squares + w * w));
        sum * sum / squares - KEPT_SHARE * alive.len() as f64
    };
    if surplus(1.0) >= 0.0 {
        Ok(1.0)
    } else {
        Ok(bisect(surplus, temperature, 1.0)?.max(temperature.next_up()))
    }
}
