//! Estimators of a log-linear constant that use the model's structure.

use std::f64::consts::FRAC_1_SQRT_2;

use super::target_of;
use crate::catalog::{About, Job, Method, Param};
use crate::error::Result;
use crate::models::loglinear::constants::concentration_path;
use crate::models::loglinear::{Distribution, LogLinear};
use crate::output::{Estimate, Output};

pub const TOLERANCE: Param = Param::positive("tolerance", "Simulate until the standard error is below this.")
    .range(1e-5, 1e3)
    .default("0.01");

pub static FACTORISED: Method = Method::new(
    About::new("factorised", "A log-linear constant piece by piece, each by the best route: the default of `evidence`.")
        .details(
            "Splits the model over its separators, and finds each piece in closed form, by Fourier quadrature, \
             or by importance, bridge or path sampling. Reports `log_constant` and, with data, `log_evidence`.",
        )
        .params(&[TOLERANCE]),
    |job| {
        let found = target_of(job)?.integrate(job.settings().real("tolerance"), job.key())?;
        Ok(report(found.log_constant, found.log_evidence))
    },
);

pub static CONCENTRATION_PATH: Method = Method::new(
    About::new("concentration-path", "A conditional Dirichlet constant by path sampling over its concentration.")
        .details(
            "Integrates from infinite concentration, where Laplace's approximation is exact, with Bayesian IPF at \
             each Gauss-Legendre node and the virial identity as a control variate. It uses no closed form or \
             factorisation, and its cost grows only linearly with the dimension. Reports `log_constant` and, \
             with data, `log_evidence`.",
        )
        .citation("Gelman and Meng (1998), Simulating normalizing constants")
        .params(&[TOLERANCE]),
    run_path,
);

fn run_path(job: &Job<'_>) -> Result<Output> {
    let target: &LogLinear = target_of(job)?;
    let tolerance = job.settings().real("tolerance") * if target.has_data() { FRAC_1_SQRT_2 } else { 1.0 };
    let integrate =
        |distribution: &Distribution, key| concentration_path(target.design()?, distribution, tolerance, key);
    let constant = integrate(&target.distribution, job.key())?;
    let prior =
        target.has_data().then(|| integrate(&target.before_data().distribution, job.key().child("prior")));
    let evidence =
        prior.transpose()?.map(|prior| constant.minus(&prior).plus(&Estimate::exact(target.log_coefficient)));
    Ok(report(constant, evidence))
}

fn report(log_constant: Estimate, log_evidence: Option<Estimate>) -> Output {
    let mut output = Output::default();
    output.push("log_constant", log_constant);
    if let Some(log_evidence) = log_evidence {
        output.push("log_evidence", log_evidence);
    }
    output
}
