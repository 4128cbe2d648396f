//! Curves and bars that summarise a sample.

use super::figure::Point;
use crate::numerics::moments::{linspace, sorted, sorted_quantile, variance};

const DENSITY_POINTS: usize = 160;
const FINE_BINS: usize = 1024;
/// The share of each tail that is left off a plot, which heavy tails would otherwise flatten.
const TAIL: f64 = 0.002;

/// The smallest distance between distinct values; 1 if there are none.
pub fn least_gap(values: &[f64]) -> f64 {
    let gaps = sorted(values)
        .windows(2)
        .map(|pair| pair[1] - pair[0])
        .filter(|&gap| gap > 0.0)
        .fold(f64::INFINITY, f64::min);
    if gaps.is_finite() { gaps } else { 1.0 }
}

/// The items, with the `corner` of each neighbouring pair between them.
pub fn staircase<T: Copy>(items: &[T], corner: impl Fn(T, T) -> T) -> Vec<T> {
    let steps = items.windows(2).flat_map(|pair| [corner(pair[0], pair[1]), pair[1]]);
    items.first().copied().into_iter().chain(steps).collect()
}

/// The range of sorted values without their far tails.
pub fn bulk(sorted: &[f64]) -> (f64, f64) {
    let quantile = |probability| sorted_quantile(sorted, probability);
    let fence = 8.0 * (quantile(0.75) - quantile(0.25));
    let (low, high) = (quantile(TAIL), quantile(1.0 - TAIL));
    match sorted {
        [first, .., last] if sorted.len() < 500 => (*first, *last),
        _ if fence > 0.0 => (low.max(quantile(0.25) - fence), high.min(quantile(0.75) + fence)),
        _ => (low, high),
    }
}

/// The share of all values in each of `bins` bins from `low`, per unit of width.
fn bin(values: &[f64], low: f64, width: f64, bins: usize) -> Vec<Point> {
    let mut heights = vec![0.0; bins];
    for position in values
        .iter()
        .map(|value| (value - low) / width)
        .filter(|position| (0.0..=bins as f64).contains(position))
    {
        heights[(position as usize).min(bins - 1)] += 1.0 / (values.len() as f64 * width);
    }
    heights
        .into_iter()
        .enumerate()
        .map(|(index, height)| (low + (index as f64 + 0.5) * width, height))
        .collect()
}

/// The tops of a histogram's bars, as a density, and their width. Whole numbers get a bar each.
pub fn histogram(sorted: &[f64], (low, high): (f64, f64)) -> (Vec<Point>, f64) {
    let is_discrete = sorted.iter().all(|value| value.fract() == 0.0) && high - low <= 80.0;
    if is_discrete || high <= low {
        let first = if is_discrete { low.floor() } else { low };
        return (bin(sorted, first - 0.5, 1.0, (high - first).ceil().max(0.0) as usize + 1), 1.0);
    }
    let bins = (2.0 * (sorted.len() as f64).cbrt()).clamp(5.0, 45.0) as usize;
    let width = (high - low) / bins as f64;
    (bin(sorted, low, width, bins), width)
}

/// A Gaussian kernel estimate with Silverman's bandwidth, reflected at the sample's ends so that
/// it does not sag at a bound. Empty for a constant sample.
pub fn kernel_density(sorted: &[f64], (low, high): (f64, f64)) -> Vec<Point> {
    let &[least, .., most] = sorted else { return Vec::new() };
    let quartile_sd = (sorted_quantile(sorted, 0.75) - sorted_quantile(sorted, 0.25)) / 1.34;
    let sd = variance(sorted).sqrt();
    let spread = if quartile_sd > 0.0 { sd.min(quartile_sd) } else { sd };
    let (low, high) = (low.max(least), high.min(most));
    // Separated modes inflate the spread, so the bandwidth is also held to a share of the range.
    let bandwidth = (0.9 * spread * (sorted.len() as f64).powf(-0.2))
        .min((high - low) * (sorted.len() as f64).powf(-0.2) / 8.0);
    if !(bandwidth > 0.0 && bandwidth.is_finite()) {
        return Vec::new();
    }
    let (from, to) = ((low - 4.0 * bandwidth).max(least), (high + 4.0 * bandwidth).min(most));
    let width = (to - from) / FINE_BINS as f64;
    let fine = bin(sorted, from, width, FINE_BINS);
    let kernel = |distance: f64| {
        (-0.5 * (distance / bandwidth).powi(2)).exp() * width / (bandwidth * std::f64::consts::TAU.sqrt())
    };
    let at = |x: f64| {
        let near = fine.iter().filter(|(centre, _)| (x - centre).abs() < 5.0 * bandwidth);
        near.map(|&(centre, height)| {
            height
                * [centre, 2.0 * least - centre, 2.0 * most - centre]
                    .iter()
                    .map(|image| kernel(x - image))
                    .sum::<f64>()
        })
        .sum()
    };
    linspace(low, high, DENSITY_POINTS).into_iter().map(|x| (x, at(x))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_uniform_sample_is_flat_right_up_to_its_bounds() {
        let sample = linspace(0.0, 2.0, 20_001);
        let (bars, _) = histogram(&sample, (0.0, 2.0));
        for (x, height) in kernel_density(&sample, (0.0, 2.0)).into_iter().chain(bars) {
            assert!((height - 0.5).abs() < 0.005, "{height} at {x}");
        }
    }
}
