//! Guards against missing a mode, which a short warm-up leaves little time to find.

use super::mixing::stranded;
use super::tuning::HmcTuning;
use super::warm_chain::{Round, Task, WarmChain};
use super::warm_up::set_out;
use super::window::{Window, means, variances};
use crate::error::Result;
use crate::numerics::Density;
use crate::samplers::Ensemble;

/// Starts every second scout opposite the one before, so that both modes of a symmetry of sign are likely to
/// be found. It keeps its own start if the density is far lower there.
pub fn mirror_pairs(scouts: &mut [WarmChain], density: &mut dyn Density) {
    let centre = density.start();
    let least = density.log_density(&centre) - Ensemble::DEEPEST_START * centre.len() as f64;
    for [first, second] in scouts.as_chunks_mut().0 {
        let mirrored: Vec<f64> =
            centre.iter().zip(first.position()).map(|(centre, x)| 2.0 * centre - x).collect();
        let log_density = density.log_density(&mirrored);
        if log_density.is_finite() && log_density >= least {
            second.particle.current.position = mirrored;
        }
    }
}

/// Sends all the `scouts` to the bulk of the posterior, and gives `count` of them to warm up, with the number
/// left stranded. They are chosen far apart, so that R-hat shows any modes that were found.
pub fn choose_among(
    mut scouts: Vec<WarmChain>,
    count: usize,
    tuning: HmcTuning,
    most_draws: usize,
    on_each: impl FnMut(&mut [WarmChain], &Task<'_>) -> Result<()>,
) -> Result<(Vec<WarmChain>, usize)> {
    if most_draws < Round::FEWEST_DRAWS {
        scouts.truncate(count);
        return Ok((scouts, 0));
    }
    set_out(&mut scouts, tuning, most_draws, on_each)?;
    let windows: Vec<&Window> = scouts.iter().map(|scout| &scout.window).collect();
    let (stranded, dimension) = (stranded(&windows, windows[0].len()), windows[0].dimension());
    let candidates: Vec<usize> = (0..scouts.len()).filter(|scout| !stranded.contains(scout)).collect();
    let spread = variances(candidates.iter().map(|&scout| &windows[scout].positions[..]), dimension);
    let centres: Vec<_> = windows.iter().map(|window| means(&window.positions, dimension)).collect();
    let distance = |a: usize, b: usize| -> f64 {
        centres[a]
            .iter()
            .zip(&centres[b])
            .zip(&spread)
            .map(|((a, b), variance)| (a - b) * (a - b) / variance)
            .sum()
    };
    let (mut chosen, mut gaps) = (Vec::new(), vec![f64::INFINITY; candidates.len()]);
    while chosen.len() < count.min(candidates.len()) {
        let farthest = (0..gaps.len()).max_by(|&a, &b| gaps[a].total_cmp(&gaps[b])).unwrap_or(0);
        let scout = candidates[farthest];
        gaps.iter_mut().zip(&candidates).for_each(|(gap, &other)| *gap = gap.min(distance(scout, other)));
        gaps[farthest] = f64::NEG_INFINITY;
        chosen.push(scout);
    }
    let mut chains = scouts[..count].to_vec();
    chains
        .iter_mut()
        .zip(chosen.iter().cycle())
        .for_each(|(chain, &scout)| chain.join(scouts[scout].clone()));
    Ok((chains, stranded.len()))
}

/// Whether any of the chains that `ended` sampling has escaped to a mode beside which all the `warmed`
/// chains were stranded. If so, sampling must start again from there.
pub fn has_escaped(
    warmed: &[WarmChain],
    ended: &mut [WarmChain],
    tuning: HmcTuning,
    mut on_each: impl FnMut(&mut [WarmChain], &Task<'_>) -> Result<()>,
) -> Result<bool> {
    const ROUND: Round = Round { draws: 8, thin: 1 };
    let highest = |chains: &[WarmChain]| {
        chains.iter().map(|chain| chain.particle.current.log_density).fold(f64::NEG_INFINITY, f64::max)
    };
    if warmed[0].window.len() < ROUND.draws || highest(ended) < highest(warmed) + 10.0 {
        return Ok(false);
    }
    on_each(ended, &|chain, density| {
        chain.particle.current.evaluate(density, &chain.dynamics.mass_matrix)?;
        chain.run(ROUND, tuning.acceptance, density)
    })?;
    let windows: Vec<&Window> = warmed.iter().chain(&*ended).map(|chain| &chain.window).collect();
    let stranded = stranded(&windows, ROUND.draws);
    Ok((0..warmed.len()).all(|chain| stranded.contains(&chain)))
}
