//! `bayesbench regress`: variable selection by default Bayes factors.

use std::path::{Path, PathBuf};

use clap::builder::PossibleValuesParser;
use serde_json::{Value, json};

use super::{Context, Outcome, print};
use crate::data::{DataFile, Variables};
use crate::error::Result;
use crate::models::bayes_factors::{
    Base, CandidatePredictors, Comparison, Fraction, Marginals, ModelPrior, Posterior, Regression, Training,
    Variant,
};
use crate::named::Named;
use crate::output::{Estimate, Status};
use crate::report::format_estimate;

/// Up to this many models, training samples cost too little to ask about.
const CHEAP_MODELS: usize = 1 << 12;
const MODELS_SHOWN: usize = 10;
const MODELS_IN_JSON: usize = 1 << 16;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// A file with a row for each observation, or builtin:NAME
    data: PathBuf,
    /// The column of the response
    #[arg(long, value_name = "COLUMN")]
    response: String,
    /// The Bayes factor that ranks the models
    #[arg(long, default_value = "arithmetic", value_parser = PossibleValuesParser::new(Variant::NAMES))]
    factor: String,
    /// The columns to choose among [default: all the others]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    predictors: Vec<String>,
    /// Predictors that are in every model, as the intercept is
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    always: Vec<String>,
    /// Columns of numbers that are factors, as columns of text are
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    categorical: Vec<String>,
    /// Equal weight for every model, or for every size of model
    #[arg(long, default_value = "uniform", value_parser = PossibleValuesParser::new(ModelPrior::NAMES))]
    model_prior: String,
    /// The model that the others are trained against
    #[arg(long, default_value = "full", value_parser = ["full", "null"])]
    base: String,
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

/// The models under each variant, of which the first is the chosen one.
struct Analysis<'a> {
    regression: &'a Regression,
    variants: Vec<Compared>,
    training: Option<Training>,
    fraction: f64,
}

struct Compared {
    variant: Variant,
    posterior: Posterior,
    inclusion: Vec<Estimate>,
}

pub fn run(args: Args, context: &Context) -> Result<Outcome> {
    let regression = read(&args)?;
    let analysis = Analysis::new(&regression, &args, context)?;
    let top = args.top.map(|top| top as usize);
    let chosen = &analysis.variants[0];
    if let Status::Unreliable(why) = chosen.posterior.probability(chosen.posterior.best(1)[0]).status {
        eprintln!("warning: {why} with --training-samples, or use the geometric or the median factor");
    }
    if args.json {
        analysis.print_json(top)
    } else {
        analysis.print_text(&args.response, top.unwrap_or(MODELS_SHOWN))
    }?;
    Ok(Outcome::Success)
}

fn read(args: &Args) -> Result<Regression> {
    fn names(list: &[String]) -> Vec<&str> {
        list.iter().map(|name| name.trim()).collect()
    }
    let (file, always) = (DataFile::open(&args.data, Path::new(""))?, names(&args.always));
    let variables =
        Variables::read(&file, &args.response, &names(&args.predictors), &always, &names(&args.categorical))?;
    print::notes(&file);
    let model_prior = ModelPrior::named(&args.model_prior)?;
    CandidatePredictors::new(&variables, &always)
        .and_then(|design| Regression::new(design, model_prior))
        .map_err(|cause| file.error(cause))
}

impl<'a> Analysis<'a> {
    fn new(regression: &'a Regression, args: &Args, context: &Context) -> Result<Self> {
        let chosen = Variant::named(&args.factor)?;
        let mut comparison = Comparison::new(regression);
        (comparison.base, comparison.fraction) = (Base::named(&args.base)?, args.fraction);
        // Against the full model, the encompassing factor is the arithmetic one.
        let is_new = |variant: &Variant| match variant {
            Variant::Encompassing => chosen == Variant::Encompassing || comparison.base == Base::Null,
            _ => true,
        };
        let (intrinsic, others): (Vec<Variant>, Vec<Variant>) =
            Variant::ALL.iter().copied().filter(is_new).partition(|variant| variant.is_intrinsic());
        let (mut posteriors, mut training) = (Vec::new(), None);
        for variant in others {
            posteriors.push((variant, comparison.posterior(variant, None, context.key())?.0));
        }
        if chosen.is_intrinsic() || args.compare || regression.models() <= CHEAP_MODELS {
            let samples =
                comparison.training(args.training_samples.map(|count| count as usize), context.key())?;
            posteriors.extend(intrinsic.iter().copied().zip(comparison.intrinsic(&intrinsic, &samples)?));
            training = Some(samples);
        } else {
            eprintln!("note: the intrinsic factors take longer, and are left out; --compare adds them");
        }
        posteriors.sort_by_key(|&(variant, _)| (variant != chosen, variant as usize));
        let compare = |(variant, posterior)| Compared {
            variant,
            inclusion: regression.inclusion(&posterior),
            posterior,
        };
        Ok(Self {
            regression,
            variants: posteriors.into_iter().map(compare).collect(),
            training,
            fraction: comparison.fraction()?,
        })
    }

