//! The conjugate families, and Bayes' theorem for finitely many hypotheses.

use nalgebra::{DMatrix, DVector};

use super::inputs::{COLUMN, DATA, VALUES, names, observations, possible, prior};
use crate::catalog::{About, Catalog, Family, Param, Settings};
use crate::error::{Error, Result};
use crate::models::Truth;
use crate::models::conjugate::discrete::Discrete;
use crate::models::conjugate::likelihood::{Likelihood, Observation, Sample};
use crate::models::conjugate::normal_vector::{Gaussian, NormalVector};
use crate::models::conjugate::one_parameter::OneParameter;
use crate::models::tractable::TractableTarget;

pub(super) fn register(catalog: &mut Catalog) {
    for family in [
        &BETA_BINOMIAL,
        &BETA_GEOMETRIC,
        &GAMMA_EXPONENTIAL,
        &GAMMA_POISSON,
        &NORMAL_MEAN,
        &NORMAL_VARIANCE,
        &NORMAL_MEAN_VECTOR,
        &DISCRETE_BAYES,
    ] {
        catalog.add_family(family);
    }
}

const PRIOR: Param = Param::text("prior", "A distribution, written as for the family `distribution`");
const COUNT: Param = Param::count("count", "The sample's size, in place of its values").optional();
const SAMPLE_MEAN: Param = Param::real("sample_mean", "The sample's mean, with `count`").optional();
const SQUARES: Param =
    Param::real("squares", "Its squares about that mean, with `count`").range(0.0, f64::MAX).optional();

static BETA_BINOMIAL: Family = Family::new(
    About::new("beta-binomial", "The chance `p` of success, from a number of successes.")
        .details(
            "In this and the other families of one parameter, a conjugate prior gives closed forms and exact \
             draws, and any other is integrated numerically. `exact` adds `log_evidence` and the series \
             `update` (`x`, `prior_density`, `likelihood` scaled to unit area, `posterior_density`).",
        )
        .params(&[
            Param::count("trials", "The number of trials"),
            Param::count("successes", "The number of successes").range(0.0, 1e12),
            PRIOR.default("beta(1, 1)"),
        ]),
    |settings| {
        let observation = Observation::Binomial(settings.count("trials") as f64);
        let successes = settings.count("successes") as f64;
        possible("successes", successes, observation)?;
        posterior(settings, observation, observation.likelihood(&[successes]))
    },
);

static BETA_GEOMETRIC: Family = Family::new(
    About::new(
        "beta-geometric",
        "The chance `p` of success, from counts of trials up to and including the first.",
    )
    .params(&[VALUES, DATA, COLUMN, PRIOR.default("beta(1, 1)")]),
    |settings| from_values(settings, Observation::Geometric),
);

static GAMMA_EXPONENTIAL: Family = Family::new(
    About::new("gamma-exponential", "The rate `lambda` of exponential waiting times.").params(&[
        VALUES,
        DATA,
        COLUMN,
        PRIOR.default("gamma(1, 1)"),
    ]),
    |settings| from_values(settings, Observation::Exponential),
);

static GAMMA_POISSON: Family = Family::new(
    About::new("gamma-poisson", "The rate `lambda` of Poisson counts.").params(&[
        VALUES,
        DATA,
        COLUMN,
        Param::positive("exposure", "The time over which each count is taken").default("1"),
        PRIOR.default("gamma(1, 1)"),
    ]),
    |settings| from_values(settings, Observation::Poisson(settings.real("exposure"))),
);

static NORMAL_MEAN: Family = Family::new(
    About::new("normal-mean", "The mean `mu` of normal observations whose variance is known.")
        .details("A `normal` prior is conjugate; a `log-normal` one keeps the mean positive.")
        .params(&[
            VALUES,
            DATA,
            COLUMN,
            COUNT,
            SAMPLE_MEAN,
            SQUARES,
            Param::positive("variance", "The known variance"),
            PRIOR,
        ]),
    |settings| from_values_or_summary(settings, Observation::NormalMean(settings.real("variance"))),
);

static NORMAL_VARIANCE: Family = Family::new(
    About::new(
        "normal-variance",
        "The variance `sigma2` and precision `tau` of normal observations whose mean is known.",
    )
    .details("The prior is on the variance, and an `inverse-gamma` one is conjugate.")
    .params(&[
        VALUES,
        DATA,
        COLUMN,
        COUNT,
        SAMPLE_MEAN,
        SQUARES,
        Param::real("mean", "The known mean"),
        PRIOR,
    ]),
    |settings| from_values_or_summary(settings, Observation::NormalVariance(settings.real("mean"))),
);

