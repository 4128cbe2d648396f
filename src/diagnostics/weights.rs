//! Importance weights, and the averages that they give.

use crate::error::{Error, Result};
use crate::numerics::Stream;
use crate::numerics::logspace::log_mean_exp;
use crate::numerics::moments::variance;
use crate::output::Estimate;

/// The weights of draws, scaled to have expectation one.
pub struct Weights {
    pub values: Vec<f64>,
    /// The log of their mean before scaling, which estimates the log constant.
    pub log_mean: f64,
    /// Whether averages divide by the weights' own total, as they must if the constant is unknown.
    self_normalised: bool,
}

impl Weights {
    pub fn equal(count: usize) -> Self {
        Self { values: vec![1.0; count], log_mean: 0.0, self_normalised: true }
    }

    /// Plain weights if the target's `log_constant` is given, and self-normalised ones if not.
    pub fn new(log_weights: &[f64], log_constant: Option<f64>) -> Result<Self> {
        let log_mean = log_mean_exp(log_weights);
        if !log_mean.is_finite() {
            return Err(Error::failed("no draw has a weight that is positive and finite"));
        }
        let values = log_weights.iter().map(|log| (log - log_constant.unwrap_or(log_mean)).exp()).collect();
        Ok(Self { values, log_mean, self_normalised: log_constant.is_none() })
    }

    /// Their variance over their squared mean.
    pub fn relative_variance(&self) -> f64 {
        variance(&self.values)
    }

    /// (sum w)^2 / sum w^2 (Kong 1992).
    pub fn effective_size(&self) -> f64 {
        self.values.iter().sum::<f64>().powi(2) / self.values.iter().map(|w| w * w).sum::<f64>()
    }

    /// The weighted mean of the first so many draws, one for each of `values`. The self-normalised
    /// mean is a ratio, whose error is by the delta method.
    pub fn mean(&self, values: &[f64]) -> Estimate {
        let (pairs, count) = (|| self.values.iter().zip(values), values.len() as f64);
        let total = if self.self_normalised { pairs().map(|(w, _)| w).sum() } else { count };
        let mean = pairs().map(|(w, x)| w * x).sum::<f64>() / total;
        let residual =
            |(w, x): (&f64, &f64)| if self.self_normalised { w * (x - mean) } else { w * x - mean };
        let squares: f64 = pairs().map(|pair| residual(pair).powi(2)).sum();
        let error = (squares * count / (count - 1.0)).sqrt() / total;
        Estimate { std_error: Some(error).filter(|error| error.is_finite()), ..Estimate::approximate(mean) }
    }

    /// The weighted standard deviation, which for equal weights is the sample's.
    pub fn sd(&self, values: &[f64]) -> Estimate {
        let total: f64 = self.values.iter().sum();
        let centre = self.values.iter().zip(values).map(|(w, x)| w * x).sum::<f64>() / total;
        let square = self.mean(&values.iter().map(|x| (x - centre).powi(2)).collect::<Vec<_>>());
        let sd = (square.value / (1.0 - 1.0 / self.effective_size())).sqrt();
        if !sd.is_finite() {
            return Estimate::undefined("one draw has all of the weight");
        }
        let std_error = square.std_error.map(|error| error / (2.0 * sd)).filter(|error| error.is_finite());
        Estimate { std_error, ..Estimate::approximate(sd) }
    }

    /// Positions drawn with replacement, in proportion to the weights (Rubin 1987).
    pub fn resample(&self, count: usize, stream: &mut Stream) -> Vec<usize> {
        let running = self.values.iter().scan(0.0, |total, weight| {
            *total += weight;
            Some(*total)
        });
        let totals: Vec<f64> = running.collect();
        let draw = |_| {
            let level = stream.uniform() * totals[totals.len() - 1];
            totals.partition_point(|total| *total < level)
        };
        (0..count).map(draw).collect()
    }
}
