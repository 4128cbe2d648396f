//! Families of models to compare under improper priors.

use super::LECTURE;
use crate::catalog::{About, Family, Param, Settings};
use crate::data::{Sheet, Variables};
use crate::error::{Error, Result};
use crate::models::Truth;
use crate::models::bayes_factors::simulate::Errors;
use crate::models::bayes_factors::{
    CandidatePredictors, Hypotheses, MAX_PREDICTORS, ModelPrior, NormalMean, Problem, Regression, Signal,
    Variance,
};
use crate::named::Named;

const DATA: Param = Param::file("data", "A file of observations, unless `values` gives them.").optional();
const COLUMN: Param = Param::text("column", "The column of `data`, if it has several.").optional();
const VALUES: Param = Param::reals("values", "The observations.").optional();
const FIRST: Param =
    Param::count("first", "Uses only the first so many, as at an interim analysis.").optional();
const HYPOTHESES: Param =
    Param::choice("hypotheses", "What is compared.", Hypotheses::NAMES).default("two-sided");
const SD: Param = Param::positive("sd", "The standard deviation, if it is known.").optional();
const SD_PRIOR: Param = Param::choice(
    "sd_prior",
    "Where the mean is not fixed: 1/sigma (reference) or 1/sigma^2 (jeffreys).",
    &["reference", "jeffreys"],
)
.default("reference");
const BACKGROUND: Param = Param::positive("background", "The known background rate b.").range(1e-12, 1e12);
const MODEL_PRIOR: Param = Param::choice(
    "model_prior",
    "Equal weight for every model, or for every size of model.",
    ModelPrior::NAMES,
)
.default("uniform");
const N: Param = Param::count("n", "The number of observations.").range(2.0, 1e6);
const OUTLIERS: Param = Param::count("outliers", "How many errors are shifted.").range(0.0, 1e6).default("0");
const OUTLIER_SIZE: Param =
    Param::real("outlier_size", "Their shift, in standard deviations.").range(-1e6, 1e6).default("10");

pub static NORMAL_MEAN: Family = Family::new(
    About::new("normal-mean-test", "Hypotheses about a normal mean, under a flat prior.")
        .details(
            "The models are `null` and `alternative` (two-sided); `null` and `positive` (greater) or \
             `negative` (less); `negative` and `positive` (one-sided); or `null`, `negative` and `positive` \
             (three-way). A minimal training sample is one observation, or two different ones if `sd` is \
             unknown. The method `exact` reports `t_statistic`.",
        )
        .citation(LECTURE)
        .params(&[
            DATA,
            COLUMN,
            VALUES,
            FIRST,
            HYPOTHESES,
            Param::real("null_mean", "The mean under the null hypothesis.").default("0"),
            SD,
            SD_PRIOR,
        ]),
    |settings| normal_mean(&observations(settings, false)?, settings.real("null_mean"), settings),
);

pub static SIMULATED_NORMAL_MEAN: Family = Family::simulated(
    About::new("simulated-normal-mean-test", "`normal-mean-test` on simulated data with unit variance.")
        .params(&[
            N,
            Param::real("effect", "The true mean.").range(-1e6, 1e6).default("0"),
            OUTLIERS,
            OUTLIER_SIZE,
            HYPOTHESES,
            SD,
            SD_PRIOR,
        ]),
    |settings, key| {
        normal_mean(&errors(settings)?.sample(settings.real("effect"), &mut key.stream(0)), 0.0, settings)
    },
);

pub static EXPONENTIAL_SIGNAL: Family = Family::new(
    About::new("exponential-signal-test", "A signal over a known background, from waiting times.")
        .details(
            "Waiting times are exponential with rate s + b. The models are `background` (s = 0) and `signal` \
             (s > 0, with prior 1/(s + b)). The intrinsic prior is b/(s + b)^2.",
        )
        .citation(LECTURE)
        .params(&[DATA, COLUMN, VALUES, FIRST, BACKGROUND]),
    |settings| {
        let family = Signal::from_waits(&observations(settings, true)?, settings.real("background"))?;
        Ok(Box::new(Problem::Signal(family)))
    },
);

pub static POISSON_SIGNAL: Family = Family::new(
    About::new("poisson-signal-test", "A signal over a known background, from one Poisson count.")
        .details(
            "The count n has mean s + b, with the models and priors of `exponential-signal-test`. One count \
             has no training samples, so an imaginary waiting time stands in, which gives \
             B01 = b^(n-1) exp(-b) / Gamma(n - 1, b). The fractional factor needs a number as its `fraction`.",
        )
        .citation("Berger and Pericchi (2004), Training samples in objective Bayesian model selection")
        .params(&[Param::count("events", "The count n.").range(0.0, 1e9), BACKGROUND]),
    |settings| Ok(Box::new(Problem::Signal(Signal::from_count(settings.count("events"), settings.real("background"))))),
);

