//! Tests of a normal mean and of a signal, under improper priors.

use std::sync::Arc;

use super::LECTURE;
use crate::catalog::reading::FileKeys;
use crate::catalog::{About, FamilySpec, SimulatedSpec};
use crate::data::DataFile;
use crate::error::{Error, Result};
use crate::models::Truth;
use crate::models::bayes_factors::simulate::Errors;
use crate::models::bayes_factors::{Hypotheses, NormalMean, Problem, Signal, Variance};
use crate::numerics::StreamKey;
use crate::{choices, settings};

choices! {
    enum SdPrior { Reference = "reference", Jeffreys = "jeffreys" }
}

settings! {
    struct Observations {
        /// A file of observations, unless `values` gives them.
        data: Option<Arc<DataFile>>,
        /// The column of `data`, if it has several.
        column: Option<String>,
        /// The observations.
        values: Option<Vec<f64>>,
        /// Uses only the first so many, as at an interim analysis.
        first: Option<usize>,
        file: FileKeys,
    }

    struct Spread {
        /// The standard deviation, if it is known.
        sd: Option<f64> => above_zero(),
        /// Where the mean is not fixed: 1/sigma (reference) or 1/sigma^2 (jeffreys).
        sd_prior: SdPrior = "reference",
    }

    pub struct Outliers {
        /// How many errors are shifted.
        outliers: usize = 0 => range(0.0, 1e6),
        /// Their shift, in standard deviations.
        outlier_size: f64 = 10 => range(-1e6, 1e6),
    }

    pub struct NormalMeanTest {
        observations: Observations,
        /// What is compared.
        hypotheses: Hypotheses = "two-sided",
        /// The mean under the null hypothesis.
        null_mean: f64 = 0,
        spread: Spread,
    }

    pub struct SimulatedNormalMeanTest {
        /// The number of observations.
        n: usize => range(2.0, 1e6),
        /// The true mean.
        effect: f64 = 0 => range(-1e6, 1e6),
        outliers: Outliers,
        /// What is compared.
        hypotheses: Hypotheses = "two-sided",
        spread: Spread,
    }

    pub struct ExponentialSignal {
        observations: Observations,
        /// The known background rate b.
        background: f64 => above_zero().range(1e-12, 1e12),
    }

    pub struct PoissonSignal {
        /// The count n.
        events: usize => range(0.0, 1e9),
        /// The known background rate b.
        background: f64 => above_zero().range(1e-12, 1e12),
    }
}

impl FamilySpec for NormalMeanTest {
    const ABOUT: About =
        About::new("normal-mean-test", "Hypotheses about a normal mean, under a flat prior.")
            .details(
                "The models are `null` and `alternative` (two-sided); `null` and `positive` (greater) or \
             `negative` (less); `negative` and `positive` (one-sided); or `null`, `negative` and `positive` \
             (three-way). A minimal training sample is one observation, or two different ones if `sd` is \
             unknown. The method `exact` reports `t_statistic`.",
            )
            .citation(LECTURE);

    fn build(self) -> Result<Box<dyn Truth>> {
        self.spread.test(&self.observations.values(false)?, self.null_mean, self.hypotheses)
    }
}

impl SimulatedSpec for SimulatedNormalMeanTest {
    const ABOUT: About =
        About::new("simulated-normal-mean-test", "`normal-mean-test` on simulated data with unit variance.");

    fn build(self, key: StreamKey) -> Result<Box<dyn Truth>> {
        let values = self.outliers.among(self.n)?.sample(self.effect, &mut key.stream(0));
        self.spread.test(&values, 0.0, self.hypotheses)
    }
}

impl FamilySpec for ExponentialSignal {
    const ABOUT: About = About::new(
        "exponential-signal-test",
        "A signal over a known background, from waiting times.",
    )
    .details(
        "Waiting times are exponential with rate s + b. The models are `background` (s = 0) and `signal` \
             (s > 0, with prior 1/(s + b)). The intrinsic prior is b/(s + b)^2.",
    )
    .citation(LECTURE);

    fn build(self) -> Result<Box<dyn Truth>> {
        Ok(Box::new(Problem::Signal(Signal::from_waits(&self.observations.values(true)?, self.background)?)))
    }
}

impl FamilySpec for PoissonSignal {
    const ABOUT: About = About::new("poisson-signal-test", "A signal over a known background, from one Poisson count.")
        .details(
            "The count n has mean s + b, with the models and priors of `exponential-signal-test`. One count \
             has no training samples, so an imaginary waiting time stands in, which gives \
             B01 = b^(n-1) exp(-b) / Gamma(n - 1, b). The fractional factor needs a number as its `fraction`.",
        )
        .citation("Berger and Pericchi (2004), Training samples in objective Bayesian model selection");

    fn build(self) -> Result<Box<dyn Truth>> {
        Ok(Box::new(Problem::Signal(Signal::from_count(self.events, self.background))))
    }
}

impl Spread {
    fn test(&self, values: &[f64], null_mean: f64, hypotheses: Hypotheses) -> Result<Box<dyn Truth>> {
        let variance = match (self.sd, self.sd_prior) {
            (Some(sd), _) => Variance::Known(sd),
            (None, SdPrior::Reference) => Variance::Reference,
            (None, SdPrior::Jeffreys) => Variance::Jeffreys,
        };
        Ok(Box::new(Problem::Normal(NormalMean::new(values, null_mean, variance, hypotheses)?)))
    }
}

impl Outliers {
    /// The errors of `n` observations.
    pub fn among(self, n: usize) -> Result<Errors> {
        let Self { outliers, outlier_size } = self;
        if outliers > n {
            return Err(Error::setting("outliers", format!("there are only {n} observations")));
        }
        Ok(Errors { n, outliers, outlier_size })
    }
}

impl Observations {
    fn values(self, must_be_positive: bool) -> Result<Vec<f64>> {
        let mut values = match (self.data, self.values) {
            (None, Some(values)) => values,
            (Some(data), None) => {
                let (sheet, column) = self.file.column(&data, self.column.as_deref())?;
                let values = sheet.numbers(&column)?;
                if let Some(row) = values.iter().position(|&value| must_be_positive && value <= 0.0) {
                    return Err(sheet.error_at(row, &column, "a waiting time must be positive"));
                }
                values
            }
            (None, None) | (Some(_), Some(_)) => {
                return Err(Error::setting("data", "give either `data` or `values`"));
            }
        };
        if self.first.is_some_and(|first| first > values.len()) {
            return Err(Error::setting("first", format!("there are only {} observations", values.len())));
        }
        values.truncate(self.first.unwrap_or(usize::MAX));
        Ok(values)
    }
}
