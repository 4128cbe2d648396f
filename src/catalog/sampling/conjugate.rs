//! The conjugate families, and Bayes' theorem for finitely many hypotheses.

use nalgebra::{DMatrix, DVector};

use super::inputs::{Observations, possible, prior};
use crate::catalog::{About, Catalog, Family, FamilySpec};
use crate::data::split_names;
use crate::error::{Error, Result};
use crate::models::Truth;
use crate::models::conjugate::discrete::Discrete;
use crate::models::conjugate::likelihood::{Likelihood, Observation, Sample};
use crate::models::conjugate::normal_vector::{Gaussian, NormalVector};
use crate::models::conjugate::one_parameter::OneParameter;
use crate::models::tractable::TractableTarget;
use crate::settings;

pub(super) fn register(catalog: &mut Catalog) {
    catalog
        .add_family(Family::of::<BetaBinomial>())
        .add_family(Family::of::<BetaGeometric>())
        .add_family(Family::of::<GammaExponential>())
        .add_family(Family::of::<GammaPoisson>())
        .add_family(Family::of::<NormalMean>())
        .add_family(Family::of::<NormalVariance>())
        .add_family(Family::of::<NormalMeanVector>())
        .add_family(Family::of::<DiscreteBayes>());
}

settings! {
    struct BetaBinomial {
        /// The number of trials
        trials: usize,
        /// The number of successes
        successes: usize => range(0.0, 1e12),
        /// A distribution, written as for the family `distribution`
        prior: String = "beta(1, 1)",
    }

    struct BetaGeometric {
        observations: Observations,
        /// A distribution, written as for the family `distribution`
        prior: String = "beta(1, 1)",
    }

    struct GammaExponential {
        observations: Observations,
        /// A distribution, written as for the family `distribution`
        prior: String = "gamma(1, 1)",
    }

    struct GammaPoisson {
        observations: Observations,
        /// The time over which each count is taken
        exposure: f64 = 1 => above_zero(),
        /// A distribution, written as for the family `distribution`
        prior: String = "gamma(1, 1)",
    }

    struct NormalSample {
        observations: Observations,
        /// The sample's size, in place of its values
        count: Option<usize>,
        /// The sample's mean, with `count`
        sample_mean: Option<f64>,
        /// Its squares about that mean, with `count`
        squares: Option<f64> => range(0.0, f64::MAX),
    }

    struct NormalMean {
        sample: NormalSample,
        /// The known variance
        variance: f64 => above_zero(),
        /// A distribution, written as for the family `distribution`
        prior: String,
    }

    struct NormalVariance {
        sample: NormalSample,
        /// The known mean
        mean: f64,
        /// A distribution, written as for the family `distribution`
        prior: String,
    }

    struct NormalMeanVector {
        /// The observations, one after another
        values: Vec<f64>,
        /// The covariance of an observation
        covariance: Vec<f64>,
        /// Its length is the dimension
        prior_mean: Vec<f64>,
        /// The prior's covariance
        prior_covariance: Vec<f64>,
    }

    struct DiscreteBayes {
        /// Their names, with commas between
        hypotheses: String,
        /// Their prior probabilities
        prior: Vec<f64> => range(0.0, 1.0),
        /// The probability of the first observation under each, then of the next
        likelihoods: Vec<f64> => range(0.0, 1.0),
    }
}

impl FamilySpec for BetaBinomial {
    const ABOUT: About =
        About::new("beta-binomial", "The chance `p` of success, from a number of successes.").details(
            "In this and the other families of one parameter, a conjugate prior gives closed forms and exact \
             draws, and any other is integrated numerically. `exact` adds `log_evidence` and the series \
             `update` (`x`, `prior_density`, `likelihood` scaled to unit area, `posterior_density`).",
        );

    fn build(self) -> Result<Box<dyn Truth>> {
        let (observation, successes) = (Observation::Binomial(self.trials as f64), self.successes as f64);
        possible("successes", successes, observation)?;
        posterior(&self.prior, observation, observation.likelihood(&[successes]))
    }
}

impl FamilySpec for BetaGeometric {
    const ABOUT: About = About::new(
        "beta-geometric",
        "The chance `p` of success, from counts of trials up to and including the first.",
    );

    fn build(self) -> Result<Box<dyn Truth>> {
        from_values(&self.prior, Observation::Geometric, self.observations)
    }
}

impl FamilySpec for GammaExponential {
    const ABOUT: About = About::new("gamma-exponential", "The rate `lambda` of exponential waiting times.");

