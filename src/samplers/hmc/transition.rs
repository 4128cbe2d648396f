//! One trajectory, retried with smaller steps where the integrator is unstable.
//!
//! A trajectory is *stable* if its energy stays within a band, which is true of it exactly when it is
//! true of its reverse. The proposal is the end of the first stable trajectory as the step size halves.
//! It is accepted only if the way back would halve as often, which keeps detailed balance (as in
//! Biron-Lattes, Surjanovic, Syed, Campbell and Bouchard-Côté's autoMALA).

use super::integrator::{Leapfrog, Point};
use super::tuning::{Dynamics, MOST_STEPS};
use crate::error::Result;
use crate::numerics::{Density, Stream};
use crate::samplers::{Step, accept};

/// The width of the band. A wider error is accepted less than once in a hundred times.
const ENERGY_BAND: f64 = 5.0;
/// A trajectory that is unstable after this many halvings has diverged.
const MOST_HALVINGS: usize = 5;

/// A chain's place, with room for trajectories.
#[derive(Debug, Clone)]
pub(super) struct Particle {
    pub current: Point,
    pub proposal: Point,
    pub spare: Point,
}

impl Particle {
    pub fn new(position: Vec<f64>) -> Self {
        let point = Point::new(position);
        Self { current: point.clone(), proposal: point.clone(), spare: point }
    }

    /// Moves once. Also gives the acceptance probability at the full step size, by which that is tuned.
    pub fn transition(
        &mut self,
        dynamics: &Dynamics,
        density: &mut dyn Density,
        stream: &mut Stream,
    ) -> Result<(Step, f64)> {
        // A random duration cannot stay in step with any period of the target.
        let jitter = (0.15 * dynamics.duration).clamp(0.2, 0.5);
        let duration = dynamics.duration * (1.0 + jitter * (2.0 * stream.uniform() - 1.0));
        let steps = ((duration / dynamics.step_size).ceil() as usize).clamp(1, MOST_STEPS);
        let step_size = dynamics.step_size.min(duration / steps as f64);
        let mut gradient_evaluations = 0;
        let mut is_stable = |point: &mut Point, halvings: usize| {
            let step = Leapfrog::new(step_size / f64::from(1 << halvings), dynamics.exact_for_normal);
            let (mut lowest, mut highest) = (point.energy(), point.energy());
            (0..steps << halvings).all(|_| {
                point.advance(step, density, &dynamics.mass_matrix);
                gradient_evaluations += 1;
                (lowest, highest) = (lowest.min(point.energy()), highest.max(point.energy()));
                point.energy().is_finite() && highest - lowest < ENERGY_BAND
            })
        };

        self.current.draw_momentum(&dynamics.mass_matrix, stream);
        let halvings = (0..=MOST_HALVINGS).find(|&halvings| {
            self.proposal.copy(&self.current);
            is_stable(&mut self.proposal, halvings)
        });
        let Some(halvings) = halvings else {
            return Ok((Step { divergent: 1, gradient_evaluations, ..Step::single(false) }, 0.0));
        };
        let log_ratio = self.current.energy() - self.proposal.energy();
        let accepted = accept(log_ratio, stream)?
            && !(0..halvings).rev().any(|fewer| {
                self.spare.copy(&self.proposal);
                self.spare.reverse();
                is_stable(&mut self.spare, fewer)
            });
        if accepted {
            std::mem::swap(&mut self.current, &mut self.proposal);
        }
        // At equilibrium this has the mean of min(1, ratio), and less noise.
        let acceptance = if halvings == 0 { 2.0 / (1.0 + log_ratio.abs().exp()) } else { 0.0 };
        Ok((Step { gradient_evaluations, ..Step::single(accepted) }, acceptance))
    }
}
