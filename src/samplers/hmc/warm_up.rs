//! Warm-up in rounds, after each of which the chains pool what they have seen, in a fixed order.
//! It ends as soon as the tuning has settled and the chains have mixed.

use std::sync::Arc;

use super::approach::approach;
use super::fisher::estimate;
use super::transition::{MOST_STEPS, Particle};
use super::tuning::{Dynamics, HmcTuning, LARGEST_STEP, QUARTER_PERIOD};
use super::window::{Window, variances};
use crate::error::{Error, Result};
use crate::numerics::moments::{mean, sorted};
use crate::numerics::{Density, Stream, checkpoint};
use crate::samplers::adaptation::StepSize;

/// A chain in warm-up.
#[derive(Debug, Clone)]
pub struct WarmChain {
    pub(super) particle: Particle,
    pub(super) dynamics: Dynamics,
    pub(super) stream: Stream,
    window: Window,
}

/// Work on one chain, with a density for it to use.
pub type Task<'a> = dyn Fn(&mut WarmChain, &mut dyn Density) -> Result<()> + Sync + 'a;

impl WarmChain {
    pub fn new(start: Vec<f64>, tuning: HmcTuning, stream: Stream) -> Self {
        let dynamics = Dynamics::untuned(start.len(), tuning);
        Self { particle: Particle::new(start), dynamics, stream, window: Window::default() }
    }

    /// Adds `draws` to the window, and tunes the step size meanwhile.
    fn run(&mut self, draws: usize, acceptance: f64, density: &mut dyn Density) -> Result<()> {
        let mut step_size = StepSize::new(self.dynamics.step_size, acceptance).at_most(LARGEST_STEP);
        let transitions = draws * self.dynamics.trajectories;
        for done in 1..=transitions {
            checkpoint()?;
            let (_, acceptance) = self.particle.transition(&self.dynamics, density, &mut self.stream)?;
            step_size.learn(acceptance, done == transitions);
            self.dynamics.step_size = step_size.get();
            if done.is_multiple_of(self.dynamics.trajectories) {
                self.window.push(&self.particle.current);
            }
        }
        Ok(())
    }
}

