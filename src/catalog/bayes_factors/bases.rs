//! How the median intrinsic factor depends on its base model.

use super::LECTURE;
use crate::catalog::{About, Job, Method};
use crate::error::{Error, Result};
use crate::models::bayes_factors::{Marginals, Problem, median_probabilities_by_base};
use crate::output::{Estimate, Output, Series};

pub static MEDIAN_FACTOR_BASES: Method = Method::new(
    About::new(
        "median-factor-bases",
        "The median intrinsic factor of a small regression, against every base model.",
    )
    .details(
        "Refits every model to every minimal training sample, for up to 6 predictors and 16 observations. \
             Reports `probability[model]` with the full model as base, and the series `bases` (`base_model`, \
             `model`, `probability`).",
    )
    .citation(LECTURE),
    run,
);

fn run(job: &Job<'_>) -> Result<Output> {
    let Problem::Regression(regression) = Problem::of(job.target())? else {
        return Err(Error::not_applicable("needs a regression"));
    };
    let by_base = median_probabilities_by_base(regression)?;
    let (models, mut output) = (by_base.len(), Output::default());
    for (model, &probability) in by_base[models - 1].iter().enumerate() {
        output.push_element("probability", regression.name(model), Estimate::exact(probability));
    }
    let pairs = || 0..models * models;
    output.push_series(
        Series::new("bases")
            .texts("base_model", pairs().map(|pair| regression.name(pair / models)))
            .texts("model", pairs().map(|pair| regression.name(pair % models)))
            .numbers("probability", by_base.concat()),
    );
    Ok(output)
}
