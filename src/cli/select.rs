//! `bayesbench select`.

use std::path::{Path, PathBuf};

use clap::builder::PossibleValuesParser;
use clap::value_parser;
use serde_json::{Value, json};

use super::evidence::{PRIOR_HELP, TableArgs, read_prior, read_tolerance};
use super::{Context, Outcome, print};
use crate::error::{Error, Result};
use crate::models::loglinear::select::{
    Averages, Class, Interval, ModelPosterior, Ranked, Search, Selection, average, leading_graphs, reading,
};
use crate::models::loglinear::{MAX_PARAMETERS, Model, Table};
use crate::output::{Estimate, Output, Status};
use crate::report::{format_estimate, plot_output};
use crate::store::write_file;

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

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    table: TableArgs,
    /// The models to compare, all equally likely beforehand
    #[arg(long, value_parser = PossibleValuesParser::new(Class::NAMES))]
    space: String,
    #[arg(long, value_name = "P", required = true, help = format!("{PRIOR_HELP}. Give several for a sensitivity table"))]
    prior: Vec<String>,
    /// Leading models to show
    #[arg(long, value_name = "K", default_value_t = 10, value_parser = value_parser!(u32).range(1..))]
    top: u32,
    /// `auto` enumerates where that is quick
    #[arg(long, default_value = "auto", value_parser = PossibleValuesParser::new(Search::NAMES))]
    search: String,
    /// Chains of the search
    #[arg(long, value_name = "N", default_value_t = 16, value_parser = value_parser!(u16).range(4..=1000))]
    chains: u16,
    /// The standard error allowed in each log evidence shown, and in the search's inclusion frequencies
    #[arg(long, value_name = "SE", default_value = "0.01", value_parser = read_tolerance)]
    tolerance: f64,
    /// Occam's window: keep models within this factor of the best, unless a submodel is better
    #[arg(long, value_name = "C", num_args = 0..=1, default_missing_value = "20", value_parser = read_window)]
    window: Option<f64>,
    /// Draws for the model-averaged interactions and cell probabilities; 0 for none
    #[arg(long, value_name = "N", default_value_t = 4000)]
    draws: usize,
    /// Show the model-averaged cell probabilities too
    #[arg(long)]
    cells: bool,
    /// Draw the leading graphs in this SVG file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

fn read_window(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|ratio| (1.0..=1e12).contains(ratio)).ok_or("give a ratio from 1 to 1e12")
}

/// The results under one prior.
struct Analysis<'a> {
    prior: &'a str,
    posterior: ModelPosterior,
    leading: Vec<Ranked>,
    inclusion: Vec<(String, Estimate)>,
}

pub fn run(args: Args, context: &Context) -> Result<Outcome> {
    if args
        .plot
        .as_ref()
        .is_some_and(|path| path.extension().is_none_or(|ending| !ending.eq_ignore_ascii_case("svg")))
    {
        return Err(Error::input("--plot: the file's name must end in .svg"));
    }
    let table = args.table.read()?;
    let selection = Selection {
        class: Class::named(&args.space)?,
        search: Search::named(&args.search)?,
        top: args.top as usize,
        named: Vec::new(),
        tolerance: args.tolerance,
        estimator: None,
        chains: args.chains.into(),
        window: args.window,
    };
    let priors = args.prior.iter().map(|text| read_prior(text, &table)).collect::<Result<Vec<_>>>()?;
    priors.iter().try_for_each(|prior| selection.plan(&table, prior).map(drop))?;
    let mut analyses = Vec::new();
    for (text, prior) in args.prior.iter().zip(&priors) {
        let posterior = selection.run(&table, prior, context.key())?;
        let inclusion =
            posterior.inclusion().into_iter().map(|(term, found)| (table.term_name(term), found)).collect();
        analyses.push(Analysis { prior: text, leading: posterior.leading(), inclusion, posterior });
    }
    analyses.iter().for_each(warn);
    let first = &analyses[0];
    // Past the limit, averages are left out unless the cells were asked for.
    let averaged = args.draws > 0 && (args.cells || table.counts.len() <= MAX_PARAMETERS);
    let averages = averaged
        .then(|| average(&first.posterior, &table, &priors[0], args.draws, context.key().child("average")));
    let averages = averages.transpose()?;
    if args.json {
        print::json(&to_json(&table, &analyses, averages.as_ref()))?;
    } else {
        show(&table, first, &args)?;
        if let Some(averages) = &averages {
            let moved: Vec<_> =
                averages.interactions.iter().filter(|found| found.lower < found.upper).cloned().collect();
            show_intervals("interaction (sum-to-zero)", &moved)?;
            show_intervals("cell probability", if args.cells { &averages.cells } else { &[] })?;
        }
        if analyses.len() > 1 {
            show_sensitivity(&table, &analyses)?;
        }
    }
    args.plot.as_deref().map(|path| draw(&table, &first.leading, path)).transpose()?;
    Ok(Outcome::Success)
}

fn warn(analysis: &Analysis<'_>) {
    let estimates = analysis.leading.iter().flat_map(|ranked| [&ranked.probability, &ranked.log_evidence]);
    if let Some(doubted) = estimates.into_iter().find(|estimate| estimate.status != Status::Ok) {
        eprintln!("warning: under {}, the result is {}", analysis.prior, doubted.status);
    }
}

fn text(estimate: &Estimate) -> String {
    format_estimate(estimate.value, estimate.std_error)
}

