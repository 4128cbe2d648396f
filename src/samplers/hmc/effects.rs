//! Finds a density's normal random effects from its gradient alone.
//!
//! If x ~ N(m, v), a change in v alone changes the slope in x by (m - x) times the change in 1 / v. So one
//! gradient shows the m that a supposed scale implies for every coordinate. An effect is a coordinate whose m is
//! zero, or the same other coordinate, at two unrelated points.

use super::non_centred::{Effect, Group};
use super::window::Window;
use crate::numerics::Density;
use crate::numerics::moments::mean;

/// The coordinates tried as scales: those that move most with the log density.
const MOST_SCALES: usize = 100;
/// A scale may be the log of a standard deviation, of a variance or of a precision.
const POWERS: [f64; 3] = [2.0, 1.0, -1.0];
/// Fewer effects make no funnel to speak of, and may match by accident.
const FEWEST_EFFECTS: usize = 3;

/// A position and its gradient.
type Draw<'a> = (&'a [f64], &'a [f64]);

/// The groups of effects, with those that hold centres first.
pub(super) fn find(windows: &[&Window], density: &mut dyn Density) -> Vec<Group> {
    let dimension = density.dimension();
    let draws: Vec<Draw<'_>> =
        windows.iter().flat_map(|window| (0..window.len()).map(|draw| window.draw(draw))).collect();
    let pair = [draws[0], draws[draws.len() - 1]];
    let (mut groups, mut taken) = (Vec::new(), vec![false; dimension]);
    if dimension <= FEWEST_EFFECTS {
        return groups;
    }
    for scale in likely_scales(windows, &draws) {
        let Some(mut group) = group_of(scale, pair, density) else { continue };
        group.effects.retain(|effect| !taken[effect.coordinate]);
        if group.effects.len() >= FEWEST_EFFECTS {
            group.effects.iter().for_each(|effect| taken[effect.coordinate] = true);
            groups.push(group);
        }
    }
    groups.retain(|group| !taken[group.scale]);
    let mut groups = in_order(groups, dimension);
    let ends: Vec<Draw<'_>> = windows.iter().take(4).map(|window| window.draw(window.len() - 1)).collect();
    fit_likelihoods(&mut groups, &ends, &draws, density);
    groups
}

