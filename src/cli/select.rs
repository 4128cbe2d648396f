//! `bayesbench select`.

use std::collections::BTreeSet;
use std::path::PathBuf;

use clap::value_parser;

use super::table_args::{PRIOR_HELP, TableArgs, one_of, read_tolerance};
use super::{Context, Outcome, print};
use crate::{
    Error, ModelAverage, ModelChoice, ModelSearch, ModelSpace, Named, RankedModel, Result, SelectAnswer,
    SelectRequest, TermInclusion, format_estimate, select,
};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The table: counts, one row a case, or a crosstab. `builtin:heart` names a built-in one
    table: PathBuf,
    #[command(flatten)]
    reading: TableArgs,
    /// The models to compare, all equally likely beforehand
    #[arg(long, value_parser = one_of::<ModelSpace>(ModelSpace::NAMES))]
    space: ModelSpace,
    #[arg(long, value_name = "P", required = true, help = format!("{PRIOR_HELP}. Give several for a sensitivity table"))]
    prior: Vec<String>,
    /// Leading models to show
    #[arg(long, value_name = "K", default_value_t = 10, value_parser = value_parser!(u32).range(1..))]
    top: u32,
    /// `auto` enumerates where that is quick
    #[arg(long, default_value = "auto", value_parser = one_of::<ModelSearch>(ModelSearch::NAMES))]
    search: ModelSearch,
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
    /// Draw the leading graphs in this file: SVG, PDF or PNG, as its name ends
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

fn read_window(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|ratio| (1.0..=1e12).contains(ratio)).ok_or("give a ratio from 1 to 1e12")
}

pub fn run(args: Args, context: &Context) -> Result<Outcome> {
    if args.plot.as_ref().is_some_and(|path| crate::FigureFormat::of_file(path).is_none()) {
        return Err(Error::input("--plot: the file's name must end in .svg, .pdf or .png"));
    }
    let mut request = SelectRequest::new(args.reading.source(args.table)?, args.space, &args.prior[0]);
    (request.priors, request.top, request.search) = (args.prior, args.top as usize, args.search);
    (request.chains, request.tolerance, request.window) = (args.chains.into(), args.tolerance, args.window);
    (request.draws, request.require_averages) = (args.draws, args.cells);
    (request.seed, request.monitor) = (context.seed.unwrap_or(request.seed), context.monitor.clone());
    let answer = select(&request)?;
    print::remarks(&answer.notes, &answer.warnings);
    if args.json {
        print::json(&answer)?;
    } else {
        show(&answer.choice, &request)?;
        show_interactions(&answer)?;
        show_averages("cell probability", answer.cells.iter().flatten().filter(|_| args.cells))?;
        show_sensitivity(&answer)?;
    }
    if let Some(path) = &args.plot {
        answer.draw_graphs(path)?;
    }
    Ok(Outcome::Success)
}

fn model_probability(model: &RankedModel) -> String {
    format_estimate(model.probability, model.probability_std_error)
}

fn term_probability(term: &TermInclusion) -> String {
    format_estimate(term.probability, term.std_error)
}

fn show(choice: &ModelChoice, request: &SelectRequest) -> Result<()> {
    let ModelChoice { prior, models_considered, models, inclusion, .. } = choice;
    let how = choice.chains_and_sweeps.map_or("enumerated".to_owned(), |(chains, sweeps)| {
        format!("visited by {chains} chains of {sweeps} sweeps")
    });
    let window = request.window.map_or(String::new(), |ratio| format!(", within Occam's window of {ratio}"));
    print::line(format!(
        "{models_considered} {} models {how}, under {prior}{window}.",
        request.space.name()
    ))?;
    print::line("Standard errors are in brackets. B is the Bayes factor of the best model against each.\n")?;
    let row = |(rank, model): (usize, &RankedModel)| {
        let mut row = vec![
            model.model.clone(),
            model_probability(model),
            format_estimate(model.log_evidence, model.std_error),
        ];
        row.extend(match rank {
            0 => [String::new(), String::new()],
            _ => [format!("{:.2}", model.two_log_bayes_factor), model.reading.to_owned()],
        });
        row
    };
    let header = ["model", "probability", "log evidence", "2 log B", "evidence against"];
    print::columns(&header, &models.iter().enumerate().map(row).collect::<Vec<_>>())?;
    print::line("")?;
    let rows: Vec<_> = inclusion.iter().map(|term| vec![term.term.clone(), term_probability(term)]).collect();
    print::columns(&["edge or term", "inclusion"], &rows)
}

/// An interaction's sign depends on the baselines, so they are named with it.
fn show_interactions(answer: &SelectAnswer) -> Result<()> {
    let moved = || answer.interactions.iter().flatten().filter(|found| found.lower < found.upper);
    if moved().next().is_some() {
        let baselines: Vec<String> = answer.baselines.iter().map(ToString::to_string).collect();
        let note = format!(
            "interactions are at the levels other than the baselines, {}; --baseline chooses others",
            baselines.join(", ")
        );
        print::remarks(&[note], &[]);
    }
    show_averages("interaction (sum-to-zero)", moved())
}

fn show_averages<'a>(kind: &str, averages: impl Iterator<Item = &'a ModelAverage>) -> Result<()> {
    let row = |found: &ModelAverage| {
        let limit = |value| format_estimate(value, None);
        vec![
            found.name.clone(),
            format_estimate(found.mean, found.std_error),
            limit(found.lower),
            limit(found.upper),
        ]
    };
    let rows: Vec<_> = averages.map(row).collect();
    if rows.is_empty() {
        return Ok(());
    }
    print::line("")?;
    print::columns(&[kind, "model average", "2.5%", "97.5%"], &rows)
}

fn show_sensitivity(SelectAnswer { sensitivity, leading_anywhere, .. }: &SelectAnswer) -> Result<()> {
    if sensitivity.is_empty() {
        return Ok(());
    }
    let row = |name: String, cell: &dyn Fn(&ModelChoice) -> Option<String>, absent: &str| {
        let cells = sensitivity.iter().map(|choice| cell(choice).unwrap_or_else(|| absent.to_owned()));
        std::iter::once(name).chain(cells).collect::<Vec<_>>()
    };
    let mut rows = Vec::new();
    for name in leading_anywhere {
        let cell = |choice: &ModelChoice| {
            choice.models.iter().find(|model| model.model == *name).map(model_probability)
        };
        rows.push(row(name.clone(), &cell, "not visited"));
    }
    let mut seen = BTreeSet::new();
    let terms = sensitivity.iter().flat_map(|choice| &choice.inclusion).map(|term| &term.term);
    for name in terms.filter(|&name| seen.insert(name)) {
        let cell = |choice: &ModelChoice| {
            choice.inclusion.iter().find(|term| term.term == *name).map(term_probability)
        };
        rows.push(row(format!("any with {name}"), &cell, "under 0.01"));
    }
    let priors = sensitivity.iter().map(|choice| choice.prior.as_str());
    print::line("")?;
    print::columns(&std::iter::once("probability under").chain(priors).collect::<Vec<_>>(), &rows)
}
