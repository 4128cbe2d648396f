//! Elementwise functions over slices, written so that the compiler vectorises them.
//!
//! They use only the four exactly rounded operations and bit shifts, in a fixed order, so every platform gets the same bits.

use std::f64::consts::{LN_2, LOG2_E, SQRT_2};

/// Adding this leaves the nearest integer in the low bits of a double.
const ROUNDER: f64 = 6_755_399_441_055_744.0;
const LN_2_HIGH: f64 = 0.693_147_180_369_123_8;
const LN_2_LOW: f64 = 1.908_214_929_270_587_7e-10;
/// Below this, e^x is not a normal double.
const UNDERFLOW: f64 = -708.0;

/// 1/n! for n = 0 to 13, which is enough for |r| <= log(2)/2.
const TAYLOR: [f64; 14] = {
    let mut terms = [1.0; 14];
    let mut n = 1;
    while n < terms.len() {
        terms[n] = terms[n - 1] / n as f64;
        n += 1;
    }
    terms
};

/// e^x to two units in the last place, for x up to 709, without branches.
#[inline(always)]
pub fn exp(x: f64) -> f64 {
    let rounded = x * LOG2_E + ROUNDER;
    let power = rounded - ROUNDER;
    let r = (x - power * LN_2_HIGH) - power * LN_2_LOW;
    // Estrin's scheme: shorter chains of dependent operations than Horner's.
    let pair = |n: usize| TAYLOR[n] + TAYLOR[n + 1] * r;
    let (r2, r4) = (r * r, (r * r) * (r * r));
    let tail = (pair(2) + pair(4) * r2) + r4 * ((pair(6) + pair(8) * r2) + r4 * (pair(10) + pair(12) * r2));
    let scale = f64::from_bits(rounded.to_bits().wrapping_add(1023) << 52);
    let value = (1.0 + (r + r2 * tail)) * scale;
    if x < UNDERFLOW { 0.0 } else { value }
}

/// log(1 + x) to a few units in the last place, for x from 0 to 1, without branches.
#[inline(always)]
pub fn ln_1p_to_one(x: f64) -> f64 {
    // log(y) = 2 atanh((y - 1) / (y + 1)), with y = 1 + x halved if that brings it nearer to 1.
    let (above, below, offset) = if x > SQRT_2 - 1.0 { (x - 1.0, x + 3.0, LN_2) } else { (x, x + 2.0, 0.0) };
    let s = above / below;
    let s2 = s * s;
    let pair = |n: f64| 1.0 / n + (1.0 / (n + 2.0)) * s2;
    let (s4, s8) = (s2 * s2, (s2 * s2) * (s2 * s2));
    let tail = (pair(3.0) + pair(7.0) * s4) + s8 * ((pair(11.0) + pair(15.0) * s4) + s8 * (1.0 / 19.0));
    offset + 2.0 * (s + s * s2 * tail)
}

/// Replaces each x, which must not exceed 709, by e^x. Results below 1e-307 become zero.
pub fn exp_in_place(values: &mut [f64]) {
    for value in values {
        *value = exp(*value);
    }
}

/// Writes e^(x - m) for the largest x, m, and returns m.
pub fn exp_from_largest(logs: &[f64], out: &mut [f64]) -> f64 {
    let larger = |a: f64, b: f64| if b > a { b } else { a };
    let largest = fold(logs, f64::NEG_INFINITY, larger);
    for (value, log) in out.iter_mut().zip(logs) {
        *value = exp(log - largest);
    }
    largest
}

/// The sum, in a fixed order.
#[inline(always)]
pub fn sum(values: &[f64]) -> f64 {
    fold(values, 0.0, |a, b| a + b)
}

/// The product, in a fixed order.
#[inline(always)]
pub fn product(values: &[f64]) -> f64 {
    fold(values, 1.0, |a, b| a * b)
}

