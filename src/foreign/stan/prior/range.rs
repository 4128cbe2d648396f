//! Interval arithmetic, which proves such things as that a scale is positive. An interval of one
//! point is a known value.

use std::f64::consts::{FRAC_PI_2, LN_2, LN_10};

pub type Range = (f64, f64);

const INFINITY: f64 = f64::INFINITY;
pub const REALS: Range = (-INFINITY, INFINITY);
pub const POSITIVES: Range = (0.0, INFINITY);
pub const UNIT: Range = (0.0, 1.0);

pub fn within(inner: Range, outer: Range) -> bool {
    inner.0 >= outer.0 && inner.1 <= outer.1
}

pub fn hull(ranges: impl IntoIterator<Item = Range>) -> Range {
    ranges.into_iter().reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or(REALS)
}

fn spanning(values: &[f64]) -> Range {
    hull(values.iter().map(|&value| if value.is_nan() { REALS } else { (value, value) }))
}

type Monotone = (fn(f64) -> f64, Range);

/// A monotone function of one variable, with its domain.
fn monotone(name: &str) -> Option<Monotone> {
    Some(match name {
        "+" | "=" => (|x| x, REALS),
        "-" => (|x| -x, REALS),
        "exp" => (f64::exp, REALS),
        "expm1" => (f64::exp_m1, REALS),
        "log" => (f64::ln, POSITIVES),
        "log2" => (|x| x.ln() / LN_2, POSITIVES),
        "log10" => (|x| x.ln() / LN_10, POSITIVES),
        "log1p" => (f64::ln_1p, (-1.0, INFINITY)),
        "log1m" => (|x| (-x).ln_1p(), (-INFINITY, 1.0)),
        "log1p_exp" => (|x| x.max(0.0) + (-x.abs()).exp().ln_1p(), REALS),
        "sqrt" => (f64::sqrt, POSITIVES),
        "inv_sqrt" => (|x| x.abs().sqrt().recip(), POSITIVES),
        "logit" => (|x| (x / (1.0 - x)).ln(), UNIT),
        "inv_logit" => (|x| 1.0 / (1.0 + (-x).exp()), REALS),
        "inv_cloglog" => (|x| -(-x.exp()).exp_m1(), REALS),
        "Phi" => (|x| 0.5 * libm::erfc(-x / std::f64::consts::SQRT_2), REALS),
        "tanh" => (f64::tanh, REALS),
        "atanh" => (f64::atanh, (-1.0, 1.0)),
        "atan" => (f64::atan, REALS),
        "asin" => (f64::asin, (-1.0, 1.0)),
        "acos" => (f64::acos, (-1.0, 1.0)),
        "floor" => (f64::floor, REALS),
        "ceil" => (f64::ceil, REALS),
        "round" => (f64::round, REALS),
        "to_int" => (f64::trunc, REALS),
        _ => return None,
    })
}

fn product(a: Range, b: Range) -> Range {
    let times = |x: f64, y: f64| if x == 0.0 || y == 0.0 { 0.0 } else { x * y };
    spanning(&[times(a.0, b.0), times(a.0, b.1), times(a.1, b.0), times(a.1, b.1)])
}

fn reciprocal(a: Range) -> Range {
    if a.0 >= 0.0 {
        (a.1.abs().recip(), a.0.abs().recip())
    } else if a.1 < 0.0 {
        (a.1.recip(), a.0.recip())
    } else {
        REALS
    }
}

fn absolute(a: Range) -> Range {
    (a.0.max(-a.1).max(0.0), a.1.max(-a.0))
}

/// `None` for a negative base with a power that may not be whole.
fn power(base: Range, exponent: Range) -> Option<Range> {
    let is_whole = exponent.0 == exponent.1 && exponent.0.fract() == 0.0;
    let base = if is_whole && exponent.0 % 2.0 == 0.0 { absolute(base) } else { base };
    let corners = [base.0, base.1].map(|x| [(x + 0.0).powf(exponent.0), (x + 0.0).powf(exponent.1)]);
    if base.0 >= 0.0 || (is_whole && exponent.0 > 0.0) {
        Some(spanning(corners.as_flattened()))
    } else {
        is_whole.then_some(REALS)
    }
}

fn truth(is_sure: bool, is_impossible: bool) -> Range {
    (f64::from(is_sure), f64::from(!is_impossible))
}

/// Whether a condition holds, if that is certain.
pub fn decided(condition: Range) -> Option<bool> {
    if condition == (0.0, 0.0) {
        Some(false)
    } else {
        (condition.0 > 0.0 || condition.1 < 0.0).then_some(true)
    }
}

