//! Adaptive quadrature in one dimension, over finite or infinite ranges.

use std::sync::LazyLock;

use crate::error::{Error, Result};

const MAX_PIECES: usize = 2000;

static RULE: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| gauss_legendre(10));

/// The nodes and weights of the Gauss-Legendre rule on (-1, 1), by Golub and Welsch (1969).
pub fn gauss_legendre(order: usize) -> Vec<(f64, f64)> {
    let jacobi = nalgebra::DMatrix::from_fn(order, order, |i, j| {
        let k = i.max(j) as f64;
        if i.abs_diff(j) == 1 { k / (4.0 * k * k - 1.0).sqrt() } else { 0.0 }
    });
    let eigen = jacobi.symmetric_eigen();
    let mut rule: Vec<_> =
        (0..order).map(|i| (eigen.eigenvalues[i], 2.0 * eigen.eigenvectors[(0, i)].powi(2))).collect();
    rule.sort_by(|a, b| a.0.total_cmp(&b.0));
    rule
}

/// The integral of `f` from `low` to `high`, to `tolerance` relative to the integral of |f|.
///
/// Either limit may be infinite. The mass must then lie within some hundred units of the finite
/// limit, or of zero, and be no narrower than a tenth: centre and scale the variable first.
pub fn integrate(mut f: impl FnMut(f64) -> f64, low: f64, high: f64, tolerance: f64) -> Result<f64> {
    if low.is_finite() && high.is_finite() {
        return adapt(&mut f, low, high, tolerance);
    }
    let origin = [low, high].into_iter().find(|limit| limit.is_finite()).unwrap_or(0.0);
    let mut folded = |t: f64| {
        let gap = 1.0 - t * t;
        if gap > 0.0 { f(origin + t / gap) * (1.0 + t * t) / (gap * gap) } else { 0.0 }
    };
    let end = |limit: f64| if limit.is_finite() { 0.0 } else { limit.signum() };
    adapt(&mut folded, end(low), end(high), tolerance)
}

/// The log of the integral of exp(`log_f`), whose mass lies around `centre` with width `scale`.
pub fn log_integrate(
    mut log_f: impl FnMut(f64) -> f64,
    (low, high): (f64, f64),
    (centre, scale): (f64, f64),
    tolerance: f64,
) -> Result<f64> {
    let peak = log_f(centre);
    if !peak.is_finite() {
        return Err(Error::failed(format!("the integrand's log is {peak} at its centre, {centre}")));
    }
    let mut standardised = |z: f64| (log_f(centre + scale * z) - peak).exp();
    // Each side is stretched by sinh, so that a distant limit cannot hide the peak.
    let mut side = |limit: f64| {
        let reach = (limit - centre) / scale;
        let sign = reach.signum();
        if reach.is_finite() {
            integrate(|u| standardised(sign * u.sinh()) * u.cosh(), 0.0, reach.abs().asinh(), tolerance)
        } else {
            integrate(|z| standardised(sign * z), 0.0, f64::INFINITY, tolerance)
        }
    };
    Ok(peak + scale.ln() + (side(low)? + side(high)?).ln())
}

struct Piece {
    low: f64,
    high: f64,
    halves: [f64; 2],
    error: f64,
}

/// Halves the worst piece until the rule on whole pieces agrees with the rule on their halves.
fn adapt(f: &mut dyn FnMut(f64) -> f64, low: f64, high: f64, tolerance: f64) -> Result<f64> {
    let mut rule = |low: f64, high: f64| {
        let (middle, half) = (f64::midpoint(low, high), 0.5 * (high - low));
        half * RULE.iter().map(|(node, weight)| weight * f(middle + half * node)).sum::<f64>()
    };
    let mut piece = |low: f64, high: f64, whole: Option<f64>| {
        let middle = f64::midpoint(low, high);
        let halves = [rule(low, middle), rule(middle, high)];
        let whole = whole.unwrap_or_else(|| rule(low, high));
        Piece { low, high, halves, error: (whole - halves[0] - halves[1]).abs() }
    };
    let edges = super::moments::linspace(low, high, 5);
    let mut pieces: Vec<Piece> = edges.windows(2).map(|edge| piece(edge[0], edge[1], None)).collect();
    while pieces.len() < MAX_PIECES {
        let size: f64 = pieces.iter().flat_map(|piece| piece.halves).map(f64::abs).sum();
        let error: f64 = pieces.iter().map(|piece| piece.error).sum();
        if !error.is_finite() {
            return Err(Error::failed("quadrature met an integrand that is not finite"));
        }
        if error <= tolerance * size {
            return Ok(pieces.iter().flat_map(|piece| piece.halves).sum());
        }
        let worst = (0..pieces.len()).max_by(|&a, &b| pieces[a].error.total_cmp(&pieces[b].error));
        let Piece { low, high, halves, .. } = pieces.swap_remove(worst.unwrap_or(0));
        let middle = f64::midpoint(low, high);
        pieces.extend([piece(low, middle, Some(halves[0])), piece(middle, high, Some(halves[1]))]);
    }
    Err(Error::failed(format!("quadrature did not reach a relative error of {tolerance:e}")))
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    const ALL: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

    #[test]
    fn integrates_heavy_tails_and_singular_ends() {
        let cauchy = |x: f64| 1.0 / (1.0 + x * x);
        assert!((integrate(cauchy, ALL.0, ALL.1, 1e-12).unwrap() - PI).abs() < 1e-10);
        assert!((integrate(cauchy, ALL.0, -1.0, 1e-12).unwrap() - PI / 4.0).abs() < 1e-10);
        assert!((integrate(|x| x.powf(-0.5), 0.0, 1.0, 1e-10).unwrap() - 2.0).abs() < 1e-8);
        assert!(integrate(|x| 1.0 / x, 0.0, 1.0, 1e-10).is_err());
    }

    #[test]
    fn finds_a_narrow_distant_peak_in_log_space() {
        for range in [ALL, (0.0, 1e9)] {
            let log = log_integrate(|x| 900.0 - 0.5 * ((x - 5e3) / 0.01).powi(2), range, (5e3, 0.01), 1e-9);
            assert!((log.unwrap() - 900.0 - (0.01 * (2.0 * PI).sqrt()).ln()).abs() < 1e-7);
        }
    }
}
