//! `bayesbench evidence`.

use std::path::PathBuf;

use super::table_args::{PRIOR_HELP, TableArgs, read_tolerance};
use super::{Context, Outcome, print};
use crate::{
    Error, EvidenceAnswer, EvidenceRequest, ProgramEvidenceAnswer, ProgramEvidenceRequest, Result, evidence,
    format_estimate, is_stan_program, program_evidence,
};

const FOR_TABLES: [&str; 6] = ["model", "prior", "count", "sheet", "drop_missing", "baseline"];

#[derive(Debug, clap::Args)]
pub struct Args {
    /// A `.stan` file or a library built by BridgeStan; or a table: counts, one row a case, or a crosstab.
    /// `builtin:heart` names a built-in table
    #[arg(value_name = "PROGRAM|TABLE")]
    input: PathBuf,
    /// exact, bridge, laplace, schwarz or any other method that `list` shows
    /// [default: the best for the program, or for each piece of a table's model]
    #[arg(long, value_name = "NAME")]
    method: Option<String>,
    /// Simulate until the standard error is below this [default: 0.01, or what imported draws give]
    #[arg(long, value_name = "SE", value_parser = read_tolerance)]
    tolerance: Option<f64>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten, next_help_heading = "For a Stan program")]
    program: ProgramArgs,
    #[command(flatten, next_help_heading = "For a table")]
    table: ModelArgs,
}

#[derive(Debug, clap::Args)]
struct ProgramArgs {
    /// The data, as JSON or an R dump
    #[arg(long, value_name = "FILE", conflicts_with_all = FOR_TABLES)]
    data: Option<PathBuf>,
    /// Use these draws of the program, in any layout that `diagnose` reads, in place of a sampler's
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with_all = FOR_TABLES)]
    from_draws: Vec<PathBuf>,
    /// Vouch that the prior, if its mass cannot be established, has a mass of exactly 1 within its bounds
    #[arg(long, conflicts_with_all = FOR_TABLES)]
    trust_prior: bool,
}

#[derive(Debug, clap::Args)]
struct ModelArgs {
    /// Generators joined by `+` and factors by `:`, as in 'Class:Sex + Sex:Survived', or AB+BC
    #[arg(long, value_name = "M")]
    model: Option<String>,
    #[arg(long, value_name = "P", help = PRIOR_HELP)]
    prior: Option<String>,
    #[command(flatten)]
    reading: TableArgs,
}

pub fn run(args: Args, context: &Context) -> Result<Outcome> {
    if is_stan_program(&args.input) { of_program(args, context) } else { of_table(args, context) }?;
    Ok(Outcome::Success)
}

fn of_table(args: Args, context: &Context) -> Result<()> {
    let Some((model, prior)) = args.table.model.zip(args.table.prior) else {
        let needs =
            "is taken for a table, which needs --model and --prior; a Stan program's name ends in `.stan`";
        return Err(Error::input(format!("{} {needs}", args.input.display())));
    };
    let mut request = EvidenceRequest::new(args.table.reading.source(args.input)?, model, prior);
    (request.method, request.tolerance) = (args.method, args.tolerance.unwrap_or(request.tolerance));
    (request.seed, request.monitor) = (context.seed.unwrap_or(request.seed), context.monitor.clone());
    let answer = evidence(&request, &context.catalog)?;
    print::remarks(&answer.notes, &answer.warnings);
    if args.json {
        return print::json(&answer);
    }
    let EvidenceAnswer { log_evidence, std_error, method, model, prior, .. } = answer;
    let value = with_error(log_evidence, std_error);
    print::line(format!(
        "model         {model}\nprior         {prior}\nmethod        {method}\nlog evidence  {value}"
    ))
}

fn of_program(args: Args, context: &Context) -> Result<()> {
    if args.table.model.or(args.table.prior).is_some() {
        return Err(Error::input("--model and --prior are for a table; a Stan program states its own"));
    }
    let mut request = ProgramEvidenceRequest::new(args.input);
    ProgramArgs { data: request.data, from_draws: request.from_draws, trust_prior: request.trust_prior } =
        args.program;
    (request.method, request.tolerance) = (args.method, args.tolerance);
    (request.seed, request.monitor) = (context.seed.unwrap_or(request.seed), context.monitor.clone());
    let answer = program_evidence(&request, &context.catalog)?;
    print::remarks(&answer.notes, &answer.warnings);
    if args.json {
        return print::json(&answer);
    }
    let ProgramEvidenceAnswer { model, prior, method, status, log_evidence, std_error, .. } = &answer;
    let method = answer.route.as_ref().map_or_else(|| method.clone(), |route| format!("{method}: {route}"));
    let constant = with_error(answer.log_constant, answer.log_constant_std_error);
    let none = || {
        "none, since the prior's mass is not established. If it is exactly 1, pass --trust-prior".to_owned()
    };
    let evidence = log_evidence.map_or_else(none, |value| with_error(value, *std_error));
    print::line(format!(
        "model         {model}\nprior         {prior}\nmethod        {method}\nstatus        {status}\n\
         log constant  {constant}\nlog evidence  {evidence}"
    ))
}

fn with_error(value: f64, std_error: Option<f64>) -> String {
    match std_error {
        Some(0.0) => format!("{value:.6}"),
        Some(_) => format!("{}, standard error in brackets", format_estimate(value, std_error)),
        None => format!("{value:.3}, an approximation of unknown error"),
    }
}