/// The range of a function that works element by element, or `Some(None)` if an argument may lie outside
/// its domain. `None` for any other function.
pub fn elementwise(name: &str, arguments: &[Range]) -> Option<Option<Range>> {
    let sum = |a: Range, b: Range| spanning(&[a.0 + b.0, a.1 + b.1]);
    // A parameter is never at its bound, so a range that only touches another lies beyond it.
    let below = |a: Range, b: Range, or_equal: bool| a.1 < b.0 || (a.1 == b.0 && or_equal);
    let equal = |a: Range, b: Range| (a == b && a.0 == a.1, a.1 < b.0 || b.1 < a.0);
    Some(Some(match (name, arguments) {
        (_, &[a]) if monotone(name).is_some() => {
            return monotone(name).map(|(f, domain)| within(a, domain).then(|| spanning(&[f(a.0), f(a.1)])));
        }
        ("abs" | "fabs", &[a]) => absolute(a),
        ("inv", &[a]) => reciprocal(a),
        ("square", &[a]) => return Some(power(a, (2.0, 2.0))),
        ("inv_square", &[a]) => return Some(power(a, (-2.0, -2.0))),
        ("tan", &[a]) if within(a, (-FRAC_PI_2, FRAC_PI_2)) => (a.0.tan(), a.1.tan()),
        ("^" | ".^" | "pow", &[a, b]) => return Some(power(a, b)),
        ("+", &[a, b]) => sum(a, b),
        ("-", &[a, b]) => sum(a, (-b.1, -b.0)),
        ("*" | ".*", &[a, b]) => product(a, b),
        ("/" | "./", &[a, b]) if a.0 == a.1 && b.0 == b.1 => spanning(&[a.0 / b.0]),
        ("/" | "./", &[a, b]) => product(a, reciprocal(b)),
        ("%/%" | "%", &[a, b]) if a.0 == a.1 && b.0 == b.1 => {
            spanning(&[if name == "%" { a.0 % b.0 } else { (a.0 / b.0).trunc() }])
        }
        ("fmax" | "max", &[a, b]) => (a.0.max(b.0), a.1.max(b.1)),
        ("fmin" | "min", &[a, b]) => (a.0.min(b.0), a.1.min(b.1)),
        ("<", &[a, b]) | (">", &[b, a]) => truth(below(a, b, false), below(b, a, true)),
        ("<=", &[a, b]) | (">=", &[b, a]) => truth(below(a, b, true), below(b, a, a.0 < a.1 || b.0 < b.1)),
        ("==", &[a, b]) => truth(equal(a, b).0, equal(a, b).1),
        ("!=", &[a, b]) => truth(equal(a, b).1, equal(a, b).0),
        ("!", &[a]) => truth(decided(a) == Some(false), decided(a) == Some(true)),
        ("?", &[_, a, b]) => hull([a, b]),
        _ => return None,
    }))
}

/// The range of the elements of any other function, given that of all its arguments' elements.
pub fn otherwise(name: &str, all: Range) -> Range {
    match name {
        "softmax" | "Phi_approx" | "step" | "&&" | "||" => UNIT,
        "sin" | "cos" if all.0 < all.1 => (-1.0, 1.0),
        "sd" | "variance" | "dot_self" | "norm2" | "norm1" | "hypot" | "distance" | "squared_distance"
        | "cosh" | "rows_dot_self" | "columns_dot_self" => POSITIVES,
        "sum" | "prod" | "*" | "dot_product" | "cumulative_sum" | "diag_pre_multiply" | "fma"
            if all.0 >= 0.0 =>
        {
            POSITIVES
        }
        "index" | "mean" | "min" | "max" | "sort_asc" | "sort_desc" | "reverse" | "diagonal"
        | "append_row" | "append_col" | "to_vector" | "to_row_vector" | "to_matrix" | "to_array_1d" | "'"
        | "{}" | "[]" => all,
        _ => REALS,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn a_range_holds_the_value_at_each_point(ends in prop::array::uniform4(-3i8..4), at in prop::array::uniform2(0.01..0.99f64)) {
            let [a, b] = [0, 2].map(|i| spanning(&[ends[i].into(), ends[i + 1].into()]));
            let [x, y]: [f64; 2] = [(a, at[0]), (b, at[1])].map(|(range, at)| range.0 + at * (range.1 - range.0));
            let cases = [
                ("*", x * y), ("-", x - y), ("/", x / y), ("^", x.powf(y)), ("fmin", x.min(y)),
                ("<", (x < y).into()), ("<=", (x <= y).into()), (">=", (x >= y).into()), ("!=", (x != y).into()),
            ];
            for (name, value) in cases.into_iter().filter(|(_, value)| !value.is_infinite() && y != 0.0) {
                if let Some(range) = elementwise(name, &[a, b]).unwrap() {
                    prop_assert!(within((value, value), (range.0 - 1e-12, range.1 + 1e-12)), "{x} {name} {y} in {range:?}");
                }
            }
        }
    }
}
