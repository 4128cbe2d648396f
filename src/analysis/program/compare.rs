//! Bayes factors and posterior probabilities of Stan programs.

use std::path::PathBuf;

use serde::Serialize;

use super::evidence::{DEFAULT_TOLERANCE, Estimator, ProgramEvidenceAnswer};
use super::loaded::{Loaded, open};
use crate::analysis::source::as_text;
use crate::catalog::Catalog;
use crate::error::{Error, Result};
use crate::foreign::stan::Observed;
use crate::models::Target;
use crate::numerics::{DEFAULT_SEED, Monitor, StreamKey};
use crate::output::Status;

/// What [`compare`] is asked.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct CompareRequest {
    /// `.stan` files, or libraries built by BridgeStan, which are equally probable before the data.
    pub programs: Vec<PathBuf>,
    /// The data, from which each program takes the variables that it declares.
    pub data: Option<PathBuf>,
    /// An estimator's name in the catalog.
    pub method: Option<String>,
    /// The standard error to reach in each log evidence.
    pub tolerance: f64,
    /// Takes each prior's mass to be 1, if it cannot be established.
    pub trust_prior: bool,
    /// The random seed.
    pub seed: u64,
    /// Hears of progress, and can cancel the work.
    pub monitor: Monitor,
}

impl CompareRequest {
    /// Asks about programs, with every default.
    pub fn new(programs: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        let (programs, (data, method, trust_prior, monitor)) =
            (programs.into_iter().map(Into::into).collect(), Default::default());
        Self {
            programs,
            data,
            method,
            tolerance: DEFAULT_TOLERANCE,
            trust_prior,
            seed: DEFAULT_SEED,
            monitor,
        }
    }
}

/// How far the data favour each of several programs.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct CompareAnswer {
    /// The best comes first.
    pub models: Vec<ComparedModel>,
    /// The worst of the models' statuses; unreliable too if they are densities of different data.
    #[serde(serialize_with = "as_text")]
    pub status: Status,
    /// What was assumed, or happened along the way.
    pub notes: Vec<String>,
    /// Reasons to doubt the answer.
    pub warnings: Vec<String>,
}

/// One program among several.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ComparedModel {
    /// Its evidence, which is never `None` here.
    #[serde(flatten)]
    pub evidence: ProgramEvidenceAnswer,
    /// The log of its Bayes factor against the best.
    pub log_bayes_factor: f64,
    /// The standard error of that.
    pub log_bayes_factor_std_error: Option<f64>,
    /// Its posterior probability.
    pub probability: f64,
    /// The standard error of that, by the delta method.
    pub probability_std_error: Option<f64>,
}

/// Compares Stan programs by their evidence. It refuses one whose prior's mass is not established.
///
/// ```no_run
/// use bayesbench::{Catalog, CompareRequest, compare};
///
/// let mut request = CompareRequest::new(["examples/stan/hierarchical.stan", "examples/stan/pooled.stan"]);
/// request.data = Some("examples/stan/schools.json".into());
/// let best = &compare(&request, &Catalog::builtin())?.models[0];
/// assert!(best.evidence.model.ends_with("pooled.stan") && best.probability < 0.7);
/// # Ok::<(), bayesbench::Error>(())
/// ```
pub fn compare(request: &CompareRequest, catalog: &Catalog) -> Result<CompareAnswer> {
    let (programs, monitor) = (&request.programs, &request.monitor);
    if programs.len() < 2 {
        return Err(Error::input("a comparison needs at least two programs"));
    }
    let whole: Vec<PathBuf> =
        programs.iter().map(|path| path.canonicalize().unwrap_or(path.clone())).collect();
    if let Some(twice) = (1..whole.len()).find(|&i| whole[..i].contains(&whole[i])) {
        return Err(Error::input(format!("{} is named twice", programs[twice].display())));
    }
    let estimator = Estimator::new(catalog, request.method.as_deref(), Some(request.tolerance))?;
    monitor.watch(|| {
        let data = request.data.as_deref().map(open).transpose()?;
        let mut all =
            programs.iter().map(|program| Loaded::new(program, data.as_ref())).collect::<Result<Vec<_>>>()?;
        for loaded in &mut all {
            loaded.model.trusts_prior = request.trust_prior;
            loaded.model.density()?;
            if loaded.model.prior().established().is_none() {
                return Err(refusal(loaded.name(), &loaded.model.prior().describe()));
            }
        }
        let (mut answers, total) = (Vec::new(), all.len() as u64);
        for (done, loaded) in (0..).zip(&all) {
            monitor.steps(done, total, "models", loaded.name());
            // The errors are added as independent, so each model has its own streams.
            let answer =
                estimator.run(loaded, StreamKey::from_seed(request.seed).child(done.to_le_bytes()))?;
            answers.push((answer.log_evidence.ok_or_else(|| refusal(&answer.model, &answer.prior))?, answer));
        }
        monitor.steps(total, total, "models", "");
        Ok(ranked(answers, different_data(&all)))
    })
}

fn refusal(model: &str, prior: &str) -> Error {
    Error::input(format!(
        "{model} has no evidence to compare, since its prior's mass is {prior}. Give every parameter a proper \
         prior; or, if it has a mass of exactly 1 as written, pass --trust-prior"
    ))
}

fn different_data(all: &[Loaded]) -> Option<String> {
    let observed = |loaded: &Loaded| {
        let Observed { variables, values } = loaded.model.prior().established()?.observed.clone()?;
        Some((format!("{} of `{}`", loaded.name(), variables.join("`, `")), values?))
    };
    let all: Vec<_> = all.iter().filter_map(observed).collect();
    let other = all.iter().find(|other| other.1 != all[0].1)?;
    Some(format!("the programs give the densities of different numbers: {}, and {}", all[0].0, other.0))
}

fn ranked(mut answers: Vec<(f64, ProgramEvidenceAnswer)>, mismatch: Option<String>) -> CompareAnswer {
    answers.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (best, errors): (f64, Option<Vec<f64>>) =
        (answers[0].0, answers.iter().map(|(_, answer)| answer.std_error).collect());
    let total: f64 = answers.iter().map(|(log, _)| (log - best).exp()).sum();
    let probabilities: Vec<f64> = answers.iter().map(|(log, _)| (log - best).exp() / total).collect();
    let status = mismatch.clone().map_or(Status::Ok, Status::Unreliable);
    let mut compared = CompareAnswer {
        models: Vec::new(),
        status,
        notes: Vec::new(),
        warnings: mismatch.into_iter().collect(),
    };
    for (i, (log_evidence, evidence)) in answers.into_iter().enumerate() {
        let slope = |j: usize| probabilities[i] * (f64::from(i == j) - probabilities[j]);
        let error = |errors: &Vec<f64>| {
            errors.iter().enumerate().map(|(j, error)| (slope(j) * error).powi(2)).sum::<f64>().sqrt()
        };
        compared.status = compared.status.worse(evidence.status.clone());
        compared.notes.extend(evidence.notes.clone());
        compared.warnings.extend(evidence.warnings.clone());
        compared.models.push(ComparedModel {
            evidence,
            log_bayes_factor: log_evidence - best,
            log_bayes_factor_std_error: errors
                .as_ref()
                .map(|errors| if i == 0 { 0.0 } else { errors[i].hypot(errors[0]) }),
            probability: probabilities[i],
            probability_std_error: errors.as_ref().map(error),
        });
    }
    compared
}
