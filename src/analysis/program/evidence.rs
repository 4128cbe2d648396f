//! The evidence of a Stan program.

use std::path::PathBuf;

use serde::Serialize;

use super::loaded::{Loaded, open};
use crate::analysis::source::{as_text, check_range};
use crate::catalog::Catalog;
use crate::error::{Error, Result, unknown_name};
use crate::experiment::MethodChoice;
use crate::numerics::{DEFAULT_SEED, Monitor, StreamKey};
use crate::output::Status;

/// The catalog's method that `evidence` and `compare` use unless they are given another.
pub(super) const DEFAULT_METHOD: &str = "auto";
pub(super) const DEFAULT_TOLERANCE: f64 = 0.01;

/// What [`program_evidence`] is asked.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ProgramEvidenceRequest {
    /// A `.stan` file, or a library built by BridgeStan.
    pub program: PathBuf,
    /// Its data, as JSON or an R dump.
    pub data: Option<PathBuf>,
    /// Files of the program's draws, to use in place of a sampler's.
    pub from_draws: Vec<PathBuf>,
    /// An estimator's name in the catalog.
    pub method: Option<String>,
    /// The standard error to reach: by default 0.01, or whatever imported draws give.
    pub tolerance: Option<f64>,
    /// Takes the prior's mass to be 1, if it cannot be established.
    pub trust_prior: bool,
    /// The random seed.
    pub seed: u64,
    /// Can cancel the work.
    pub monitor: Monitor,
}

impl ProgramEvidenceRequest {
    /// Asks about a program, with every default.
    pub fn new(program: impl Into<PathBuf>) -> Self {
        let (data, from_draws, method, tolerance, trust_prior, monitor) = Default::default();
        Self {
            program: program.into(),
            data,
            from_draws,
            method,
            tolerance,
            trust_prior,
            seed: DEFAULT_SEED,
            monitor,
        }
    }
}

/// The integral of a Stan program, and its evidence if the prior's mass is established.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ProgramEvidenceAnswer {
    /// The program's path.
    pub model: String,
    /// `log_constant`, less the log of the prior's mass. `None` unless that is established.
    pub log_evidence: Option<f64>,
    /// The standard error of `log_evidence`, or if there is none, of `log_constant`.
    pub std_error: Option<f64>,
    /// The log of the integral of the program as written, with every constant.
    pub log_constant: f64,
    /// Its standard error.
    pub log_constant_std_error: Option<f64>,
    /// How the prior's mass was established, or why it was not.
    pub prior: String,
    /// The variables of the data that have a density in the program.
    pub observed: Vec<String>,
    /// The estimator.
    pub method: String,
    /// What the estimator chose to do, if it had a choice.
    pub route: Option<String>,
    /// Whether the estimator's own checks passed.
    #[serde(serialize_with = "as_text")]
    pub status: Status,
    /// Every evaluation of the density, with or without its gradient.
    pub gradient_evaluations: u64,
    /// The points at which the program met `reject` or a numerical error.
    pub rejected_points: u64,
    /// What was assumed, or happened along the way.
    pub notes: Vec<String>,
    /// Reasons to doubt the answer.
    pub warnings: Vec<String>,
}

/// The log marginal likelihood of a Stan program.
///
/// ```no_run
/// use bayesbench::{Catalog, ProgramEvidenceRequest, program_evidence};
///
/// let mut request = ProgramEvidenceRequest::new("examples/stan/pooled.stan");
/// request.data = Some("examples/stan/schools.json".into());
/// let answer = program_evidence(&request, &Catalog::builtin())?;
/// assert!((answer.log_evidence.unwrap() + 30.844).abs() < 0.05);
/// # Ok::<(), bayesbench::Error>(())
/// ```
pub fn program_evidence(
    request: &ProgramEvidenceRequest,
    catalog: &Catalog,
) -> Result<ProgramEvidenceAnswer> {
    let tolerance = request.tolerance.or(request.from_draws.is_empty().then_some(DEFAULT_TOLERANCE));
    let estimator = Estimator::new(catalog, request.method.as_deref(), tolerance)?;
    request.monitor.watch(|| {
        let mut loaded =
            Loaded::new(&request.program, request.data.as_deref().map(open).transpose()?.as_ref())?;
        loaded.model.trusts_prior = request.trust_prior;
        if !request.from_draws.is_empty() {
            loaded.import(&request.from_draws)?;
        }
        estimator.run(&loaded, StreamKey::from_seed(request.seed))
    })
}

pub(super) struct Estimator {
    name: String,
    method: MethodChoice,
    tolerance: Option<f64>,
}

impl Estimator {
    pub fn new(catalog: &Catalog, name: Option<&str>, tolerance: Option<f64>) -> Result<Self> {
        let name = name.unwrap_or(DEFAULT_METHOD);
        tolerance.map_or(Ok(()), |tolerance| check_range("tolerance", tolerance, 1e-5..=1e3))?;
        let methods = || catalog.methods.iter().filter(|method| !method.about.runs_programs);
        let method = methods().find(|method| method.about.name == name).ok_or_else(|| {
            Error::setting("method", unknown_name("method", name, methods().map(|method| method.about.name)))
        })?;
        Ok(Self { name: name.to_owned(), method: catalog.method_to_tolerance(method, tolerance)?, tolerance })
    }

    pub fn run(&self, loaded: &Loaded, key: StreamKey) -> Result<ProgramEvidenceAnswer> {
        let (name, model) = (&self.name, loaded.name().to_owned());
        let output = self.method.run(&loaded.model, key).map_err(|error| match error {
            Error::NotApplicable(why) => Error::setting("method", format!("`{name}` does not apply: {why}")),
            error => error,
        })?;
        let lacks =
            || Error::setting("method", format!("`{name}` does not estimate the integral of a program"));
        let constant = output.get("log_constant").ok_or_else(lacks)?;
        if !constant.status.is_usable() || constant.value.is_nan() {
            return Err(Error::failed(format!("the integral of {model} by `{name}` is {}", constant.status)));
        }
        let (prior, (mut notes, rejected_points)) = (loaded.model.prior(), loaded.notes(&output));
        let known = prior.established();
        notes.extend(known.iter().flat_map(|known| &known.notes).map(|note| format!("{model}: {note}")));
        let (evidence, prior) = match output.get("log_evidence").filter(|_| known.is_some()) {
            Some(evidence) if !evidence.status.is_usable() => (
                None,
                format!("not established: the prior had to be integrated, and that is {}", evidence.status),
            ),
            evidence => (evidence, prior.describe()),
        };
        let shown = evidence.unwrap_or(constant);
        // Imported draws give what error they can, whatever was asked.
        let status = match shown.std_error.zip(self.tolerance) {
            Some((error, asked)) if error > asked && shown.status == Status::Ok => {
                Status::Unreliable("the tolerance was not met".to_owned())
            }
            _ => shown.status.clone(),
        };
        let doubt = (status != Status::Ok).then(|| format!("{model}: the estimate is {status}"));
        Ok(ProgramEvidenceAnswer {
            log_evidence: evidence.map(|evidence| evidence.value),
            std_error: shown.std_error,
            log_constant: constant.value,
            log_constant_std_error: constant.std_error,
            prior,
            observed: known
                .and_then(|known| known.observed.clone())
                .map(|observed| observed.variables)
                .unwrap_or_default(),
            method: name.clone(),
            route: output.series("route").and_then(|series| series.text_column("route")?.first().cloned()),
            status,
            gradient_evaluations: loaded.model.evaluations(),
            rejected_points,
            notes,
            warnings: doubt.into_iter().collect(),
            model,
        })
    }
}
