//! Cycles and mixtures of kernels, which leave invariant whatever their parts do (Tierney 1994).

use super::{Kernel, State, Step};
use crate::error::Result;
use crate::numerics::{Density, Stream};

/// Every kernel in turn.
pub struct Cycle<'a> {
    /// Each kernel, with what its last step did.
    parts: Vec<(Box<dyn Kernel + 'a>, Step)>,
}

impl<'a> Cycle<'a> {
    pub fn new(kernels: impl IntoIterator<Item = Box<dyn Kernel + 'a>>) -> Self {
        Self { parts: kernels.into_iter().map(|kernel| (kernel, Step::default())).collect() }
    }
}

impl Kernel for Cycle<'_> {
    fn step(&mut self, density: &mut dyn Density, state: &mut State, stream: &mut Stream) -> Result<Step> {
        let mut total = Step::default();
        for (kernel, last) in &mut self.parts {
            *last = kernel.step(density, state, stream)?;
            total += *last;
        }
        Ok(total)
    }

    fn adapt(&mut self, iteration: usize, warmup: usize, state: &State, _step: Step) {
        self.parts.iter_mut().for_each(|(kernel, last)| kernel.adapt(iteration, warmup, state, *last));
    }
}

/// One kernel, drawn afresh at each step.
///
/// Through warm-up it runs as a cycle, so that every part sees the whole of its tuning schedule.
pub struct Mixture<'a> {
    cycle: Cycle<'a>,
    weights: Vec<f64>,
    chosen: Option<usize>,
    warming_up: bool,
}

impl<'a> Mixture<'a> {
    /// There must be one weight for each kernel.
    pub fn new(kernels: Vec<Box<dyn Kernel + 'a>>, weights: Vec<f64>) -> Self {
        Self { cycle: Cycle::new(kernels), weights, chosen: None, warming_up: false }
    }
}

impl Kernel for Mixture<'_> {
    fn step(&mut self, density: &mut dyn Density, state: &mut State, stream: &mut Stream) -> Result<Step> {
        self.chosen = (!self.warming_up).then(|| stream.categorical(&self.weights));
        match self.chosen {
            Some(part) => self.cycle.parts[part].0.step(density, state, stream),
            None => self.cycle.step(density, state, stream),
        }
    }

    fn adapt(&mut self, iteration: usize, warmup: usize, state: &State, step: Step) {
        match self.chosen {
            Some(part) => self.cycle.parts[part].0.adapt(iteration, warmup, state, step),
            None => self.cycle.adapt(iteration, warmup, state, step),
        }
        self.warming_up = iteration + 1 < warmup;
    }
}
