//! The range of a variable, and the map that takes the real line onto it.

use crate::catalog::parse_real;
use crate::error::{Error, Result, unknown_name};
use crate::numerics::logspace::log_add_exp;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Bounds {
    lower: Option<f64>,
    upper: Option<f64>,
}

impl Bounds {
    /// Reads limits such as `sigma > 0, 0 < p < 1`. `p` also stands for `p[1]` and `p.1`.
    pub fn parse_all(text: &str, variables: &[String]) -> Result<Vec<Self>> {
        let fault = |message: String| Error::setting("bounds", message);
        let mut all = vec![Self::default(); variables.len()];
        for clause in split_names(text) {
            let (name, limits) = Self::parse(clause)
                .ok_or_else(|| fault(format!("`{clause}` is not like `sigma > 0` or `0 < p < 1`")))?;
            if !variables.iter().any(|variable| stands_for(name, variable)) {
                return Err(fault(unknown_name("variable", name, variables)));
            }
            for (bounds, variable) in all.iter_mut().zip(variables).filter(|(_, v)| stands_for(name, v)) {
                if bounds.lower.and(limits.lower).or(bounds.upper.and(limits.upper)).is_some() {
                    return Err(fault(format!("`{variable}` is bounded twice on one side")));
                }
                *bounds = Self { lower: bounds.lower.or(limits.lower), upper: bounds.upper.or(limits.upper) };
                if bounds.lower.zip(bounds.upper).is_some_and(|(lower, upper)| lower >= upper) {
                    return Err(fault(format!("the bounds of `{variable}` leave it no room")));
                }
            }
        }
        Ok(all)
    }

    fn parse(clause: &str) -> Option<(&str, Self)> {
        let sign = if clause.contains('<') { '<' } else { '>' };
        let mut ascending: Vec<&str> =
            clause.split(sign).map(|part| part.trim_start_matches('=').trim()).collect();
        if sign == '>' {
            ascending.reverse();
        }
        let (name, lower, upper) = match ascending[..] {
            [lower, name, upper] => (name, Some(parse_real(lower)?), Some(parse_real(upper)?)),
            [name, upper] if parse_real(name).is_none() => (name, None, Some(parse_real(upper)?)),
            [lower, name] => (name, Some(parse_real(lower)?), None),
            _ => return None,
        };
        Some((name, Self { lower, upper }))
    }

    /// The variable at the coordinate `x`, and the log of the Jacobian there.
    pub fn constrain(self, x: f64) -> (f64, f64) {
        let (value, log_jacobian) = match (self.lower, self.upper) {
            (None, None) => (x, 0.0),
            (Some(lower), None) => (lower + x.exp(), x),
            (None, Some(upper)) => (upper - x.exp(), x),
            (Some(lower), Some(upper)) => {
                let (log_share, width) = (-log_add_exp(0.0, x.abs()), upper - lower);
                let gap = width * log_share.exp();
                (if x < 0.0 { lower + gap } else { upper - gap }, width.ln() + 2.0 * log_share + x.abs())
            }
        };
        // Far out, rounding lands on a bound, where a user's density need not be defined.
        let least = self.lower.map_or(f64::MIN, f64::next_up);
        (value.max(least).min(self.upper.map_or(f64::MAX, f64::next_down)), log_jacobian)
    }

    /// The coordinate of `value`, or why it has none.
    pub fn unconstrain(self, value: f64) -> Result<f64, String> {
        let log_gap = |bound: Option<f64>, sign: f64, side: &str| match bound {
            Some(bound) if value == bound => {
                Err(format!("the draw lies exactly on the {side} bound, {bound}"))
            }
            Some(bound) if sign * (value - bound) < 0.0 => {
                Err(format!("{value} is beyond the {side} bound, {bound}"))
            }
            _ => Ok(bound.map(|bound| (value - bound).abs().ln())),
        };
        Ok(match (log_gap(self.lower, 1.0, "lower")?, log_gap(self.upper, -1.0, "upper")?) {
            (Some(below), Some(above)) => below - above,
            (below, above) => below.or(above).unwrap_or(value),
        })
    }
}

/// Whether `name` is `variable` itself or the array that holds it.
pub fn stands_for(name: &str, variable: &str) -> bool {
    let is_index = |rest: &str| {
        rest.starts_with('[')
            || rest.strip_prefix('.').is_some_and(|index| index.starts_with(char::is_numeric))
    };
    variable.strip_prefix(name).is_some_and(|rest| rest.is_empty() || is_index(rest))
}

/// Splits at commas, but not at those within brackets, as in `p[1,2]`.
pub fn split_names(text: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    let is_separator = move |letter| {
        depth += i32::from(letter == '[') - i32::from(letter == ']');
        letter == ',' && depth == 0
    };
    text.split(is_separator).map(str::trim).filter(|part| !part.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::quadrature::integrate;

    fn parse(text: &str) -> Result<Vec<Bounds>> {
        Bounds::parse_all(text, &["s", "p[1,2]", "p.2", "s.d"].map(String::from))
    }

    #[test]
    fn reads_limits_either_way_round_and_for_whole_arrays() {
        let (positive, unit) =
            (Bounds { lower: Some(0.0), upper: None }, Bounds { lower: Some(0.0), upper: Some(1.0) });
        for text in ["s > 0, 0 < p < 1", "0 <= s, 1 > p[1,2] > 0, p.2 < 1, p.2 >= 0"] {
            assert_eq!(parse(text).unwrap(), [positive, unit, unit, Bounds::default()]);
        }
        for text in ["s", "t > 0", "1 < s < 0", "s > 0, s > 1", "0 < s > 1", "s > p", "0 < 1"] {
            assert!(parse(text).is_err(), "{text}");
        }
    }

    #[test]
    fn each_map_inverts_and_its_jacobian_integrates_to_the_distance_covered() {
        for text in ["s > 2", "s < -1", "-1 < s < 3", "p > 0"] {
            let bounds = parse(text).unwrap()[0];
            let covered = (bounds.constrain(1.5).0 - bounds.constrain(-2.0).0).abs();
            let integral = integrate(|x| bounds.constrain(x).1.exp(), -2.0, 1.5, 1e-12).unwrap();
            assert!((covered - integral).abs() < 1e-10, "{text}");
            for x in [-3.0, 0.4] {
                assert!((bounds.unconstrain(bounds.constrain(x).0).unwrap() - x).abs() < 1e-12, "{text}");
            }
            assert!(
                [-900.0, 900.0].iter().all(|&x| bounds.unconstrain(bounds.constrain(x).0).is_ok()),
                "{text}"
            );
        }
    }
}