fn posterior(
    settings: &Settings,
    observation: Observation,
    likelihood: Likelihood,
) -> Result<Box<dyn Truth>> {
    let prior = prior(settings, "prior", observation.parameter().1)?;
    Ok(TractableTarget::boxed(OneParameter::new(prior, observation, likelihood)))
}

fn from_values(settings: &Settings, observation: Observation) -> Result<Box<dyn Truth>> {
    posterior(settings, observation, observation.likelihood(&observations(settings, observation)?))
}

fn from_values_or_summary(settings: &Settings, observation: Observation) -> Result<Box<dyn Truth>> {
    let summary = ["count", "sample_mean", "squares"];
    let Some(given) = summary.into_iter().find(|key| settings.has(key)) else {
        return from_values(settings, observation);
    };
    if !summary.iter().all(|key| settings.has(key)) || settings.has("values") || settings.has("data") {
        let message = "a summary is all of `count`, `sample_mean` and `squares`, without `values` or `data`";
        return Err(Error::setting(given, message));
    }
    let (mean, squares) = (settings.real("sample_mean"), settings.real("squares"));
    let sample = Sample { count: settings.count("count") as f64, mean, squares };
    posterior(settings, observation, observation.summarised(sample))
}

static NORMAL_MEAN_VECTOR: Family = Family::new(
    About::new(
        "normal-mean-vector",
        "The mean `mu` of multivariate normal observations whose covariance is known.",
    )
    .details("The prior is normal. Write a matrix row after row.")
    .params(&[
        Param::reals("values", "The observations, one after another"),
        Param::reals("covariance", "The covariance of an observation"),
        Param::reals("prior_mean", "Its length is the dimension"),
        Param::reals("prior_covariance", "The prior's covariance"),
    ]),
    |settings| {
        let (mean, values) =
            (DVector::from_column_slice(settings.reals("prior_mean")), settings.reals("values"));
        let size = mean.len();
        if values.is_empty() || !values.len().is_multiple_of(size) {
            return Err(Error::setting("values", format!("needs {size} numbers for each observation")));
        }
        let improper =
            |key| Error::setting(key, format!("needs a symmetric, positive definite {size} x {size} matrix"));
        let matrix = |key| {
            let entries = Some(settings.reals(key)).filter(|entries| entries.len() == size * size);
            let matrix = entries.map(|entries| DMatrix::from_row_slice(size, size, entries));
            matrix.filter(|matrix| *matrix == matrix.transpose()).ok_or_else(|| improper(key))
        };
        let prior =
            Gaussian::new(mean, matrix("prior_covariance")?).ok_or_else(|| improper("prior_covariance"))?;
        let model =
            NormalVector::new(prior, matrix("covariance")?, values).ok_or_else(|| improper("covariance"))?;
        Ok(TractableTarget::boxed(model))
    },
);

static DISCRETE_BAYES: Family = Family::new(
    About::new("discrete-bayes", "Bayes' theorem for finitely many hypotheses.")
        .details(
            "Observations are independent given the hypothesis, though not otherwise. `exact` reports \
             `probability[hypothesis]` and `log_evidence`.",
        )
        .params(&[
            Param::text("hypotheses", "Their names, with commas between"),
            Param::reals("prior", "Their prior probabilities").range(0.0, 1.0),
            Param::reals(
                "likelihoods",
                "The probability of the first observation under each, then of the next",
            )
            .range(0.0, 1.0),
        ]),
    |settings| {
        let hypotheses: Vec<String> =
            names(settings.text("hypotheses")).into_iter().map(str::to_owned).collect();
        let (prior, likelihoods) = (settings.reals("prior").to_vec(), settings.reals("likelihoods").to_vec());
        let count = hypotheses.len();
        if count == 0 || (1..count).any(|i| hypotheses[..i].contains(&hypotheses[i])) {
            return Err(Error::setting("hypotheses", "needs names that differ"));
        }
        if prior.len() != count || (prior.iter().sum::<f64>() - 1.0).abs() > 1e-9 {
            return Err(Error::setting("prior", format!("needs {count} probabilities that sum to 1")));
        }
        if !likelihoods.len().is_multiple_of(count) {
            return Err(Error::setting("likelihoods", format!("needs {count} numbers for each observation")));
        }
        let model = Discrete { hypotheses, prior, likelihoods };
        if !model.posterior().1.is_finite() {
            return Err(Error::setting(
                "likelihoods",
                "the observations are impossible under every hypothesis",
            ));
        }
        Ok(Box::new(model))
    },
);
