//! Draws of a random function on a grid, and their pointwise mean and band.

use crate::diagnostics::mean_with_error;
use crate::numerics::moments::{linspace, sorted, sorted_quantile};
use crate::output::{Output, Series};

const POINTS: usize = 161;

/// The grid on which curves between two limits are shown.
pub fn grid((low, high): (f64, f64)) -> Vec<f64> {
    linspace(low, high, POINTS)
}

/// The range of some values, widened by `margin` of itself at each end.
pub fn padded_range(values: &[f64], margin: f64) -> (f64, f64) {
    let low = values.iter().copied().fold(f64::INFINITY, f64::min);
    let high = values.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let pad = if high > low { margin * (high - low) } else { 1.0 };
    (low - pad, high + pad)
}

/// The series `histogram`: `x`, `x_end` and `density`, in equal bins over `range`.
pub fn histogram(values: &[f64], (low, high): (f64, f64), bins: usize) -> Series {
    let (edges, width) = (linspace(low, high, bins + 1), (high - low) / bins as f64);
    let mut density = vec![0.0; bins];
    for value in values {
        density[(((value - low) / width) as usize).min(bins - 1)] += 1.0 / (width * values.len() as f64);
    }
    let series = Series::new("histogram").numbers("x", edges[..bins].iter().copied());
    series.numbers("x_end", edges[1..].iter().copied()).numbers("density", density)
}

/// The series `data`, for marks along an axis.
pub fn rug(values: &[f64]) -> Series {
    Series::new("data").numbers("x", values.iter().copied())
}

pub struct Curves {
    grid: Vec<f64>,
    /// The draws at each point of the grid.
    draws: Vec<Vec<f64>>,
}

impl Curves {
    pub fn new(range: (f64, f64)) -> Self {
        Self { grid: grid(range), draws: vec![Vec::new(); POINTS] }
    }

    pub fn push(&mut self, curve: impl Fn(f64) -> f64) {
        for (draws, &x) in self.draws.iter_mut().zip(&self.grid) {
            draws.push(curve(x));
        }
    }

    /// Reports `x`, `mean`, its error `mean_se`, and the central 95% band from `low` to `high`.
    pub fn report(&self, output: &mut Output, name: &str, chains: usize) {
        if self.draws[0].is_empty() {
            return;
        }
        let means: Vec<_> = self.draws.iter().map(|draws| mean_with_error(draws, chains)).collect();
        let ascending: Vec<_> = self.draws.iter().map(|draws| sorted(draws)).collect();
        let quantiles = |probability| ascending.iter().map(move |draws| sorted_quantile(draws, probability));
        output.push_series(
            Series::new(name)
                .numbers("x", self.grid.iter().copied())
                .numbers("mean", means.iter().map(|mean| mean.value))
                .numbers("mean_se", means.iter().map(|mean| mean.std_error.unwrap_or(f64::NAN)))
                .numbers("low", quantiles(0.025))
                .numbers("high", quantiles(0.975)),
        );
    }
}
