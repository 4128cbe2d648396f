//! What a user asks for: each question is one call, from a typed request to a typed answer.

pub mod diagnose;
mod evidence;
pub mod experiment;
pub mod program;
mod regress;
mod regress_answer;
mod select;
mod select_answer;
mod source;

pub use evidence::{EvidenceAnswer, EvidenceRequest, evidence};
pub use regress::{RegressRequest, regress};
pub use regress_answer::{
    FactorComparison, PredictorInclusion, RegressAnswer, RegressionModel, TrainingSamples,
};
pub use select::{SelectRequest, select};
pub use select_answer::{ModelAverage, ModelChoice, RankedModel, SelectAnswer, TermInclusion};
pub use source::{DataSource, TableSource};