fn show(table: &Table, analysis: &Analysis<'_>, args: &Args) -> Result<()> {
    let Analysis { prior, posterior, leading, inclusion } = analysis;
    let how = posterior.convergence.as_ref().map_or("enumerated".to_owned(), |found| {
        format!("visited by {} chains of {} sweeps", found.chains, found.sweeps)
    });
    let window = args.window.map_or(String::new(), |ratio| format!(", within Occam's window of {ratio}"));
    print::line(format!("{} {} models {how}, under {prior}{window}.", posterior.considered, args.space))?;
    print::line("Standard errors are in brackets. B is the Bayes factor of the best model against each.\n")?;
    let row = |(rank, ranked): (usize, &Ranked)| {
        let factor = ranked.log_bayes_factor.value;
        let against = if rank == 0 {
            [String::new(), String::new()]
        } else {
            [format!("{:.2}", 2.0 * factor), reading(factor).into()]
        };
        [
            [table.model_name(&ranked.model), text(&ranked.probability), text(&ranked.log_evidence)]
                .as_slice(),
            &against,
        ]
        .concat()
    };
    let header = ["model", "probability", "log evidence", "2 log B", "evidence against"];
    print::columns(&header, &leading.iter().enumerate().map(row).collect::<Vec<_>>())?;
    print::line("")?;
    let rows: Vec<_> = inclusion.iter().map(|(term, found)| vec![term.clone(), text(found)]).collect();
    print::columns(&["edge or term", "inclusion"], &rows)
}

fn show_intervals(kind: &str, intervals: &[Interval]) -> Result<()> {
    if intervals.is_empty() {
        return Ok(());
    }
    let row = |found: &Interval| {
        let limit = |value| format_estimate(value, None);
        vec![found.name.clone(), text(&found.mean), limit(found.lower), limit(found.upper)]
    };
    print::line("")?;
    print::columns(&[kind, "model average", "2.5%", "97.5%"], &intervals.iter().map(row).collect::<Vec<_>>())
}

/// Every model that leads under some prior.
fn leading_anywhere<'a>(analyses: &'a [Analysis<'_>]) -> Vec<&'a Model> {
    let mut seen = std::collections::BTreeSet::new();
    analyses
        .iter()
        .flat_map(|analysis| &analysis.leading)
        .map(|ranked| &ranked.model)
        .filter(|&model| seen.insert(model))
        .collect()
}

fn show_sensitivity(table: &Table, analyses: &[Analysis<'_>]) -> Result<()> {
    let row = |name: String, cell: &dyn Fn(&Analysis<'_>) -> Option<String>, absent: &str| {
        let cells = analyses.iter().map(|analysis| cell(analysis).unwrap_or_else(|| absent.to_owned()));
        std::iter::once(name).chain(cells).collect::<Vec<_>>()
    };
    let mut rows = Vec::new();
    for model in leading_anywhere(analyses) {
        let probability = |analysis: &Analysis<'_>| Some(text(&analysis.posterior.find(model)?.probability));
        rows.push(row(table.model_name(model), &probability, "not visited"));
    }
    let mut seen = std::collections::BTreeSet::new();
    for (term, _) in
        analyses.iter().flat_map(|analysis| &analysis.inclusion).filter(|(term, _)| seen.insert(term))
    {
        let inclusion = |analysis: &Analysis<'_>| {
            Some(text(&analysis.inclusion.iter().find(|(other, _)| other == term)?.1))
        };
        rows.push(row(format!("any with {term}"), &inclusion, "under 0.01"));
    }
    let header: Vec<&str> =
        std::iter::once("probability under").chain(analyses.iter().map(|analysis| analysis.prior)).collect();
    print::line("")?;
    print::columns(&header, &rows)
}

/// The first prior's results, with every prior's under `sensitivity` if there are several.
fn to_json(table: &Table, analyses: &[Analysis<'_>], averages: Option<&Averages>) -> Value {
    let model = |ranked: &Ranked| {
        json!({
            "model": table.model_name(&ranked.model),
            "probability": ranked.probability.value,
            "probability_std_error": ranked.probability.std_error,
            "log_evidence": ranked.log_evidence.value,
            "std_error": ranked.log_evidence.std_error,
            "two_log_bayes_factor": 2.0 * ranked.log_bayes_factor.value,
            "reading": reading(ranked.log_bayes_factor.value),
            "status": ranked.probability.status.clone().worse(ranked.log_evidence.status.clone()).to_string(),
        })
    };
    let summary = |analysis: &Analysis<'_>, models: &[Ranked]| {
        let term = |(term, found): &(String, Estimate)| json!({"term": term, "probability": found.value, "std_error": found.std_error});
        json!({
            "prior": analysis.prior,
            "search": if analysis.posterior.convergence.is_some() { "mc3" } else { "enumerate" },
            "models_considered": analysis.posterior.considered,
            "models": models.iter().map(model).collect::<Value>(),
            "inclusion": analysis.inclusion.iter().map(term).collect::<Value>(),
        })
    };
    let mut all = summary(&analyses[0], &analyses[0].leading);
    if let Some(Averages { cells, interactions }) = averages {
        let interval = |found: &Interval| json!({"name": found.name, "mean": found.mean.value, "std_error": found.mean.std_error, "lower": found.lower, "upper": found.upper});
        all["cells"] = cells.iter().map(interval).collect();
        all["interactions"] = interactions.iter().map(interval).collect();
    }
    if analyses.len() > 1 {
        let models = leading_anywhere(analyses);
        let under = |analysis: &Analysis<'_>| {
            summary(
                analysis,
                &models.iter().filter_map(|model| analysis.posterior.find(model)).collect::<Vec<_>>(),
            )
        };
        all["sensitivity"] = analyses.iter().map(under).collect();
    }
    all
}

fn draw(table: &Table, leading: &[Ranked], path: &Path) -> Result<()> {
    let mut output = Output::default();
    leading_graphs(table, leading).for_each(|series| output.push_series(series));
    write_file(path, plot_output(&output, GRAPHS)?)
}
