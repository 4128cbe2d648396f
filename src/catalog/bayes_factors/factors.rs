//! Default Bayes factors, and the checks of their behaviour.

use super::LECTURE;
use super::quantities::{REPORT, TOP, TRAINING_SAMPLES, report, wanted_samples};
use crate::catalog::{About, Job, Method, Param, Settings};
use crate::error::{Error, Result};
use crate::models::bayes_factors::{Base, Comparison, Fraction, Problem, Variant, checks};
use crate::named::Named;
use crate::output::{Estimate, Output};

const FACTOR: Param = Param::choice("factor", "The variant.", Variant::NAMES).default("arithmetic");
const BASE: Param = Param::choice(
    "base",
    "The model that all are trained against. `auto` is the full model, or the null if the full is no candidate.",
    Base::NAMES,
)
.default("auto");
const FRACTION: Param = Param::text(
    "fraction",
    "b: a number, `minimal` (m/n), `ohagan` (max(m, sqrt n)/n) or `log` (max(m, log n)/n), with m the training size.",
)
.default("minimal");

pub static DEFAULT_FACTOR: Method = Method::new(
    About::new("default-bayes-factor", "Intrinsic, fractional and other Bayes factors under improper priors.")
        .details(
            "[The manual](default-bayes-factors.md) defines each `factor`. Reports `log_bayes_factor[model]` \
             against the first model, `probability[model]`, `inclusion[predictor]`, and `training_size`, \
             `proper_samples` and `improper_samples`, or `fraction`. For a normal mean it adds \
             `log_formal_factor[model]`, the ratio of the improper marginals. Random training samples give \
             jackknife standard errors.",
        )
        .citation("Berger and Pericchi (1996), The intrinsic Bayes factor for model selection and prediction; O'Hagan (1995), Fractional Bayes factors for model comparison")
        .params(&[FACTOR, BASE, FRACTION, TRAINING_SAMPLES, REPORT, TOP])
        .check(|settings| fraction(settings).map(drop)),
    default_factor,
);

pub static COHERENCE: Method = Method::new(
    About::new(
        "default-factor-coherence",
        "How far default Bayes factors of three nested regressions fail to multiply.",
    )
    .details(
        "Reports `incoherence`, log(B12 B23 / B13), where the models have none, the first half and all of \
             the predictors, and each pair is compared on its own.",
    )
    .citation(LECTURE)
    .params(&[
        FACTOR,
        FRACTION,
        TRAINING_SAMPLES,
        Param::choice("training", "Minimal for each pair, or for the largest model.", &["own", "shared"])
            .default("own"),
    ])
    .check(|settings| fraction(settings).map(drop)),
    |job| {
        let (settings, Problem::Regression(regression)) = (job.settings(), Problem::of(job.target())?) else {
            return Err(Error::not_applicable("needs nested regressions"));
        };
        let factor = (Variant::named(settings.text("factor"))?, fraction(settings)?);
        let shared = settings.text("training") == "shared";
        Ok(single(
            "incoherence",
            checks::incoherence(regression, factor, shared, wanted_samples(settings), job.key())?,
        ))
    },
);

pub static STABILITY: Method = Method::new(
    About::new(
        "default-factor-stability",
        "How much single observations sway the training of a default Bayes factor.",
    )
    .details(
        "Reports `instability`: the delete-one jackknife standard deviation of log(B / formal B), for the \
             last model against the first. Every training sample is used, so the data must be few.",
    )
    .params(&[FACTOR, BASE, FRACTION])
    .check(|settings| fraction(settings).map(drop)),
    |job| {
        let comparison = comparison(Problem::of(job.target())?, job.settings())?;
        Ok(single(
            "instability",
            checks::instability(&comparison, Variant::named(job.settings().text("factor"))?, job.key())?,
        ))
    },
);

fn default_factor(job: &Job<'_>) -> Result<Output> {
    let (problem, settings) = (Problem::of(job.target())?, job.settings());
    let (comparison, variant) = (comparison(problem, settings)?, Variant::named(settings.text("factor"))?);
    let (posterior, training) = comparison.posterior(variant, wanted_samples(settings), job.key())?;
    let mut output = report(problem, &posterior, training.as_ref(), settings);
    if settings.text("report") != "all" {
        return Ok(output);
    }
    if variant == Variant::Fractional {
        output.push("fraction", Estimate::exact(comparison.fraction()?));
    }
    if let Problem::Normal(normal) = problem {
        for (model, log) in normal.log_formal_factors().into_iter().enumerate().skip(1) {
            output.push_element("log_formal_factor", problem.family().name(model), Estimate::exact(log));
        }
    }
    Ok(output)
}

fn comparison<'a>(problem: &'a Problem, settings: &Settings) -> Result<Comparison<'a>> {
    let mut comparison = Comparison::new(problem.family());
    comparison.base = Base::named(settings.text("base"))?;
    comparison.fraction = fraction(settings)?;
    Ok(comparison)
}

fn fraction(settings: &Settings) -> Result<Fraction> {
    settings.text("fraction").parse().map_err(|cause| Error::setting("fraction", cause))
}

fn single(quantity: &str, estimate: Estimate) -> Output {
    let mut output = Output::default();
    output.push(quantity, estimate);
    output
}
