//! Roots and maxima of functions of one variable, on a bracket.

use crate::error::{Error, Result};

/// A root of `f` between `low` and `high`, where it changes sign, by bisection to the last bit.
pub fn bisect(mut f: impl FnMut(f64) -> f64, mut low: f64, mut high: f64) -> Result<f64> {
    let (at_low, at_high) = (f(low), f(high));
    if at_low == 0.0 {
        return Ok(low);
    }
    if at_low.is_nan() || at_high.is_nan() || (at_high != 0.0 && (at_low < 0.0) == (at_high < 0.0)) {
        return Err(Error::failed(format!("no root lies between {low} and {high}")));
    }
    loop {
        let middle = f64::midpoint(low, high);
        if !middle.is_finite() || middle == low || middle == high {
            return Ok(middle);
        }
        if (f(middle) < 0.0) == (at_low < 0.0) {
            low = middle;
        } else {
            high = middle;
        }
    }
}

/// The maximiser of a function with one peak between `low` and `high`, by golden sections.
pub fn golden_maximum(mut f: impl FnMut(f64) -> f64, mut low: f64, mut high: f64) -> f64 {
    let ratio = (5f64.sqrt() - 1.0) / 2.0;
    let (mut left, mut right) = (high - ratio * (high - low), low + ratio * (high - low));
    let (mut at_left, mut at_right) = (f(left), f(right));
    for _ in 0..60 {
        if at_left < at_right {
            (low, left, at_left) = (left, right, at_right);
            right = low + ratio * (high - low);
            at_right = f(right);
        } else {
            (high, right, at_right) = (right, left, at_left);
            left = high - ratio * (high - low);
            at_left = f(left);
        }
    }
    f64::midpoint(low, high)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_roots_and_peaks() {
        assert!((bisect(|x| 2.0 - x * x, 0.0, 5.0).unwrap() - 2f64.sqrt()).abs() < 1e-15);
        assert!(bisect(|x| x * x + 1.0, -1.0, 1.0).is_err());
        assert!((golden_maximum(|x| x * x * (1.0 - x), 0.0, 1.0) - 2.0 / 3.0).abs() < 1e-7);
    }
}
