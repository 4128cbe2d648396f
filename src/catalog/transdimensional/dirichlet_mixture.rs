//! Dirichlet-process mixtures of normals, and their samplers.

use super::common::{
    CHAINS, COLUMN, DATA, DRAWS, LARGEST, PRIOR_ONLY, SERIES_DRAWS, THIN, TOP, VALUES, WARMUP, at_most_one,
    gamma_prior, observations, optional_count, plan,
};
use super::dirichlet_process::COMPONENTS;
use crate::catalog::{About, Family, Job, Method, Param, Settings};
use crate::error::{Error, Result};
use crate::models::Truth;
use crate::models::transdimensional::normal_mixture::{Algorithm, Base, Concentration, NormalMixture};
use crate::numerics::moments::{mean, variance};
use crate::output::Output;

const MOST_CONCENTRATION: f64 = 1e6;

pub static DIRICHLET_MIXTURE: Family = Family::new(
    About::new("dirichlet-mixture", "A sample from a Dirichlet-process mixture of normals, or a finite one.")
        .details(
            "Under the base measure, sigma^2 is inverse gamma and mu ~ N(`base_mean`, sigma^2/`base_weight`). \
             Sample it with `partition-mcmc`. For up to 10 observations, `exact` sums over every partition, \
             and also gives `log_evidence`.",
        )
        .citation("Escobar and West (1995); Nicholls, SC7 Bayes Methods, sheet 4, question 7")
        .params(&[
            DATA,
            COLUMN,
            VALUES,
            Param::real("concentration", "A fixed alpha; 1 by default.").range(1e-9, MOST_CONCENTRATION).optional(),
            Param::reals("concentration_prior", "The shape and rate of a gamma prior on alpha.").optional(),
            COMPONENTS,
            Param::real("base_mean", "The centre of the components' means.").default("0").range(-LARGEST, LARGEST),
            Param::real("base_weight", "The observations that this centre is worth.").default("0.1").range(1e-9, 1e9),
            Param::reals("variance_prior", "The shape and scale of the prior on sigma^2.").default("2, 0.2"),
            Param::choice(
                "base_units",
                "Whether the base measure is for the standardised sample, or in the data's own units.",
                &["standard", "data"],
            )
            .default("standard"),
            PRIOR_ONLY,
        ]),
    build,
);

fn build(settings: &Settings) -> Result<Box<dyn Truth>> {
    let values = observations(settings, 2)?;
    let mut base = Base {
        mean: settings.real("base_mean"),
        weight: settings.real("base_weight"),
        precision: gamma_prior(settings, "variance_prior")?,
    };
    if settings.text("base_units") == "standard" {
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
    let (concentration, components) = (concentration(settings)?, optional_count(settings, "components"));
    Ok(Box::new(NormalMixture::new(values, base, concentration, components, settings.flag("prior_only"))))
}

fn concentration(settings: &Settings) -> Result<Concentration> {
    at_most_one(settings, "concentration", "concentration_prior")?;
    if !settings.has("concentration_prior") {
        return Ok(Concentration::Fixed(if settings.has("concentration") {
            settings.real("concentration")
        } else {
            1.0
        }));
    }
    let prior = gamma_prior(settings, "concentration_prior")?;
    if prior.shape.max(1.0) / prior.rate > MOST_CONCENTRATION {
        return Err(Error::setting(
            "concentration_prior",
            "puts its weight on concentrations above a million",
        ));
    }
    Ok(Concentration::Unknown(prior))
}

pub static PARTITION_MCMC: Method = Method::new(
    About::new("partition-mcmc", "Samples the partition of a `dirichlet-mixture`.")
        .details(
            "`auxiliary` is Gibbs sampling with the components' parameters and one spare set; `collapsed` \
             integrates them out; `split-merge` adds reversible jumps by sequential allocation. Reports \
             `probability[K]`; `mean`, `sd`, `ess_bulk` and `rhat` of the number of clusters `K` and the size \
             of the `largest`; `mean[concentration]`; and for up to 10 observations `together[i:j]`. Series: \
             `density` (`x`, `mean`, `low`, `high`), `coclustering` (`first`, `second`, `first_rank`, \
             `second_rank`, `together`), `histogram` (`x`, `x_end`, `density`) and `data` (`x`).",
        )
        .citation("Neal (2000); Dahl and Newcomb (2022)")
        .params(&[
            Param::choice("algorithm", "The sampler.", &["auxiliary", "collapsed", "split-merge"]).default("split-merge"),
            Param::count("proposals", "Splits or merges tried in a sweep of `split-merge`.").default("8").range(1.0, 1e4),
            Param::count("scans", "Collapsed scans that follow them.").default("1").range(0.0, 1e4),
            CHAINS,
            WARMUP,
            DRAWS,
            THIN,
            TOP,
            SERIES_DRAWS,
            Param::count("coclustering", "The most observations, evenly spaced in rank, in that series.")
                .default("50")
                .range(1.0, 1000.0),
        ]),
    sample,
);

fn sample(job: &Job<'_>) -> Result<Output> {
    let (mixture, settings): (&NormalMixture, _) =
        (job.target().downcast("the family `dirichlet-mixture`")?, job.settings());
    let algorithm = match settings.text("algorithm") {
        "auxiliary" => Algorithm::Auxiliary,
        "collapsed" => Algorithm::Collapsed,
        _ => Algorithm::SplitMerge { proposals: settings.count("proposals"), scans: settings.count("scans") },
    };
    mixture.sample(&plan(job), algorithm, settings.count("coclustering"))
}