    fn print_text(&self, response: &str, top: usize) -> Result<()> {
        let (regression, chosen) = (self.regression, &self.variants[0]);
        let design = &regression.design;
        let always: Vec<&str> =
            std::iter::once("the intercept").chain(design.always.iter().map(|term| &*term.name)).collect();
        print::line(format!(
            "{} models of {response}, from {} rows; each includes {}.",
            regression.models(),
            design.observations(),
            always.join(", ")
        ))?;
        for factor in design.always.iter().chain(&design.terms).filter(|term| term.width > 1) {
            print::line(format!("{} is a factor with {} levels.", factor.name, factor.width + 1))?;
        }
        if let Some(training) = &self.training {
            let (how, errors) = if training.is_complete {
                ("all", "")
            } else {
                ("a random", " Standard errors are in brackets.")
            };
            print::line(format!(
                "Intrinsic factors use {how} {} proper training samples of size {}, skipping {} improper.{errors}",
                training.count(),
                training.size,
                training.improper
            ))?;
        }
        print::line(format!("The fractional factor uses b = {}.", format_estimate(self.fraction, None)))?;

        let best = chosen.posterior.best(top);
        print::line(format!("\nThe most probable models, by the {} factor:", chosen.variant.name()))?;
        let row = |&model: &usize| {
            let log_factor = chosen.posterior.log_factor(model, best[0]);
            vec![regression.name(model), shown(&chosen.posterior.probability(model)), shown(&log_factor)]
        };
        print::columns(
            &["model", "probability", "log Bayes factor to the best"],
            &best.iter().map(row).collect::<Vec<_>>(),
        )?;

        print::line("\nModel probabilities under each variant:")?;
        let models = best.iter().map(|&model| (regression.name(model), model));
        let doubts_models =
            self.side_by_side("model", models, |compared, model| compared.posterior.probability(model))?;
        print::line("\nInclusion probabilities under each variant:")?;
        let terms = design.terms.iter().map(|term| term.name.clone()).zip(0..);
        if self.side_by_side("predictor", terms, |compared, term| compared.inclusion[term].clone())?
            || doubts_models
        {
            print::line(
                "\n? A few training samples dominate this average, so its error may be understated.",
            )?;
        }
        Ok(())
    }

    /// Prints a row for each item and a column for each variant; true if any value is in doubt.
    fn side_by_side(
        &self,
        heading: &str,
        items: impl Iterator<Item = (String, usize)>,
        estimate: impl Fn(&Compared, usize) -> Estimate,
    ) -> Result<bool> {
        let header: Vec<&str> = std::iter::once(heading)
            .chain(self.variants.iter().map(|compared| compared.variant.name()))
            .collect();
        let row = |(name, item)| {
            std::iter::once(name)
                .chain(self.variants.iter().map(|compared| shown(&estimate(compared, item))))
                .collect()
        };
        let rows: Vec<Vec<String>> = items.map(row).collect();
        print::columns(&header, &rows)?;
        Ok(rows.iter().flat_map(|row| &row[1..]).any(|cell| cell.ends_with('?')))
    }

    fn print_json(&self, top: Option<usize>) -> Result<()> {
        let (regression, chosen) = (self.regression, &self.variants[0]);
        let best = chosen.posterior.best(top.unwrap_or(MODELS_IN_JSON));
        let probability = |key: &str, name: Value, estimate: &Estimate| json!({ key: name, "probability": estimate.value, "std_error": estimate.std_error, "status": estimate.status.to_string() });
        let models = |compared: &Compared, models: &[usize]| -> Vec<Value> {
            let entry = |&model: &usize| {
                let mut entry = probability(
                    "predictors",
                    json!(regression.predictors(model)),
                    &compared.posterior.probability(model),
                );
                entry["log_bayes_factor"] = json!(compared.posterior.log_factor(model, best[0]).value);
                entry
            };
            models.iter().map(entry).collect()
        };
        let inclusion = |compared: &Compared| -> Vec<Value> {
            let terms = regression.design.terms.iter().zip(&compared.inclusion);
            terms.map(|(term, estimate)| probability("predictor", json!(term.name), estimate)).collect()
        };
        let leading = &best[..best.len().min(top.unwrap_or(MODELS_SHOWN))];
        let variant = |compared: &Compared| json!({ "factor": compared.variant.name(), "models": models(compared, leading), "inclusion": inclusion(compared) });
        print::json(&json!({
            "factor": chosen.variant.name(),
            "observations": regression.design.observations(),
            "models_considered": regression.models(),
            "always": regression.design.always.iter().map(|term| &term.name).collect::<Vec<_>>(),
            "fraction": self.fraction,
            "training": self.training.as_ref().map(|training| json!({
                "size": training.size,
                "proper": training.count(),
                "improper": training.improper,
                "complete": training.is_complete,
            })),
            "models": models(chosen, &best),
            "inclusion": inclusion(chosen),
            "variants": self.variants.iter().map(variant).collect::<Vec<_>>(),
        }))
    }
}

/// Four decimals, or fewer if the error supports no more.
fn shown(estimate: &Estimate) -> String {
    let text = match estimate.std_error {
        Some(error) if error >= 5e-5 => format_estimate(estimate.value, Some(error)),
        _ => format!("{:.4}", estimate.value),
    };
    if estimate.status == Status::Ok { text } else { text + " ?" }
}
