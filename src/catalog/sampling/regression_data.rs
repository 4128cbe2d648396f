//! The keys that turn a file into a regression's response and design.

use std::sync::Arc;

use crate::catalog::reading::FactorKeys;
use crate::data::{Baseline, DataFile, Roles, Sheet, Variables, find_name, split_names};
use crate::error::{Error, Result};
use crate::models::regression::design::{DesignMatrix, Scaling};
use crate::settings;

settings! {
    pub struct Columns {
        /// A file with a row for each observation
        data: Arc<DataFile>,
        /// The column to explain
        pub response: String,
    }

    pub struct Predictors {
        /// Columns, with commas between; all the others by default
        predictors: Option<String>,
        /// Predictors whose numbers are labels
        categorical: Option<String>,
        /// What is done to numeric predictors
        scaling: Scaling = "none",
        /// Predictors that are numbers, though the file stores them as text or categories
        numeric: Option<String>,
        reading: FactorKeys,
    }
}

pub struct RegressionData {
    /// The rows that were kept.
    pub sheet: Sheet,
    pub response: Vec<f64>,
    pub design: DesignMatrix,
}

impl Predictors {
    /// `size` is a column that is neither response nor predictor.
    pub fn data(&self, Columns { data, response }: &Columns, size: Option<&str>) -> Result<RegressionData> {
        let [predictors, categorical, numeric] =
            [&self.predictors, &self.categorical, &self.numeric].map(|list| list.as_deref().map(split_names));
        let (categorical, numeric) = (categorical.unwrap_or_default(), numeric.unwrap_or_default());
        let roles = Roles { response, predictors, also: Vec::new(), categorical, numeric, size };
        let (Variables { response, mut predictors, baselines }, sheet) =
            Variables::read(data, &roles, &self.reading.options()?)?;
        if let Some(listed) = &roles.predictors {
            // The priors follow the order of the list, which need not be the file's.
            predictors.sort_by_key(|(name, _)| find_name(name, listed));
        }
        if baselines.iter().any(|baseline| baseline.chosen) {
            data.note([format!(
                "coefficients are measured from the baselines {}",
                Baseline::listed(&baselines)
            )]);
        }
        if let Some(warning) =
            Baseline::unchosen_warning(&baselines, "the prior is on differences from each factor's baseline")
        {
            data.warn(warning);
        }
        let design = DesignMatrix::new(response.len(), predictors, self.scaling)?;
        Ok(RegressionData { sheet, response, design })
    }
}

/// One number for each of `names`, or one for all.
pub fn one_each(key: &str, values: &[f64], names: &[String]) -> Result<Vec<f64>> {
    match values {
        [all] => Ok(vec![*all; names.len()]),
        each if each.len() == names.len() => Ok(each.to_vec()),
        _ => Err(Error::setting(key, format!("needs one number, or one for each of {}", names.join(", ")))),
    }
}
