//! The Metropolis-adjusted Langevin algorithm (Roberts and Tweedie 1996).

use super::adaptation::{CovarianceLearner, StepSize};
use super::covariance_factor::CovarianceFactor;
use super::{Kernel, State, Step, accept};
use crate::error::Result;
use crate::numerics::{Density, Stream};

/// The optimal rate in many dimensions (Roberts and Rosenthal 1998).
const ACCEPTANCE: f64 = 0.574;

/// A position, with its log density and the gradient in the whitened coordinates.
#[derive(Clone)]
struct Point {
    position: Vec<f64>,
    force: Vec<f64>,
    log_density: f64,
}

/// Proposes x + h L (z + (h/2) L' gradient), for a step size h and a preconditioner L L'.
pub struct Mala {
    step_size: StepSize,
    factor: CovarianceFactor,
    learner: Option<CovarianceLearner>,
    current: Point,
    proposal: Point,
    gradient: Vec<f64>,
    shift: Vec<f64>,
}

impl Mala {
    /// Without a `step_size`, warm-up learns it and the preconditioner.
    pub fn new(dimension: usize, step_size: Option<f64>) -> Self {
        let unset = vec![f64::NAN; dimension];
        let point = Point { position: unset.clone(), force: unset.clone(), log_density: f64::NAN };
        Self {
            step_size: StepSize::new(step_size.unwrap_or(best_step_size(dimension)), ACCEPTANCE),
            factor: CovarianceFactor::identity(dimension),
            learner: step_size.is_none().then(|| CovarianceLearner::new(dimension, true)),
            current: point.clone(),
            proposal: point,
            gradient: unset.clone(),
            shift: unset,
        }
    }

    fn evaluate_proposal(&mut self, density: &mut dyn Density) {
        self.proposal.log_density = density.gradient(&self.proposal.position, &mut self.gradient);
        self.factor.pull_back(&self.gradient, &mut self.proposal.force);
    }
}

fn best_step_size(dimension: usize) -> f64 {
    1.65 * (dimension as f64).powf(-1.0 / 6.0)
}

impl Kernel for Mala {
    fn step(&mut self, density: &mut dyn Density, state: &mut State, stream: &mut Stream) -> Result<Step> {
        let was_moved = self.current.position != state.position();
        if was_moved {
            self.proposal.position.copy_from_slice(state.position());
            self.evaluate_proposal(density);
            std::mem::swap(&mut self.current, &mut self.proposal);
        }
        let (half, mut forward) = (0.5 * self.step_size.get(), 0.0);
        for (shift, force) in self.shift.iter_mut().zip(&self.current.force) {
            let z = stream.normal();
            (*shift, forward) = (z + half * force, forward + z * z);
        }
        self.proposal.position.copy_from_slice(state.position());
        self.factor.displace(&mut self.proposal.position, self.step_size.get(), &self.shift);
        self.evaluate_proposal(density);
        let backward: f64 = self
            .shift
            .iter()
            .zip(&self.proposal.force)
            .map(|(shift, force)| (shift + half * force).powi(2))
            .sum();
        let rise = self.proposal.log_density - self.current.log_density;
        // Where the density is zero, its gradient means nothing.
        let accepted = rise != f64::NEG_INFINITY && accept(rise + 0.5 * (forward - backward), stream)?;
        if accepted {
            std::mem::swap(&mut self.current, &mut self.proposal);
            state.move_to(&self.current.position, self.current.log_density);
        }
        Ok(Step { gradient_evaluations: 1 + u64::from(was_moved), ..Step::single(accepted) })
    }

    fn adapt(&mut self, iteration: usize, warmup: usize, state: &State, step: Step) {
        let Some(learner) = &mut self.learner else { return };
        self.step_size.learn(step.accepted as f64, iteration + 1 == warmup);
        if learner.observe(iteration, warmup, state.position().iter().copied()) {
            let best = best_step_size(self.shift.len());
            let stretch = (self.step_size.get() / best).powi(2);
            if let Some(factor) =
                learner.finish_window(0.1 * best * best, |i| stretch * self.factor.variance(i))
            {
                self.factor = factor;
                self.step_size.restart(best);
                self.current.position.fill(f64::NAN);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::samplers::testing::assert_balanced;

    #[test]
    fn keeps_detailed_balance() {
        assert_balanced(Mala::new(1, Some(1.5)));
    }
}
