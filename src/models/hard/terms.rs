//! Terms of a log density, with their derivatives.

use std::f64::consts::LN_2;

use crate::numerics::special::LN_2PI;

/// A normal distribution, whose scale is kept in the two forms that its density needs.
#[derive(Debug, Clone, Copy)]
pub struct Normal {
    pub(super) mean: f64,
    pub(super) sd: f64,
    pub(super) log_sd: f64,
}

/// A log density, and its derivatives in the variable and in the log of the scale.
pub struct Term {
    pub value: f64,
    pub slope: f64,
    pub by_log_sd: f64,
}

impl Normal {
    pub(super) const STANDARD: Self = Self { mean: 0.0, sd: 1.0, log_sd: 0.0 };

    pub fn new(mean: f64, sd: f64) -> Self {
        Self { mean, sd, log_sd: sd.ln() }
    }

    pub(super) fn with_log_sd(mean: f64, log_sd: f64) -> Self {
        Self { mean, sd: log_sd.exp(), log_sd }
    }

    #[inline]
    pub(super) fn at(&self, x: f64) -> Term {
        let z = (x - self.mean) / self.sd;
        Term { value: -0.5 * (z * z + LN_2PI) - self.log_sd, slope: -z / self.sd, by_log_sd: z * z - 1.0 }
    }

    /// The log density at `x`, whose derivative is added to `slope`.
    #[inline]
    pub(super) fn add(&self, x: f64, slope: &mut f64) -> f64 {
        let term = self.at(x);
        *slope += term.slope;
        term.value
    }
}

/// The log density of the log `u` of a half-normal variable. Its derivative is added to `slope`.
pub fn half_normal(u: f64, scale: f64, slope: &mut f64) -> f64 {
    let term = Normal::new(0.0, scale).at(u.exp());
    *slope -= term.by_log_sd;
    LN_2 + term.value + u
}

/// The names `stem[1]` to `stem[count]`.
pub fn indexed(stem: &str, count: usize) -> impl Iterator<Item = String> {
    (1..=count).map(move |i| format!("{stem}[{i}]"))
}