fn likely_scales(windows: &[&Window], draws: &[Draw<'_>]) -> Vec<usize> {
    let levels: Vec<f64> = windows.iter().flat_map(|window| &window.log_densities).copied().collect();
    let level = mean(&levels);
    let association = |coordinate: usize| {
        let centre = draws.iter().map(|draw| draw.0[coordinate]).sum::<f64>() / draws.len() as f64;
        let (mut products, mut squares) = (0.0, f64::MIN_POSITIVE);
        for (draw, log_density) in draws.iter().zip(&levels) {
            products += (draw.0[coordinate] - centre) * (log_density - level);
            squares += (draw.0[coordinate] - centre).powi(2);
        }
        (products * products / squares, coordinate)
    };
    let mut ranked: Vec<(f64, usize)> = (0..draws[0].0.len()).map(association).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    ranked.iter().take(MOST_SCALES).map(|ranked| ranked.1).collect()
}

/// The effects whose prior variance `scale` sets, if there are any.
fn group_of(scale: usize, pair: [Draw<'_>; 2], density: &mut dyn Density) -> Option<Group> {
    const SHIFT: f64 = -0.1;
    let mut changes = Vec::new();
    for (x, gradient) in pair {
        let (mut moved, mut slopes) = (x.to_vec(), vec![0.0; x.len()]);
        moved[scale] += SHIFT;
        if !density.gradient(&moved, &mut slopes).is_finite() {
            return None;
        }
        changes.push(slopes.iter().zip(gradient).map(|(after, before)| after - before).collect::<Vec<_>>());
    }
    let [(first, _), (second, _)] = pair;
    let mut by_value: Vec<usize> = (0..first.len()).collect();
    by_value.sort_by(|&a, &b| first[a].total_cmp(&first[b]));
    let group = |power: f64| {
        let factors = [first, second].map(|x| libm::exp(power * x[scale]) / libm::expm1(-power * SHIFT));
        let effect = |coordinate: usize| {
            let offsets = [0, 1].map(|point| factors[point] * changes[point][coordinate]);
            let centres = [first[coordinate] + offsets[0], second[coordinate] + offsets[1]];
            let slack = 1e-5 * offsets[0].abs().min(offsets[1].abs());
            let fits = |values: [f64; 2]| (0..2).all(|point| (values[point] - centres[point]).abs() < slack);
            let centre = if fits([0.0; 2]) {
                None
            } else {
                let near = &by_value[by_value.partition_point(|&other| first[other] <= centres[0] - slack)..];
                Some(*near.first().filter(|&&other| fits([first[other], second[other]]))?)
            };
            (coordinate != scale).then_some(Effect { coordinate, centre, precision: 0.0, pull: 0.0 })
        };
        Group { scale, power, effects: (0..first.len()).filter_map(effect).collect() }
    };
    POWERS.into_iter().map(group).find(|group| group.effects.len() >= FEWEST_EFFECTS)
}

/// Puts each group after those that hold its centres, and drops any that depend on one another.
fn in_order(mut waiting: Vec<Group>, dimension: usize) -> Vec<Group> {
    let mut ordered = Vec::new();
    loop {
        let mut is_pending = vec![false; dimension];
        waiting
            .iter()
            .flat_map(|group| &group.effects)
            .for_each(|effect| is_pending[effect.coordinate] = true);
        let waits = |effect: &Effect| effect.centre.is_some_and(|centre| is_pending[centre]);
        let Some(ready) = waiting.iter().position(|group| !group.effects.iter().any(waits)) else {
            return ordered;
        };
        ordered.push(waiting.remove(ready));
    }
}

/// The slopes that are left when those of the effects' priors are taken out.
fn likelihood_slopes(groups: &[Group], (x, gradient): Draw<'_>) -> Vec<f64> {
    let mut slopes = gradient.to_vec();
    for group in groups {
        let variance = group.variance(x);
        for effect in &group.effects {
            let pull = (effect.prior_mean(x) - x[effect.coordinate]) / variance;
            slopes[effect.coordinate] -= pull;
            if let Some(centre) = effect.centre {
                slopes[centre] += pull;
            }
        }
    }
    slopes
}

/// Measures each effect's precision at the `probed` draws, and its pull over all the `draws`.
fn fit_likelihoods(groups: &mut [Group], probed: &[Draw<'_>], draws: &[Draw<'_>], density: &mut dyn Density) {
    let dimension = density.dimension();
    let [mut precisions, mut pulls, mut gradient] = std::array::from_fn(|_| vec![0.0; dimension]);
    for group in &*groups {
        for &(x, slopes) in probed {
            let (mut moved, shift) = (x.to_vec(), 0.01 * group.variance(x).sqrt());
            group.effects.iter().for_each(|effect| moved[effect.coordinate] += shift);
            if density.gradient(&moved, &mut gradient).is_finite() {
                let (before, after) =
                    (likelihood_slopes(groups, (x, slopes)), likelihood_slopes(groups, (&moved, &gradient)));
                for i in group.effects.iter().map(|effect| effect.coordinate) {
                    precisions[i] += ((before[i] - after[i]) / shift).max(0.0) / probed.len() as f64;
                }
            }
        }
    }
    for &draw in draws.iter().filter(|_| !groups.is_empty()) {
        for (i, slope) in likelihood_slopes(groups, draw).iter().enumerate() {
            pulls[i] += (slope + precisions[i] * draw.0[i]) / draws.len() as f64;
        }
    }
    for group in groups.iter_mut().rev() {
        let variance =
            libm::exp(group.power * mean(&draws.iter().map(|draw| draw.0[group.scale]).collect::<Vec<_>>()));
        for effect in &mut group.effects {
            (effect.precision, effect.pull) = (precisions[effect.coordinate], pulls[effect.coordinate]);
            // A centre that is itself an effect learns from the data through its own effects.
            if let Some(centre) = effect.centre {
                precisions[centre] += effect.precision / (1.0 + variance * effect.precision);
                pulls[centre] += effect.pull / (1.0 + variance * effect.precision);
            }
        }
    }
}
