//! A mixture of an unknown number of bivariate normals, seen with measurement error, under
//! expected-posterior priors (Pérez and Berger 2002; Berger's CBMS lecture).
//!
//! k is uniform, the weights are Dirichlet, and the components are independent draws from the
//! posterior, under |Sigma|^(-3/2), of one shared training sample y* of three points.

mod chain;
mod component;
mod exact;
mod report;
mod training;

use super::partitions::PartitionPrior;
use super::solution::Solution;
use crate::error::{Error, Result};
use crate::models::capabilities::{JumpProposal, Jumping};
use crate::models::{Capabilities, Target, Truth};
use crate::numerics::moments::{mean, variance};
use crate::output::Output;
use crate::samplers::jump::Plan;

type Point = [f64; 2];

crate::choices! {
    /// m*, the distribution of the training sample.
    pub enum Training {
        /// The improper marginal of the one-component model.
        BaseModel = "base-model",
        /// Uniform over triples of the observations that are not collinear.
        Empirical = "empirical",
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Prior {
    pub training: Training,
    /// The Dirichlet parameter of each weight.
    pub weight_shape: f64,
    pub max_components: usize,
}

/// The priors are unchanged by a change of origin and units, so the data are held standardised.
#[derive(Debug)]
pub struct BivariateMixture {
    points: Vec<Point>,
    /// The standard errors of each point.
    errors: Vec<Point>,
    origin: Point,
    unit: Point,
    prior: Prior,
    prior_only: bool,
    solution: Solution,
}

impl BivariateMixture {
    /// `columns` and `errors` hold each coordinate's values and standard errors.
    pub fn new(
        columns: [Vec<f64>; 2],
        errors: [Vec<f64>; 2],
        prior: Prior,
        prior_only: bool,
    ) -> Result<Self> {
        let origin = [0, 1].map(|axis| mean(&columns[axis]));
        let unit = [0, 1].map(|axis| variance(&columns[axis]).sqrt());
        let rows = 0..columns[0].len();
        let points: Vec<Point> =
            rows.clone().map(|i| [0, 1].map(|axis| (columns[axis][i] - origin[axis]) / unit[axis])).collect();
        if points.len() < 3 || training::Scatter::of(&points).is_flat(1e-8) {
            return Err(Error::setting("data", "needs three points or more, not all on one line"));
        }
        let errors = rows.map(|i| [0, 1].map(|axis| errors[axis][i] / unit[axis])).collect();
        Ok(Self { points, errors, origin, unit, prior, prior_only, solution: Solution::default() })
    }

    /// The prior of the partition, given k.
    fn partition_prior(&self, components: usize) -> PartitionPrior {
        PartitionPrior {
            concentration: self.prior.weight_shape * components as f64,
            components: Some(components),
        }
    }

    /// log p(partition | k), less the clusters' cohesions, which do not depend on k.
    fn log_prior_of_counts(&self, components: usize, occupied: usize) -> f64 {
        let (prior, largest) = (self.partition_prior(components), self.points.len() + 1 - occupied);
        prior.log_probability(std::iter::repeat_n(1, occupied - 1).chain([largest]))
            - prior.log_cohesion(largest)
    }
}

impl Jumping for BivariateMixture {
    fn jump(&self, plan: &Plan, proposal: JumpProposal, described: Option<usize>) -> Result<Output> {
        proposal.must_be_auto()?;
        self.sample(plan, described)
    }
}

impl Target for BivariateMixture {
    fn capabilities(&self) -> Capabilities<'_> {
        Capabilities { jumps: Some(self), ..Capabilities::default() }
    }

    fn exact(&self) -> Result<Output> {
        Ok(self.solve())
    }
}

impl Truth for BivariateMixture {
    fn truth(&self, name: &str, index: Option<&str>) -> Option<f64> {
        self.solution.truth(name, index, || self.exact())
    }
}
