//! Variable selection in normal linear regression, under improper priors.

use std::sync::Arc;

use super::LECTURE;
use super::families::Outliers;
use crate::catalog::reading::FactorKeys;
use crate::catalog::{About, FamilySpec, SimulatedSpec};
use crate::data::{Baseline, DataFile, Roles, Variables, split_names};
use crate::error::{Error, Result};
use crate::models::Truth;
use crate::models::bayes_factors::{CandidatePredictors, MAX_PREDICTORS, ModelPrior, Problem, Regression};
use crate::numerics::StreamKey;
use crate::settings;

settings! {
    pub struct Selection {
        /// A file with a row for each observation.
        data: Arc<DataFile>,
        /// The column of the response.
        response: String,
        /// Columns, separated by commas; all the others by default.
        predictors: Option<String>,
        /// Predictors that are in every model.
        always: Option<String>,
        /// Columns of numbers that are factors.
        categorical: Option<String>,
        /// Equal weight for every model, or for every size of model.
        model_prior: ModelPrior = "uniform",
        /// Columns that are numbers, though the file stores them as text or categories.
        numeric: Option<String>,
        reading: FactorKeys,
    }

    pub struct SimulatedSelection {
        /// The number of observations.
        n: usize => range(2.0, 1e6),
        /// One for each predictor.
        coefficients: Vec<f64> => range(-1e6, 1e6),
        /// Multiplies every coefficient.
        effect: f64 = 1 => range(-1e6, 1e6),
        /// Between any two predictors.
        correlation: f64 = 0 => range(0.0, 0.999),
        outliers: Outliers,
        /// Equal weight for every model, or for every size of model.
        model_prior: ModelPrior = "uniform",
    }
}

impl FamilySpec for Selection {
    const ABOUT: About = About::new(
        "variable-selection",
        "Every subset of the predictors of a normal linear model.",
    )
    .details(
        "The intercept is always in, and the prior is 1/sigma. A model is named as `x1+x3`, or `(none)`. \
             A minimal training sample has one observation more than the full model has coefficients. \
             Text columns are factors. At most 20 predictors are chosen among.",
    )
    .citation(LECTURE);

    fn build(self) -> Result<Box<dyn Truth>> {
        let [predictors, always, categorical, numeric] =
            [&self.predictors, &self.always, &self.categorical, &self.numeric]
                .map(|list| list.as_deref().map(split_names));
        let roles = Roles {
            response: &self.response,
            predictors,
            also: always.unwrap_or_default(),
            categorical: categorical.unwrap_or_default(),
            numeric: numeric.unwrap_or_default(),
            size: None,
        };
        let (variables, _) = Variables::read(&self.data, &roles, &self.reading.options()?)?;
        if !variables.baselines.is_empty() {
            let baselines = Baseline::listed(&variables.baselines);
            self.data
                .note([format!("the baselines are {baselines}; no default Bayes factor depends on them")]);
        }
        selection(&variables, &roles.also, self.model_prior).map_err(|cause| self.data.error(cause))
    }
}

impl SimulatedSpec for SimulatedSelection {
    const ABOUT: About =
        About::new("simulated-variable-selection", "`variable-selection` on simulated data.")
            .details("The predictors `x1`, `x2`, ... and the errors are standard normal.");

    fn build(self, key: StreamKey) -> Result<Box<dyn Truth>> {
        let coefficients: Vec<f64> = self.coefficients.iter().map(|beta| beta * self.effect).collect();
        if coefficients.len() > MAX_PREDICTORS {
            return Err(Error::setting("coefficients", format!("the limit is {MAX_PREDICTORS} predictors")));
        }
        let variables =
            self.outliers.among(self.n)?.regression(&coefficients, self.correlation, &mut key.stream(0));
        selection(&variables, &[], self.model_prior)
    }
}

fn selection(variables: &Variables, always: &[&str], model_prior: ModelPrior) -> Result<Box<dyn Truth>> {
    let design = CandidatePredictors::new(variables, always)?;
    Ok(Box::new(Problem::Regression(Regression::new(design, model_prior)?)))
}
