//! Independent exact draws, as a kernel.

use super::{Kernel, State, Step};
use crate::error::Result;
use crate::numerics::{Density, Stream};

/// A function that overwrites the coordinates with a draw from the target.
pub struct Exact<F>(pub F);

impl<F: FnMut(&mut [f64], &mut Stream)> Kernel for Exact<F> {
    fn step(&mut self, _density: &mut dyn Density, state: &mut State, stream: &mut Stream) -> Result<Step> {
        (self.0)(state.position_mut(), stream);
        Ok(Step::single(true))
    }

    fn is_independent(&self) -> bool {
        true
    }
}
