//! One model of one table under one prior, as a target for any method.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use super::constants::{self, Integrated};
use super::directed::{DirichletProduct, Family, families};
use super::kernels::{ExactDraws, gibbs_kernel};
use super::variables::{Reported, Reporter, logit_names};
use super::{Design, Distribution, Model, Prior, Table, Tilt, Variables};
use crate::error::Result;
use crate::models::{EvidenceTerms, Target, Truth};
use crate::numerics::logspace::{log_add_exp, log_sum_exp};
use crate::numerics::special::trigamma;
use crate::numerics::special::{digamma, ln_beta};
use crate::numerics::{Density, StreamKey};
use crate::output::{Estimate, Output};
use crate::samplers::Kernel;

/// The posterior of a model's corner-point parameters, or their prior if the table is empty.
pub struct LogLinear {
    pub table: Table,
    pub prior: Prior,
    pub distribution: Distribution,
    /// The log of the likelihood's constant: the multinomial coefficient, unless it is replaced.
    pub log_coefficient: f64,
    pub variables: Variables,
    /// A perfect numbering of the factors, where the one found automatically is not wanted.
    pub order: Option<Vec<usize>>,
    before_data: OnceLock<Box<Self>>,
    design: OnceLock<Result<Design>>,
    exact_constant: OnceLock<Result<f64>>,
    means: OnceLock<BTreeMap<String, f64>>,
    logit_shapes: OnceLock<BTreeMap<String, (f64, f64)>>,
}

impl LogLinear {
    pub fn new(table: Table, model: Model, prior: Prior) -> Self {
        Self {
            distribution: Distribution::prior(table.shape.clone(), model, &prior).given(&table.counts),
            log_coefficient: table.log_multinomial_coefficient(),
            table,
            prior,
            variables: Variables::CornerPoint,
            order: None,
            before_data: OnceLock::new(),
            design: OnceLock::new(),
            exact_constant: OnceLock::new(),
            means: OnceLock::new(),
            logit_shapes: OnceLock::new(),
        }
    }

    pub fn model(&self) -> &Model {
        &self.distribution.model
    }

    pub fn design(&self) -> Result<&Design> {
        self.design.get_or_init(|| self.distribution.design()).as_ref().map_err(Clone::clone)
    }

    /// The conditional distributions of a decomposable model, in the target's order.
    pub fn families(&self) -> Result<Vec<Family>> {
        families(self.model(), self.order.as_deref())
    }

    pub fn has_data(&self) -> bool {
        self.table.counts.iter().any(|&count| count > 0.0)
    }

    /// The prior, as a target of its own.
    pub fn before_data(&self) -> &Self {
        self.before_data.get_or_init(|| {
            let table = Table { counts: vec![0.0; self.table.counts.len()], ..self.table.clone() };
            Box::new(Self {
                order: self.order.clone(),
                ..Self::new(table, self.model().clone(), self.prior.clone())
            })
        })
    }

    /// The log constant and, with data, the log evidence, each part by the best route there is
    /// and simulated, if need be, until the last has a standard error below `tolerance`.
    pub fn integrate(&self, tolerance: f64, key: StreamKey) -> Result<Integrated> {
        if !self.has_data() {
            return constants::integrate(&self.distribution, None, tolerance, key);
        }
        let prior = Some((&self.before_data().distribution, self.log_coefficient));
        constants::integrate(&self.distribution, prior, tolerance, key)
    }

    fn exact_constant(&self) -> Result<f64> {
        self.exact_constant.get_or_init(|| constants::exact(&self.distribution)).clone()
    }

    fn exact_evidence(&self) -> Option<f64> {
        let prior = self.has_data().then(|| self.before_data().exact_constant().ok())??;
        Some(self.log_coefficient + self.exact_constant().ok()? - prior)
    }

