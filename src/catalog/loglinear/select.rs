//! Model choice as a method.

use super::common::{THESIS, target_of};
use super::constants::Accuracy;
use crate::catalog::{About, Job, MethodSpec};
use crate::error::{Error, Result};
use crate::models::loglinear::constants::Estimator;
use crate::models::loglinear::select::{
    Class, Interval, READINGS, Ranked, Search, Selection, average, leading_graphs, reading,
};
use crate::models::loglinear::{Model, Table};
use crate::output::{Estimate, Output, Series};
use crate::{choices, settings};

choices! {
    enum Simulation { Auto = "auto", Importance = "importance", Bridge = "bridge", Path = "concentration-path" }
}

settings! {
    pub struct Select {
        /// The models to compare.
        space: Class = "decomposable",
        /// `auto` enumerates where that is quick.
        search: Search = "auto",
        /// Leading models to report.
        top: usize = 10 => range(1.0, 1e5),
        /// Further models to report, as they are written here, with `;` between.
        models: Option<String>,
        accuracy: Accuracy,
        /// What simulates the constants that are not exact. `auto` leaves unsimulated any that a heuristic screen
        /// judges to be within the tolerance.
        estimator: Simulation = "auto",
        /// Chains of the search.
        chains: usize = 16 => range(4.0, 1000.0),
        /// Occam's window: the largest ratio of the best model's probability to another's.
        window: Option<f64> => range(1.0, 1e12),
        /// Draws for the model averages.
        draws: Option<usize> => range(100.0, 1e7),
    }
}

impl MethodSpec for Select {
    const ABOUT: About = About::new(
        "select",
        "Posterior probabilities of the log-linear models of a target's table, under its prior.",
    )
    .details(
        "All models of the space are equally likely beforehand; the target's own `model` plays no \
             part. Reports `models_considered`, `probability[model]` and `log_evidence[model]` for the \
             leading and the named models, `inclusion[term]` for every edge and each higher interaction \
             above 0.01 and, after a search, `search_ess`, the effective sample size of visits to the \
             favourite model. The series are `models` (`rank`, `model`, `probability`, \
             `two_log_bayes_factor`, `reading`), `readings` (the scale: `range`, `reading`), `vertices` \
             and `edges` (of the leading graphs, as for `fitted-counts`) and, with `draws`, the model \
             averages `cells` and `interactions` (`name`, `mean`, `lower`, `upper`).",
    )
    .citation(THESIS);

    fn run(self, job: &Job<'_>) -> Result<Output> {
        let target = target_of(job)?;
        let table = &target.table;
        let written: Vec<&str> =
            self.models.iter().flat_map(|models| models.split(';')).map(str::trim).collect();
        let named: Result<Vec<Model>> = written.iter().map(|formula| table.parse_model(formula)).collect();
        let selection = Selection {
            class: self.space,
            search: self.search,
            top: self.top,
            named: named.map_err(|error| Error::setting("models", error))?,
            tolerance: self.accuracy.tolerance,
            estimator: match self.estimator {
                Simulation::Auto => None,
                Simulation::Importance => Some(Estimator::Importance),
                Simulation::Bridge => Some(Estimator::Bridge),
                Simulation::Path => Some(Estimator::ConcentrationPath),
            },
            chains: self.chains,
            window: self.window,
        };
        let posterior = selection.run(table, &target.prior, job.key())?;
        let (leading, mut output) = (posterior.leading(), Output::default());
        let named = written
            .iter()
            .zip(&selection.named)
            .filter_map(|(name, model)| Some((name.to_string(), posterior.find(model)?)));
        let others = leading.iter().filter(|ranked| !selection.named.contains(&ranked.model));
        for (name, ranked) in
            named.chain(others.map(|ranked| (table.model_name(&ranked.model), ranked.clone())))
        {
            output.push_element("probability", &name, ranked.probability);
            output.push_element("log_evidence", &name, ranked.log_evidence);
        }
        for (term, probability) in posterior.inclusion() {
            output.push_element("inclusion", table.term_name(term), probability);
        }
        output.push("models_considered", Estimate::approximate(posterior.considered as f64));
        if let Some(convergence) = &posterior.convergence {
            output.push(
                "search_ess",
                Estimate::approximate(convergence.effective_size).with_status(convergence.status.clone()),
            );
        }
        output.push_series(models(table, &leading));
        output.push_series(readings());
        leading_graphs(table, &leading).for_each(|series| output.push_series(series));
        if let Some(draws) = self.draws {
            let averages = average(&posterior, table, &target.prior, draws, job.key().child("average"))?;
            output.push_series(intervals("cells", &averages.cells));
            output.push_series(intervals("interactions", &averages.interactions));
        }
        Ok(output)
    }
}

/// Adds the columns `name` and `name_se`.
fn with_errors<'a>(
    series: Series,
    name: &str,
    estimates: impl Iterator<Item = &'a Estimate> + Clone,
    scale: f64,
) -> Series {
    let errors = estimates.clone().map(|estimate| scale * estimate.std_error.unwrap_or(f64::NAN));
    series
        .numbers(name, estimates.map(|estimate| scale * estimate.value))
        .numbers(&format!("{name}_se"), errors)
}

fn models(table: &Table, leading: &[Ranked]) -> Series {
    let series = Series::new("models")
        .numbers("rank", (1..=leading.len()).map(|rank| rank as f64))
        .texts("model", leading.iter().map(|ranked| table.model_name(&ranked.model)))
        .texts(
            "reading",
            leading.iter().zip(0..).map(|(ranked, rank)| {
                if rank == 0 { "best" } else { reading(ranked.log_bayes_factor.value) }
            }),
        );
    let series = with_errors(series, "probability", leading.iter().map(|ranked| &ranked.probability), 1.0);
    with_errors(series, "two_log_bayes_factor", leading.iter().map(|ranked| &ranked.log_bayes_factor), 2.0)
}

fn readings() -> Series {
    let range = |row: usize| match (READINGS[row].0, READINGS.get(row + 1)) {
        (least, Some((next, _))) if least.is_finite() => format!("{least} to {next}"),
        (_, Some((next, _))) => format!("below {next}"),
        (least, None) => format!("above {least}"),
    };
    Series::new("readings")
        .texts("range", (0..READINGS.len()).map(range))
        .texts("reading", READINGS.map(|(_, words)| words))
}

fn intervals(name: &str, intervals: &[Interval]) -> Series {
    let series = Series::new(name)
        .texts("name", intervals.iter().map(|interval| &interval.name))
        .numbers("lower", intervals.iter().map(|interval| interval.lower))
        .numbers("upper", intervals.iter().map(|interval| interval.upper));
    with_errors(series, "mean", intervals.iter().map(|interval| &interval.mean), 1.0)
}
