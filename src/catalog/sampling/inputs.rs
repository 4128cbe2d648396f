//! Settings that several standard families read in the same way.

use std::sync::Arc;

use crate::catalog::parse_real;
use crate::catalog::reading::FileKeys;
use crate::data::{DataFile, Sheet};
use crate::error::{Error, Result};
use crate::models::conjugate::likelihood::Observation;
use crate::models::distributions::{Distribution, Marginal};
use crate::numerics::Support;
use crate::settings;

settings! {
    pub(super) struct Observations {
        /// The observations
        values: Option<Vec<f64>>,
        /// A file of observations, in place of `values`
        data: Option<Arc<DataFile>>,
        /// The file's column, if it has several
        column: Option<String>,
        file: FileKeys,
    }
}

impl Observations {
    pub(super) fn are_given(&self) -> bool {
        self.values.is_some() || self.data.is_some()
    }

    /// `values`, or a column of `data`, each checked against what can be observed.
    pub(super) fn checked(self, observation: Observation) -> Result<Vec<f64>> {
        match (self.values, self.data) {
            (Some(values), None) => {
                values.iter().try_for_each(|&value| possible("values", value, observation))?;
                Ok(values)
            }
            (None, Some(data)) => {
                let (sheet, column) = self.file.column(&data, self.column.as_deref())?;
                let values = sheet.numbers(&column)?;
                check_rows(&sheet, &column, values.iter().map(|&value| (value, observation)))?;
                Ok(values)
            }
            (None, None) | (Some(_), Some(_)) => {
                Err(Error::setting("values", "give the observations either as `values` or as `data`"))
            }
        }
    }
}

/// A distribution that keeps within a parameter's range.
pub(super) fn prior(key: &str, text: &str, range: Support) -> Result<Distribution> {
    let prior = Distribution::parse(text, parse_real).map_err(|message| Error::setting(key, message))?;
    if !range.covers(prior.support()) {
        let Support { low, high } = range;
        return Err(Error::setting(
            key,
            format!("the parameter lies between {low} and {high}, and so must its prior"),
        ));
    }
    Ok(prior)
}

pub(super) fn possible(key: &str, value: f64, observation: Observation) -> Result<()> {
    observation
        .requirement(value)
        .map_or(Ok(()), |needed| Err(Error::setting(key, format!("{value} is not {needed}"))))
}

/// Checks each row of a column against what can be observed there.
pub(super) fn check_rows(
    sheet: &Sheet,
    column: &str,
    rows: impl Iterator<Item = (f64, Observation)>,
) -> Result<()> {
    for (row, (value, observation)) in rows.enumerate() {
        if let Some(needed) = observation.requirement(value) {
            return Err(sheet.error_at(row, column, format!("{value} is not {needed}")));
        }
    }
    Ok(())
}
