//! A parallel benchmark and reproducibility harness for Bayesian computation.

mod analysis;
mod catalog;
mod cli;
mod data;
mod diagnostics;
mod error;
mod evidence;
mod experiment;
mod foreign;
mod models;
mod named;
mod numerics;
mod output;
mod report;
mod run;
mod samplers;
mod store;

pub use analysis::diagnose::{DiagnoseRequest, Diagnostics, VariableSummary, diagnose};
pub use analysis::experiment::{
    Experiment, ListedEntry, ListedKey, ListedSection, Listing, LoadOptions, Results, RunOptions, Slurm,
    merge, verify,
};
pub use analysis::program::{
    CompareAnswer, CompareRequest, ComparedModel, DrawsLayout, ProgramEvidenceAnswer, ProgramEvidenceRequest,
    SampleAnswer, SampleRequest, compare, is_stan_program, program_evidence, sample,
};
pub use analysis::{
    DataSource, EvidenceAnswer, EvidenceRequest, FactorComparison, ModelAverage, ModelChoice,
    PredictorInclusion, RankedModel, RegressAnswer, RegressRequest, RegressionModel, SelectAnswer,
    SelectRequest, TableSource, TermInclusion, TrainingSamples, evidence, regress, select,
};
pub use catalog::{
    About, Catalog, Family, FamilySpec, Job, Method, MethodSpec, Param, Sampler, SamplerChoice, SamplerSpec,
    Setting, Settings,
};
pub use cli::run_command_line;
pub use data::{Baseline, DataFile, ReadOptions, Sheet};
pub use error::{Error, Result};
pub use experiment::{Apart, FigureFormat, Finding, MethodChoice, Severity};
pub use foreign::subprocess::stop_programs;
pub use models::bayes_factors::{Base as TrainingBase, Fraction, ModelPrior, Variant as BayesFactor};
pub use models::loglinear::select::{Class as ModelSpace, Search as ModelSearch};
pub use models::{Capabilities, EvidenceTerms, Target, Truth};
pub use named::Named;
pub use numerics::{Conditionals, Density, DensityError, Draws, Monitor, Progress, Stream, StreamKey};
pub use output::{Estimate, Output, Series, Status};
/// The version of polars that [`Results::estimates_frame`] returns a frame of.
#[cfg(feature = "polars")]
pub use polars;
pub use report::{
    Claim, ConfirmedBy, EstimateRow, JobCounts, Remark, RowStatus, SummaryRow, Verdict, format_estimate,
};
pub use run::verify::{Change, Verification, VerifyOptions};
pub use run::{Agreement, Tally};
pub use samplers::jump::{Jump, JumpModel};
pub use samplers::{Kernel, State, Step, accept};
pub use store::Shard;
