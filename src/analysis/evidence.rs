//! The evidence of one log-linear model for a contingency table.

use serde::Serialize;

use super::source::{ReadTable, TOLERANCES, TableSource, as_text, check_range, say_remarks};
use crate::catalog::Catalog;
use crate::error::{Error, Result, unknown_name};
use crate::models::loglinear::LogLinear;
use crate::models::loglinear::constants::Estimator;
use crate::numerics::{DEFAULT_SEED, Monitor, StreamKey};
use crate::output::{Estimate, Status};

/// What [`evidence`] is asked.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct EvidenceRequest {
    /// The table.
    pub table: TableSource,
    /// Generators joined by `+` and factors by `:`, as in `Class:Sex + Sex:Survived`, or `AB+BC`.
    pub model: String,
    /// `dirichlet:ALPHA`, `perks`, `jeffreys` or `log-normal[:K]`.
    pub prior: String,
    /// A method of the catalog. By default, each piece of the model takes its best route.
    pub method: Option<String>,
    /// Simulation goes on until the standard error is below this; 0.01 by default.
    pub tolerance: f64,
    /// The random seed.
    pub seed: u64,
    /// Can cancel the work.
    pub monitor: Monitor,
}

impl EvidenceRequest {
    /// A request with the default for everything else.
    pub fn new(table: impl Into<TableSource>, model: impl Into<String>, prior: impl Into<String>) -> Self {
        Self {
            table: table.into(),
            model: model.into(),
            prior: prior.into(),
            method: None,
            tolerance: 0.01,
            seed: DEFAULT_SEED,
            monitor: Monitor::default(),
        }
    }
}

/// What [`evidence`] found.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct EvidenceAnswer {
    /// The log marginal likelihood, with the multinomial coefficient.
    pub log_evidence: f64,
    /// Its standard error: 0 when exact, `None` when unknown.
    pub std_error: Option<f64>,
    /// `exact`, or the estimator that was used.
    pub method: String,
    /// The model, with its main effects written out.
    pub model: String,
    /// The prior, as it was asked for.
    pub prior: String,
    /// Whether the method's own checks passed. A value that cannot be used is an error instead.
    #[serde(serialize_with = "as_text")]
    pub status: Status,
    /// What was skipped or assumed in reading the table.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    /// Reasons to doubt the answer.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
}

/// The evidence of one log-linear model. `catalog` holds the methods that a request may name.
///
/// ```
/// use bayesbench::{Catalog, DataSource, EvidenceRequest, evidence};
///
/// // With a uniform prior, each of the 11 ways to share 10 cases between two cells is equally likely.
/// let table = DataSource::bytes("coin", "side,count\nheads,7\ntails,3");
/// let answer = evidence(&EvidenceRequest::new(table, "side", "dirichlet:1"), &Catalog::builtin())?;
/// assert!((answer.log_evidence + 11f64.ln()).abs() < 1e-10);
/// assert_eq!(answer.method, "exact");
/// # Ok::<(), bayesbench::Error>(())
/// ```
pub fn evidence(request: &EvidenceRequest, catalog: &Catalog) -> Result<EvidenceAnswer> {
    check_range("tolerance", request.tolerance, TOLERANCES)?;
    request.monitor.watch(|| {
        let read = request.table.read()?;
        answer(request, &read, catalog).inspect_err(|_| say_remarks(&read.file, &request.monitor))
    })
}

fn answer(request: &EvidenceRequest, read: &ReadTable, catalog: &Catalog) -> Result<EvidenceAnswer> {
    let model =
        read.table.parse_model(&request.model).map_err(|error| Error::input(format!("--model: {error}")))?;
    let name = read.table.model_name(&model);
    let target = LogLinear::new(read.table.clone(), model, read.prior(&request.prior)?);
    let key = StreamKey::from_seed(request.seed);
    let (Estimate { value, std_error, status }, method) = match request.method.as_deref() {
        None | Some("auto" | "factorised") => by_best_routes(&target, request.tolerance, key)?,
        Some(method) => (by_method(&target, method, request.tolerance, catalog, key)?, method),
    };
    let (notes, mut warnings) = read.file.remarks();
    match &status {
        Status::Ok => {}
        Status::Unreliable(why) => warnings.push(format!("`{method}` is unreliable here: {why}")),
        status => return Err(Error::failed(format!("the evidence by `{method}` is {status}"))),
    }
    let (method, prior) = (method.to_owned(), request.prior.clone());
    Ok(EvidenceAnswer { log_evidence: value, std_error, method, model: name, prior, status, notes, warnings })
}

/// The evidence, and the name of the estimator that it needed, if any.
fn by_best_routes(target: &LogLinear, tolerance: f64, key: StreamKey) -> Result<(Estimate, &'static str)> {
    let found = target.integrate(tolerance, key)?;
    let method = found.estimator.map_or("exact", Estimator::name);
    Ok((found.log_evidence.ok_or_else(|| Error::input("the table has no observations"))?, method))
}

fn by_method(
    target: &LogLinear,
    name: &str,
    tolerance: f64,
    catalog: &Catalog,
    key: StreamKey,
) -> Result<Estimate> {
    // Laplace is far out on a vague prior's constant, and the evidence never needs it there.
    let wanted = if name == "laplace" { "posterior-laplace" } else { name };
    let methods = || catalog.methods.iter().filter(|method| !method.about.runs_programs);
    let method = methods().find(|method| method.about.name == wanted).ok_or_else(|| {
        let names = methods().map(|method| method.about.name);
        Error::input(format!("--method: {}", unknown_name("method", name, names)))
    })?;
    let output =
        catalog.method_to_tolerance(method, Some(tolerance))?.run(target, key).map_err(
            |error| match error {
                Error::NotApplicable(why) => {
                    Error::input(format!("`{name}` does not apply: {why}; leave out --method"))
                }
                error => error,
            },
        )?;
    let evidence = output.get("log_evidence").cloned();
    evidence.ok_or_else(|| Error::input(format!("--method: `{name}` does not estimate one model's evidence")))
}
