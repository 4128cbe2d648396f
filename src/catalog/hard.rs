//! Posteriors that are hard to sample, and whose evidence is known by quadrature.

use std::collections::HashMap;
use std::sync::Arc;

use super::transdimensional::{LARGEST, Observations, column};
use crate::catalog::{About, Catalog, Family, FamilySpec};
use crate::data::{DataFile, Sheet, split_names};
use crate::error::{Error, Result};
use crate::models::Truth;
use crate::models::hard::{
    Count, Effects, FiniteMixture, Groups, LocalLevel, MixedCounts, Normal, Posterior, RandomEffects,
    SquaredMeans,
};
use crate::numerics::StreamKey;
use crate::settings;

const SMALLEST: f64 = 1.0 / LARGEST;

pub(super) fn register(catalog: &mut Catalog) {
    catalog
        .add_family(Family::of::<RandomEffectsSettings>())
        .add_family(Family::of::<SquaredMeansSettings>())
        .add_family(Family::of::<LocalLevelSettings>())
        .add_family(Family::of::<MixedCountsSettings>())
        .add_family(Family::of::<FiniteMixtureSettings>());
}

/// A key written as "mean, sd".
fn normal(key: &str, written: &[f64]) -> Result<Normal> {
    match *written {
        [mean, sd] if sd >= SMALLEST => Ok(Normal::new(mean, sd)),
        _ => Err(Error::setting(key, "needs a mean and a positive standard deviation, as in \"0, 10\"")),
    }
}

/// An item for each row, gathered by the column `group` in order of appearance.
fn gathered<T>(sheet: &Sheet, group: &str, rows: Vec<T>) -> Result<Vec<Vec<T>>> {
    let (mut places, mut groups) = (HashMap::new(), Vec::new());
    for (label, row) in sheet.texts(group)?.into_iter().zip(rows) {
        let place = *places.entry(label).or_insert(groups.len());
        groups.resize_with(places.len(), Vec::new);
        groups[place].push(row);
    }
    Ok(groups)
}

settings! {
    struct Grouped {
        /// A file with one observation a row.
        data: Option<Arc<DataFile>>,
        /// The column of observations.
        response: Option<String>,
        /// The column that names each observation's group.
        group: Option<String>,
        /// In place of `data`, simulates so many groups of four, with means around 2 and errors of sd 1.
        groups: Option<usize> => range(1.0, 1e6),
        /// The sd of the simulated groups' means; 0.7 by default.
        spread: Option<f64> => range(0.0, 100.0),
    }
}

impl Grouped {
    fn load(self) -> Result<Groups> {
        let groups = match self {
            Self {
                data: Some(file),
                response: Some(response),
                group: Some(group),
                groups: None,
                spread: None,
            } => {
                let sheet = Sheet::read(&file)?;
                gathered(&sheet, &group, column(&sheet, &response)?)?
            }
            Self { data: None, response: None, group: None, groups: Some(count), spread } => {
                // The same data for every replicate, which then share one truth.
                let mut stream = StreamKey::from_seed(0).child("groups").stream(0);
                let group = |_| {
                    let mean = 2.0 + spread.unwrap_or(0.7) * stream.normal();
                    (0..4).map(|_| mean + stream.normal()).collect()
                };
                (0..count).map(group).collect()
            }
            _ => {
                let why = "give either `data`, `response` and `group`, or `groups` and perhaps `spread`";
                return Err(Error::setting("data", why));
            }
        };
        let is_constant = |group: &Vec<f64>| group.iter().all(|&y| y == group[0]);
        if groups.iter().all(is_constant) && groups.iter().any(|group| group.len() > 1) {
            return Err(Error::setting(
                "response",
                "never varies within a group, so the posterior is improper",
            ));
        }
        Ok(Groups::new(&groups))
    }
}

settings! {
    struct RandomEffectsSettings {
        observations: Grouped,
        /// The coordinates: theta, or (theta - mu) / tau.
        effects: Effects = "centred",
        /// The mean and sd of the normal prior on mu.
        mu_prior: Vec<f64> = "0, 10" => range(-LARGEST, LARGEST),
        /// The scale of the half-normal priors on tau and sigma.
        scale: f64 = 5 => range(SMALLEST, LARGEST),
    }
}

impl FamilySpec for RandomEffectsSettings {
    const ABOUT: About = About::new("random-effects", "Normal groups whose means are normal too.").details(
        "y ~ N(theta, sigma^2) and theta ~ N(mu, tau^2). Centred effects make a funnel where the groups \
         hardly differ. The truth is by quadrature over tau and sigma. See [hard posteriors](hard-posteriors.md).",
    );

    fn build(self) -> Result<Box<dyn Truth>> {
        let (groups, mean_prior) = (self.observations.load()?, normal("mu_prior", &self.mu_prior)?);
        Ok(Posterior::boxed(RandomEffects { groups, effects: self.effects, mean_prior, scale: self.scale }))
    }
}

settings! {
    struct SquaredMeansSettings {
        observations: Grouped,
        /// The mean and sd of each root's normal prior. A mean of 0 makes the modes equal.
        root_prior: Vec<f64> = "0.5, 1" => range(-LARGEST, LARGEST),
        /// The scale of the half-normal prior on sigma.
        scale: f64 = 5 => range(SMALLEST, LARGEST),
    }
}

