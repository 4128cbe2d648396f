//! The integral along one unconstrained coordinate, which also shows whether it is finite.

use crate::numerics::quadrature::integrate;

/// The grid is even in asinh x, out to |x| = 1e30.
const STEP: f64 = 0.02;
const STEPS: i32 = 3500;
/// Beyond this, exp and the logistic function may have run out of digits, so a density of zero proves nothing.
const SATURATION: f64 = 25.0;
/// The log of the share of the mass that may lie at the end of the grid.
const NEGLIGIBLE: f64 = -13.0;

/// The log of the integral of exp(`log_f`). `None` unless it has plainly converged.
pub fn log_line_integral(mut log_f: impl FnMut(f64) -> f64) -> Option<f64> {
    let mut height = |u: f64| {
        Some(log_f(u.sinh()) + u.cosh().ln()).filter(|log| *log < f64::INFINITY).unwrap_or(f64::NEG_INFINITY)
    };
    let mut grid: Vec<(f64, f64)> =
        (-STEPS..=STEPS).map(|i| f64::from(i) * STEP).map(|u| (u, height(u))).collect();
    // A peak may be far narrower than the grid, which closes in on each.
    let peaks: Vec<f64> = grid
        .windows(3)
        .filter(|three| three[1].1 > three[0].1 && three[1].1 >= three[2].1)
        .map(|three| three[1].0)
        .collect();
    for mut peak in peaks.into_iter().take(200) {
        for halvings in 1..40 {
            let around = [-1.0, 0.0, 1.0]
                .map(|side| peak + side * STEP * 0.5f64.powi(halvings))
                .map(|u| (u, height(u)));
            grid.extend(around);
            peak = around
                .into_iter()
                .fold(around[1], |best, point| if point.1 > best.1 { point } else { best })
                .0;
            if around.iter().all(|point| (point.1 - around[1].1).abs() < 0.1) {
                break;
            }
        }
    }
    grid.sort_by(|a, b| a.0.total_cmp(&b.0));
    let top = grid.iter().map(|point| point.1).fold(f64::NEG_INFINITY, f64::max);
    let mut total = 0.0;
    for pair in grid.windows(2).filter(|pair| pair[0].0 < pair[1].0 && pair[0].1.max(pair[1].1) > top - 40.0)
    {
        // The constant keeps rounding in a far tail from counting against the relative tolerance.
        let (width, floor) = (pair[1].0 - pair[0].0, 1e-3);
        total +=
            integrate(|u| (height(u) - top).exp() + floor, pair[0].0, pair[1].0, 1e-8).ok()? - floor * width;
    }
    let log_total = top + total.ln();
    let is_positive = |point: &&(f64, f64)| point.1 > f64::NEG_INFINITY;
    let ends = [grid.iter().find(is_positive)?, grid.iter().rfind(is_positive)?];
    let has_ended = |&&(u, log): &&(f64, f64)| u.sinh().abs() < SATURATION || log < log_total + NEGLIGIBLE;
    (log_total.is_finite() && ends.iter().all(has_ended)).then_some(log_total)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    #[test]
    fn finite_masses_are_found_and_infinite_ones_refused() {
        let near =
            |found: Option<f64>, mass: f64| assert!((found.unwrap() - mass.ln()).abs() < 1e-6, "{found:?}");
        near(log_line_integral(|x| -(x * x).ln_1p()), PI);
        near(log_line_integral(|x| -0.5 * ((x - 1234.5) / 1e-3).powi(2)), 1e-3 * (2.0 * PI).sqrt());
        near(log_line_integral(|x| if x > 0.313 { -x } else { f64::NEG_INFINITY }), (-0.313f64).exp());
        assert_eq!(log_line_integral(|_| 0.0), None);
        assert_eq!(log_line_integral(|x| -x.abs().ln_1p()), None);
        // 1 / sigma on the log scale, which overflows before the grid ends.
        assert_eq!(log_line_integral(|x| x - x.exp().ln()), None);
    }
}
