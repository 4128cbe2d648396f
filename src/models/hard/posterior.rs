//! A model as a target whose evidence only the harness may know.

use std::sync::OnceLock;

use crate::error::Result;
use crate::models::{EvidenceTerms, Target, Truth};
use crate::numerics::Density;

/// Prior times likelihood on unconstrained coordinates, and another route to its integral.
pub trait Model: Send + Sync + 'static {
    /// The name of each coordinate's variable.
    fn variables(&self) -> Vec<String>;

    /// The centre of the prior, which tells a method nothing about the data.
    fn start(&self) -> Vec<f64>;

    /// The log density, whose gradient is added to `gradient`.
    fn evaluate(&self, x: &[f64], gradient: &mut [f64]) -> f64;

    /// Turns coordinates into variables.
    fn constrain(&self, x: &mut [f64]);

    /// The log integral, if quadrature can reach it.
    fn log_evidence(&self) -> Option<f64>;
}

pub struct Posterior<M> {
    model: M,
    log_evidence: OnceLock<Option<f64>>,
}

impl<M: Model> Posterior<M> {
    pub fn boxed(model: M) -> Box<dyn Truth> {
        Box::new(Self { model, log_evidence: OnceLock::new() })
    }
}

impl<M: Model> Target for Posterior<M> {
    fn density(&self) -> Result<Box<dyn Density + '_>> {
        Ok(Box::new(ModelDensity { model: &self.model, unused_gradient: self.model.start() }))
    }

    fn evidence_terms(&self) -> Option<EvidenceTerms<'_>> {
        Some(EvidenceTerms::new(0.0, None))
    }
}

impl<M: Model> Truth for Posterior<M> {
    fn truth(&self, name: &str, index: Option<&str>) -> Option<f64> {
        let known = matches!((name, index), ("log_constant" | "log_evidence", None));
        known.then(|| *self.log_evidence.get_or_init(|| self.model.log_evidence())).flatten()
    }
}

struct ModelDensity<'a, M> {
    model: &'a M,
    unused_gradient: Vec<f64>,
}

/// Far out, a scale overflows and leaves NaN where the density has long been zero.
fn evaluate(model: &impl Model, x: &[f64], gradient: &mut [f64]) -> f64 {
    gradient.fill(0.0);
    model.evaluate(x, gradient).max(f64::NEG_INFINITY)
}

impl<M: Model> Density for ModelDensity<'_, M> {
    fn dimension(&self) -> usize {
        self.unused_gradient.len()
    }

    fn log_density(&mut self, x: &[f64]) -> f64 {
        evaluate(self.model, x, &mut self.unused_gradient)
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        evaluate(self.model, x, gradient)
    }

    fn start(&self) -> Vec<f64> {
        self.model.start()
    }

    fn variables(&self) -> Vec<String> {
        self.model.variables()
    }

    fn report(&mut self, x: &[f64], variables: &mut [f64]) {
        variables.copy_from_slice(x);
        self.model.constrain(variables);
    }
}
