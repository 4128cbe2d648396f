//! What is stored of one job. Its layout is part of the log's format.

use serde::{Deserialize, Serialize};

use crate::output::Output;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Record {
    pub outcome: Outcome,
    pub cpu_seconds: f64,
    pub wall_seconds: f64,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Outcome {
    Done(Finding),
    Skipped(String),
    Failed(String),
}

/// A method's output, joined with the truth.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Finding {
    pub output: Output,
    /// One for each estimate.
    pub truths: Vec<Option<f64>>,
    pub true_densities: Vec<TrueDensity>,
    /// The method made draws that nothing needed at the time.
    pub dropped_draws: bool,
}

/// The true marginal density of one variable of the draws.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct TrueDensity {
    pub variable: String,
    pub curve: Vec<(f64, f64)>,
}

impl Outcome {
    /// The `status` of a job that has no estimates.
    pub fn status(&self) -> String {
        match self {
            Self::Done(_) => "ok".to_owned(),
            Self::Skipped(why) => format!("skipped: {why}"),
            Self::Failed(why) => format!("failed: {why}"),
        }
    }
}
