//! The design matrix of a regression, and the normal prior on its coefficients.

use nalgebra::DMatrix;

use crate::choices;
use crate::data::Values;
use crate::error::{Error, Result};
use crate::numerics::moments::{mean, variance};
use crate::numerics::special::LN_2PI;

const MOST_COEFFICIENTS: usize = 500;
const MOST_ENTRIES: usize = 50_000_000;

choices! {
    /// What is done to each numeric predictor.
    pub enum Scaling {
        None = "none",
        Centre = "centre",
        /// Centred, and divided by its standard deviation.
        Standardise = "standardise",
    }
}

/// An intercept and predictors, with a name for each column.
#[derive(Debug, Clone)]
pub struct DesignMatrix {
    pub names: Vec<String>,
    pub matrix: DMatrix<f64>,
}

impl DesignMatrix {
    /// A factor has an indicator for each level but its baseline.
    pub fn new(rows: usize, predictors: Vec<(String, Values)>, scaling: Scaling) -> Result<Self> {
        let width =
            |values: &Values| if let Values::Factor { levels, .. } = values { levels.len() - 1 } else { 1 };
        let size = 1 + predictors.iter().map(|(_, values)| width(values)).sum::<usize>();
        if size > MOST_COEFFICIENTS || size * rows > MOST_ENTRIES {
            let limits = format!("{MOST_COEFFICIENTS} coefficients and {MOST_ENTRIES} entries");
            return Err(Error::setting(
                "predictors",
                format!("{rows} rows of {size} pass the limits of {limits}"),
            ));
        }
        let (mut names, mut entries) = (vec!["intercept".to_owned()], vec![1.0; rows]);
        for (name, values) in predictors {
            match values {
                Values::Numbers(column) => {
                    entries.extend(rescale(&name, &column, scaling)?);
                    names.push(name);
                }
                Values::Factor { levels, codes } => {
                    for (position, level) in levels.iter().enumerate().skip(1) {
                        entries.extend(codes.iter().map(|&code| f64::from(usize::from(code) == position)));
                        names.push(format!("{name}[{level}]"));
                    }
                }
            }
        }
        if let Some(twice) = (1..size).find(|&i| names[..i].contains(&names[i])) {
            return Err(Error::setting(
                "predictors",
                format!("two coefficients would be named `{}`", names[twice]),
            ));
        }
        Ok(Self { matrix: DMatrix::from_vec(rows, size, entries), names })
    }
}

fn rescale(name: &str, column: &[f64], scaling: Scaling) -> Result<Vec<f64>> {
    let centre = if scaling == Scaling::None { 0.0 } else { mean(column) };
    let unit = if scaling == Scaling::Standardise { variance(column).sqrt() } else { 1.0 };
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
        -0.5 * self.variances.iter().map(|variance| LN_2PI + variance.ln()).sum::<f64>()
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
