//! Independent draws from a product of Dirichlet distributions.

use super::super::Design;
use super::super::directed::{Conditionals, DirichletProduct};
use crate::error::Result;
use crate::numerics::{Density, Stream};
use crate::samplers::{Kernel, State, Step};

/// Draws every conditional distribution in log space, and reads off the parameters.
pub struct ExactDraws<'a> {
    design: &'a Design,
    conditionals: Conditionals,
    tables: Vec<Vec<f64>>,
    logs: Vec<f64>,
    product: DirichletProduct,
}

impl<'a> ExactDraws<'a> {
    pub fn new(design: &'a Design, product: DirichletProduct) -> Self {
        let conditionals = Conditionals::new(&design.shape, &product.families);
        Self {
            design,
            conditionals,
            tables: product.parameters.clone(),
            logs: vec![0.0; design.shape.cells()],
            product,
        }
    }
}

impl Kernel for ExactDraws<'_> {
    fn step(&mut self, _: &mut dyn Density, state: &mut State, stream: &mut Stream) -> Result<Step> {
        self.product.draw(stream, &mut self.tables);
        self.conditionals.join(&self.tables, &mut self.logs);
        self.design.solve(&mut self.logs, state.position_mut());
        Ok(Step::single(true))
    }

    fn is_independent(&self) -> bool {
        true
    }
}
