//! The normal against the skew-normal, and their comparison by bridge sampling.

use std::f64::consts::FRAC_1_SQRT_2;

use super::common::{LARGEST, Observations, gamma_prior, interval};
use crate::catalog::{About, FamilySpec, Job, MethodSpec, SamplerChoice};
use crate::error::Result;
use crate::evidence::default_estimate;
use crate::models::Truth;
use crate::models::capabilities::needed;
use crate::models::transdimensional::skew_normal::{Prior, SkewNormal};
use crate::output::Output;
use crate::{choices, settings};

choices! {
    enum Models { Both = "both", Normal = "normal", Skew = "skew" }
}

settings! {
    pub struct SkewNormalSettings {
        observations: Observations,
        /// The limits of the uniform prior on mu.
        mu_range: Vec<f64> => range(-LARGEST, LARGEST),
        /// The shape and scale of the inverse gamma prior on sigma^2.
        variance_prior: Vec<f64>,
        /// The prior standard deviation of log xi.
        skew_sd: f64 = 1 => range(1e-3, 10.0),
        /// The prior probability of the skewed model.
        skew_probability: f64 = "1/2" => range(1e-12, 1.0 - 1e-12),
        /// Both models, or one.
        model: Models = "both",
        /// Switches the likelihood off, which leaves the prior.
        prior_only: bool,
    }
}

impl FamilySpec for SkewNormalSettings {
    const ABOUT: About =
        About::new("normal-or-skew", "A sample that is either normal or two-piece skew-normal.")
            .details(
                "With z = (y - mu)/sigma, the density is 2/(sigma (xi + 1/xi)) times phi(z/xi) above mu and \
             phi(z xi) below; the normal model has xi = 1. `reversible-jump`, `bridge-each-model` and \
             `exact` (by quadrature) report `bayes_factor` and `log_bayes_factor` of skew against normal, \
             `probability[normal]` and `probability[skew]`. The first and last give the model-averaged \
             series `predictive` (`x`, `mean`; from the chain also `low` and `high`). With one `model`, \
             the target has a density for any sampler or estimator.",
            )
            .citation("Fernández and Steel (1998); Nicholls, SC7 Bayes Methods, sheet 4, question 3");

    fn build(self) -> Result<Box<dyn Truth>> {
        let values = self.observations.load(1)?;
        let prior = Prior {
            range: interval("mu_range", &self.mu_range)?,
            precision: gamma_prior("variance_prior", &self.variance_prior)?,
            skew_sd: self.skew_sd,
            skew_probability: self.skew_probability,
        };
        let skewed = (self.model != Models::Both).then_some(self.model == Models::Skew);
        Ok(Box::new(SkewNormal::new(if self.prior_only { &[] } else { &values }, prior, skewed)))
    }
}

settings! {
    pub struct BridgeEachModel {
        /// What draws from each model.
        sampler: SamplerChoice = "slice",
        /// The standard error wanted of the log Bayes factor.
        tolerance: f64 = 0.01 => above_zero(),
    }
}

impl MethodSpec for BridgeEachModel {
    const ABOUT: About = About::new(
        "bridge-each-model",
        "Compares the models of `normal-or-skew` by bridge sampling each alone.",
    )
    .details("Reports `log_evidence[normal]` and `log_evidence[skew]`, and what follows from them.");

    fn run(self, job: &Job<'_>) -> Result<Output> {
        let pair = needed(job.target().capabilities().model_pair, "the family `normal-or-skew`")?;
        let evidence = |place: usize| {
            let (name, model) = pair.model(place)?;
            let (kernel, tolerance) = (|| self.sampler.kernel(&*model), FRAC_1_SQRT_2 * self.tolerance);
            default_estimate(&mut *model.density()?, kernel, tolerance, job.key().child(name))
        };
        Ok(pair.compare([evidence(0)?, evidence(1)?]))
    }
}
