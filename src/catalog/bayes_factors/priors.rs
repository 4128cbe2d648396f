//! Intrinsic and expected-posterior priors, and the Bayes factors that they give.

use super::LECTURE;
use super::quantities::{Report, Samples};
use crate::catalog::{About, Job, MethodSpec};
use crate::error::Result;
use crate::models::bayes_factors::{
    Comparison, Posterior, Problem, ProperPrior, expected_posterior, expected_posterior_density,
};
use crate::numerics::moments::linspace;
use crate::numerics::quadrature::integrate;
use crate::output::{Estimate, Output, Series};
use crate::{choices, settings};

choices! {
    enum Predictive { Base = "base", Empirical = "empirical" }

    enum Curve { Intrinsic = "intrinsic", Cauchy = "cauchy", Base = "base", Empirical = "empirical" }
}

settings! {
    pub struct IntrinsicPrior {
        /// The proper prior.
        prior: ProperPrior = "intrinsic",
        report: Report,
    }

    pub struct ExpectedPosterior {
        /// The distribution of the sample.
        predictive: Predictive = "base",
        /// Imaginary samples, for `base`.
        draws: usize = 10000 => range(20.0, 1e7).effort(2000),
        samples: Samples,
        report: Report,
    }

    pub struct PriorCurve {
        /// `base` and `empirical` are expected-posterior priors.
        prior: Curve = "intrinsic",
        /// The length of the curve.
        points: usize = 101 => range(2.0, 1e4),
        /// Imaginary samples, for `base`.
        draws: usize = 4000 => range(20.0, 1e6).effort(400),
        samples: Samples,
    }
}

impl MethodSpec for IntrinsicPrior {
    const ABOUT: About = About::new(
        "intrinsic-prior",
        "Bayes factors under the intrinsic prior or the Cauchy, by closed form or quadrature.",
    )
    .details(
        "Reports what `default-bayes-factor` does. The intrinsic prior is the expected-posterior prior from \
             the null model. In regression it takes each model's own minimal sample, with X'X the data's in \
             proportion, and `cauchy` is the Zellner-Siow prior.",
    )
    .citation(LECTURE);

    fn run(self, job: &Job<'_>) -> Result<Output> {
        let problem = Problem::of(job.target())?;
        let weights = problem.family().proper_weights(self.prior)?;
        Ok(self.report.of(problem, &Posterior::exact(problem.family(), weights), None))
    }
}

impl MethodSpec for ExpectedPosterior {
    const ABOUT: About = About::new("expected-posterior", "Bayes factors under expected-posterior priors.")
        .details(
            "Each model's prior is its posterior given a minimal sample, averaged over the null model's \
             marginal (`base`, by importance sampling) or over the data's own minimal samples (`empirical`). \
             All models share the sample. Reports what `default-bayes-factor` does.",
        )
        .citation("Pérez and Berger (2002), Expected-posterior prior distributions for model selection");

    fn run(self, job: &Job<'_>) -> Result<Output> {
        let problem = Problem::of(job.target())?;
        let family = problem.family();
        let (posterior, training) = match self.predictive {
            Predictive::Base => (expected_posterior::from_null_model(family, self.draws, job.key())?, None),
            Predictive::Empirical => {
                let training = Comparison::new(family).training(self.samples.training_samples, job.key())?;
                (expected_posterior::empirical(family, &training)?, Some(training))
            }
        };
        Ok(self.report.of(problem, &posterior, training.as_ref()))
    }
}

impl MethodSpec for PriorCurve {
    const ABOUT: About = About::new("default-prior-density", "The density of an intrinsic, Cauchy or expected-posterior prior.")
        .details(
            "The effect is (mean - null mean)/sigma, or the signal s. Gives the series `density` (`model`, \
             `effect`, `density`, `density_se`), and for `intrinsic` and `cauchy` the total `prior_mass[model]`.",
        )
        .citation(LECTURE);

    fn run(self, job: &Job<'_>) -> Result<Output> {
        let family = Problem::of(job.target())?.effect()?;
        let (low, high) = family.plot_range();
        let effects = linspace(low, high, self.points);
        let (mut output, mut stream) = (Output::default(), job.key().stream(0));
        let proper = match self.prior {
            Curve::Intrinsic => Some(ProperPrior::Intrinsic),
            Curve::Cauchy => Some(ProperPrior::Cauchy),
            Curve::Base | Curve::Empirical => None,
        };
        let training = (self.prior == Curve::Empirical)
            .then(|| Comparison::new(family).training(self.samples.training_samples, job.key()))
            .transpose()?;
        for model in 1..family.candidates() {
            let densities = if let Some(prior) = proper {
                let density = |effect| family.prior_density(prior, model, effect);
                let densities = effects
                    .iter()
                    .map(|&effect| density(effect).map(Estimate::exact))
                    .collect::<Result<_>>()?;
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
                    (self.draws, &mut stream),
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
}
