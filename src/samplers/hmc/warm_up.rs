//! Warm-up in rounds, after each of which the chains pool what they have seen, in a fixed order.
//! It ends as soon as the tuning has settled and the chains have mixed.

use std::sync::Arc;

use super::approach::approach;
use super::fisher::estimate;
use super::mixing::{Mixing, stranded};
use super::tuning::{Dynamics, HmcTuning};
use super::warm_chain::{Round, Task, WarmChain};
use super::window::Window;
use crate::error::Result;
use crate::numerics::moments::mean;

/// Up to this many coordinates, a mass matrix of full rank costs little.
const DENSE_FROM_THE_START: usize = 64;
/// Beyond that the rank starts here, and doubles for as long as most of it is used.
const FIRST_RANK: usize = 16;

fn first_rank(dimension: usize, tuning: HmcTuning) -> usize {
    tuning.max_rank.min(if dimension <= DENSE_FROM_THE_START { dimension } else { FIRST_RANK })
}

/// Takes each chain, on its own, to the bulk of the posterior and through a first round there.
pub(super) fn set_out(
    chains: &mut [WarmChain],
    tuning: HmcTuning,
    most_draws: usize,
    mut on_each: impl FnMut(&mut [WarmChain], &Task<'_>) -> Result<()>,
) -> Result<()> {
    let round = Round { draws: (24 / chains.len()).max(8).min(most_draws), thin: 1 };
    on_each(chains, &|chain, density| {
        let WarmChain { particle, dynamics, stream, .. } = chain;
        particle.current.evaluate(density, &dynamics.mass_matrix)?;
        approach(
            particle,
            dynamics,
            first_rank(density.dimension(), tuning),
            most_draws / 4,
            density,
            stream,
        )?;
        chain.run(round, tuning.acceptance, density)
    })
}

/// Warms up `chains` for at most `most_draws` each. `on_each` must do its task on every chain, in any
/// order. Gives the number of times that a chain was moved out of a mode of negligible mass.
pub fn warm_up_together(
    chains: &mut [WarmChain],
    tuning: HmcTuning,
    most_draws: usize,
    mut on_each: impl FnMut(&mut [WarmChain], &Task<'_>) -> Result<()>,
) -> Result<usize> {
    let dimension = chains[0].particle.current.position.len();
    if chains[0].window.len() == 0 {
        set_out(chains, tuning, most_draws, &mut on_each)?;
    }
    let (mut round, mut rank) =
        (Round { draws: chains[0].window.len(), thin: 1 }, first_rank(dimension, tuning));
    let (mut draws_left, mut moved, mut steps_before) = (most_draws - round.draws, 0, f64::INFINITY);
    while round.draws >= Round::FEWEST_DRAWS {
        let moved_now = move_stranded(chains, round.draws);
        moved += moved_now;
        let windows: Vec<&Window> = chains.iter().map(|chain| &chain.window).collect();
        let (draws, mixing) = (windows.len() * windows[0].len(), Mixing::of(&windows));
        let log_step_sizes: Vec<f64> = chains.iter().map(|chain| chain.dynamics.step_size.ln()).collect();
        let mut dynamics = Dynamics { step_size: mean(&log_step_sizes).exp(), ..chains[0].dynamics.clone() };
        // At the limit, no round is left to fit the step size to a new mass matrix.
        if draws_left >= Round::FEWEST_DRAWS || steps_before.is_infinite() {
            dynamics.mass_matrix = Arc::new(estimate(&windows, rank, &dynamics.mass_matrix, true));
            dynamics.choose_lengths(&windows, mixing.within * round.thin as f64);
        }
        if 2 * dynamics.mass_matrix.rank() > rank && draws > 2 * rank {
            rank = tuning.max_rank.min(2 * rank);
        }

        // Dear trajectories and large mass matrices both repay a longer warm-up.
        let steps = dynamics.steps();
        let wanted = 10.0 * steps.min(8.0) + dimension.min(200) as f64;
        let has_mixed =
            draws as f64 / mixing.overall > wanted.min((Round::MOST_DRAWS / 2 * chains.len()) as f64);
        let has_settled = moved_now == 0 && has_mixed && (0.8..1.5).contains(&(steps / steps_before));
        for chain in chains.iter_mut() {
            chain.dynamics = dynamics.clone();
            chain.particle.current.use_mass_matrix(&dynamics.mass_matrix);
            chain.window.keep_last(round.draws);
        }
        (round, steps_before) = (round.next(dynamics.trajectories, draws_left), steps);
        if has_settled || round.draws < Round::FEWEST_DRAWS {
            break;
        }
        on_each(chains, &|chain, density| chain.run(round, tuning.acceptance, density))?;
        draws_left -= round.draws;
    }
    Ok(moved)
}

/// Moves each stranded chain to where another is, and gives their number.
fn move_stranded(chains: &mut [WarmChain], latest_draws: usize) -> usize {
    let stranded = stranded(&chains.iter().map(|chain| &chain.window).collect::<Vec<_>>(), latest_draws);
    let others = (0..chains.len()).filter(|chain| !stranded.contains(chain));
    for (&chain, other) in stranded.iter().zip(others.cycle()) {
        let other = chains[other].clone();
        chains[chain].join(other);
    }
    stranded.len()
}
