//! `bayesbench diagnose`: convergence diagnostics of anybody's draws.

use std::path::PathBuf;

use super::{Context, Outcome, print};
use crate::report::format_estimate;
use crate::{DiagnoseRequest, Diagnostics, Result, Status, VariableSummary, diagnose};

/// The most variables whose faults are spelt out.
const MOST_EXPLAINED: usize = 20;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Files of draws, or a folder of them: Stan CSV, ArviZ's NetCDF, CODA, or a table in wide or long form
    #[arg(required = true, value_name = "DRAWS")]
    files: Vec<PathBuf>,
    /// Look only at this variable, or at its elements; may be repeated
    #[arg(long = "variable", value_name = "NAME")]
    variables: Vec<String>,
    /// Write trace, rank, ACF and Brooks-Gelman-Rubin plots of the nine worst variables to this folder
    #[arg(long, value_name = "DIR")]
    plots: Option<PathBuf>,
    /// Exit with status 1 unless every variable that varies can be trusted
    #[arg(long)]
    strict: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args, context: &Context) -> Result<Outcome> {
    let mut request = DiagnoseRequest::new(args.files);
    (request.variables, request.plots, request.monitor) =
        (args.variables, args.plots, context.monitor.clone());
    let diagnostics = diagnose(&request)?;
    print::remarks(&diagnostics.notes, &[]);
    if args.json {
        print::json(&diagnostics)?;
    } else {
        print_diagnostics(&diagnostics)?;
    }
    diagnostics.plots.iter().for_each(|path| eprintln!("wrote {}", path.display()));
    Ok(if args.strict && !diagnostics.is_sound() { Outcome::Failure } else { Outcome::Success })
}

/// Prints a row for each variable, and then the verdict.
pub fn print_diagnostics(diagnostics: &Diagnostics) -> Result<()> {
    let Diagnostics { chains, draws, divergences, approximation, variables, .. } = diagnostics;
    let fixed =
        |value: Option<f64>, digits: usize| value.map_or("-".to_owned(), |value| format!("{value:.digits$}"));
    let row = |each: &VariableSummary| {
        vec![
            each.variable.clone(),
            format_estimate(each.mean, each.mcse_mean),
            format_estimate(each.sd, each.mcse_sd),
            fixed(each.rhat.map(|rhat| if rhat < 1e6 { rhat } else { f64::INFINITY }), 3),
            fixed(each.ess_bulk, 0),
            fixed(each.ess_tail, 0),
        ]
    };
    let rows: Vec<_> = variables.iter().map(row).collect();
    if let Some(approximation) = approximation {
        print::line(format!(
            "This is no Markov chain, but {approximation}.\n\
             R-hat and effective sizes cannot say how far it is from the posterior; for that, run MCMC.\n"
        ))?;
        return print::columns(
            &["variable", "mean", "sd"],
            &rows.iter().map(|row| row[..3].to_vec()).collect::<Vec<_>>(),
        );
    }
    print::line(format!("{chains} chain{} of {draws} draws\n", if *chains == 1 { "" } else { "s" }))?;
    print::columns(&["variable", "mean (error)", "sd (error)", "R-hat", "bulk ESS", "tail ESS"], &rows)?;
    print_verdict(variables, *divergences)
}

fn print_verdict(variables: &[VariableSummary], divergences: usize) -> Result<()> {
    let (mut doubted, mut unjudged) = (Vec::new(), Vec::new());
    for VariableSummary { variable: name, status, .. } in variables {
        match status {
            Status::Ok => {}
            Status::Unreliable(why) | Status::NotConverged(why) => doubted.push(format!("  {name}: {why}")),
            Status::Undefined(why) => unjudged.push(format!("  {name}: {why}")),
        }
    }
    for (title, lines) in [("These cannot be trusted", &doubted), ("These have no diagnostics", &unjudged)] {
        if !lines.is_empty() {
            print::line(format!("\n{title}:\n{}", lines[..lines.len().min(MOST_EXPLAINED)].join("\n")))?;
        }
        if lines.len() > MOST_EXPLAINED {
            print::line(format!("  and {} more, which --json lists", lines.len() - MOST_EXPLAINED))?;
        }
    }
    if divergences > 0 {
        print::line(format!(
            "\n{divergences} of the transitions diverged, so every estimate may be biased."
        ))?;
    }
    if !doubted.is_empty() {
        print::line(
            "\nRun the chains for longer. If they still disagree, the sampler does not suit this posterior.",
        )?;
    } else if divergences == 0 && unjudged.len() < variables.len() {
        let subject = if unjudged.is_empty() { "Every variable passes" } else { "The others pass" };
        print::line(format!("\n{subject}. No diagnostic can see a mode that no chain found."))?;
    }
    Ok(())
}
