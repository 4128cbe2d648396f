//! The limits of a program's variables, as users write them.

use crate::data::{split_names, stands_for};
use crate::error::{Error, Result, unknown_name};
use crate::numerics::{Support, parse_real};

/// Each variable's support, from limits such as `sigma > 0, 0 < p < 1`. An array's name covers its elements.
pub fn parse_bounds(text: &str, variables: &[String]) -> Result<Vec<Support>> {
    let fault = |message: String| Error::setting("bounds", message);
    let mut supports = vec![Support::REAL; variables.len()];
    for clause in split_names(text) {
        let (name, Support { low, high }) = parse_clause(clause)
            .ok_or_else(|| fault(format!("`{clause}` is not like `sigma > 0` or `0 < p < 1`")))?;
        if !variables.iter().any(|variable| stands_for(name, variable)) {
            return Err(fault(unknown_name("variable", name, variables)));
        }
        for (support, variable) in supports.iter_mut().zip(variables).filter(|(_, v)| stands_for(name, v)) {
            if (support.low.is_finite() && low.is_finite()) || (support.high.is_finite() && high.is_finite())
            {
                return Err(fault(format!("`{variable}` is bounded twice on one side")));
            }
            *support = Support { low: support.low.max(low), high: support.high.min(high) };
            if support.low >= support.high {
                return Err(fault(format!("the bounds of `{variable}` leave it no room")));
            }
        }
    }
    Ok(supports)
}

fn parse_clause(clause: &str) -> Option<(&str, Support)> {
    let sign = if clause.contains('<') { '<' } else { '>' };
    let mut ascending: Vec<&str> =
        clause.split(sign).map(|part| part.trim_start_matches('=').trim()).collect();
    if sign == '>' {
        ascending.reverse();
    }
    Some(match ascending[..] {
        [low, name, high] => (name, Support { low: parse_real(low)?, high: parse_real(high)? }),
        [name, high] if parse_real(name).is_none() => {
            (name, Support { high: parse_real(high)?, ..Support::REAL })
        }
        [low, name] => (name, Support { low: parse_real(low)?, ..Support::REAL }),
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_limits_either_way_round_and_for_whole_arrays() {
        let parse = |text| parse_bounds(text, &["s", "p[1,2]", "p.2", "s.d"].map(String::from));
        for text in ["s > 0, 0 < p < 1", "0 <= s, 1 > p[1,2] > 0, p.2 < 1, p.2 >= 0"] {
            assert_eq!(
                parse(text).unwrap(),
                [Support::POSITIVE, Support::UNIT, Support::UNIT, Support::REAL]
            );
        }
        for text in ["s", "t > 0", "1 < s < 0", "s > 0, s > 1", "0 < s > 1", "s > p", "0 < 1"] {
            assert!(parse(text).is_err(), "{text}");
        }
    }
}
