//! Intrinsic and expected-posterior priors, and the Bayes factors that they give.

use super::LECTURE;
use super::quantities::{REPORT, TOP, TRAINING_SAMPLES, report, wanted_samples};
use crate::catalog::{About, Job, Method, Param};
use crate::error::Result;
use crate::models::bayes_factors::{
    Comparison, Posterior, Problem, ProperPrior, expected_posterior, expected_posterior_density,
};
use crate::named::Named;
use crate::numerics::moments::linspace;
use crate::numerics::quadrature::integrate;
use crate::output::{Estimate, Output, Series};

pub static INTRINSIC_PRIOR: Method = Method::new(
    About::new(
        "intrinsic-prior",
        "Bayes factors under the intrinsic prior or the Cauchy, by closed form or quadrature.",
    )
    .details(
        "Reports what `default-bayes-factor` does. The intrinsic prior is the expected-posterior prior from \
             the null model. In regression it takes each model's own minimal sample, with X'X the data's in \
             proportion, and `cauchy` is the Zellner-Siow prior.",
    )
    .citation(LECTURE)
    .params(&[
        Param::choice("prior", "The proper prior.", ProperPrior::NAMES).default("intrinsic"),
        REPORT,
        TOP,
    ]),
    |job| {
        let problem = Problem::of(job.target())?;
        let weights = problem.family().proper_weights(ProperPrior::named(job.settings().text("prior"))?)?;
        Ok(report(problem, &Posterior::exact(problem.family(), weights), None, job.settings()))
    },
);

pub static EXPECTED_POSTERIOR: Method = Method::new(
    About::new("expected-posterior", "Bayes factors under expected-posterior priors.")
        .details(
            "Each model's prior is its posterior given a minimal sample, averaged over the null model's \
             marginal (`base`, by importance sampling) or over the data's own minimal samples (`empirical`). \
             All models share the sample. Reports what `default-bayes-factor` does.",
        )
        .citation("Pérez and Berger (2002), Expected-posterior prior distributions for model selection")
        .params(&[
            Param::choice("predictive", "The distribution of the sample.", &["base", "empirical"])
                .default("base"),
            Param::count("draws", "Imaginary samples, for `base`.")
                .range(20.0, 1e7)
                .default("10000")
                .effort(2000),
            TRAINING_SAMPLES,
            REPORT,
            TOP,
        ]),
    |job| {
        let (problem, settings) = (Problem::of(job.target())?, job.settings());
        let family = problem.family();
        if settings.text("predictive") == "base" {
            let posterior = expected_posterior::from_null_model(family, settings.count("draws"), job.key())?;
            return Ok(report(problem, &posterior, None, settings));
        }
        let training = Comparison::new(family).training(wanted_samples(settings), job.key())?;
        Ok(report(problem, &expected_posterior::empirical(family, &training)?, Some(&training), settings))
    },
);

pub static PRIOR_CURVE: Method = Method::new(
    About::new("default-prior-density", "The density of an intrinsic, Cauchy or expected-posterior prior.")
        .details(
            "The effect is (mean - null mean)/sigma, or the signal s. Gives the series `density` (`model`, \
             `effect`, `density`, `density_se`), and for `intrinsic` and `cauchy` the total `prior_mass[model]`.",
        )
        .citation(LECTURE)
        .params(&[
            Param::choice("prior", "`base` and `empirical` are expected-posterior priors.", &["intrinsic", "cauchy", "base", "empirical"])
                .default("intrinsic"),
            Param::count("points", "The length of the curve.").range(2.0, 1e4).default("101"),
            Param::count("draws", "Imaginary samples, for `base`.").range(20.0, 1e6).default("4000").effort(400),
            TRAINING_SAMPLES,
        ]),
    prior_curve,
);

fn prior_curve(job: &Job<'_>) -> Result<Output> {
    let (family, settings) = (Problem::of(job.target())?.effect()?, job.settings());
    let (low, high) = family.plot_range();
    let effects = linspace(low, high, settings.count("points"));
    let (mut output, mut stream) = (Output::default(), job.key().stream(0));
    let empirical = settings.text("prior") == "empirical";
    let training = empirical
        .then(|| Comparison::new(family).training(wanted_samples(settings), job.key()))
        .transpose()?;
    for model in 1..family.candidates() {
        let densities = if let Ok(prior) = ProperPrior::named(settings.text("prior")) {
            let density = |effect| family.prior_density(prior, model, effect);
            let densities =
                effects.iter().map(|&effect| density(effect).map(Estimate::exact)).collect::<Result<_>>()?;
            let both_sides =
                |x: f64| [x, -x].map(|x| density(high * x).unwrap_or(f64::NAN)).iter().sum::<f64>();
            let mass = high * integrate(both_sides, 0.0, f64::INFINITY, 1e-7)?;
            output.push_element("prior_mass", family.name(model), Estimate::exact(mass));
            densities
        } else {
            expected_posterior_density(
                family,
                (model, &effects),
                training.as_ref(),
                (settings.count("draws"), &mut stream),
            )?
        };
        output.push_series(
            Series::new("density")
                .texts("model", effects.iter().map(|_| family.name(model)))
                .numbers("effect", effects.iter().copied())
                .numbers("density", densities.iter().map(|density| density.value))
                .numbers("density_se", densities.iter().map(|density| density.std_error.unwrap_or(0.0))),
        );
    }
    Ok(output)
}