/// The inner product, in a fixed order.
#[inline(always)]
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    let length = left.len().min(right.len());
    let ((left, left_rest), (right, right_rest)) =
        (left[..length].as_chunks::<4>(), right[..length].as_chunks::<4>());
    let mut lanes = [0.0; 4];
    for (a, b) in left.iter().zip(right) {
        (0..4).for_each(|lane| lanes[lane] += a[lane] * b[lane]);
    }
    let rest: f64 = left_rest.iter().zip(right_rest).map(|(a, b)| a * b).sum();
    (lanes[0] + lanes[2]) + (lanes[1] + lanes[3]) + rest
}

/// The inner product in sixteen lanes, which keeps wide vector units busy. Its last bits are not [`dot`]'s.
#[inline(always)]
pub fn long_dot(left: &[f64], right: &[f64]) -> f64 {
    let length = left.len().min(right.len());
    let ((left, left_rest), (right, right_rest)) =
        (left[..length].as_chunks::<16>(), right[..length].as_chunks::<16>());
    if left.is_empty() {
        return dot(left_rest, right_rest);
    }
    let mut lanes = [0.0; 16];
    for (a, b) in left.iter().zip(right) {
        for lane in 0..16 {
            lanes[lane] += a[lane] * b[lane];
        }
    }
    sum(&lanes) + dot(left_rest, right_rest)
}

/// Adds `factor` times `values` to `sums`.
#[inline(always)]
pub fn add_scaled(sums: &mut [f64], factor: f64, values: &[f64]) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += factor * value;
    }
}

/// Runs `work` with AVX2 if this CPU has it. Only code that is inlined into it
/// gains, so mark the closure and its callees `#[inline(always)]`. The compiler neither reorders nor fuses
/// arithmetic, so the result has the same bits at any width.
#[inline(always)]
pub fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    if let Some(avx2) = fearless_simd::Level::new().as_avx2() {
        return fearless_simd::Simd::vectorize(avx2, work);
    }
    work()
}

/// Folds in four independent lanes.
#[inline(always)]
fn fold(values: &[f64], identity: f64, combine: impl Fn(f64, f64) -> f64) -> f64 {
    let (chunks, rest) = values.as_chunks::<4>();
    let [mut a, mut b, mut c, mut d] = [identity; 4];
    for chunk in chunks {
        (a, b, c, d) =
            (combine(a, chunk[0]), combine(b, chunk[1]), combine(c, chunk[2]), combine(d, chunk[3]));
    }
    rest.iter().fold(combine(combine(a, c), combine(b, d)), |total, &value| combine(total, value))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exp_agrees_with_the_library_over_its_range() {
        let points = crate::numerics::moments::linspace(-707.9, 709.0, 100_003);
        let mut values = points.clone();
        exp_in_place(&mut values);
        for (x, value) in points.iter().zip(values) {
            assert!((value / x.exp() - 1.0).abs() < 5e-16, "{x}");
        }
    }

    #[test]
    fn exp_underflows_to_zero_and_keeps_nan() {
        let mut values = [0.0, -709.0, -1e300, f64::NEG_INFINITY, f64::NAN];
        exp_in_place(&mut values);
        assert_eq!(values[..4], [1.0, 0.0, 0.0, 0.0]);
        assert!(values[4].is_nan());
    }

    #[test]
    fn ln_1p_agrees_with_the_library_over_its_range() {
        for x in crate::numerics::moments::linspace(1e-300, 1.0, 100_003).into_iter().chain([1e-9]) {
            assert!((ln_1p_to_one(x) / x.ln_1p() - 1.0).abs() < 1e-15, "{x}");
        }
    }

    #[test]
    fn reductions_take_every_element() {
        let values = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];
        assert_eq!((sum(&values), dot(&values, &values)), (28.0, 140.0));
        let long: Vec<f64> = (1..=39).map(f64::from).collect();
        assert_eq!((long_dot(&values, &values), long_dot(&long, &long)), (140.0, 20_540.0));
        assert_eq!(exp_from_largest(&values, &mut [0.0; 7]), 7.0);
    }
}
