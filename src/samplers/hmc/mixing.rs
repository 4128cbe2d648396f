//! What the chains' windows show of how well they mix.

use super::window::{Window, means, variances};

/// The longest autocorrelation times of any coordinate, in draws, judged from one lag.
#[derive(Debug, Clone, Copy)]
pub(super) struct Mixing {
    /// Within chains.
    pub within: f64,
    /// With the differences between chains counted too, and the log density among the coordinates.
    pub overall: f64,
}

impl Mixing {
    pub fn of(windows: &[&Window]) -> Self {
        let positions: Vec<_> = windows.iter().map(|window| &window.positions[..]).collect();
        let log_densities: Vec<_> = windows.iter().map(|window| &window.log_densities[..]).collect();
        let coordinates = Self::of_rows(&positions, windows[0].dimension());
        // The log density is a sum of squares, and those mix about half as fast.
        Self {
            overall: coordinates.overall.max(0.5 * Self::of_rows(&log_densities, 1).overall),
            ..coordinates
        }
    }

    fn of_rows(chains: &[&[f64]], width: usize) -> Self {
        let (mut squared_jumps, mut count) = (vec![0.0; width], 0.0);
        for rows in chains {
            for (from, to) in rows.chunks_exact(width).zip(rows[width..].chunks_exact(width)) {
                squared_jumps
                    .iter_mut()
                    .zip(from)
                    .zip(to)
                    .for_each(|((sum, a), b)| *sum += (a - b) * (a - b));
                count += 1.0;
            }
        }
        // (1 + r) / (1 - r), for the correlation r = 1 - mean squared jump / (2 variance).
        let longest = |variances: &[f64]| {
            let time = |(variance, squares): (&f64, &f64)| 4.0 * variance * count / squares - 1.0;
            variances.iter().zip(&squared_jumps).map(time).fold(1.0, f64::max)
        };
        let mut spread = variances(chains.iter().copied(), width);
        let within = longest(&spread);
        if chains.len() > 1 {
            let centres: Vec<f64> = chains.iter().flat_map(|rows| means(rows, width)).collect();
            spread
                .iter_mut()
                .zip(variances([&centres[..]], width))
                .for_each(|(sum, between)| *sum += between);
        }
        Self { within, overall: longest(&spread) }
    }
}

/// For each chain that is stranded in a mode of negligible mass, its number. Such a chain lies far below
/// the best, in a region that is not wider by enough to make up for it. The last `count` draws are judged.
pub(super) fn stranded(windows: &[&Window], count: usize) -> Vec<usize> {
    let dimension = windows[0].dimension();
    let level_and_log_mass = |window: &&Window| {
        // One over a slope's mean square is about its coordinate's variance given the others. Unlike the
        // slope's variance, that holds even for a chain that has not moved.
        let latest = &window.gradients[(window.len() - count) * dimension..];
        let squares: Vec<f64> = latest.iter().map(|slope| slope * slope).collect();
        let log_volume: f64 = means(&squares, dimension).iter().map(|square| -0.5 * square.ln()).sum();
        let level = window.level(count);
        (level, if log_volume.is_finite() { level + log_volume } else { f64::NEG_INFINITY })
    };
    let heights: Vec<(f64, f64)> = windows.iter().map(level_and_log_mass).collect();
    // The volumes are rough, and more so in many dimensions.
    let gap = 15.0 + dimension as f64;
    let is_stranded = |&chain: &usize| {
        let (level, log_mass) = heights[chain];
        heights.iter().any(|other| other.0 - level > gap && other.1 - log_mass > gap)
    };
    (0..windows.len()).filter(is_stranded).collect()
}
