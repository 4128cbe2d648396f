//! Settings that several standard families read in the same way.

use crate::catalog::{Param, Settings, parse_real};
use crate::data::Sheet;
use crate::error::{Error, Result};
use crate::models::conjugate::likelihood::Observation;
use crate::models::distributions::{Distribution, Marginal};
use crate::numerics::Support;

pub(super) const VALUES: Param = Param::reals("values", "The observations").optional();
pub(super) const DATA: Param = Param::file("data", "A file of observations, in place of `values`").optional();
pub(super) const COLUMN: Param = Param::text("column", "The file's column, if it has several").optional();

pub(super) fn distribution(settings: &Settings, key: &str) -> Result<Distribution> {
    Distribution::parse(settings.text(key), parse_real).map_err(|message| Error::setting(key, message))
}

/// A distribution that keeps within a parameter's range.
pub(super) fn prior(settings: &Settings, key: &str, range: Support) -> Result<Distribution> {
    let prior = distribution(settings, key)?;
    if !range.covers(prior.support()) {
        let Support { low, high } = range;
        return Err(Error::setting(
            key,
            format!("the parameter lies between {low} and {high}, and so must its prior"),
        ));
    }
    Ok(prior)
}

/// The items of a list with commas between. A comma inside brackets, as in `p[1,2]`, divides nothing.
pub(super) fn names(list: &str) -> Vec<&str> {
    let mut depth = 0;
    let items = list.split(|letter| {
        depth += i32::from(letter == '[') - i32::from(letter == ']');
        letter == ',' && depth == 0
    });
    items.map(str::trim).filter(|item| !item.is_empty()).collect()
}

/// `values`, or a column of `data`, each checked against what can be observed.
pub(super) fn observations(settings: &Settings, observation: Observation) -> Result<Vec<f64>> {
    match (settings.has("values"), settings.has("data")) {
        (true, false) => {
            let values = settings.reals("values");
            values.iter().try_for_each(|&value| possible("values", value, observation))?;
            Ok(values.to_vec())
        }
        (false, true) => {
            let sheet = Sheet::read(settings.file("data"))?;
            let column = match sheet.headers() {
                _ if settings.has("column") => settings.text("column"),
                [only] => only,
                several => {
                    return Err(Error::setting(
                        "data",
                        format!("`column` must name one of {}", several.join(", ")),
                    ));
                }
            };
            checked_column(&sheet, column, |_| observation)
        }
        _ => Err(Error::setting("values", "give the observations either as `values` or as `data`")),
    }
}

pub(super) fn possible(key: &str, value: f64, observation: Observation) -> Result<()> {
    observation
        .requirement(value)
        .map_or(Ok(()), |needed| Err(Error::setting(key, format!("{value} is not {needed}"))))
}

/// A column that is not empty, with each row checked against what can be observed there.
pub(super) fn checked_column(
    sheet: &Sheet,
    column: &str,
    of_row: impl Fn(usize) -> Observation,
) -> Result<Vec<f64>> {
    let values = sheet.numbers(column)?;
    if values.is_empty() {
        return Err(Error::setting("data", "the file has no rows"));
    }
    for (row, &value) in values.iter().enumerate() {
        if let Some(needed) = of_row(row).requirement(value) {
            return Err(sheet.error_at(row, column, format!("{value} is not {needed}")));
        }
    }
    Ok(values)
}

/// One number for each of `names`, or one for all.
pub(super) fn one_each(settings: &Settings, key: &str, names: &[String]) -> Result<Vec<f64>> {
    match settings.reals(key) {
        [all] => Ok(vec![*all; names.len()]),
        each if each.len() == names.len() => Ok(each.to_vec()),
        _ => Err(Error::setting(key, format!("needs one number, or one for each of {}", names.join(", ")))),
    }
}
