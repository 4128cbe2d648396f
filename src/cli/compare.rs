//! `bayesbench compare`.

use std::path::PathBuf;

use super::table_args::read_tolerance;
use super::{Context, Outcome, print};
use crate::{CompareRequest, ComparedModel, Result, compare, format_estimate};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Two or more `.stan` files, or libraries built by BridgeStan
    #[arg(required = true, value_name = "PROGRAM")]
    programs: Vec<PathBuf>,
    /// The data, as JSON or an R dump
    #[arg(long, value_name = "FILE")]
    data: Option<PathBuf>,
    /// An estimator of evidence that `list` shows
    #[arg(long, value_name = "NAME")]
    method: Option<String>,
    /// Simulate until each standard error is below this
    #[arg(long, value_name = "SE", default_value = "0.01", value_parser = read_tolerance)]
    tolerance: f64,
    /// Vouch that any prior whose mass cannot be established has a mass of exactly 1, within its bounds
    #[arg(long)]
    trust_prior: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args, context: &Context) -> Result<Outcome> {
    let mut request = CompareRequest::new(args.programs);
    (request.data, request.method) = (args.data, args.method);
    (request.tolerance, request.trust_prior) = (args.tolerance, args.trust_prior);
    (request.seed, request.monitor) = (context.seed.unwrap_or(request.seed), context.monitor.clone());
    let answer = compare(&request, &context.catalog)?;
    print::remarks(&answer.notes, &answer.warnings);
    if args.json { print::json(&answer) } else { show(&answer.models) }?;
    Ok(Outcome::Success)
}

fn show(models: &[ComparedModel]) -> Result<()> {
    let row = |model: &ComparedModel| {
        let factor = model.log_bayes_factor.exp();
        vec![
            model.evidence.model.clone(),
            format_estimate(model.evidence.log_evidence.unwrap_or(f64::NAN), model.evidence.std_error),
            format_estimate(model.log_bayes_factor, model.log_bayes_factor_std_error),
            format_estimate(factor, model.log_bayes_factor_std_error.map(|error| error * factor)),
            format_estimate(model.probability, model.probability_std_error),
        ]
    };
    let header = ["model", "log evidence", "log Bayes factor", "Bayes factor", "probability"];
    print::columns(&header, &models.iter().map(row).collect::<Vec<_>>())?;
    print::line("\nBayes factors are against the best model, and standard errors are in brackets.")?;
    models.iter().try_for_each(|model| {
        print::line(format!("The prior of {}: {}.", model.evidence.model, model.evidence.prior))
    })
}
