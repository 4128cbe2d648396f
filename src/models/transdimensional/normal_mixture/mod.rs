//! A Dirichlet-process mixture of normal distributions, or one with M components.
//! Escobar and West (1995); Nicholls, SC7 Bayes Methods, sheet 4, question 7.

mod base;
mod chain;
mod exact;
mod report;
mod scans;

pub use base::Base;

use base::Observations;

use super::GammaPrior;
use super::partitions::PartitionPrior;
use super::solution::Solution;
use crate::error::Result;
use crate::models::{Capabilities, Target, Truth};
use crate::output::Output;

#[derive(Debug, Clone, Copy)]
pub enum Concentration {
    Fixed(f64),
    Unknown(GammaPrior),
}

#[derive(Debug)]
pub struct NormalMixture {
    values: Vec<f64>,
    observations: Observations,
    concentration: Concentration,
    /// M, unless it is infinite.
    components: Option<usize>,
    solution: Solution,
}

impl NormalMixture {
    /// There must be two values or more. `prior_only` switches the likelihood off.
    pub fn new(
        values: Vec<f64>,
        base: Base,
        concentration: Concentration,
        components: Option<usize>,
        prior_only: bool,
    ) -> Self {
        let observations = Observations::new(&values, base, prior_only);
        Self { values, observations, concentration, components, solution: Solution::default() }
    }

    fn partition_prior(&self, concentration: f64) -> PartitionPrior {
        PartitionPrior { concentration, components: self.components }
    }
}

impl Target for NormalMixture {
    fn capabilities(&self) -> Capabilities<'_> {
        Capabilities { partition: Some(self), ..Capabilities::default() }
    }

    fn exact(&self) -> Result<Output> {
        self.solve()
    }
}

impl Truth for NormalMixture {
    fn truth(&self, name: &str, index: Option<&str>) -> Option<f64> {
        self.solution.truth(name, index, || self.solve())
    }
}
