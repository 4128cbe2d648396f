//! Random-walk Metropolis (Metropolis et al. 1953) on a block of coordinates.

use super::adaptation::{CovarianceLearner, StepSize};
use super::covariance_factor::CovarianceFactor;
use super::{Kernel, State, Step, accept};
use crate::error::Result;
use crate::numerics::{Density, Stream};

/// The distribution of a step, before it is scaled.
#[derive(Debug, Clone, Copy)]
pub enum Increment {
    Normal,
    /// Multivariate t with these degrees of freedom.
    Student(f64),
    /// Uniform on (-1, 1) in each coordinate.
    Uniform,
}

impl Increment {
    #[inline]
    pub fn fill(self, noise: &mut [f64], stream: &mut Stream) {
        match self {
            Self::Normal => noise.fill_with(|| stream.normal()),
            Self::Student(degrees) => {
                let stretch = (0.5 * degrees / stream.gamma(0.5 * degrees)).sqrt();
                noise.fill_with(|| stretch * stream.normal());
            }
            Self::Uniform => noise.fill_with(|| 2.0 * stream.uniform() - 1.0),
        }
    }
}

/// What a random walk learns in warm-up.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tuning {
    None,
    /// The scale, towards the optimal acceptance rate.
    Scale,
    /// The scale and the covariance (Haario, Saksman and Tamminen 2001).
    Covariance,
}

/// Proposes x + scale L z for the coordinates of a block, and leaves the others.
pub struct RandomWalk {
    block: Vec<usize>,
    increment: Increment,
    scale: StepSize,
    tunes: bool,
    factor: CovarianceFactor,
    learner: Option<CovarianceLearner>,
    noise: Vec<f64>,
    shift: Vec<f64>,
    proposal: Vec<f64>,
}

impl RandomWalk {
    /// A walk on `block` of a density with `dimension` coordinates. Without a `scale`, it starts
    /// from the best for a standard normal target.
    pub fn new(
        dimension: usize,
        block: Vec<usize>,
        increment: Increment,
        scale: Option<f64>,
        tuning: Tuning,
    ) -> Self {
        let size = block.len();
        // Within 0.02 of the optima of Gelman, Roberts and Gilks (1996), from 0.44 down to 0.234.
        let wanted = 0.234 + 0.206 / size as f64;
        Self {
            increment,
            scale: StepSize::new(scale.unwrap_or(best_scale(size)), wanted),
            tunes: tuning != Tuning::None,
            factor: CovarianceFactor::identity(size),
            learner: (tuning == Tuning::Covariance).then(|| CovarianceLearner::new(size, true)),
            noise: vec![0.0; size],
            shift: vec![0.0; size],
            proposal: vec![0.0; dimension],
            block,
        }
    }
}

fn best_scale(size: usize) -> f64 {
    2.38 / (size as f64).sqrt()
}

impl Kernel for RandomWalk {
    fn step(&mut self, density: &mut dyn Density, state: &mut State, stream: &mut Stream) -> Result<Step> {
        self.increment.fill(&mut self.noise, stream);
        self.shift.fill(0.0);
        self.factor.displace(&mut self.shift, self.scale.get(), &self.noise);
        self.proposal.copy_from_slice(state.position());
        self.block.iter().zip(&self.shift).for_each(|(&i, shift)| self.proposal[i] += shift);
        let proposed = density.log_density(&self.proposal);
        let accepted = accept(proposed - state.log_density(density), stream)?;
        if accepted {
            state.move_to(&self.proposal, proposed);
        }
        Ok(Step::single(accepted))
    }

    fn adapt(&mut self, iteration: usize, warmup: usize, state: &State, step: Step) {
        if self.tunes {
            self.scale.learn(step.accepted as f64, iteration + 1 == warmup);
        }
        let Some(learner) = &mut self.learner else { return };
        if learner.observe(iteration, warmup, self.block.iter().map(|&i| state.position()[i])) {
            let best = best_scale(self.block.len());
            let stretch = (self.scale.get() / best).powi(2);
            let efficiency = 0.3 / self.block.len() as f64;
            if let Some(factor) = learner.finish_window(efficiency, |i| stretch * self.factor.variance(i)) {
                self.factor = factor;
                self.scale.restart(best);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::samplers::testing::assert_balanced;

    #[test]
    fn keeps_detailed_balance_with_every_increment() {
        for increment in [Increment::Normal, Increment::Student(3.0), Increment::Uniform] {
            assert_balanced(RandomWalk::new(1, vec![0], increment, None, Tuning::None));
        }
    }
}
