//! Bayesian iterative proportional fitting (Gelman, Carlin, Stern and Rubin, 1995; Piccioni, 2000).

use super::super::partition::{Partition, Weights};
use super::super::shape::members;
use super::super::{Design, Distribution, Tilt};
use crate::error::Result;
use crate::numerics::logspace::log_sum_exp;
use crate::numerics::vector::{dot, sum};
use crate::numerics::{Density, Stream};
use crate::samplers::{Kernel, State, Step, accept};

/// Block Gibbs: each generator's margin in turn is scaled to independent Gamma draws, whose shapes
/// are the margin of the exponents.
///
/// Under the log-normal prior, each such block is a proposal from the nearest conditional
/// Dirichlet, which a Metropolis-Hastings step corrects.
pub struct BayesianIpf<'a> {
    design: &'a Design,
    /// Each generator's margin, with its Gamma shapes.
    blocks: Vec<(Partition, Vec<f64>)>,
    exponents: Vec<f64>,
    conjugate: bool,
    weights: Weights,
    changes: Vec<f64>,
    proposal: Vec<f64>,
}

impl<'a> BayesianIpf<'a> {
    pub fn new(design: &'a Design, distribution: &Distribution) -> Result<Self> {
        let (shape, generators) = (&design.shape, design.model.generators());
        super::check_index_size(generators.len(), design)?;
        let exponents = distribution.conjugate_exponents(design.dimension());
        let block = |&set: &u32| (Partition::of_margin(shape, set), shape.margin(&exponents, members(set)));
        Ok(Self {
            design,
            blocks: generators.iter().map(block).collect(),
            exponents,
            conjugate: distribution.tilt == Tilt::None,
            weights: Weights::new(shape.cells()),
            changes: Vec::new(),
            proposal: vec![0.0; design.dimension()],
        })
    }

    /// One sweep under the conditional Dirichlet whose exponents are `concentration` times as large.
    pub fn sweep(&mut self, beta: &mut [f64], concentration: f64, stream: &mut Stream) {
        self.load(beta);
        (0..self.blocks.len()).for_each(|block| self.draw_block(block, concentration, stream));
        self.design.solve(&mut self.weights.logs, beta);
    }

    fn load(&mut self, beta: &[f64]) {
        self.design.predict(beta, &mut self.weights.logs);
        self.weights.refresh();
    }

    fn draw_block(&mut self, block: usize, concentration: f64, stream: &mut Stream) {
        let (partition, shapes) = &self.blocks[block];
        self.changes.clear();
        for (group, shape) in partition.groups().zip(shapes) {
            self.changes.push(stream.log_gamma(concentration * shape) - self.weights.log_sum(group));
        }
        self.weights.add(partition, &self.changes);
    }

    fn conjugate_log_density(&self) -> f64 {
        dot(&self.exponents, &self.weights.logs) - sum(&self.exponents) * log_sum_exp(&self.weights.logs)
    }
}

impl Kernel for BayesianIpf<'_> {
    fn step(&mut self, density: &mut dyn Density, state: &mut State, stream: &mut Stream) -> Result<Step> {
        if self.conjugate {
            self.sweep(state.position_mut(), 1.0, stream);
            return Ok(Step::single(true));
        }
        let mut step = Step::default();
        for block in 0..self.blocks.len() {
            self.load(state.position());
            let before = state.log_density(density) - self.conjugate_log_density();
            self.draw_block(block, 1.0, stream);
            let conjugate = self.conjugate_log_density();
            self.design.solve(&mut self.weights.logs, &mut self.proposal);
            let log_density = density.log_density(&self.proposal);
            let accepted = accept(log_density - conjugate - before, stream)?;
            if accepted {
                state.move_to(&self.proposal, log_density);
            }
            step += Step::single(accepted);
        }
        Ok(step)
    }
}
