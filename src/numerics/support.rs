//! The range of a parameter, and the map onto it from the whole line.

use super::logspace::{logistic, softplus};

/// An open interval, of which either end may be infinite.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Support {
    pub low: f64,
    pub high: f64,
}

impl Support {
    pub const REAL: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };
    pub const POSITIVE: Self = Self { low: 0.0, high: f64::INFINITY };
    pub const UNIT: Self = Self { low: 0.0, high: 1.0 };

    /// The value at coordinate `u`: itself, e^u from the one finite end, or a logistic curve between two.
    #[inline]
    pub fn value(self, u: f64) -> f64 {
        match (self.low.is_finite(), self.high.is_finite()) {
            (false, false) => u,
            (true, false) => self.low + u.exp(),
            (false, true) => self.high - u.exp(),
            (true, true) => self.low + (self.high - self.low) * logistic(u),
        }
    }

    /// [`value`](Self::value) for a density that need not be defined at the ends. It is measured from
    /// the nearer end, and never rounds onto it.
    pub fn interior_value(self, u: f64) -> f64 {
        let mirrored = Self { low: -self.high, high: -self.low };
        let is_nearer_high = u > 0.0 && self.low.is_finite() && self.high.is_finite();
        let value = if is_nearer_high { -mirrored.value(-u) } else { self.value(u) };
        value.max(self.low.next_up()).min(self.high.next_down())
    }

    /// The inverse of [`value`](Self::value); not finite outside the interval.
    #[inline]
    pub fn coordinate(self, value: f64) -> f64 {
        match (self.low.is_finite(), self.high.is_finite()) {
            (false, false) => value,
            (true, false) => (value - self.low).ln(),
            (false, true) => (self.high - value).ln(),
            (true, true) => ((value - self.low) / (self.high - value)).ln(),
        }
    }

    /// The coordinate of a draw made elsewhere, or why it has none.
    pub fn coordinate_of_draw(self, draw: f64) -> Result<f64, String> {
        let (side, bound) = if draw <= self.low { ("lower", self.low) } else { ("upper", self.high) };
        match self.coordinate(draw) {
            u if u.is_finite() => Ok(u),
            _ if draw.is_nan() => Err("the draw is missing".into()),
            _ if draw.is_infinite() => Err(format!("{draw} is not a finite number")),
            _ if draw == bound => Err(format!("the draw lies exactly on the {side} bound, {bound}")),
            _ if draw < self.low || draw > self.high => {
                Err(format!("{draw} is beyond the {side} bound, {bound}"))
            }
            _ => Err(format!("{draw:e} is too extreme to be mapped from its bounds")),
        }
    }

    /// log |d(value)/du|.
    pub fn log_jacobian(self, u: f64) -> f64 {
        match (self.low.is_finite(), self.high.is_finite()) {
            (false, false) => 0.0,
            (true, false) | (false, true) => u,
            (true, true) => (self.high - self.low).ln() + u - 2.0 * softplus(u),
        }
    }

    pub fn covers(self, other: Self) -> bool {
        self.low <= other.low && other.high <= self.high
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::quadrature::integrate;

    #[test]
    fn each_map_inverts_and_its_jacobian_integrates_to_the_distance_covered() {
        let far = f64::INFINITY;
        for (low, high) in [(2.0, far), (-far, -1.0), (-1.0, 3.0), (-far, far)] {
            let support = Support { low, high };
            let covered = (support.value(1.5) - support.value(-2.0)).abs();
            let integral = integrate(|u| support.log_jacobian(u).exp(), -2.0, 1.5, 1e-12).unwrap();
            assert!((covered - integral).abs() < 1e-10, "{support:?}");
            for u in [-3.0, 0.4] {
                assert!((support.coordinate(support.value(u)) - u).abs() < 1e-12, "{support:?}");
                assert!((support.interior_value(u) - support.value(u)).abs() < 1e-14, "{support:?}");
            }
            for value in [-900.0, 900.0].map(|u| support.interior_value(u)) {
                assert!(low < value && value < high, "{support:?}");
            }
        }
    }

    #[test]
    fn an_interior_value_keeps_its_digits_beside_an_upper_end_of_zero() {
        let gap = -Support { low: -1.0, high: 0.0 }.interior_value(100.0);
        assert!((gap.ln() + 100.0).abs() < 1e-12);
    }
}
