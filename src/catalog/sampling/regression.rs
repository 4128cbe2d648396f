//! Linear, logistic and Poisson regression, and the normal sample as the simplest of them.

use nalgebra::DMatrix;

use super::inputs::{COLUMN, DATA, VALUES, checked_column, names, observations, one_each, prior};
use crate::catalog::{About, Catalog, Family, Param, Settings};
use crate::data::{Sheet, Variables, find_name};
use crate::error::{Error, Result};
use crate::models::Truth;
use crate::models::conjugate::likelihood::Observation;
use crate::models::distributions::Distribution;
use crate::models::regression::design::{CoefficientPrior, DesignMatrix, Scaling};
use crate::models::regression::generalised_linear::GeneralisedLinear;
use crate::models::regression::linear::{Linear, LinearPrior};
use crate::models::tractable::TractableTarget;
use crate::numerics::Support;
use crate::output::Series;

pub(super) fn register(catalog: &mut Catalog) {
    for family in [&NORMAL_SAMPLE, &LINEAR, &LOGISTIC, &POISSON] {
        catalog.add_family(family);
    }
}

/// Any number can be a normal observation.
const ANY_NUMBER: Observation = Observation::NormalMean(1.0);
const MOST_ROWS_SHOWN: usize = 1000;

const FILE: Param = Param::file("data", "A file with a row for each observation");
const RESPONSE: Param = Param::text("response", "The column to explain");
const PREDICTORS: Param =
    Param::text("predictors", "Columns, with commas between; all the others by default").optional();
const CATEGORICAL: Param = Param::text("categorical", "Predictors whose numbers are labels").optional();
const SCALING: Param =
    Param::choice("scaling", "What is done to numeric predictors", &["none", "centre", "standardise"])
        .default("none");
const PRIOR_MEAN: Param =
    Param::reals("prior_mean", "For each coefficient, intercept first, or for all").default("0");
const PRIOR_VARIANCE: Param =
    Param::reals("prior_variance", "For each coefficient, or for all").range(1e-100, 1e100).default("100");
const CONJUGATE: Param = Param::flag("conjugate", "Multiplies the prior variances by `sigma2`");
const VARIANCE_PRIOR: Param =
    Param::text("variance_prior", "The prior on `sigma2`; `inverse-gamma(0.001, 0.001)` by default")
        .optional();
const MAX_SD: Param =
    Param::real("max_sd", "In its place, makes sigma uniform up to this").range(1e-100, 1e100).optional();

static NORMAL_SAMPLE: Family = Family::new(
    About::new("normal-mean-variance", "The mean `mu` and variance `sigma2` of normal observations.")
        .details("It is `linear-regression` with an intercept alone.")
        .params(&[
            VALUES,
            DATA,
            COLUMN,
            PRIOR_MEAN,
            PRIOR_VARIANCE.default("1e5"),
            CONJUGATE,
            VARIANCE_PRIOR,
            MAX_SD,
        ]),
    |settings| {
        let values = observations(settings, ANY_NUMBER)?;
        let design =
            DesignMatrix { names: vec!["mu".to_owned()], matrix: DMatrix::repeat(values.len(), 1, 1.0) };
        linear(settings, design, &values, None)
    },
);

static LINEAR: Family = Family::new(
    About::new("linear-regression", "Normal linear regression, with normal priors on the coefficients.")
        .details(
            "The variables are `intercept`, the predictors and `sigma2`. A predictor that is text becomes an \
             indicator for each level but the first to appear. The evidence and marginals are exact: closed \
             forms under the conjugate normal-gamma prior, which has exact draws too, and one-dimensional \
             quadrature otherwise. The Gibbs sampler draws all coefficients at once, and needs an inverse \
             gamma prior or `max_sd`. Up to 1000 rows, `exact` adds the series `observations`, with each of \
             the file's columns after the prefix `data_`.",
        )
        .params(&[
            FILE,
            RESPONSE,
            PREDICTORS,
            CATEGORICAL,
            SCALING,
            Param::reals("units", "What each predictor, or all, is then divided by")
                .range(1e-100, 1e100)
                .default("1"),
            PRIOR_MEAN,
            PRIOR_VARIANCE.default("1e5"),
            CONJUGATE,
            VARIANCE_PRIOR,
            MAX_SD,
        ]),
    |settings| {
        let sheet = Sheet::read(settings.file("data"))?;
        let response = checked_column(&sheet, settings.text("response"), |_| ANY_NUMBER)?;
        let mut design = design(settings, None)?;
        if design.names.iter().any(|name| name == "sigma2") {
            return Err(Error::setting(
                "predictors",
                "`sigma2` is the name of the variance; rename the column",
            ));
        }
        for (predictor, unit) in one_each(settings, "units", &design.names[1..])?.into_iter().enumerate() {
            design.matrix.column_mut(predictor + 1).unscale_mut(unit);
        }
        let shown = (response.len() <= MOST_ROWS_SHOWN).then(|| series(&sheet)).transpose()?;
        linear(settings, design, &response, shown)
    },
);

