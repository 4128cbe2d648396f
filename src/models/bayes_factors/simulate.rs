//! Simulated data, with outliers, for comparing the variants.

use crate::data::{Values, Variables};
use crate::numerics::Stream;

/// Standard normal errors, of which the first few are shifted.
#[derive(Debug, Clone, Copy)]
pub struct Errors {
    pub n: usize,
    pub outliers: usize,
    /// The shift, in standard deviations.
    pub outlier_size: f64,
}

impl Errors {
    /// A sample with the given mean.
    pub fn sample(self, mean: f64, stream: &mut Stream) -> Vec<f64> {
        let shift = |row| if row < self.outliers { self.outlier_size } else { 0.0 };
        (0..self.n).map(|row| mean + shift(row) + stream.normal()).collect()
    }

    /// A regression on standard normal predictors `x1`, `x2`, ... with one common correlation.
    pub fn regression(self, coefficients: &[f64], correlation: f64, stream: &mut Stream) -> Variables {
        let mut response = self.sample(0.0, stream);
        let common: Vec<f64> = (0..self.n).map(|_| correlation.sqrt() * stream.normal()).collect();
        let mut predictors = Vec::new();
        for (index, coefficient) in coefficients.iter().enumerate() {
            let values: Vec<f64> =
                common.iter().map(|common| common + (1.0 - correlation).sqrt() * stream.normal()).collect();
            response.iter_mut().zip(&values).for_each(|(y, x)| *y += coefficient * x);
            predictors.push((format!("x{}", index + 1), Values::Numbers(values)));
        }
        Variables { response, predictors, baselines: Vec::new() }
    }
}