    fn build(self) -> Result<Box<dyn Truth>> {
        from_values(&self.prior, Observation::Exponential, self.observations)
    }
}

impl FamilySpec for GammaPoisson {
    const ABOUT: About = About::new("gamma-poisson", "The rate `lambda` of Poisson counts.");

    fn build(self) -> Result<Box<dyn Truth>> {
        from_values(&self.prior, Observation::Poisson(self.exposure), self.observations)
    }
}

impl FamilySpec for NormalMean {
    const ABOUT: About =
        About::new("normal-mean", "The mean `mu` of normal observations whose variance is known.")
            .details("A `normal` prior is conjugate; a `log-normal` one keeps the mean positive.");

    fn build(self) -> Result<Box<dyn Truth>> {
        self.sample.posterior(&self.prior, Observation::NormalMean(self.variance))
    }
}

impl FamilySpec for NormalVariance {
    const ABOUT: About = About::new(
        "normal-variance",
        "The variance `sigma2` and precision `tau` of normal observations whose mean is known.",
    )
    .details("The prior is on the variance, and an `inverse-gamma` one is conjugate.");

    fn build(self) -> Result<Box<dyn Truth>> {
        self.sample.posterior(&self.prior, Observation::NormalVariance(self.mean))
    }
}

fn posterior(text: &str, observation: Observation, likelihood: Likelihood) -> Result<Box<dyn Truth>> {
    let prior = prior("prior", text, observation.parameter().1)?;
    Ok(TractableTarget::boxed(OneParameter::new(prior, observation, likelihood)))
}

fn from_values(prior: &str, observation: Observation, observations: Observations) -> Result<Box<dyn Truth>> {
    posterior(prior, observation, observation.likelihood(&observations.checked(observation)?))
}

impl NormalSample {
    fn posterior(self, prior: &str, observation: Observation) -> Result<Box<dyn Truth>> {
        let given = match (self.count, self.sample_mean, self.squares) {
            (None, None, None) => return from_values(prior, observation, self.observations),
            (Some(count), Some(mean), Some(squares)) if !self.observations.are_given() => {
                let sample = Sample { count: count as f64, mean, squares };
                return posterior(prior, observation, observation.summarised(sample));
            }
            (Some(_), ..) => "count",
            (None, Some(_), _) => "sample_mean",
            (None, None, Some(_)) => "squares",
        };
        let message = "a summary is all of `count`, `sample_mean` and `squares`, without `values` or `data`";
        Err(Error::setting(given, message))
    }
}

impl FamilySpec for NormalMeanVector {
    const ABOUT: About = About::new(
        "normal-mean-vector",
        "The mean `mu` of multivariate normal observations whose covariance is known.",
    )
    .details("The prior is normal. Write a matrix row after row.");

    fn build(self) -> Result<Box<dyn Truth>> {
        let (mean, values) = (DVector::from_column_slice(&self.prior_mean), &self.values);
        let size = mean.len();
        if values.is_empty() || !values.len().is_multiple_of(size) {
            return Err(Error::setting("values", format!("needs {size} numbers for each observation")));
        }
        let improper =
            |key| Error::setting(key, format!("needs a symmetric, positive definite {size} x {size} matrix"));
        let matrix = |entries: &[f64]| {
            let matrix = (entries.len() == size * size).then(|| DMatrix::from_row_slice(size, size, entries));
            matrix.filter(|matrix| *matrix == matrix.transpose())
        };
        let prior = matrix(&self.prior_covariance).and_then(|covariance| Gaussian::new(mean, covariance));
        let prior = prior.ok_or_else(|| improper("prior_covariance"))?;
        let model =
            matrix(&self.covariance).and_then(|covariance| NormalVector::new(prior, covariance, values));
        Ok(TractableTarget::boxed(model.ok_or_else(|| improper("covariance"))?))
    }
}

impl FamilySpec for DiscreteBayes {
    const ABOUT: About = About::new("discrete-bayes", "Bayes' theorem for finitely many hypotheses.")
        .details(
            "Observations are independent given the hypothesis, though not otherwise. `exact` reports \
             `probability[hypothesis]` and `log_evidence`.",
        );

    fn build(self) -> Result<Box<dyn Truth>> {
        let Self { hypotheses, prior, likelihoods } = self;
        let hypotheses: Vec<String> = split_names(&hypotheses).into_iter().map(str::to_owned).collect();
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
    }
}
