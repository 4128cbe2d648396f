//! `bayesbench regress`: variable selection by default Bayes factors.

use std::path::PathBuf;

use super::table_args::{ReadArgs, one_of};
use super::{Context, Outcome, print};
use crate::{
    BayesFactor, FactorComparison, Fraction, ModelPrior, Named, RegressAnswer, RegressRequest,
    RegressionModel, Result, Status, TrainingBase, format_estimate, regress,
};

const MODELS_SHOWN: usize = 10;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// A file with a row for each observation, or builtin:NAME
    data: PathBuf,
    /// The column of the response
    #[arg(long, value_name = "COLUMN")]
    response: String,
    /// The Bayes factor that ranks the models
    #[arg(long, default_value = "arithmetic", value_parser = one_of::<BayesFactor>(BayesFactor::NAMES))]
    factor: BayesFactor,
    /// The columns to choose among [default: all the others]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    predictors: Vec<String>,
    /// Predictors that are in every model, as the intercept is
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    always: Vec<String>,
    /// Columns of numbers that are factors, as columns of text are
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    categorical: Vec<String>,
    /// Columns that are numbers, though the file stores them as text or categories
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    numeric: Vec<String>,
    #[command(flatten)]
    reading: ReadArgs,
    /// Equal weight for every model, or for every size of model
    #[arg(long, default_value = "uniform", value_parser = one_of::<ModelPrior>(ModelPrior::NAMES))]
    model_prior: ModelPrior,
    /// The model that the others are trained against
    #[arg(long, default_value = "full", value_parser = one_of::<TrainingBase>(&["full", "null"]))]
    base: TrainingBase,
    /// The fractional factor's b: a number, minimal (m/n), ohagan (max(m, sqrt n)/n) or log
    #[arg(long, default_value = "minimal", value_name = "B")]
    fraction: Fraction,
    /// The most training samples to use; past that they are drawn at random [default: 1000 to 50000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(20..))]
    training_samples: Option<u32>,
    /// Compare the intrinsic factors too, even where another factor ranks over 4096 models
    #[arg(long)]
    compare: bool,
    /// How many models to list [default: 10, or 65536 with --json]
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u32).range(1..))]
    top: Option<u32>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args, context: &Context) -> Result<Outcome> {
    let names = |list: Vec<String>| list.iter().map(|name| name.trim().to_owned()).collect();
    let mut request = RegressRequest::new(args.reading.source(args.data)?, args.response);
    (request.predictors, request.always) = (names(args.predictors), names(args.always));
    (request.categorical, request.numeric) = (names(args.categorical), names(args.numeric));
    (request.factor, request.model_prior, request.base) = (args.factor, args.model_prior, args.base);
    (request.fraction, request.compare) = (args.fraction, args.compare);
    request.training_samples = args.training_samples.map(|count| count as usize);
    request.top = args.top.map(|top| top as usize).or((!args.json).then_some(MODELS_SHOWN));
    (request.seed, request.monitor) = (context.seed.unwrap_or(request.seed), context.monitor.clone());
    let answer = regress(&request)?;
    print::remarks(&answer.notes, &answer.warnings);
    if args.json {
        print::json(&answer)?;
    } else {
        show_setting(&answer, &request.response)?;
        show_results(&answer)?;
    }
    Ok(Outcome::Success)
}

fn show_setting(answer: &RegressAnswer, response: &str) -> Result<()> {
    let always: Vec<&str> =
        std::iter::once("the intercept").chain(answer.always.iter().map(String::as_str)).collect();
    print::line(format!(
        "{} models of {response}, from {} rows; each includes {}.",
        answer.models_considered,
        answer.observations,
        always.join(", ")
    ))?;
    for (baseline, levels) in answer.baselines.iter().zip(&answer.levels) {
        print::line(format!(
            "{} is a factor with {levels} levels. Its baseline is {}, on which no Bayes factor here depends.",
            baseline.factor, baseline.level
        ))?;
    }
    if let Some(training) = &answer.training {
        let (how, errors) =
            if training.complete { ("all", "") } else { ("a random", " Standard errors are in brackets.") };
        print::line(format!(
            "Intrinsic factors use {how} {} proper training samples of size {}, skipping {} improper.{errors}",
            training.proper, training.size, training.improper
        ))?;
    }
    print::line(format!("The fractional factor uses b = {}.", format_estimate(answer.fraction, None)))
}

fn show_results(RegressAnswer { chosen, variants, .. }: &RegressAnswer) -> Result<()> {
    let name = |model: &RegressionModel| {
        if model.predictors.is_empty() { "(none)".to_owned() } else { model.predictors.join("+") }
    };
    let probability = |model: &RegressionModel| shown(model.probability, model.std_error, &model.status);
    print::line(format!("\nThe most probable models, by the {} factor:", chosen.factor))?;
    let row = |model: &RegressionModel| {
        let factor = &model.log_bayes_factor;
        vec![name(model), probability(model), shown(factor.value, factor.std_error, &factor.status)]
    };
    let rows: Vec<_> = chosen.models.iter().map(row).collect();
    print::columns(&["model", "probability", "log Bayes factor to the best"], &rows)?;

    print::line("\nModel probabilities under each variant:")?;
    let models = chosen.models.iter().map(name);
    let doubts_models =
        side_by_side("model", models, variants, |variant, row| probability(&variant.models[row]))?;
    print::line("\nInclusion probabilities under each variant:")?;
    let predictors = chosen.inclusion.iter().map(|term| term.predictor.clone());
    let doubts_predictors = side_by_side("predictor", predictors, variants, |variant, row| {
        let term = &variant.inclusion[row];
        shown(term.probability, term.std_error, &term.status)
    })?;
    if doubts_models || doubts_predictors {
        print::line("\n? A few training samples dominate this average, so its error may be understated.")?;
    }
    Ok(())
}

/// Prints a row for each name and a column for each variant; true if any value is in doubt.
fn side_by_side(
    heading: &str,
    names: impl Iterator<Item = String>,
    variants: &[FactorComparison],
    cell: impl Fn(&FactorComparison, usize) -> String,
) -> Result<bool> {
    let header: Vec<&str> =
        std::iter::once(heading).chain(variants.iter().map(|variant| variant.factor.name())).collect();
    let row = |(row, name)| {
        std::iter::once(name).chain(variants.iter().map(|variant| cell(variant, row))).collect()
    };
    let rows: Vec<Vec<String>> = names.enumerate().map(row).collect();
    print::columns(&header, &rows)?;
    Ok(rows.iter().flat_map(|row| &row[1..]).any(|cell| cell.ends_with('?')))
}

/// Four decimals, or fewer if the error supports no more.
fn shown(value: f64, std_error: Option<f64>, status: &Status) -> String {
    let text = match std_error {
        Some(error) if error >= 5e-5 => format_estimate(value, std_error),
        _ => format!("{value:.4}"),
    };
    if *status == Status::Ok { text } else { text + " ?" }
}
