//! The first stage of warm-up, in which each chain finds the bulk of the posterior and its scales.
//!
//! The chain follows short trajectories with no accept-reject step, and learns the mass matrix from every
//! point on them. So it climbs like a quasi-Newton method, but its momentum keeps it out of a narrow
//! peak that holds no mass, such as the neck of a funnel, where an optimiser would end.

use std::sync::Arc;

use super::fisher::estimate;
use super::integrator::Leapfrog;
use super::mass_matrix::MassMatrix;
use super::transition::Particle;
use super::tuning::{Dynamics, QUARTER_PERIOD};
use super::window::Window;
use crate::error::Result;
use crate::numerics::{Density, Stream, checkpoint};

/// The points between two updates of the mass matrix.
const BLOCK: usize = 12;

/// Climbs until the log density stops rising, for at most `most_blocks` blocks.
/// `particle` must have been evaluated.
pub(super) fn approach(
    particle: &mut Particle,
    dynamics: &mut Dynamics,
    rank: usize,
    most_blocks: usize,
    density: &mut dyn Density,
    stream: &mut Stream,
) -> Result<()> {
    let dimension = particle.current.position.len();
    let scales = particle.current.gradient.iter().map(|slope| 1.0 / slope.abs().max(1.0).sqrt());
    dynamics.mass_matrix = Arc::new(MassMatrix::diagonal(scales.collect()));
    let (mut window, mut highest, mut calm_blocks) = (Window::default(), f64::NEG_INFINITY, 0);
    for _ in 0..most_blocks {
        checkpoint()?;
        particle.current.use_mass_matrix(&dynamics.mass_matrix);
        window.keep_last(if calm_blocks > 0 { 2 * BLOCK } else { BLOCK });
        let before = window.len();
        for _ in 0..5 * BLOCK {
            if window.len() < before + BLOCK {
                follow(particle, dynamics, &mut window, density, stream);
            }
        }
        if window.len() < before + 2 {
            break;
        }
        let level = window.level(window.len() - before);
        // In the bulk, the log density has a standard deviation of about sqrt(d / 2).
        let is_calm = level < highest + (0.5 * dimension as f64).sqrt();
        (highest, calm_blocks) = (highest.max(level), if is_calm { calm_blocks + 1 } else { 0 });
        dynamics.mass_matrix = Arc::new(estimate(&[&window], rank, &dynamics.mass_matrix, false));
        if calm_blocks == 2 {
            break;
        }
        dynamics.step_size = dynamics.step_size.max(0.25);
    }
    particle.current.use_mass_matrix(&dynamics.mass_matrix);
    Ok(())
}

/// Follows one trajectory as far as its energy error is tolerable, and rescales the step size by that error.
fn follow(
    particle: &mut Particle,
    dynamics: &mut Dynamics,
    window: &mut Window,
    density: &mut dyn Density,
    stream: &mut Stream,
) {
    const MOST_STEPS: usize = 6;
    let Particle { current, proposal, .. } = particle;
    current.draw_momentum(&dynamics.mass_matrix, stream);
    let (energy, start, dimension) = (current.energy(), current.log_density, current.position.len() as f64);
    let step = Leapfrog::new(dynamics.step_size, dynamics.exact_for_normal);
    let mut worst: f64 = 0.0;
    for taken in 0..((QUARTER_PERIOD / dynamics.step_size).ceil() as usize).min(MOST_STEPS) {
        proposal.copy(current);
        proposal.advance(step, density, &dynamics.mass_matrix);
        // On a steep climb, an error matters little beside the gain.
        let tolerance = 2.0 + 0.02 * dimension + (proposal.log_density - start).max(0.0);
        let error = (proposal.energy() - energy).abs() / tolerance;
        if error.is_nan() || error > 1.0 {
            dynamics.step_size *= if taken == 0 { 0.25 } else { 0.6 };
            return;
        }
        worst = worst.max(error);
        window.push(proposal);
        // Past the top of a climb, the momentum would only carry the chain down again.
        if proposal.log_density < current.log_density && current.log_density - start > 3.0 + dimension {
            break;
        }
        std::mem::swap(current, proposal);
    }
    dynamics.step_size = (dynamics.step_size * (0.4 / worst).sqrt().clamp(0.8, 2.0)).min(1.0);
}
