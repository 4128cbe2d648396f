//! The Gibbs sampler (Geman and Geman 1984): each block in turn, from its full conditional.

use super::{Kernel, State, Step};
use crate::error::Result;
use crate::numerics::{Conditionals, Density, Stream};

/// A sweep through every block.
pub struct Gibbs<'a> {
    conditionals: Box<dyn Conditionals + 'a>,
    blocks: usize,
}

impl<'a> Gibbs<'a> {
    pub fn new(conditionals: Box<dyn Conditionals + 'a>) -> Self {
        Self { blocks: conditionals.blocks().len(), conditionals }
    }
}

impl Kernel for Gibbs<'_> {
    fn step(&mut self, _density: &mut dyn Density, state: &mut State, stream: &mut Stream) -> Result<Step> {
        (0..self.blocks).for_each(|block| self.conditionals.draw(block, state.position_mut(), stream));
        Ok(Step::single(true))
    }
}
