//! Targets for the kernels' unit tests, and the test of detailed balance.

use super::{Kernel, State, Step, accept};
use crate::error::Result;
use crate::numerics::moments::{mean, variance};
use crate::numerics::{Density, Stream, StreamKey};

pub fn stream() -> Stream {
    StreamKey::from_seed(1).stream(0)
}

/// A density given by a function that writes the gradient and returns the log density.
pub struct FromGradient<F>(pub usize, pub F);

impl<F: FnMut(&[f64], &mut [f64]) -> f64> Density for FromGradient<F> {
    fn dimension(&self) -> usize {
        self.0
    }

    fn log_density(&mut self, x: &[f64]) -> f64 {
        self.gradient(x, &mut vec![0.0; x.len()])
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        self.1(x, gradient)
    }
}

/// Independent logs of exponential variates: skewed, and ever stiffer to the right.
pub fn log_exponential(dimension: usize) -> impl Density {
    FromGradient(dimension, |x: &[f64], gradient: &mut [f64]| {
        gradient.iter_mut().zip(x).for_each(|(slope, x)| *slope = 1.0 - x.exp());
        x.iter().map(|x| x - x.exp()).sum()
    })
}

/// Under detailed balance, an exact draw of [`log_exponential`] and its successor are exchangeable, so every
/// antisymmetric function of the two has mean zero. This is the worst of three, in standard errors.
pub fn imbalance(mut step: impl FnMut(&mut dyn Density, &mut State, &mut Stream) -> Result<Step>) -> f64 {
    let (mut density, mut stream) = (log_exponential(1), stream());
    let mut flows = [const { Vec::new() }; 3];
    for _ in 0..20_000 {
        let x = stream.exponential().ln();
        let mut state = State::new(vec![x]);
        step(&mut density, &mut state, &mut stream).unwrap();
        let y = state.position()[0];
        for (flows, flow) in flows.iter_mut().zip([y - x, y.exp() - x.exp(), x * y.exp() - y * x.exp()]) {
            flows.push(flow);
        }
    }
    let errors = flows.map(|flows| mean(&flows).abs() / (variance(&flows) / flows.len() as f64).sqrt());
    errors.into_iter().max_by(f64::total_cmp).unwrap()
}

#[track_caller]
pub fn assert_balanced(mut kernel: impl Kernel) {
    let error = imbalance(|density, state, stream| kernel.step(density, state, stream));
    assert!(error < 4.0, "{error:.1} standard errors");
}

#[test]
fn imbalance_is_seen_in_a_walk_that_accepts_too_often() {
    let error = imbalance(|density, state, stream| {
        let proposal = [state.position()[0] + 2.0 * stream.normal()];
        let proposed = density.log_density(&proposal);
        let accepted = accept(0.8 * (proposed - state.log_density(density)), stream)?;
        if accepted {
            state.move_to(&proposal, proposed);
        }
        Ok(Step::single(accepted))
    });
    assert!(error > 4.0, "{error}");
}
