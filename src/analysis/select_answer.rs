//! What [`select`](crate::select) finds.

use std::path::Path;

use serde::Serialize;

use super::source::as_text;
use crate::data::Baseline;
use crate::error::Result;
use crate::models::loglinear::Table;
use crate::models::loglinear::select::{Interval, ModelPosterior, Ranked, reading};
use crate::output::{Estimate, Output, Status};
use crate::report::plot_output;

const GRAPHS: &str = r#"
name = "graphs"
caption = "The leading graphs."
facet = "graph"
axes = false
x_range = [-1.5, 1.5]
y_range = [-1.25, 1.25]
layer = [
  { kind = "text", from = "vertices", x = "x", y = "y", text = "factor" },
  { kind = "segment", from = "edges", x = "x", y = "y", x_end = "x_end", y_end = "y_end" },
]
"#;

/// What [`select`](crate::select) found.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct SelectAnswer {
    /// The results under the first prior.
    #[serde(flatten)]
    pub choice: ModelChoice,
    /// Each cell's probability, averaged over the models.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cells: Option<Vec<ModelAverage>>,
    /// Sum-to-zero interactions, averaged over the models, at each level but the baseline.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub interactions: Option<Vec<ModelAverage>>,
    /// If there are several priors, the results of each for every model that leads under any.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub sensitivity: Vec<ModelChoice>,
    /// The names of the models that lead under any prior.
    #[serde(skip)]
    pub leading_anywhere: Vec<String>,
    /// Each factor's baseline. It decides which interactions are listed, and no probability.
    pub baselines: Vec<Baseline>,
    /// What was skipped or assumed in reading the table.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    /// Reasons to doubt the answer.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
    #[serde(skip)]
    pub(super) graphs: Output,
}

impl SelectAnswer {
    /// Draws the graphs of the leading models in a file: PDF or PNG if its name ends so, and otherwise SVG.
    pub fn draw_graphs(&self, path: impl AsRef<Path>) -> Result<()> {
        plot_output(&self.graphs, GRAPHS, path.as_ref())
    }
}

/// The posterior over log-linear models under one prior.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ModelChoice {
    /// The prior, as it was asked for.
    pub prior: String,
    /// `enumerate` or `mc3`.
    pub search: &'static str,
    /// The chains of a search, and the sweeps of each.
    #[serde(skip)]
    pub chains_and_sweeps: Option<(usize, usize)>,
    /// The number of models that were enumerated or visited.
    pub models_considered: usize,
    /// The leading models, best first.
    pub models: Vec<RankedModel>,
    /// The probability of each edge or term.
    pub inclusion: Vec<TermInclusion>,
}

/// One log-linear model among others.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RankedModel {
    /// Its generators, with main effects written out.
    pub model: String,
    /// Its posterior probability.
    pub probability: f64,
    /// The standard error of that probability.
    pub probability_std_error: Option<f64>,
    /// Its log marginal likelihood.
    pub log_evidence: f64,
    /// The standard error of the log evidence.
    pub std_error: Option<f64>,
    /// Twice the log Bayes factor of the best model against this one.
    pub two_log_bayes_factor: f64,
    /// That factor in words, on Kass and Raftery's scale.
    pub reading: &'static str,
    /// The worse status of the probability and the evidence.
    #[serde(serialize_with = "as_text")]
    pub status: Status,
}

/// The posterior probability that the model holds an edge or a term.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TermInclusion {
    /// The term, as in `A:B`.
    pub term: String,
    /// Its probability.
    pub probability: f64,
    /// The standard error of that probability.
    pub std_error: Option<f64>,
}

/// A posterior mean and central 95% interval that allow for the uncertainty of the model.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ModelAverage {
    /// The cell or the interaction.
    pub name: String,
    /// The posterior mean.
    pub mean: f64,
    /// The standard error of the mean.
    pub std_error: Option<f64>,
    /// The 2.5% quantile.
    pub lower: f64,
    /// The 97.5% quantile.
    pub upper: f64,
}

impl ModelChoice {
    pub(super) fn new(table: &Table, prior: &str, posterior: &ModelPosterior, models: &[Ranked]) -> Self {
        let model = |Ranked { model, probability, log_evidence, log_bayes_factor }: &Ranked| RankedModel {
            model: table.model_name(model),
            probability: probability.value,
            probability_std_error: probability.std_error,
            log_evidence: log_evidence.value,
            std_error: log_evidence.std_error,
            two_log_bayes_factor: 2.0 * log_bayes_factor.value,
            reading: reading(log_bayes_factor.value),
            status: probability.status.clone().worse(log_evidence.status.clone()),
        };
        let term = |(term, Estimate { value, std_error, .. })| TermInclusion {
            term: table.term_name(term),
            probability: value,
            std_error,
        };
        let search = posterior.convergence.as_ref();
        Self {
            prior: prior.to_owned(),
            search: if search.is_some() { "mc3" } else { "enumerate" },
            chains_and_sweeps: search.map(|search| (search.chains, search.sweeps)),
            models_considered: posterior.considered,
            models: models.iter().map(model).collect(),
            inclusion: posterior.inclusion().into_iter().map(term).collect(),
        }
    }
}

pub(super) fn intervals(intervals: &[Interval]) -> Vec<ModelAverage> {
    let average = |Interval { name, mean, lower, upper }: &Interval| ModelAverage {
        name: name.clone(),
        mean: mean.value,
        std_error: mean.std_error,
        lower: *lower,
        upper: *upper,
    };
    intervals.iter().map(average).collect()
}
