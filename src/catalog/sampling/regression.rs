//! Linear, logistic and Poisson regression, and the normal sample as the simplest of them.

use nalgebra::DMatrix;

use super::inputs::{Observations, check_rows, prior};
use super::regression_data::{Columns, Predictors, RegressionData, one_each};
use crate::catalog::{About, Catalog, Family, FamilySpec};
use crate::data::Sheet;
use crate::error::{Error, Result};
use crate::models::Truth;
use crate::models::conjugate::likelihood::Observation;
use crate::models::distributions::Distribution;
use crate::models::regression::design::{CoefficientPrior, DesignMatrix};
use crate::models::regression::generalised_linear::GeneralisedLinear;
use crate::models::regression::linear::{Linear, LinearPrior};
use crate::models::tractable::TractableTarget;
use crate::numerics::Support;
use crate::output::Series;
use crate::settings;

pub(super) fn register(catalog: &mut Catalog) {
    catalog
        .add_family(Family::of::<NormalSample>())
        .add_family(Family::of::<LinearRegression>())
        .add_family(Family::of::<LogisticRegression>())
        .add_family(Family::of::<PoissonRegression>());
}

/// Any number can be a normal observation.
const ANY_NUMBER: Observation = Observation::NormalMean(1.0);
const MOST_ROWS_SHOWN: usize = 1000;

settings! {
    struct LinearPriorKeys {
        /// For each coefficient, intercept first, or for all
        prior_mean: Vec<f64> = 0,
        /// For each coefficient, or for all
        prior_variance: Vec<f64> = "1e5" => range(1e-100, 1e100),
        /// Multiplies the prior variances by `sigma2`
        conjugate: bool,
        /// The prior on `sigma2`; `inverse-gamma(0.001, 0.001)` by default
        variance_prior: Option<String>,
        /// In its place, makes sigma uniform up to this
        max_sd: Option<f64> => range(1e-100, 1e100),
    }

    struct Generalised {
        predictors: Predictors,
        /// For each coefficient, intercept first, or for all
        prior_mean: Vec<f64> = 0,
        /// For each coefficient, or for all
        prior_variance: Vec<f64> = 100 => range(1e-100, 1e100),
    }

    struct NormalSample {
        observations: Observations,
        prior: LinearPriorKeys,
    }

    struct LinearRegression {
        columns: Columns,
        predictors: Predictors,
        /// What each predictor, or all, is then divided by
        units: Vec<f64> = 1 => range(1e-100, 1e100),
        prior: LinearPriorKeys,
    }

    struct LogisticRegression {
        columns: Columns,
        /// The column of trials, if the response is not 0 or 1
        trials: Option<String>,
        model: Generalised,
    }

    struct PoissonRegression {
        columns: Columns,
        /// The column by which each mean is multiplied
        exposure: Option<String>,
        model: Generalised,
    }
}

impl FamilySpec for NormalSample {
    const ABOUT: About =
        About::new("normal-mean-variance", "The mean `mu` and variance `sigma2` of normal observations.")
            .details("It is `linear-regression` with an intercept alone.");

    fn build(self) -> Result<Box<dyn Truth>> {
        let values = self.observations.checked(ANY_NUMBER)?;
        let design =
            DesignMatrix { names: vec!["mu".to_owned()], matrix: DMatrix::repeat(values.len(), 1, 1.0) };
        self.prior.posterior(design, &values, None)
    }
}

impl FamilySpec for LinearRegression {
    const ABOUT: About = About::new("linear-regression", "Normal linear regression, with normal priors on the coefficients.")
        .details(
            "The variables are `intercept`, the predictors and `sigma2`. A factor becomes an \
             indicator for each level but its baseline, on which the prior and so the answer depend. The evidence and marginals are exact: closed \
             forms under the conjugate normal-gamma prior, which has exact draws too, and one-dimensional \
             quadrature otherwise. The Gibbs sampler draws all coefficients at once, and needs an inverse \
             gamma prior or `max_sd`. Up to 1000 rows, `exact` adds the series `observations`, with each of \
             the file's columns after the prefix `data_`.",
        );

    fn build(self) -> Result<Box<dyn Truth>> {
        let RegressionData { sheet, response, mut design } = self.predictors.data(&self.columns, None)?;
        if design.names.iter().any(|name| name == "sigma2") {
            return Err(Error::setting(
                "predictors",
                "`sigma2` is the name of the variance; rename the column",
            ));
        }
        for (predictor, unit) in one_each("units", &self.units, &design.names[1..])?.into_iter().enumerate() {
            design.matrix.column_mut(predictor + 1).unscale_mut(unit);
        }
        let shown = (response.len() <= MOST_ROWS_SHOWN).then(|| series(&sheet)).transpose()?;
        self.prior.posterior(design, &response, shown)
    }
}

