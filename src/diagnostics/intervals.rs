//! Quantiles and intervals from draws.

use super::ess::effective_size;
use crate::numerics::moments::{sorted, sorted_quantile, variance};
use crate::output::{Estimate, Series};

/// The effective size of the proportion of draws at or below `bound`.
pub(super) fn effective_size_below(values: &[f64], chains: usize, bound: f64) -> Option<f64> {
    let below: Vec<f64> = values.iter().map(|&value| f64::from(value <= bound)).collect();
    effective_size(&below, chains)
}

/// A quantile of `values`, of which `ascending` is the sorted copy. Its error is half the distance
/// between the quantiles one standard error of the proportion to either side (Vehtari et al. 2021).
pub fn quantile_with_error(values: &[f64], ascending: &[f64], chains: usize, probability: f64) -> Estimate {
    let at = |probability: f64| sorted_quantile(ascending, probability.clamp(0.0, 1.0));
    let std_error = effective_size_below(values, chains, at(probability)).map(|size| {
        let error = (probability * (1.0 - probability) / size).sqrt();
        (at(probability + error) - at(probability - error)) / 2.0
    });
    Estimate { std_error, ..Estimate::approximate(at(probability)) }
}

/// The ends of the shortest interval that holds the share `level` of the draws (Chen and Shao 1999).
///
/// The ends converge only as the cube root of the draws, so their errors are scaled from their spread
/// over stretches of the draws. Neither is put below the error of a fixed quantile.
pub fn shortest_interval(
    values: &[f64],
    ascending: &[f64],
    chains: usize,
    level: f64,
) -> (Estimate, Estimate) {
    const STRETCHES: usize = 12;
    let ends = |ascending: &[f64]| {
        let held = ((level * ascending.len() as f64).ceil() as usize).max(1);
        let width = |first: &usize| ascending[first + held - 1] - ascending[*first];
        let first = (0..=ascending.len() - held).min_by(|a, b| width(a).total_cmp(&width(b))).unwrap_or(0);
        [first, first + held - 1]
    };
    let in_stretch = |stretch: &[f64]| {
        let ascending = sorted(stretch);
        ends(&ascending).map(|position| ascending[position])
    };
    let stretches: Vec<[f64; 2]> =
        values.chunks_exact((values.len() / STRETCHES).max(1)).map(in_stretch).collect();
    let end = |side: usize| {
        let position = ends(ascending)[side];
        let quantile =
            quantile_with_error(values, ascending, chains, (position as f64 + 0.5) / values.len() as f64);
        let spread = variance(&stretches.iter().map(|ends| ends[side]).collect::<Vec<_>>()).sqrt();
        let error = (spread / (stretches.len() as f64).cbrt()).max(quantile.std_error.unwrap_or(0.0));
        Estimate {
            std_error: Some(error).filter(|error| *error > 0.0),
            ..Estimate::approximate(ascending[position])
        }
    };
    (end(0), end(1))
}

/// The series `bgr`: the statistic of Brooks and Gelman (1998) as the chains grow. On the second
/// half of the draws so far, it is the width of the central 80% interval of all chains together
/// over the mean width of each chain's own.
pub fn interval_ratios(variable: &str, values: &[f64], chains: usize) -> Series {
    const POINTS: usize = 60;
    let width = |draws: &[f64]| {
        let ascending = sorted(draws);
        sorted_quantile(&ascending, 0.9) - sorted_quantile(&ascending, 0.1)
    };
    let length = values.len() / chains;
    let mut ends: Vec<usize> =
        (1..=POINTS).map(|point| point * length / POINTS).filter(|&end| end >= 4).collect();
    ends.dedup();
    let widths = |&end: &usize| {
        let kept: Vec<&[f64]> = values.chunks_exact(length).map(|chain| &chain[end / 2..end]).collect();
        (width(&kept.concat()), kept.iter().map(|chain| width(chain)).sum::<f64>() / chains as f64)
    };
    let (pooled, within): (Vec<f64>, Vec<f64>) = ends.iter().map(widths).unzip();
    Series::new("bgr")
        .texts("variable", ends.iter().map(|_| variable))
        .numbers("iteration", ends.iter().map(|&end| end as f64))
        .numbers("ratio", pooled.iter().zip(&within).map(|(pooled, within)| pooled / within))
        .numbers("pooled", pooled)
        .numbers("within", within)
}
