//! A table as it was observed and as a model fits it.

use super::common::target_of;
use crate::catalog::{About, Job, Method};
use crate::error::Result;
use crate::models::loglinear::fit::maximum_likelihood;
use crate::models::loglinear::select::graph_series;
use crate::output::{Estimate, Output, Series};

pub static FITTED_COUNTS: Method = Method::new(
    About::new("fitted-counts", "A log-linear target's table, its maximum likelihood fit and its model's graph.")
        .details(
            "Reports `sample_size`, `dimension`, `graphical` and `decomposable` (1 or 0) and, with data, the \
             `deviance`. The series are `counts` (a column for each factor, `observed` and `fitted`), `vertices` \
             (`graph`, `factor`, `x`, `y`) and `edges` (`graph`, `x`, `y`, `x_end`, `y_end`).",
        )
        .citation("Deming and Stephan (1940), On a least squares adjustment of a sampled frequency table"),
    run,
);

fn run(job: &Job<'_>) -> Result<Output> {
    let target = target_of(job)?;
    let (table, model, mut output) = (&target.table, target.model(), Output::default());
    output.push("sample_size", Estimate::exact(table.total()));
    output.push("dimension", Estimate::exact(model.dimension(&table.shape) as f64));
    output.push("graphical", Estimate::exact(model.is_graphical().into()));
    output.push("decomposable", Estimate::exact(model.is_decomposable().into()));
    graph_series(table, model, &table.model_name(model))
        .into_iter()
        .for_each(|series| output.push_series(series));
    if !target.has_data() {
        return Ok(output);
    }
    let (fit, total) = (maximum_likelihood(table, model)?, table.total());
    let saturated: f64 = table.counts.iter().filter(|&&n| n > 0.0).map(|n| n * (n / total).ln()).sum();
    output.push("deviance", Estimate::exact(2.0 * (saturated - fit.log_likelihood).max(0.0)));
    let mut series = Series::new("counts");
    for (number, factor) in table.factors.iter().enumerate() {
        let levels = table.shape.index(std::iter::once(number));
        series = series.texts(&factor.name, levels.iter().map(|&level| &factor.levels[level as usize]));
    }
    let fitted = fit.probabilities.iter().map(|probability| total * probability);
    output.push_series(series.numbers("observed", table.counts.iter().copied()).numbers("fitted", fitted));
    Ok(output)
}
