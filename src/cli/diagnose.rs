//! `bayesbench diagnose`: convergence diagnostics of anybody's draws.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::{Context, Outcome, print};
use crate::data::DataFile;
use crate::data::draws::{Imported, read_draws};
use crate::diagnostics::{Diagnosis, diagnose_all, interval_ratios};
use crate::error::{Error, Result, unknown_name};
use crate::numerics::Draws;
use crate::output::{Output, Status};
use crate::report::{format_estimate, plot_output};
use crate::store::write_file;

/// The most variables on a page of plots.
const MOST_PLOTTED: usize = 9;
/// The most variables whose faults are spelt out.
const MOST_EXPLAINED: usize = 20;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Files of draws: with `.chain` and `.iteration` or `chain` and `draw` columns, one file a chain, or Stan CSV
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

pub fn run(args: Args, _context: &Context) -> Result<Outcome> {
    let files =
        args.files.iter().map(|path| DataFile::open(path, Path::new(""))).collect::<Result<Vec<_>>>()?;
    let Imported { mut draws, divergences } = read_draws(&files)?;
    files.iter().for_each(print::notes);
    for (later, file) in files.iter().enumerate() {
        if let Some(twin) = files[..later].iter().find(|earlier| earlier.hash() == file.hash()) {
            let names = format!("{} and {}", twin.name(), file.name());
            return Err(Error::input(format!(
                "{names} hold the same draws, which would double the effective sizes"
            )));
        }
    }
    if !args.variables.is_empty() {
        draws = subset(&draws, &chosen(&draws, &args.variables)?)?;
    }
    let diagnoses = diagnose_all(&draws);
    if args.json {
        print_json(&draws, &diagnoses, divergences)?;
    } else {
        print_table(&draws, &diagnoses)?;
        print_verdict(&draws, &diagnoses, divergences)?;
    }
    if let Some(folder) = &args.plots {
        write_plots(&draws, &diagnoses, folder)?;
    }
    let sound =
        divergences == 0 && diagnoses.iter().all(|each| each.status == Status::Ok || each.is_constant());
    Ok(if args.strict && !sound { Outcome::Failure } else { Outcome::Success })
}

/// The positions of the named variables. `theta` names `theta[1]` and Stan's `theta.1` too.
fn chosen(draws: &Draws, wanted: &[String]) -> Result<Vec<usize>> {
    let names = draws.variables();
    let covers = |stem: &String, name: &String| {
        name.strip_prefix(stem).is_some_and(|rest| rest.is_empty() || rest.starts_with(['[', '.']))
    };
    if let Some(absent) = wanted.iter().find(|stem| !names.iter().any(|name| covers(stem, name))) {
        return Err(Error::input(unknown_name("variable", absent, names)));
    }
    Ok((0..names.len()).filter(|&i| wanted.iter().any(|stem| covers(stem, &names[i]))).collect())
}

fn subset(draws: &Draws, positions: &[usize]) -> Result<Draws> {
    let names = positions.iter().map(|&i| draws.variables()[i].clone()).collect();
    let mut kept = Draws::with_capacity(names, draws.chains(), draws.chain_length())?;
    for row in draws.rows() {
        kept.push(&positions.iter().map(|&i| row[i]).collect::<Vec<_>>());
    }
    Ok(kept)
}

fn print_json(draws: &Draws, diagnoses: &[Diagnosis], divergences: usize) -> Result<()> {
    let variable = |(name, diagnosis): (&String, &Diagnosis)| {
        json!({
            "variable": name,
            "mean": diagnosis.mean.value,
            "sd": diagnosis.sd.value,
            "rhat": diagnosis.rhat,
            "ess_bulk": diagnosis.ess_bulk,
            "ess_tail": diagnosis.ess_tail,
            "mcse_mean": diagnosis.mean.std_error,
            "status": diagnosis.status.to_string(),
        })
    };
    print::json(&json!({
        "chains": draws.chains(),
        "draws": draws.chain_length(),
        "divergences": divergences,
        "variables": draws.variables().iter().zip(diagnoses).map(variable).collect::<Vec<_>>(),
    }))
}

fn print_table(draws: &Draws, diagnoses: &[Diagnosis]) -> Result<()> {
    let row = |(name, diagnosis): (&String, &Diagnosis)| {
        let fixed = |value: Option<f64>, digits: usize| {
            value.map_or("-".to_owned(), |value| format!("{value:.digits$}"))
        };
        vec![
            name.clone(),
            format_estimate(diagnosis.mean.value, diagnosis.mean.std_error),
            format_estimate(diagnosis.sd.value, diagnosis.sd.std_error),
            fixed(diagnosis.rhat.map(|rhat| if rhat < 1e6 { rhat } else { f64::INFINITY }), 3),
            fixed(diagnosis.ess_bulk, 0),
            fixed(diagnosis.ess_tail, 0),
        ]
    };
    let plural = if draws.chains() == 1 { "" } else { "s" };
    print::line(format!("{} chain{plural} of {} draws\n", draws.chains(), draws.chain_length()))?;
    let rows: Vec<_> = draws.variables().iter().zip(diagnoses).map(row).collect();
    print::columns(&["variable", "mean (error)", "sd (error)", "R-hat", "bulk ESS", "tail ESS"], &rows)
}

fn print_verdict(draws: &Draws, diagnoses: &[Diagnosis], divergences: usize) -> Result<()> {
    let (mut doubted, mut unjudged) = (Vec::new(), Vec::new());
    for (name, diagnosis) in draws.variables().iter().zip(diagnoses) {
        match &diagnosis.status {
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
    } else if divergences == 0 && unjudged.len() < diagnoses.len() {
        let subject = if unjudged.is_empty() { "Every variable passes" } else { "The others pass" };
        print::line(format!("\n{subject}. No diagnostic can see a mode that no chain found."))?;
    }
    Ok(())
}

fn write_plots(draws: &Draws, diagnoses: &[Diagnosis], folder: &Path) -> Result<()> {
    let mut worst: Vec<usize> = (0..diagnoses.len()).filter(|&i| diagnoses[i].rhat.is_some()).collect();
    let badness = |i: usize| (diagnoses[i].status != Status::Ok, diagnoses[i].rhat);
    worst.sort_by(|&a, &b| badness(b).partial_cmp(&badness(a)).unwrap_or(std::cmp::Ordering::Equal));
    worst.truncate(MOST_PLOTTED);
    worst.sort_unstable();
    if worst.is_empty() {
        eprintln!("note: no variable has anything to plot");
        return Ok(());
    }
    let (shown, mut output) = (subset(draws, &worst)?, Output::default());
    let mut plots =
        vec![("trace", "kind = 'trace'"), ("rank", "kind = 'rank'\nfree = 'y'"), ("acf", "kind = 'acf'")];
    if shown.chains() > 1 {
        for (variable, name) in shown.variables().iter().enumerate() {
            output.push_series(interval_ratios(name, &shown.column(variable), shown.chains()));
        }
        let layout = "kind = 'line'\nfrom = 'bgr'\nx = 'iteration'\ny = 'ratio'\nfacet = 'variable'\ny_lines = [1]\n\
            free = 'y'\ny_label = 'pooled over within-chain width'";
        plots.push(("bgr", layout));
    }
    output.set_draws(shown);
    for (name, layout) in plots {
        let path = folder.join(format!("{name}.svg"));
        write_file(&path, plot_output(&output, layout)?)?;
        eprintln!("wrote {}", path.display());
    }
    Ok(())
}