impl FamilySpec for SquaredMeansSettings {
    const ABOUT: About = About::new("squared-means", "Normal groups whose means are squares, so each root has two signs.")
        .details("y ~ N(root^2, sigma^2). J groups give 2^J modes. The truth is by quadrature over sigma and each root.");

    fn build(self) -> Result<Box<dyn Truth>> {
        let (groups, root_prior) = (self.observations.load()?, normal("root_prior", &self.root_prior)?);
        Ok(Posterior::boxed(SquaredMeans { groups, root_prior, scale: self.scale }))
    }
}

settings! {
    struct LocalLevelSettings {
        observations: Observations,
        /// The mean and sd of the normal prior on the first level.
        first_prior: Vec<f64> = "0, 10" => range(-LARGEST, LARGEST),
        /// The scale of the half-normal prior on tau.
        step_scale: f64 = 1 => range(SMALLEST, LARGEST),
        /// The scale of the half-normal prior on sigma.
        noise_scale: f64 = 1 => range(SMALLEST, LARGEST),
    }
}

impl FamilySpec for LocalLevelSettings {
    const ABOUT: About = About::new("local-level", "A state-space model: a random walk, seen with noise.").details(
        "Each level is a parameter. Steps have sd tau, and the noise sigma. The truth is by Kalman's filter \
         and quadrature over tau and sigma.",
    );

    fn build(self) -> Result<Box<dyn Truth>> {
        let (series, first_prior) = (self.observations.load(1)?, normal("first_prior", &self.first_prior)?);
        Ok(Posterior::boxed(LocalLevel { series, first_prior, scales: [self.step_scale, self.noise_scale] }))
    }
}

settings! {
    struct MixedCountsSettings {
        /// A file with one count a row.
        data: Arc<DataFile>,
        /// The column of counts.
        response: String,
        /// The column that names each count's group.
        group: String,
        /// The column of trials, which makes the counts binomial. Without it they are Poisson.
        trials: Option<String>,
        /// Columns of numbers, with commas between.
        predictors: Option<String>,
        /// The coordinates: theta, or (theta - mu) / tau.
        effects: Effects = "non-centred",
        /// The sd of the normal priors on mu and on each slope.
        prior_sd: f64 = 2.5 => range(SMALLEST, LARGEST),
    }
}

impl FamilySpec for MixedCountsSettings {
    const ABOUT: About =
        About::new("mixed-counts", "Logistic or Poisson regression with a random intercept for each group.")
            .details(
                "The intercepts are theta ~ N(mu, tau^2), and tau is exponential with mean 1. With up to two \
             predictors, the truth is by quadrature over each intercept and then over the rest.",
            );

    fn build(self) -> Result<Box<dyn Truth>> {
        let sheet = Sheet::read(&self.data)?;
        let whole = |name: &str| {
            let values = sheet.numbers(name)?;
            match values.iter().position(|value| !(0.0..1e15).contains(value) || value.fract() != 0.0) {
                Some(row) => Err(sheet.error_at(row, name, format!("{} is not a count", values[row]))),
                None => Ok(values),
            }
        };
        let trials = self.trials.as_deref().map(whole).transpose()?;
        let names = split_names(self.predictors.as_deref().unwrap_or_default());
        let columns = names.iter().map(|name| column(&sheet, name)).collect::<Result<Vec<_>>>()?;
        let rows = whole(&self.response)?.into_iter().enumerate().map(|(row, count)| {
            let size = trials.as_ref().map(|trials| trials[row]);
            if let Some(size) = size.filter(|&size| count > size) {
                return Err(sheet.error_at(
                    row,
                    &self.response,
                    format!("{count} exceeds its {size} trials"),
                ));
            }
            let predictors = columns.iter().map(|column| column[row]).collect();
            Ok(Count { count, size: size.unwrap_or(1.0), predictors })
        });
        let groups = gathered(&sheet, &self.group, rows.collect::<Result<_>>()?)?;
        Ok(Posterior::boxed(MixedCounts::new(groups, trials.is_some(), self.effects, self.prior_sd)))
    }
}

settings! {
    struct FiniteMixtureSettings {
        observations: Observations,
        /// Their number, K.
        components: usize = 2 => range(2.0, 100.0),
        /// Gives each component the weight 1/K, in place of a Dirichlet(2, ..., 2) prior.
        equal_weights: bool,
        /// The mean and sd of each component mean's normal prior.
        mu_prior: Vec<f64> = "0, 10" => range(-LARGEST, LARGEST),
        /// The mean and sd of the normal prior on log sigma.
        log_sigma_prior: Vec<f64> = "0, 1" => range(-200.0, 200.0),
    }
}

impl FamilySpec for FiniteMixtureSettings {
    const ABOUT: About = About::new(
        "finite-mixture",
        "A mixture of K normals with a common sd and free labels.",
    )
    .details(
        "Each mode has K! copies. The truth is by quadrature, for two components or three of equal weight.",
    );

    fn build(self) -> Result<Box<dyn Truth>> {
        Ok(Posterior::boxed(FiniteMixture {
            sample: self.observations.load(1)?,
            components: self.components,
            equal_weights: self.equal_weights,
            mean_prior: normal("mu_prior", &self.mu_prior)?,
            log_sd_prior: normal("log_sigma_prior", &self.log_sigma_prior)?,
        }))
    }
}