pub static SELECTION: Family = Family::new(
    About::new("variable-selection", "Every subset of the predictors of a normal linear model.")
        .details(
            "The intercept is always in, and the prior is 1/sigma. A model is named as `x1+x3`, or `(none)`. \
             A minimal training sample has one observation more than the full model has coefficients. \
             Text columns are factors. At most 20 predictors are chosen among.",
        )
        .citation(LECTURE)
        .params(&[
            Param::file("data", "A file with a row for each observation."),
            Param::text("response", "The column of the response."),
            Param::text("predictors", "Columns, separated by commas; all the others by default.").optional(),
            Param::text("always", "Predictors that are in every model.").optional(),
            Param::text("categorical", "Columns of numbers that are factors.").optional(),
            MODEL_PRIOR,
        ]),
    |settings| {
        let names = |key| {
            if settings.has(key) {
                settings.text(key).split(',').map(str::trim).collect()
            } else {
                Vec::new()
            }
        };
        let (file, always) = (settings.file("data"), names("always"));
        let variables = Variables::read(
            file,
            settings.text("response"),
            &names("predictors"),
            &always,
            &names("categorical"),
        )?;
        selection(&variables, &always, settings).map_err(|cause| file.error(cause))
    },
);

pub static SIMULATED_SELECTION: Family = Family::simulated(
    About::new("simulated-variable-selection", "`variable-selection` on simulated data.")
        .details("The predictors `x1`, `x2`, ... and the errors are standard normal.")
        .params(&[
            N,
            Param::reals("coefficients", "One for each predictor.").range(-1e6, 1e6),
            Param::real("effect", "Multiplies every coefficient.").range(-1e6, 1e6).default("1"),
            Param::real("correlation", "Between any two predictors.").range(0.0, 0.999).default("0"),
            OUTLIERS,
            OUTLIER_SIZE,
            MODEL_PRIOR,
        ]),
    |settings, key| {
        let coefficients: Vec<f64> =
            settings.reals("coefficients").iter().map(|beta| beta * settings.real("effect")).collect();
        if coefficients.len() > MAX_PREDICTORS {
            return Err(Error::setting("coefficients", format!("the limit is {MAX_PREDICTORS} predictors")));
        }
        let variables =
            errors(settings)?.regression(&coefficients, settings.real("correlation"), &mut key.stream(0));
        selection(&variables, &[], settings)
    },
);

fn normal_mean(values: &[f64], null_mean: f64, settings: &Settings) -> Result<Box<dyn Truth>> {
    let variance = match settings.text("sd_prior") {
        _ if settings.has("sd") => Variance::Known(settings.real("sd")),
        "jeffreys" => Variance::Jeffreys,
        _ => Variance::Reference,
    };
    let hypotheses = Hypotheses::named(settings.text("hypotheses"))?;
    Ok(Box::new(Problem::Normal(NormalMean::new(values, null_mean, variance, hypotheses)?)))
}

fn selection(variables: &Variables, always: &[&str], settings: &Settings) -> Result<Box<dyn Truth>> {
    let model_prior = ModelPrior::named(settings.text("model_prior"))?;
    Ok(Box::new(Problem::Regression(Regression::new(
        CandidatePredictors::new(variables, always)?,
        model_prior,
    )?)))
}

fn errors(settings: &Settings) -> Result<Errors> {
    let (n, outliers) = (settings.count("n"), settings.count("outliers"));
    if outliers > n {
        return Err(Error::setting("outliers", format!("there are only {n} observations")));
    }
    Ok(Errors { n, outliers, outlier_size: settings.real("outlier_size") })
}

fn observations(settings: &Settings, must_be_positive: bool) -> Result<Vec<f64>> {
    let mut values = match (settings.has("data"), settings.has("values")) {
        (false, true) => settings.reals("values").to_vec(),
        (true, false) => {
            let sheet = Sheet::read(settings.file("data"))?;
            let column = match sheet.headers() {
                _ if settings.has("column") => settings.text("column"),
                [only] => only,
                several => {
                    return Err(Error::setting("column", format!("must name one of {}", several.join(", "))));
                }
            };
            let values = sheet.numbers(column)?;
            if let Some(row) = values.iter().position(|&value| must_be_positive && value <= 0.0) {
                return Err(sheet.error_at(row, column, "a waiting time must be positive"));
            }
            values
        }
        _ => return Err(Error::setting("data", "give either `data` or `values`")),
    };
    if settings.has("first") {
        if settings.count("first") > values.len() {
            return Err(Error::setting("first", format!("there are only {} observations", values.len())));
        }
        values.truncate(settings.count("first"));
    }
    Ok(values)
}
