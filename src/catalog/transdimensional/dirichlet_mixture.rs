//! Dirichlet-process mixtures of normals, and their samplers.

use super::common::{LARGEST, Observations, PlanSettings, both_given, gamma_prior};
use crate::catalog::{About, FamilySpec, Job, MethodSpec};
use crate::error::{Error, Result};
use crate::models::Truth;
use crate::models::capabilities::{Algorithm, needed};
use crate::models::transdimensional::normal_mixture::{Base, Concentration, NormalMixture};
use crate::numerics::moments::{mean, variance};
use crate::output::Output;
use crate::{choices, settings};

const MOST_CONCENTRATION: f64 = 1e6;

choices! {
    enum Units { Standard = "standard", Data = "data" }
    enum Sweep { Auxiliary = "auxiliary", Collapsed = "collapsed", SplitMerge = "split-merge" }
}

settings! {
    pub struct DirichletMixtureSettings {
        observations: Observations,
        /// A fixed alpha; 1 by default.
        concentration: Option<f64> => range(1e-9, MOST_CONCENTRATION),
        /// The shape and rate of a gamma prior on alpha.
        concentration_prior: Option<Vec<f64>>,
        /// M, for a multinomial process. Left out, it is infinite.
        components: Option<usize>,
        /// The centre of the components' means.
        base_mean: f64 = 0 => range(-LARGEST, LARGEST),
        /// The observations that this centre is worth.
        base_weight: f64 = 0.1 => range(1e-9, 1e9),
        /// The shape and scale of the prior on sigma^2.
        variance_prior: Vec<f64> = "2, 0.2",
        /// Whether the base measure is for the standardised sample, or in the data's own units.
        base_units: Units = "standard",
        /// Switches the likelihood off, which leaves the prior.
        prior_only: bool,
    }
}

impl FamilySpec for DirichletMixtureSettings {
    const ABOUT: About = About::new(
        "dirichlet-mixture",
        "A sample from a Dirichlet-process mixture of normals, or a finite one.",
    )
    .details(
        "Under the base measure, sigma^2 is inverse gamma and mu ~ N(`base_mean`, \
             sigma^2/`base_weight`). Sample it with `partition-mcmc`. For up to 10 observations, `exact` \
             sums over every partition, and also gives `log_evidence`.",
    )
    .citation("Escobar and West (1995); Nicholls, SC7 Bayes Methods, sheet 4, question 7");

    fn build(self) -> Result<Box<dyn Truth>> {
        let values = self.observations.load(2)?;
        let precision = gamma_prior("variance_prior", &self.variance_prior)?;
        let mut base = Base { mean: self.base_mean, weight: self.base_weight, precision };
        if self.base_units == Units::Standard {
            let variance = variance(&values);
            if values.iter().all(|value| *value == values[0]) || variance < 1.0 / LARGEST {
                return Err(Error::setting(
                    "base_units",
                    "the observations do not vary, so cannot be standardised",
                ));
            }
            base.mean = mean(&values) + variance.sqrt() * base.mean;
            base.precision.rate *= variance;
        }
        let concentration = match (self.concentration, self.concentration_prior) {
            (Some(_), Some(_)) => return Err(both_given("concentration", "concentration_prior")),
            (fixed, None) => Concentration::Fixed(fixed.unwrap_or(1.0)),
            (None, Some(written)) => unknown_concentration(&written)?,
        };
        Ok(Box::new(NormalMixture::new(values, base, concentration, self.components, self.prior_only)))
    }
}

fn unknown_concentration(written: &[f64]) -> Result<Concentration> {
    let prior = gamma_prior("concentration_prior", written)?;
    if prior.shape.max(1.0) / prior.rate > MOST_CONCENTRATION {
        return Err(Error::setting(
            "concentration_prior",
            "puts its weight on concentrations above a million",
        ));
    }
    Ok(Concentration::Unknown(prior))
}

settings! {
    pub struct PartitionMcmc {
        /// The sampler.
        algorithm: Sweep = "split-merge",
        /// Splits or merges tried in a sweep of `split-merge`.
        proposals: usize = 8 => range(1.0, 1e4),
        /// Collapsed scans that follow them.
        scans: usize = 1 => range(0.0, 1e4),
        plan: PlanSettings,
        /// The most observations, evenly spaced in rank, in that series.
        coclustering: usize = 50 => range(1.0, 1000.0),
    }
}

impl MethodSpec for PartitionMcmc {
    const ABOUT: About = About::new("partition-mcmc", "Samples the partition of a `dirichlet-mixture`.")
        .details(
            "`auxiliary` is Gibbs sampling with the components' parameters and one spare set; `collapsed` \
             integrates them out; `split-merge` adds reversible jumps by sequential allocation. Reports \
             `probability[K]`; `mean`, `sd`, `ess_bulk` and `rhat` of the number of clusters `K` and the \
             size of the `largest`; `mean[concentration]`; and for up to 10 observations `together[i:j]`. \
             Series: `density` (`x`, `mean`, `low`, `high`), `coclustering` (`first`, `second`, \
             `first_rank`, `second_rank`, `together`), `histogram` (`x`, `x_end`, `density`) and `data` \
             (`x`).",
        )
        .citation("Neal (2000); Dahl and Newcomb (2022)");

    fn run(self, job: &Job<'_>) -> Result<Output> {
        let mixture = needed(job.target().capabilities().partition, "the family `dirichlet-mixture`")?;
        let algorithm = match self.algorithm {
            Sweep::Auxiliary => Algorithm::Auxiliary,
            Sweep::Collapsed => Algorithm::Collapsed,
            Sweep::SplitMerge => Algorithm::SplitMerge { proposals: self.proposals, scans: self.scans },
        };
        mixture.sample_partition(&self.plan.plan(job.key()), algorithm, self.coclustering)
    }
}
