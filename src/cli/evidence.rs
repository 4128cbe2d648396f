//! `bayesbench evidence`.

use std::path::PathBuf;

use super::table_args::{PRIOR_HELP, TableArgs, read_tolerance};
use super::{Context, Outcome, print};
use crate::report::format_estimate;
use crate::{EvidenceAnswer, EvidenceRequest, Result, evidence};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The table: counts, one row a case, or a crosstab. `builtin:heart` names a built-in one
    table: PathBuf,
    #[command(flatten)]
    reading: TableArgs,
    /// Generators joined by `+` and factors by `:`, as in 'Class:Sex + Sex:Survived', or AB+BC
    #[arg(long, value_name = "M")]
    model: String,
    #[arg(long, value_name = "P", help = PRIOR_HELP)]
    prior: String,
    /// exact, bridge, laplace, schwarz or any other method that `list` shows
    /// [default: each piece of the model by its best route]
    #[arg(long, value_name = "NAME")]
    method: Option<String>,
    /// Simulate until the standard error is below this
    #[arg(long, value_name = "SE", default_value = "0.01", value_parser = read_tolerance)]
    tolerance: f64,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args, context: &Context) -> Result<Outcome> {
    let mut request = EvidenceRequest::new(args.reading.source(args.table)?, args.model, args.prior);
    (request.method, request.tolerance) = (args.method, args.tolerance);
    (request.seed, request.monitor) = (context.seed.unwrap_or(request.seed), context.monitor.clone());
    let answer = evidence(&request, &context.catalog)?;
    print::remarks(&answer.notes, &answer.warnings);
    if args.json { print::json(&answer) } else { show(&answer) }?;
    Ok(Outcome::Success)
}

fn show(EvidenceAnswer { log_evidence, std_error, method, model, prior, .. }: &EvidenceAnswer) -> Result<()> {
    let value = match std_error {
        Some(0.0) => format!("{log_evidence:.6}"),
        Some(_) => format!("{}, standard error in brackets", format_estimate(*log_evidence, *std_error)),
        None => format!("{log_evidence:.3}, an approximation of unknown error"),
    };
    print::line(format!(
        "model         {model}\nprior         {prior}\nmethod        {method}\nlog evidence  {value}"
    ))
}
