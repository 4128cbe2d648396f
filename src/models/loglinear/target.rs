//! One model of one table under one prior, as a target for any method.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use super::constants::{self, Integrated};
use super::directed::{DirichletProduct, Family, families};
use super::variables::{Reported, Reporter, logit_names};
use super::{Design, Distribution, Model, Prior, Table, Variables};
use crate::error::Result;
use crate::numerics::special::digamma;
use crate::numerics::{Density, StreamKey};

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

    pub fn exact_constant(&self) -> Result<f64> {
        self.exact_constant.get_or_init(|| constants::exact(&self.distribution)).clone()
    }

    pub fn exact_evidence(&self) -> Option<f64> {
        let prior = self.has_data().then(|| self.before_data().exact_constant().ok())??;
        Some(self.log_coefficient + self.exact_constant().ok()? - prior)
    }

    /// The density, reporting the chosen `variables`.
    pub fn reporting_density(&self) -> Result<impl Density + '_> {
        Ok(Reported::new(self.distribution.density(self.design()?), self.reporter()?))
    }

    fn reporter(&self) -> Result<Reporter<'_>> {
        let families = if self.variables == Variables::Logits { self.families()? } else { Vec::new() };
        Ok(Reporter::new(&self.table, self.design()?, self.variables, families))
    }

    /// The two Gamma shapes, of which a conditional logit is the log ratio.
    pub fn logit_shapes(&self, variable: &str) -> Option<(f64, f64)> {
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

    pub fn mean(&self, variable: &str) -> Option<f64> {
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