/// Warms up `chains` for at most `most_draws` each. `on_each` must do its task on every chain, in any
/// order. Gives the number of chains that were moved out of a mode of negligible mass.
pub fn warm_up_together(
    chains: &mut [WarmChain],
    tuning: HmcTuning,
    most_draws: usize,
    mut on_each: impl FnMut(&mut [WarmChain], &Task<'_>) -> Result<()>,
) -> Result<usize> {
    let dimension = chains[0].particle.current.position.len();
    let mut length = (8).max(24 / chains.len()).min(most_draws);
    let mut rank = tuning.max_rank.min(if dimension <= 64 { 64 } else { 16 });
    on_each(chains, &|chain, density| {
        let WarmChain { particle, dynamics, stream, .. } = chain;
        if !particle.current.evaluate(density, &dynamics.mass_matrix) {
            return Err(Error::failed("the density or its gradient is not finite where the chain stands"));
        }
        approach(particle, dynamics, rank, most_draws / 4, density, stream)?;
        chain.run(length, tuning.acceptance, density)
    })?;
    let (mut done, mut moved, mut cost) = (length, 0, f64::INFINITY);
    while length >= 4 {
        let strays = regroup(chains, length);
        moved += strays;
        let windows: Vec<&Window> = chains.iter().map(|chain| &chain.window).collect();
        let old = &chains[0].dynamics;
        let step_sizes: Vec<f64> = chains.iter().map(|chain| chain.dynamics.step_size.ln()).collect();
        let step_size = mean(&step_sizes).exp();
        let mixing = Mixing::of(&windows, length);
        let draws = (windows.len() * windows[0].len()) as f64;
        let mass_matrix = Arc::new(estimate(&windows, rank, &old.mass_matrix, true));
        if 2 * mass_matrix.rank() > rank && draws > 2.0 * rank as f64 {
            rank = tuning.max_rank.min(2 * rank);
        }
        let of_draws = variances(windows.iter().map(|window| &window.positions[..]), dimension);
        let ratios = of_draws.iter().zip(mass_matrix.variances()).map(|(seen, fitted)| seen / fitted);
        let ratios = sorted(&ratios.collect::<Vec<_>>());
        // The largest of many variances is high by chance.
        let chance = 1.0 + (4.0 * (dimension as f64).ln() / draws).sqrt();
        let widest = (ratios[dimension - 1] / chance).max(1.0).sqrt();
        let duration = (QUARTER_PERIOD * widest).min(MOST_STEPS as f64 * step_size);
        let mut dynamics = Dynamics { mass_matrix, step_size, duration, ..old.clone() };
        let memory = mixing.memory * old.trajectories as f64;
        if done > 30 {
            let affordable = (128.0 / dynamics.steps()).clamp(1.0, 32.0);
            dynamics.trajectories = (memory / 3.0).clamp(1.0, affordable).round() as usize;
        }

        let new_cost = dynamics.steps();
        let effective = draws / mixing.memory_across.max(1.0);
        let wanted = 25.0 * new_cost.min(8.0) + 2.0 * dimension.min(200) as f64;
        let is_settled = strays == 0
            && new_cost > 0.8 * cost
            && new_cost < 1.5 * cost
            && effective > wanted.min(0.4 * 200.0 * chains.len() as f64);
        cost = new_cost;
        let (kept, left) = (length, most_draws - done);
        length = (length * 3 / 2).min(100).min(left);
        // The last round allowed only tunes the step size.
        if left < 4 && done > kept {
            dynamics = Dynamics { step_size, ..old.clone() };
        }
        for chain in chains.iter_mut() {
            chain.dynamics = dynamics.clone();
            chain.particle.current.use_mass_matrix(&dynamics.mass_matrix);
            chain.window.keep_last(kept);
        }
        if is_settled || left < 4 {
            break;
        }
        on_each(chains, &|chain, density| chain.run(length, tuning.acceptance, density))?;
        done += length;
    }
    Ok(moved)
}

/// Moves each chain that lies far below the highest, in a region no wider to make up for it, to where
/// another chain is. Gives their number.
fn regroup(chains: &mut [WarmChain], length: usize) -> usize {
    let dimension = chains[0].window.dimension();
    let heights = |chain: &WarmChain| {
        let log_volume: f64 = variances([&chain.window.gradients[..]], dimension)
            .iter()
            .map(|variance| -0.5 * variance.ln())
            .sum();
        let level = chain.window.level(length);
        (level, if log_volume.is_finite() { level + log_volume } else { level })
    };
    let heights: Vec<(f64, f64)> = chains.iter().map(heights).collect();
    let best = (0..chains.len()).max_by(|&a, &b| heights[a].1.total_cmp(&heights[b].1)).unwrap_or(0);
    let gap = 20.0 + dimension as f64;
    let is_stray = |&i: &usize| heights[best].0 - heights[i].0 > gap && heights[best].1 - heights[i].1 > gap;
    let (strays, others): (Vec<usize>, Vec<usize>) = (0..chains.len()).partition(is_stray);
    for (&stray, &other) in strays.iter().zip(others.iter().cycle()) {
        chains[stray] = WarmChain { stream: chains[stray].stream.clone(), ..chains[other].clone() };
    }
    strays.len()
}

/// The longest autocorrelation time of any coordinate or of the log density, judged from one lag.
struct Mixing {
    /// Within chains.
    memory: f64,
    /// With the differences between chains counted too.
    memory_across: f64,
}

impl Mixing {
    fn of(windows: &[&Window], _length: usize) -> Self {
        let of_rows = |chains: Vec<&[f64]>, width: usize| {
            let (within, across) =
                (variances(chains.iter().copied(), width), variances([&chains.concat()[..]], width));
            let (mut jumps, mut count) = (vec![0.0; width], 0.0);
            for rows in chains {
                for (from, to) in rows.chunks_exact(width).zip(rows[width..].chunks_exact(width)) {
                    jumps.iter_mut().zip(from).zip(to).for_each(|((sum, a), b)| *sum += (a - b) * (a - b));
                    count += 1.0;
                }
            }
            // (1 + r) / (1 - r), for the correlation r = 1 - mean squared jump / (2 variance).
            let longest = |variances: Vec<f64>| {
                variances
                    .iter()
                    .zip(&jumps)
                    .map(|(variance, jumps)| 4.0 * variance * count / jumps - 1.0)
                    .fold(0.0, f64::max)
            };
            (longest(within), longest(across))
        };
        let coordinates =
            of_rows(windows.iter().map(|window| &window.positions[..]).collect(), windows[0].dimension());
        let density = of_rows(windows.iter().map(|window| &window.log_densities[..]).collect(), 1);
        Self { memory: coordinates.0, memory_across: coordinates.1.max(0.5 * density.1) }
    }
}
