//! The quantities that every kind of default Bayes factor reports.

use crate::catalog::{Param, Settings};
use crate::models::bayes_factors::{Posterior, Problem, Training};
use crate::output::{Estimate, Output};

pub const REPORT: Param = Param::choice(
    "report",
    "Keeps only `log_bayes_factor`, `probability` or `inclusion`.",
    &["all", "factors", "probabilities", "inclusion"],
)
.default("all");
pub const TOP: Param = Param::count("top", "Reports only so many of the most probable models.").default("32");
pub const TRAINING_SAMPLES: Param = Param::count(
    "training_samples",
    "The most to use; if there are more, so many are drawn. By default 1,000 to 50,000, fewer for more models.",
)
.range(20.0, 1e7)
.optional();

pub fn wanted_samples(settings: &Settings) -> Option<usize> {
    settings.has("training_samples").then(|| settings.count("training_samples"))
}

pub fn report(
    problem: &Problem,
    posterior: &Posterior,
    training: Option<&Training>,
    settings: &Settings,
) -> Output {
    let (family, mut output) = (problem.family(), Output::default());
    let wants = |part| ["all", part].contains(&settings.text("report"));
    let mut models = posterior.best(settings.count("top"));
    models.sort_unstable();
    for &model in models.iter().filter(|&&model| model > 0 && wants("factors")) {
        output.push_element("log_bayes_factor", family.name(model), posterior.log_factor(model, 0));
    }
    for &model in models.iter().filter(|_| wants("probabilities")) {
        output.push_element("probability", family.name(model), posterior.probability(model));
    }
    if let Problem::Regression(regression) = problem
        && wants("inclusion")
    {
        for (term, probability) in regression.design.terms.iter().zip(regression.inclusion(posterior)) {
            output.push_element("inclusion", &term.name, probability);
        }
    }
    if let Some(training) = training.filter(|_| wants("all")) {
        for (quantity, count) in [
            ("training_size", training.size),
            ("proper_samples", training.count()),
            ("improper_samples", training.improper),
        ] {
            output.push(quantity, Estimate::exact(count as f64));
        }
    }
    output
}
