//! Numbers as they are printed, with what their last digit implies.

use super::document::{Item, Node};
use crate::catalog::parse_real;
use crate::error::Result;

/// A number as a publication or a correction states it.
#[derive(Debug, Clone)]
pub struct Stated {
    pub text: String,
    /// The values that would be printed so: a rounding interval, or one side of a bound.
    pub low: f64,
    pub high: f64,
    pub std_error: f64,
}

impl Stated {
    pub(super) fn read(node: &Node, error: Option<&Node>) -> Result<Self> {
        let Item::Text(text) = &node.item else {
            return Err(node.error("must be in quotes, so that its last digit is known"));
        };
        let (low, high) =
            interval(text).ok_or_else(|| node.expected("a number, or a bound such as \"<1e-6\""))?;
        let std_error = error.map(Node::real).transpose()?.unwrap_or(0.0).abs();
        Ok(Self { text: text.clone(), low, high, std_error })
    }

    /// Widens the rounding for a number that was worked out from so many rounded ones.
    pub(super) fn with_roundings(self, count: usize) -> Self {
        let more = if self.is_bound() { 0.0 } else { (count - 1) as f64 * (self.high - self.low) / 2.0 };
        Self { low: self.low - more, high: self.high + more, ..self }
    }

    pub fn is_bound(&self) -> bool {
        self.low.is_infinite() || self.high.is_infinite()
    }
}

fn interval(text: &str) -> Option<(f64, f64)> {
    let text = text.trim();
    if let Some(bound) = text.strip_prefix('<') {
        return Some((f64::NEG_INFINITY, parse_real(bound.trim_start_matches('='))?));
    }
    if let Some(bound) = text.strip_prefix('>') {
        return Some((parse_real(bound.trim_start_matches('='))?, f64::INFINITY));
    }
    let value = parse_real(text)?;
    let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let decimals = digits.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    // A fraction is exact.
    let rounding = if text.contains('/') {
        0.0
    } else {
        0.5 * 10f64.powf(exponent.parse::<f64>().ok()? - decimals as f64)
    };
    let slack = rounding + 1e-9 * value.abs();
    Some((value - slack, value + slack))
}

#[cfg(test)]
mod tests {
    use super::interval;

    #[test]
    fn the_last_printed_digit_sets_the_rounding() {
        for (text, low, high) in [
            ("2.30", 2.295, 2.305),
            ("-39", -39.5, -38.5),
            (".9950", 0.99495, 0.99505),
            ("1.5e-7", 1.45e-7, 1.55e-7),
            ("1/4", 0.25, 0.25),
        ] {
            let found = interval(text).unwrap();
            assert!(
                (found.0 / low - 1.0).abs() < 1e-8 && (found.1 / high - 1.0).abs() < 1e-8,
                "{text}: {found:?}"
            );
        }
        assert_eq!(interval("<1e-6"), Some((f64::NEG_INFINITY, 1e-6)));
        assert_eq!(interval("about 3"), None);
    }
}
