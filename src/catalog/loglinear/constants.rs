//! Estimators of a log-linear constant that use the model's structure.

use std::f64::consts::FRAC_1_SQRT_2;

use super::common::target_of;
use crate::catalog::{About, Job, MethodSpec};
use crate::error::Result;
use crate::models::loglinear::Distribution;
use crate::models::loglinear::constants::concentration_path;
use crate::output::{Estimate, Output};
use crate::settings;

settings! {
    pub struct Accuracy {
        /// Simulate until the standard error is below this.
        pub tolerance: f64 = 0.01 => above_zero().range(1e-5, 1e3),
    }

    pub struct Factorised { accuracy: Accuracy }
    pub struct ConcentrationPath { accuracy: Accuracy }
}

impl MethodSpec for Factorised {
    const ABOUT: About = About::new(
        "factorised",
        "A log-linear constant piece by piece, each by the best route: the default of `evidence`.",
    )
    .details(
        "Splits the model over its separators, and finds each piece in closed form, by Fourier \
             quadrature, or by importance, bridge or path sampling. Reports `log_constant` and, with data, \
             `log_evidence`.",
    );

    fn run(self, job: &Job<'_>) -> Result<Output> {
        let found = target_of(job)?.integrate(self.accuracy.tolerance, job.key())?;
        Ok(report(found.log_constant, found.log_evidence))
    }
}

impl MethodSpec for ConcentrationPath {
    const ABOUT: About = About::new(
        "concentration-path",
        "A conditional Dirichlet constant by path sampling over its concentration.",
    )
    .details(
        "Integrates from infinite concentration, where Laplace's approximation is exact, with Bayesian \
             IPF at each Gauss-Legendre node and the virial identity as a control variate. It uses no \
             closed form or factorisation, and its cost grows only linearly with the dimension. Reports \
             `log_constant` and, with data, `log_evidence`.",
    )
    .citation("Gelman and Meng (1998), Simulating normalizing constants");

    fn run(self, job: &Job<'_>) -> Result<Output> {
        let target = target_of(job)?;
        let tolerance = self.accuracy.tolerance * if target.has_data() { FRAC_1_SQRT_2 } else { 1.0 };
        let integrate = |distribution: &Distribution, key| {
            concentration_path(target.design()?, distribution, tolerance, key)
        };
        let constant = integrate(&target.distribution, job.key())?;
        let prior = target
            .has_data()
            .then(|| integrate(&target.before_data().distribution, job.key().child("prior")));
        let evidence = prior
            .transpose()?
            .map(|prior| constant.minus(&prior).plus(&Estimate::exact(target.log_coefficient)));
        Ok(report(constant, evidence))
    }
}

fn report(log_constant: Estimate, log_evidence: Option<Estimate>) -> Output {
    let mut output = Output::default();
    output.push("log_constant", log_constant);
    if let Some(log_evidence) = log_evidence {
        output.push("log_evidence", log_evidence);
    }
    output
}
