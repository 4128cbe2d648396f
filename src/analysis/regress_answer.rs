//! What [`regress`](crate::regress) finds.

use serde::Serialize;

use super::source::as_text;
use crate::data::Baseline;
use crate::models::bayes_factors::{Posterior, Regression, Training, Variant};
use crate::output::{Estimate, Status};

/// What [`regress`](crate::regress) found.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RegressAnswer {
    /// The results under the factor that was asked for, best first.
    #[serde(flatten)]
    pub chosen: FactorComparison,
    /// The number of rows that were used.
    pub observations: usize,
    /// The number of subsets of the predictors.
    pub models_considered: usize,
    /// The predictors in every model.
    pub always: Vec<String>,
    /// The baseline of each predictor that is a factor. No Bayes factor here depends on it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub baselines: Vec<Baseline>,
    /// The number of levels of each of those factors.
    #[serde(skip)]
    pub levels: Vec<usize>,
    /// The fractional factor's b.
    pub fraction: f64,
    /// What the intrinsic factors were trained on, unless they were left out.
    pub training: Option<TrainingSamples>,
    /// The chosen factor's leading models under every factor, the chosen one first.
    pub variants: Vec<FactorComparison>,
    /// What was skipped or assumed.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    /// Reasons to doubt the answer.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
}

/// The posterior over regressions under one Bayes factor.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FactorComparison {
    /// The Bayes factor.
    #[serde(serialize_with = "as_text")]
    pub factor: Variant,
    /// The models listed.
    pub models: Vec<RegressionModel>,
    /// The probability of each predictor.
    pub inclusion: Vec<PredictorInclusion>,
}

/// One subset of the predictors.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RegressionModel {
    /// Those that it chooses.
    pub predictors: Vec<String>,
    /// Its posterior probability.
    pub probability: f64,
    /// The standard error of that probability, from the choice of training samples.
    pub std_error: Option<f64>,
    /// How far the probability can be trusted.
    #[serde(serialize_with = "as_text")]
    pub status: Status,
    /// Its log Bayes factor against the first model listed.
    #[serde(serialize_with = "value_alone")]
    pub log_bayes_factor: Estimate,
}

fn value_alone<S: serde::Serializer>(estimate: &Estimate, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_f64(estimate.value)
}

/// The posterior probability that a predictor is in the model.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PredictorInclusion {
    /// The column.
    pub predictor: String,
    /// Its probability.
    pub probability: f64,
    /// The standard error of that probability.
    pub std_error: Option<f64>,
    /// How far it can be trusted.
    #[serde(serialize_with = "as_text")]
    pub status: Status,
}

/// The minimal training samples of the intrinsic factors.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct TrainingSamples {
    /// The observations in each.
    pub size: usize,
    /// How many were used.
    pub proper: usize,
    /// How many were skipped, since they leave some prior improper.
    pub improper: usize,
    /// Whether these are all that there are, so that there is no Monte Carlo error.
    pub complete: bool,
}

impl TrainingSamples {
    pub(super) fn new(training: &Training) -> Self {
        Self {
            size: training.size,
            proper: training.count(),
            improper: training.improper,
            complete: training.is_complete,
        }
    }
}

impl FactorComparison {
    pub(super) fn new(
        regression: &Regression,
        (factor, posterior): &(Variant, Posterior),
        models: &[usize],
    ) -> Self {
        let model = |&model: &usize| {
            let Estimate { value: probability, std_error, status } = posterior.probability(model);
            let predictors = regression.predictors(model).into_iter().map(str::to_owned).collect();
            let log_bayes_factor = posterior.log_factor(model, models[0]);
            RegressionModel { predictors, probability, std_error, status, log_bayes_factor }
        };
        let terms = regression.design.terms.iter().zip(regression.inclusion(posterior));
        let inclusion = terms.map(|(term, Estimate { value: probability, std_error, status })| {
            PredictorInclusion { predictor: term.name.clone(), probability, std_error, status }
        });
        Self { factor: *factor, models: models.iter().map(model).collect(), inclusion: inclusion.collect() }
    }
}
