//! The normal against the skew-normal, and their comparison by bridge sampling.

use std::f64::consts::FRAC_1_SQRT_2;

use super::common::{COLUMN, DATA, LARGEST, PRIOR_ONLY, VALUES, gamma_prior, interval, observations};
use crate::catalog::{About, Family, Job, Method, Param, Settings};
use crate::error::Result;
use crate::evidence::default_estimate;
use crate::models::transdimensional::skew_normal::{MODELS, Prior, SkewNormal};
use crate::models::{Target, Truth};
use crate::output::Output;

pub static SKEW_NORMAL: Family = Family::new(
    About::new("normal-or-skew", "A sample that is either normal or two-piece skew-normal.")
        .details(
            "With z = (y - mu)/sigma, the density is 2/(sigma (xi + 1/xi)) times phi(z/xi) above mu and \
             phi(z xi) below; the normal model has xi = 1. `reversible-jump`, `bridge-each-model` and `exact` \
             (by quadrature) report `bayes_factor` and `log_bayes_factor` of skew against normal, \
             `probability[normal]` and `probability[skew]`. The first and last give the model-averaged \
             series `predictive` (`x`, `mean`; from the chain also `low` and `high`). With one `model`, \
             the target has a density for any sampler or estimator.",
        )
        .citation("Fernández and Steel (1998); Nicholls, SC7 Bayes Methods, sheet 4, question 3")
        .params(&[
            DATA,
            COLUMN,
            VALUES,
            Param::reals("mu_range", "The limits of the uniform prior on mu.").range(-LARGEST, LARGEST),
            Param::reals("variance_prior", "The shape and scale of the inverse gamma prior on sigma^2."),
            Param::real("skew_sd", "The prior standard deviation of log xi.").default("1").range(1e-3, 10.0),
            Param::real("skew_probability", "The prior probability of the skewed model.")
                .default("1/2")
                .range(1e-12, 1.0 - 1e-12),
            Param::choice("model", "Both models, or one.", &["both", "normal", "skew"]).default("both"),
            PRIOR_ONLY,
        ]),
    build,
);

fn build(settings: &Settings) -> Result<Box<dyn Truth>> {
    let values = observations(settings, 1)?;
    let prior = Prior {
        range: interval(settings, "mu_range")?,
        precision: gamma_prior(settings, "variance_prior")?,
        skew_sd: settings.real("skew_sd"),
        skew_probability: settings.real("skew_probability"),
    };
    let skewed = MODELS.iter().position(|name| *name == settings.text("model")).map(|place| place == 1);
    Ok(Box::new(SkewNormal::new(if settings.flag("prior_only") { &[] } else { &values }, prior, skewed)))
}

pub static BRIDGE_EACH_MODEL: Method = Method::new(
    About::new("bridge-each-model", "Compares the models of `normal-or-skew` by bridge sampling each alone.")
        .details("Reports `log_evidence[normal]` and `log_evidence[skew]`, and what follows from them.")
        .params(&[
            Param::sampler("sampler", "What draws from each model.").default("slice"),
            Param::positive("tolerance", "The standard error wanted of the log Bayes factor.")
                .default("0.01"),
        ]),
    bridge_each_model,
);

fn bridge_each_model(job: &Job<'_>) -> Result<Output> {
    let target: &SkewNormal = job.target().downcast("the family `normal-or-skew`")?;
    let (models, settings) = (target.each_model()?, job.settings());
    let evidence = |place: usize| {
        let kernel = || settings.sampler("sampler").kernel(&models[place]);
        let tolerance = FRAC_1_SQRT_2 * settings.real("tolerance");
        default_estimate(&mut *models[place].density()?, kernel, tolerance, job.key().child(MODELS[place]))
    };
    Ok(target.compare([evidence(0)?, evidence(1)?]))
}
