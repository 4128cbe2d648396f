//! The range of a parameter, and the map onto it from the whole line.

use super::logspace::{logistic, softplus};

/// An open interval, of which the upper end or both ends may be infinite.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Support {
    pub low: f64,
    pub high: f64,
}

impl Support {
    pub const REAL: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };
    pub const POSITIVE: Self = Self { low: 0.0, high: f64::INFINITY };
    pub const UNIT: Self = Self { low: 0.0, high: 1.0 };

    /// The value at coordinate `u`: itself, low + e^u, or a logistic curve between the ends.
    #[inline]
    pub fn value(self, u: f64) -> f64 {
        if self.low.is_infinite() {
            u
        } else if self.high.is_infinite() {
            self.low + u.exp()
        } else {
            self.low + (self.high - self.low) * logistic(u)
        }
    }

    /// The inverse of [`value`](Self::value); not finite outside the interval.
    #[inline]
    pub fn coordinate(self, value: f64) -> f64 {
        if self.low.is_infinite() {
            value
        } else if self.high.is_infinite() {
            (value - self.low).ln()
        } else {
            ((value - self.low) / (self.high - value)).ln()
        }
    }

    /// log d(value)/du.
    pub fn log_jacobian(self, u: f64) -> f64 {
        if self.low.is_infinite() {
            0.0
        } else if self.high.is_infinite() {
            u
        } else {
            (self.high - self.low).ln() + u - 2.0 * softplus(u)
        }
    }

    pub fn covers(self, other: Self) -> bool {
        self.low <= other.low && other.high <= self.high
    }
}