impl FamilySpec for LogisticRegression {
    const ABOUT: About =
        About::new("logistic-regression", "Logistic regression, with normal priors on the coefficients.")
            .details(
                "Predictors are read as for `linear-regression`. With one, quadrature gives the evidence and \
             moments. A response of Yes and No, or TRUE and FALSE, has Yes or TRUE as 1.",
            );

    fn build(self) -> Result<Box<dyn Truth>> {
        self.model.posterior(&self.columns, self.trials.as_deref(), Observation::Binomial)
    }
}

impl FamilySpec for PoissonRegression {
    const ABOUT: About = About::new("poisson-regression", "Poisson regression with a log link, and normal priors on the coefficients.")
        .details("Predictors are read as for `linear-regression`. With one, quadrature gives the evidence and moments.");

    fn build(self) -> Result<Box<dyn Truth>> {
        self.model.posterior(&self.columns, self.exposure.as_deref(), Observation::Poisson)
    }
}

fn coefficient_prior(means: &[f64], variances: &[f64], design: &DesignMatrix) -> Result<CoefficientPrior> {
    let each = |key, values| one_each(key, values, &design.names);
    Ok(CoefficientPrior { means: each("prior_mean", means)?, variances: each("prior_variance", variances)? })
}

impl LinearPriorKeys {
    fn posterior(
        self,
        design: DesignMatrix,
        response: &[f64],
        shown: Option<Series>,
    ) -> Result<Box<dyn Truth>> {
        let variance = match (&self.variance_prior, self.max_sd) {
            (Some(_), Some(_)) => {
                return Err(Error::setting("max_sd", "replaces `variance_prior`; give only one"));
            }
            (Some(text), None) => prior("variance_prior", text, Support::POSITIVE)?,
            // The square of a uniform variable.
            (None, Some(most)) => {
                Distribution::Beta { a: 0.5, b: 1.0, over: Support { low: 0.0, high: most.powi(2) } }
            }
            (None, None) => Distribution::InverseGamma { shape: 0.001, scale: 0.001 },
        };
        let coefficients = coefficient_prior(&self.prior_mean, &self.prior_variance, &design)?;
        let prior = LinearPrior { coefficients, conjugate: self.conjugate, variance };
        Ok(TractableTarget::boxed(Linear::new(design, response, prior, shown)?))
    }
}

impl Generalised {
    /// `size` names the column of each row's trials or exposure, which is otherwise 1.
    fn posterior(
        self,
        columns: &Columns,
        size: Option<&str>,
        sized: fn(f64) -> Observation,
    ) -> Result<Box<dyn Truth>> {
        let RegressionData { sheet, response, design } = self.predictors.data(columns, size)?;
        let sizes =
            size.map_or_else(|| Ok(vec![1.0; response.len()]), |column| sizes(&sheet, column, sized))?;
        let rows: Vec<(f64, Observation)> = response.into_iter().zip(sizes.into_iter().map(sized)).collect();
        check_rows(&sheet, &columns.response, rows.iter().copied())?;
        let prior = coefficient_prior(&self.prior_mean, &self.prior_variance, &design)?;
        Ok(TractableTarget::boxed(GeneralisedLinear::new(design, rows, prior)))
    }
}

fn sizes(sheet: &Sheet, column: &str, sized: fn(f64) -> Observation) -> Result<Vec<f64>> {
    let sizes = sheet.numbers(column)?;
    for (row, &size) in sizes.iter().enumerate() {
        match sized(size) {
            _ if size == 0.0 => {
                return Err(sheet.error_at(row, column, "0 is not positive, though the response is not 0"));
            }
            _ if size < 0.0 => return Err(sheet.error_at(row, column, format!("{size} is not positive"))),
            Observation::Binomial(_) if size.fract() != 0.0 => {
                return Err(sheet.error_at(row, column, format!("{size} is not a whole number")));
            }
            _ => {}
        }
    }
    Ok(sizes)
}

fn series(sheet: &Sheet) -> Result<Series> {
    sheet.headers().iter().try_fold(Series::new("observations"), |series, column| {
        let name = format!("data_{column}");
        Ok(match sheet.numbers(column) {
            Ok(numbers) => series.numbers(&name, numbers),
            Err(_) => series.texts(&name, sheet.texts(column)?),
        })
    })
}
