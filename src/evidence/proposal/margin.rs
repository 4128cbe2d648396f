//! An increasing, piecewise linear map that gives one coordinate the quantiles of a sample.

use crate::numerics::moments::sorted_quantile;
use crate::numerics::spherical::Spherical;

const PIECES: usize = 16;
/// The outermost knots leave at least so many draws beyond them.
const DRAWS_BEYOND: f64 = 8.0;

#[derive(Debug, Clone)]
pub struct Margin {
    /// The knots are evenly spaced from -reach to reach. The end pieces run on for ever.
    reach: f64,
    knots_per_unit: f64,
    quantiles: [f64; PIECES + 1],
    log_slopes: [f64; PIECES],
}

impl Margin {
    /// A map from `base` to each of the sorted `columns`, unless some column has many ties.
    pub fn fit_all(base: Spherical, columns: &[Vec<f64>]) -> Option<Vec<Self>> {
        let least_tail = DRAWS_BEYOND / columns.first()?.len() as f64;
        let reach =
            (4..=16).rev().map(|k| 0.25 * f64::from(k)).find(|&z| base.marginal_cdf(-z) > least_tail)?;
        let knots_per_unit = PIECES as f64 / (2.0 * reach);
        let levels: [f64; PIECES + 1] =
            std::array::from_fn(|k| base.marginal_cdf(k as f64 / knots_per_unit - reach));
        let fit = |sorted: &Vec<f64>| {
            let quantiles = levels.map(|level| sorted_quantile(sorted, level));
            let log_slopes =
                std::array::from_fn(|k| ((quantiles[k + 1] - quantiles[k]) * knots_per_unit).ln());
            let margin = Self { reach, knots_per_unit, quantiles, log_slopes };
            log_slopes.iter().all(|slope| slope.is_finite()).then_some(margin)
        };
        columns.iter().map(fit).collect()
    }

    /// Maps `z` in place, and returns the log of the map's slope there.
    #[inline]
    pub fn bend(&self, z: &mut f64) -> f64 {
        let place = (*z + self.reach) * self.knots_per_unit;
        let piece = (place as i32).clamp(0, PIECES as i32 - 1) as usize;
        let (low, high) = (self.quantiles[piece], self.quantiles[piece + 1]);
        *z = low + (place - piece as f64) * (high - low);
        self.log_slopes[piece]
    }

    /// Undoes [`bend`](Self::bend), and returns the same log slope.
    #[inline]
    pub fn unbend(&self, value: &mut f64) -> f64 {
        let piece = self.quantiles[1..PIECES].partition_point(|quantile| quantile <= value);
        let (low, high) = (self.quantiles[piece], self.quantiles[piece + 1]);
        *value = (piece as f64 + (*value - low) / (high - low)) / self.knots_per_unit - self.reach;
        self.log_slopes[piece]
    }
}
