//! The design matrix of a regression, and the normal prior on its coefficients.

use nalgebra::DMatrix;

use crate::data::Sheet;
use crate::error::{Error, Result};
use crate::numerics::moments::{mean, variance};

const MOST_COEFFICIENTS: usize = 500;
const MOST_ENTRIES: usize = 50_000_000;

/// What is done to each numeric predictor.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scaling {
    None,
    Centre,
    /// Centred, and divided by its standard deviation.
    Standardise,
}

/// An intercept and predictors, with a name for each column.
#[derive(Debug, Clone)]
pub struct Design {
    pub names: Vec<String>,
    pub matrix: DMatrix<f64>,
}

impl Design {
    /// A column without any number is a factor, with an indicator for each level after the first
    /// to appear.
    pub fn read(sheet: &Sheet, rows: usize, predictors: &[&str], scaling: Scaling) -> Result<Self> {
        let (mut names, mut entries) = (vec!["intercept".to_owned()], vec![1.0; rows]);
        let mut push = |name: String, column: &mut dyn Iterator<Item = f64>| {
            if names.contains(&name) {
                return Err(Error::setting(
                    "predictors",
                    format!("two coefficients would be named `{name}`"),
                ));
            }
            if names.len() == MOST_COEFFICIENTS || entries.len() + rows > MOST_ENTRIES {
                let limits = format!("{MOST_COEFFICIENTS} coefficients or {MOST_ENTRIES} entries");
                return Err(Error::setting("predictors", format!("`{name}` takes the design past {limits}")));
            }
            names.push(name);
            entries.extend(column);
            Ok(())
        };
        for &predictor in predictors {
            let texts = sheet.texts(predictor)?;
            if texts.iter().any(|text| text.parse::<f64>().is_ok()) || sheet.numbers(predictor).is_ok() {
                let column = rescale(predictor, sheet.numbers(predictor)?, scaling)?;
                push(predictor.to_owned(), &mut column.into_iter())?;
                continue;
            }
            let mut levels = Vec::new();
            for (row, &level) in texts.iter().enumerate() {
                if level.is_empty() || level == "NA" {
                    return Err(sheet.error_at(row, predictor, "the value is missing"));
                }
                if !levels.contains(&level) {
                    levels.push(level);
                    if levels.len() > 1 {
                        push(
                            format!("{predictor}[{level}]"),
                            &mut texts.iter().map(|text| f64::from(*text == level)),
                        )?;
                    }
                }
            }
        }
        Ok(Self { matrix: DMatrix::from_vec(rows, names.len(), entries), names })
    }
}

fn rescale(name: &str, column: Vec<f64>, scaling: Scaling) -> Result<Vec<f64>> {
    let centre = if scaling == Scaling::None { 0.0 } else { mean(&column) };
    let unit = if scaling == Scaling::Standardise { variance(&column).sqrt() } else { 1.0 };
    if scaling == Scaling::Standardise && column.iter().all(|value| *value == column[0]) {
        return Err(Error::setting("scaling", format!("`{name}` is constant, so it cannot be standardised")));
    }
    Ok(column.iter().map(|value| (value - centre) / unit).collect())
}

/// Independent normal priors, one for each coefficient.
#[derive(Debug, Clone)]
pub struct CoefficientPrior {
    pub means: Vec<f64>,
    pub variances: Vec<f64>,
}

impl CoefficientPrior {
    pub(super) fn log_normaliser(&self) -> f64 {
        -0.5 * self
            .variances
            .iter()
            .map(|variance| crate::numerics::special::LN_2PI + variance.ln())
            .sum::<f64>()
    }

    /// The sum of squared distances from the means, in standard deviations.
    #[inline]
    pub(super) fn squares(&self, coefficients: &[f64]) -> f64 {
        let pairs = self.means.iter().zip(&self.variances);
        pairs.zip(coefficients).map(|((mean, variance), x)| (x - mean).powi(2) / variance).sum()
    }

    /// Writes the gradient of minus half of `weight` times the squares.
    pub(super) fn pull(&self, coefficients: &[f64], weight: f64, gradient: &mut [f64]) {
        for (i, (mean, variance)) in self.means.iter().zip(&self.variances).enumerate() {
            gradient[i] = weight * (mean - coefficients[i]) / variance;
        }
    }
}
