//! `bayesbench evidence`.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::{Context, Outcome, print};
use crate::data::{DataFile, read_counts};
use crate::error::{Error, Result, unknown_name};
use crate::models::loglinear::constants::Estimator;
use crate::models::loglinear::{LogLinear, Prior, Table};
use crate::output::{Estimate, Status};
use crate::report::format_estimate;

/// The arguments that name a contingency table.
#[derive(Debug, clap::Args)]
pub struct TableArgs {
    /// The table: counts, one row a case, or a crosstab. `builtin:heart` names a built-in one
    table: PathBuf,
    /// The column of counts; or `none` for one row a case, or `crosstab` [default: detected]
    #[arg(long, value_name = "COLUMN")]
    count: Option<String>,
}

impl TableArgs {
    /// Reads the table, and tells the user what was assumed.
    pub fn read(&self) -> Result<Table> {
        let file = DataFile::open(&self.table, Path::new(""))?;
        let blame = |error| Error::input(format!("{}: {error}", file.name()));
        let counts = read_counts(&file, self.count.as_deref())?;
        let table = Table::new(counts).map_err(blame)?;
        if table.total() == 0.0 {
            return Err(blame(Error::input("every count is zero")));
        }
        file.note(table.empty_cells_note());
        print::notes(&file);
        Ok(table)
    }
}

pub const PRIOR_HELP: &str = "dirichlet:ALPHA (as in dirichlet:1/2), perks, jeffreys or log-normal[:K]";

/// Reads a prior that must fit `table`.
pub fn read_prior(text: &str, table: &Table) -> Result<Prior> {
    let prior = text.parse().and_then(|prior: Prior| prior.check(table.counts.len()).map(|()| prior));
    prior.map_err(|error| Error::input(format!("--prior: {error}")))
}

/// Reads a standard error to aim for.
pub fn read_tolerance(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|value| (1e-5..=1e3).contains(value)).ok_or("give a number from 0.00001 to 1000")
}

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    table: TableArgs,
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
    let table = args.table.read()?;
    let model = table.parse_model(&args.model).map_err(|error| Error::input(format!("--model: {error}")))?;
    let (name, prior) = (table.model_name(&model), read_prior(&args.prior, &table)?);
    let target = LogLinear::new(table, model, prior);
    let (evidence, method) = match args.method.as_deref() {
        None | Some("auto" | "factorised") => by_best_routes(&target, args.tolerance, context)?,
        Some(method) => (by_method(&target, method, args.tolerance, context)?, method),
    };
    match &evidence.status {
        Status::Ok => {}
        Status::Unreliable(why) => eprintln!("warning: `{method}` is unreliable here: {why}"),
        status => return Err(Error::failed(format!("the evidence by `{method}` is {status}"))),
    }
    if args.json {
        print::json(&json!({
            "log_evidence": evidence.value,
            "std_error": evidence.std_error,
            "method": method,
            "model": name,
            "prior": args.prior,
            "status": evidence.status.to_string(),
        }))?;
    } else {
        let value = match evidence.std_error {
            Some(0.0) => format!("{:.6}", evidence.value),
            Some(_) => {
                format!("{}, standard error in brackets", format_estimate(evidence.value, evidence.std_error))
            }
            None => format!("{:.3}, an approximation of unknown error", evidence.value),
        };
        print::line(format!(
            "model         {name}\nprior         {}\nmethod        {method}\nlog evidence  {value}",
            args.prior
        ))?;
    }
    Ok(Outcome::Success)
}

/// The evidence, and the name of the estimator that it needed, if any.
fn by_best_routes(target: &LogLinear, tolerance: f64, context: &Context) -> Result<(Estimate, &'static str)> {
    let found = target.integrate(tolerance, context.key())?;
    let method = found.estimator.map_or("exact", Estimator::name);
    Ok((found.log_evidence.ok_or_else(|| Error::input("the table has no observations"))?, method))
}

fn by_method(target: &LogLinear, name: &str, tolerance: f64, context: &Context) -> Result<Estimate> {
    // Laplace is far out on a vague prior's constant, and the command never needs it there.
    let wanted = if name == "laplace" { "posterior-laplace" } else { name };
    let methods =
        || context.catalog.methods.iter().map(|method| &method.about).filter(|about| !about.runs_programs);
    let unknown = || {
        Error::input(format!("--method: {}", unknown_name("method", name, methods().map(|about| about.name))))
    };
    let about = methods().find(|about| about.name == wanted).ok_or_else(unknown)?;
    let mut settings = format!("name = '{wanted}'");
    if about.params.iter().any(|param| param.name == "tolerance") {
        settings += &format!("\ntolerance = {tolerance:e}");
    }
    let output =
        context.catalog.method(&settings)?.run(target, context.key()).map_err(|error| match error {
            Error::NotApplicable(why) => {
                Error::input(format!("`{name}` does not apply: {why}; leave out --method"))
            }
            error => error,
        })?;
    let evidence = output.get("log_evidence").cloned();
    evidence.ok_or_else(|| Error::input(format!("--method: `{name}` does not estimate one model's evidence")))
}