static LOGISTIC: Family = Family::new(
    About::new("logistic-regression", "Logistic regression, with normal priors on the coefficients.")
        .details("Predictors are read as for `linear-regression`. With one, quadrature gives the evidence and moments.")
        .params(&[
            FILE,
            RESPONSE,
            Param::text("trials", "The column of trials, if the response is not 0 or 1").optional(),
            PREDICTORS,
            CATEGORICAL,
            SCALING,
            PRIOR_MEAN,
            PRIOR_VARIANCE,
        ]),
    |settings| generalised(settings, "trials", Observation::Binomial),
);

static POISSON: Family = Family::new(
    About::new("poisson-regression", "Poisson regression with a log link, and normal priors on the coefficients.")
        .details("Predictors are read as for `linear-regression`. With one, quadrature gives the evidence and moments.")
        .params(&[
            FILE,
            RESPONSE,
            Param::text("exposure", "The column by which each mean is multiplied").optional(),
            PREDICTORS,
            CATEGORICAL,
            SCALING,
            PRIOR_MEAN,
            PRIOR_VARIANCE,
        ]),
    |settings| generalised(settings, "exposure", Observation::Poisson),
);

/// `sizes` is a column that is neither response nor predictor.
fn design(settings: &Settings, sizes: Option<&str>) -> Result<DesignMatrix> {
    let listed = |key| settings.has(key).then(|| names(settings.text(key)));
    let (wanted, categorical) = (listed("predictors"), listed("categorical").unwrap_or_default());
    let Variables { response, mut predictors, .. } = Variables::read(
        settings.file("data"),
        settings.text("response"),
        wanted.as_deref().unwrap_or_default(),
        &[],
        &categorical,
    )?;
    match wanted {
        // The priors follow the order of the list, which need not be the file's.
        Some(wanted) => {
            predictors.retain(|_| !wanted.is_empty());
            predictors.sort_by_key(|(name, _)| find_name(name, &wanted));
        }
        None => predictors.retain(|(name, _)| find_name(name, sizes.as_slice()).is_none()),
    }
    let scaling = match settings.text("scaling") {
        "centre" => Scaling::Centre,
        "standardise" => Scaling::Standardise,
        _ => Scaling::None,
    };
    DesignMatrix::new(response.len(), predictors, scaling)
}

fn coefficient_prior(settings: &Settings, design: &DesignMatrix) -> Result<CoefficientPrior> {
    let each = |key| one_each(settings, key, &design.names);
    Ok(CoefficientPrior { means: each("prior_mean")?, variances: each("prior_variance")? })
}

fn linear(
    settings: &Settings,
    design: DesignMatrix,
    response: &[f64],
    shown: Option<Series>,
) -> Result<Box<dyn Truth>> {
    let variance = match (settings.has("variance_prior"), settings.has("max_sd")) {
        (true, true) => return Err(Error::setting("max_sd", "replaces `variance_prior`; give only one")),
        (true, false) => prior(settings, "variance_prior", Support::POSITIVE)?,
        // The square of a uniform variable.
        (false, true) => Distribution::Beta {
            a: 0.5,
            b: 1.0,
            over: Support { low: 0.0, high: settings.real("max_sd").powi(2) },
        },
        (false, false) => Distribution::InverseGamma { shape: 0.001, scale: 0.001 },
    };
    let coefficients = coefficient_prior(settings, &design)?;
    let prior = LinearPrior { coefficients, conjugate: settings.flag("conjugate"), variance };
    Ok(TractableTarget::boxed(Linear::new(design, response, prior, shown)?))
}

/// `size_key` names the optional column of each row's trials or exposure.
fn generalised(settings: &Settings, size_key: &str, sized: fn(f64) -> Observation) -> Result<Box<dyn Truth>> {
    let sheet = Sheet::read(settings.file("data"))?;
    let size_column = settings.has(size_key).then(|| settings.text(size_key));
    let sizes = size_column.map(|column| sizes(&sheet, column, sized)).transpose()?;
    let of_row = |row: usize| sized(sizes.as_ref().map_or(1.0, |sizes| sizes[row]));
    let response = checked_column(&sheet, settings.text("response"), of_row)?;
    let design = design(settings, size_column)?;
    let prior = coefficient_prior(settings, &design)?;
    let rows = response.into_iter().enumerate().map(|(row, y)| (y, of_row(row))).collect();
    Ok(TractableTarget::boxed(GeneralisedLinear::new(design, rows, prior)))
}

fn sizes(sheet: &Sheet, column: &str, sized: fn(f64) -> Observation) -> Result<Vec<f64>> {
    let sizes = sheet.numbers(column)?;
    for (row, &size) in sizes.iter().enumerate() {
        match sized(size) {
            _ if size <= 0.0 => return Err(sheet.error_at(row, column, format!("{size} is not positive"))),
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
