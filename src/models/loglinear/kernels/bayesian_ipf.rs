//! Bayesian iterative proportional fitting (Gelman, Carlin, Stern and Rubin, 1995; Piccioni, 2000).

use super::super::partition::{Partition, Weights, sum_of};
use super::super::shape::members;
use super::super::{Design, Distribution, Tilt};
use crate::error::Result;
use crate::numerics::logspace::log_sum_exp;
use crate::numerics::vector::{dot, exp_from_largest, sum};
use crate::numerics::{Density, Stream};
use crate::samplers::{Kernel, State, Step, accept};

/// From weights above this, a sweep of Gamma draws with shapes of 1 or more cannot underflow.
const LEAST_WEIGHT: f64 = 1e-100;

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
    least_shape: f64,
    /// The cell weights at `natural_at`, for sweeps that need no logarithms.
    natural: Vec<f64>,
    natural_at: Vec<f64>,
}

impl<'a> BayesianIpf<'a> {
    pub fn new(design: &'a Design, distribution: &Distribution) -> Result<Self> {
        let (shape, generators) = (&design.shape, design.model.generators());
        super::check_index_size(generators.len(), design)?;
        let exponents = distribution.conjugate_exponents(design.dimension());
        let block = |&set: &u32| (Partition::of_margin(shape, set), shape.margin(&exponents, members(set)));
        let blocks: Vec<_> = generators.iter().map(block).collect();
        Ok(Self {
            design,
            least_shape: blocks.iter().flat_map(|(_, shapes)| shapes).copied().fold(f64::INFINITY, f64::min),
            natural: vec![0.0; shape.cells()],
            natural_at: vec![f64::NAN; design.dimension()],
            blocks,
            exponents,
            conjugate: distribution.tilt == Tilt::None,
            weights: Weights::new(shape.cells()),
            changes: Vec::new(),
            proposal: vec![0.0; design.dimension()],
        })
    }

    /// One sweep under the conditional Dirichlet whose exponents are `concentration` times as large.
    pub fn sweep(&mut self, beta: &mut [f64], concentration: f64, stream: &mut Stream) {
        if concentration * self.least_shape >= 1.0 && self.load_natural(beta) {
            return self.sweep_natural(beta, concentration, stream);
        }
        self.load(beta);
        (0..self.blocks.len()).for_each(|block| self.draw_block(block, concentration, stream));
        self.design.solve(&mut self.weights.logs, beta);
    }

    /// Whether the weights at `beta` are safe on the natural scale.
    fn load_natural(&mut self, beta: &[f64]) -> bool {
        if beta != self.natural_at {
            self.design.predict(beta, &mut self.weights.logs);
            exp_from_largest(&self.weights.logs, &mut self.natural);
            self.natural_at.copy_from_slice(beta);
        }
        self.natural.iter().fold(true, |safe, &weight| safe & (weight > LEAST_WEIGHT))
    }

    /// The parameters depend only on their own cells and the first, so only those need a logarithm.
    fn sweep_natural(&mut self, beta: &mut [f64], concentration: f64, stream: &mut Stream) {
        let (weights, logs) = (self.natural.as_mut_slice(), &mut self.weights.logs);
        for (partition, shapes) in &self.blocks {
            self.changes.clear();
            let ratio =
                |(group, shape): (&[u32], &f64)| stream.gamma(concentration * shape) / sum_of(weights, group);
            self.changes.extend(partition.groups().zip(shapes).map(ratio));
            for (group, ratio) in partition.groups().zip(&self.changes) {
                group.iter().for_each(|&cell| weights[cell as usize] *= ratio);
            }
        }
        logs.fill(0.0);
        let scale = weights[0].recip();
        self.design.parameters().iter().for_each(|own| logs[own.cell] = (scale * weights[own.cell]).ln());
        self.design.solve(logs, beta);
        self.natural_at.copy_from_slice(beta);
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
