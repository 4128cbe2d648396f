//! The keys that these families and methods share.

use std::sync::Arc;

use crate::data::{DataFile, Sheet};
use crate::error::{Error, Result};
use crate::models::transdimensional::GammaPrior;
use crate::numerics::StreamKey;
use crate::samplers::jump::Plan;
use crate::settings;

/// Squares of larger numbers, summed, could overflow.
pub const LARGEST: f64 = 1e100;

settings! {
    pub struct Observations {
        /// A file with one observation a row.
        data: Option<Arc<DataFile>>,
        /// The column to use, if there are several.
        column: Option<String>,
        /// The observations, in place of `data`.
        values: Option<Vec<f64>> => range(-LARGEST, LARGEST),
    }

    pub struct PlanSettings {
        /// Chains, each from its own start.
        chains: usize = 4 => range(1.0, 1000.0),
        /// Sweeps discarded from each chain.
        warmup: usize = 1000 => range(0.0, 1e12),
        /// Draws kept from each chain.
        draws: usize = 10000 => range(16.0, 1e8).effort(1000),
        /// Sweeps for each kept draw.
        thin: usize = 1,
        /// The most models whose probabilities are reported.
        top: usize = 20 => range(0.0, 1e6),
        /// The most draws that curves are made from; 0 for none.
        series_draws: usize = 1000 => range(0.0, 1e5),
    }
}

impl PlanSettings {
    pub fn plan(&self, key: StreamKey) -> Plan {
        let Self { chains, warmup, draws, thin, top, series_draws } = *self;
        Plan { chains, warmup, draws, thin, series_draws, top, key }
    }
}

impl Observations {
    /// The observations, of which there must be at least `fewest`.
    pub fn load(self, fewest: usize) -> Result<Vec<f64>> {
        let (key, values) = match (self.data, self.values) {
            (Some(_), Some(_)) => return Err(Error::setting("values", "give either this or `data`")),
            (None, None) => {
                return Err(Error::setting("data", "give a file, or the observations as `values`"));
            }
            (None, Some(_)) if self.column.is_some() => return Err(Error::setting("column", "needs `data`")),
            (None, Some(values)) => ("values", values),
            (Some(file), None) => {
                let sheet = Sheet::read(&file)?;
                let name = match (&self.column, sheet.headers()) {
                    (Some(name), _) | (None, [name]) => name,
                    (None, all) => {
                        return Err(Error::setting(
                            "column",
                            format!("say which to use: {}", all.join(", ")),
                        ));
                    }
                };
                ("data", column(&sheet, name)?)
            }
        };
        if values.len() < fewest {
            return Err(Error::setting(
                key,
                format!("needs {fewest} observations or more, not {}", values.len()),
            ));
        }
        Ok(values)
    }
}

/// A column of numbers that are safe to square.
pub fn column(sheet: &Sheet, name: &str) -> Result<Vec<f64>> {
    let values = sheet.numbers(name)?;
    match values.iter().position(|value| value.abs() > LARGEST) {
        Some(row) => {
            Err(sheet.error_at(row, name, format!("{:e} is too large; change the units", values[row])))
        }
        None => Ok(values),
    }
}

/// A key written as "low, high".
pub fn interval(key: &str, written: &[f64]) -> Result<(f64, f64)> {
    match *written {
        [low, high] if low < high => Ok((low, high)),
        _ => Err(Error::setting(key, "needs two numbers, the lower first, as in \"0, 1\"")),
    }
}

/// A key written as the two parameters of a gamma or inverse gamma distribution.
pub fn gamma_prior(key: &str, written: &[f64]) -> Result<GammaPrior> {
    match *written {
        [shape, rate] if (1e-6..=1e6).contains(&shape) && (1.0 / LARGEST..=LARGEST).contains(&rate) => {
            Ok(GammaPrior { shape, rate })
        }
        _ => Err(Error::setting(
            key,
            "needs two positive numbers, as in \"2, 0.5\", the first from 1e-6 to 1e6",
        )),
    }
}

/// The error for two keys that each decide the same thing.
pub fn both_given(first: &str, second: &str) -> Error {
    Error::setting(second, format!("give either this or `{first}`"))
}
