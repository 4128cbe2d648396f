//! The block independence sampler for Jeffreys' prior (Grigsby, 2001, section 6.5.1).

use super::super::directed::{Conditionals, DirichletProduct, Family, ParentMargins};
use super::super::{Design, Distribution, Tilt};
use crate::error::{Error, Result};
use crate::numerics::{Density, Stream};
use crate::samplers::{Kernel, State, Step, accept};

/// Proposes each conditional distribution from Dirichlet(1/2 + counts), and accepts it by the
/// rest of the prior: the powers of the parents' margins.
pub struct BlockIndependence<'a> {
    design: &'a Design,
    proposal: DirichletProduct,
    conditionals: Conditionals,
    parents: ParentMargins,
    tables: Vec<Vec<f64>>,
    /// The position that `tables` describes.
    position: Vec<f64>,
    logs: Vec<f64>,
    saved: Vec<f64>,
    by_family: Vec<Step>,
}

impl<'a> BlockIndependence<'a> {
    pub fn new(design: &'a Design, distribution: &Distribution, families: &[Family]) -> Result<Self> {
        if distribution.tilt != Tilt::Jeffreys {
            return Err(Error::not_applicable("needs Jeffreys' prior"));
        }
        let proposal = DirichletProduct::new(distribution, families, |_| 0.5);
        Ok(Self {
            design,
            conditionals: Conditionals::new(&design.shape, families),
            parents: ParentMargins::new(&proposal),
            tables: proposal.parameters.clone(),
            position: vec![f64::NAN; design.dimension()],
            logs: vec![0.0; design.shape.cells()],
            saved: Vec::new(),
            by_family: vec![Step::default(); families.len()],
            proposal,
        })
    }

    /// What happened to each family's blocks in the last step.
    pub fn by_family(&self) -> &[Step] {
        &self.by_family
    }
}

impl Kernel for BlockIndependence<'_> {
    fn step(&mut self, _: &mut dyn Density, state: &mut State, stream: &mut Stream) -> Result<Step> {
        if state.position() != self.position {
            self.design.predict(state.position(), &mut self.logs);
            self.conditionals.split(&self.logs, &mut self.tables);
        }
        let (mut current, mut total) = (self.parents.log_factor(&self.tables), Step::default());
        for (family, step) in self.by_family.iter_mut().enumerate() {
            *step = Step::default();
            for (row, shapes) in self.proposal.rows(family).enumerate() {
                let block = row * shapes.len()..(row + 1) * shapes.len();
                self.tables[family][block.clone()].clone_into(&mut self.saved);
                stream.log_dirichlet(shapes, &mut self.tables[family][block.clone()]);
                let proposed = self.parents.log_factor(&self.tables);
                let accepted = accept(proposed - current, stream)?;
                if accepted {
                    current = proposed;
                } else {
                    self.tables[family][block].copy_from_slice(&self.saved);
                }
                *step += Step::single(accepted);
            }
            total += *step;
        }
        self.conditionals.join(&self.tables, &mut self.logs);
        self.design.solve(&mut self.logs, &mut self.position);
        state.position_mut().copy_from_slice(&self.position);
        Ok(total)
    }
}