    fn reporter(&self) -> Result<Reporter<'_>> {
        let families = if self.variables == Variables::Logits { self.families()? } else { Vec::new() };
        Ok(Reporter::new(&self.table, self.design()?, self.variables, families))
    }

    /// The two Gamma shapes, of which a conditional logit is the log ratio.
    fn logit_shapes(&self, variable: &str) -> Option<(f64, f64)> {
        let shapes = || -> Result<_> {
            let product = DirichletProduct::exact(&self.distribution, &self.families()?)?;
            let rows = (0..product.families.len()).flat_map(|family| product.rows(family));
            let shapes = rows.flat_map(|row| row[1..].iter().map(|&shape| (shape, row[0])));
            let names = product.families.iter().flat_map(|&family| logit_names(&self.table, family));
            Ok(names.zip(shapes).collect())
        };
        let known = (self.variables == Variables::Logits)
            .then(|| self.logit_shapes.get_or_init(|| shapes().unwrap_or_default()));
        known?.get(variable).copied()
    }

    fn mean(&self, variable: &str) -> Option<f64> {
        if self.variables == Variables::Logits {
            return self.logit_shapes(variable).map(|(a, b)| digamma(a) - digamma(b));
        }
        let means = || -> Result<_> {
            let (product, mut reporter) = (DirichletProduct::of(&self.distribution)?, self.reporter()?);
            Ok(reporter.names().into_iter().zip(reporter.means(&product)).collect())
        };
        self.means.get_or_init(|| means().unwrap_or_default()).get(variable).copied()
    }
}

impl Target for LogLinear {
    fn density(&self) -> Result<Box<dyn Density + '_>> {
        Ok(Box::new(Reported::new(self.distribution.density(self.design()?), self.reporter()?)))
    }

    fn exact_kernel(&self) -> Result<Box<dyn Kernel + '_>> {
        Ok(Box::new(ExactDraws::new(self.design()?, DirichletProduct::of(&self.distribution)?)))
    }

    fn gibbs_kernel(&self) -> Result<Box<dyn Kernel + '_>> {
        gibbs_kernel(self.design()?, &self.distribution)
    }

    fn log_likelihood(&self, beta: &[f64]) -> Result<f64> {
        let mut logs = vec![0.0; self.table.counts.len()];
        self.design()?.predict(beta, &mut logs);
        let log_total = log_sum_exp(&logs);
        Ok(self.log_coefficient
            + logs.iter().zip(&self.table.counts).map(|(log, n)| n * (log - log_total)).sum::<f64>())
    }

    fn evidence_terms(&self) -> Option<EvidenceTerms<'_>> {
        let normalised = matches!(self.distribution.tilt, Tilt::LogNormal(_));
        let prior = || (!normalised).then(|| self.before_data() as &dyn Target);
        self.has_data().then(|| EvidenceTerms::new(self.log_coefficient, prior()))
    }

    fn exact(&self) -> Result<Output> {
        let mut output = Output::default();
        output.push("log_constant", Estimate::exact(self.exact_constant()?));
        if self.has_data() {
            let prior = self.before_data().exact_constant()?;
            output
                .push("log_evidence", Estimate::exact(self.log_coefficient + self.exact_constant()? - prior));
        }
        Ok(output)
    }
}

impl Truth for LogLinear {
    fn truth(&self, name: &str, index: Option<&str>) -> Option<f64> {
        match (name, index) {
            ("log_constant", None) => self.exact_constant().ok(),
            ("log_evidence", None) => self.exact_evidence(),
            ("mean", Some(variable)) => self.mean(variable),
            ("sd", Some(variable)) => {
                self.logit_shapes(variable).map(|(a, b)| (trigamma(a) + trigamma(b)).sqrt())
            }
            _ => None,
        }
    }

    fn marginal_density(&self, variable: &str, x: f64) -> Option<f64> {
        let (a, b) = self.logit_shapes(variable)?;
        Some((a * x - (a + b) * log_add_exp(0.0, x) - ln_beta(a, b)).exp())
    }
}
