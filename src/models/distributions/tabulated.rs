//! A distribution of one variable that is known only by its unnormalised density.

use std::sync::LazyLock;

use super::Marginal;
use crate::numerics::Support;
use crate::numerics::quadrature::gauss_legendre;
use crate::numerics::roots::golden_maximum;

/// The table ends where the log density lies this far below its peak.
const DEPTH: f64 = 60.0;
/// Cells have this width in asinh(distance from a peak, in that peak's scale).
const CELL: f64 = 0.25;

static RULE: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| gauss_legendre(8));

/// Gauss-Legendre cells that are fine around each peak and widen into the tails.
pub struct Tabulated<F> {
    /// The log density of the unconstrained coordinate.
    log_density: F,
    support: Support,
    /// The order from which moments are infinite, which no table can show.
    moment_limit: f64,
    edges: Vec<f64>,
    /// The probability of each cell.
    masses: Vec<f64>,
    log_constant: f64,
    peaks: usize,
}

impl<F: Fn(f64) -> f64> Tabulated<F> {
    /// Every peak must lie uphill from one of `hints`.
    pub fn new(log_density: F, support: Support, hints: &[f64], moment_limit: f64) -> Self {
        let mut peaks: Vec<(f64, f64)> = Vec::new();
        for &hint in hints.iter().filter(|hint| log_density(**hint).is_finite()) {
            let (peak, scale) = climb(&log_density, hint);
            if peaks.iter().all(|(known, _)| (known - peak).abs() > scale) {
                peaks.push((peak, scale));
            }
        }
        let top = peaks.iter().map(|peak| log_density(peak.0)).fold(f64::NEG_INFINITY, f64::max);
        peaks.retain(|peak| log_density(peak.0) > top - DEPTH);
        let mut edges = Vec::new();
        for ((peak, scale), side) in peaks.iter().flat_map(|peak| [(peak, -1.0), (peak, 1.0)]) {
            for cell in 0..400 {
                let edge = peak + side * scale * (CELL * f64::from(cell)).sinh();
                edges.push(edge);
                if log_density(edge) < top - DEPTH {
                    break;
                }
            }
        }
        edges.sort_by(f64::total_cmp);
        edges.dedup();
        let (masses, peaks) = (Vec::new(), peaks.len());
        let mut table = Self { log_density, support, moment_limit, edges, masses, log_constant: top, peaks };
        let masses: Vec<f64> = table.edges.windows(2).map(|cell| table.mass(cell[0], cell[1])).collect();
        let total: f64 = masses.iter().sum();
        table.masses = masses.iter().map(|mass| mass / total).collect();
        table.log_constant += total.ln();
        table
    }

    /// The log of the density's integral.
    pub fn log_constant(&self) -> f64 {
        self.log_constant
    }

    /// Coordinates with weights that sum to one, for taking expectations.
    pub fn nodes(&self) -> impl Iterator<Item = (f64, f64)> {
        self.edges
            .windows(2)
            .flat_map(|cell| self.nodes_between(cell[0], cell[1]))
            .filter(|node| node.1 > 0.0)
    }

    fn nodes_between(&self, low: f64, high: f64) -> impl Iterator<Item = (f64, f64)> {
        let (middle, half) = (f64::midpoint(low, high), 0.5 * (high - low));
        RULE.iter().map(move |(node, weight)| {
            let u = middle + half * node;
            (u, half * weight * ((self.log_density)(u) - self.log_constant).exp())
        })
    }

    fn mass(&self, low: f64, high: f64) -> f64 {
        self.nodes_between(low, high).map(|node| node.1).sum()
    }
}

/// The peak uphill from `start`, and the least distance over which the density falls by a half unit.
fn climb(log_density: impl Fn(f64) -> f64, start: f64) -> (f64, f64) {
    let mut step = 1e-7 * (1.0 + start.abs());
    if log_density(start - step) > log_density(start) {
        step = -step;
    }
    let (mut behind, mut here) = (start - step, start);
    while log_density(here + step) > log_density(here) {
        (behind, here, step) = (here, here + step, 2.0 * step);
    }
    let peak = golden_maximum(&log_density, behind.min(here + step), behind.max(here + step));
    let level = log_density(peak) - 0.5;
    let mut scales = (-200..200).map(|power| 2f64.powi(power));
    let fallen = |scale: &f64| log_density(peak - scale).min(log_density(peak + scale)) < level;
    (peak, 0.5 * scales.find(fallen).unwrap_or(1.0))
}

impl<F: Fn(f64) -> f64> Marginal for Tabulated<F> {
    fn support(&self) -> Support {
        self.support
    }

    fn ln_pdf(&self, x: f64) -> f64 {
        let u = self.support.coordinate(x);
        if !u.is_finite() {
            return f64::NEG_INFINITY;
        }
        (self.log_density)(u) - self.support.log_jacobian(u) - self.log_constant
    }

    fn tails(&self, x: f64) -> (f64, f64) {
        let u = self.support.coordinate(x.clamp(self.support.low, self.support.high));
        match self.edges.partition_point(|edge| *edge < u) {
            0 => (0.0, 1.0),
            next if next == self.edges.len() => (1.0, 0.0),
            next => (
                self.masses[..next - 1].iter().sum::<f64>() + self.mass(self.edges[next - 1], u),
                self.masses[next..].iter().sum::<f64>() + self.mass(u, self.edges[next]),
            ),
        }
    }

    fn mean(&self) -> Option<f64> {
        (self.moment_limit > 1.0)
            .then(|| self.nodes().map(|(u, weight)| weight * self.support.value(u)).sum())
    }

    fn sd(&self) -> Option<f64> {
        let mean = self.mean().filter(|_| self.moment_limit > 2.0)?;
        Some(
            self.nodes()
                .map(|(u, weight)| weight * (self.support.value(u) - mean).powi(2))
                .sum::<f64>()
                .sqrt(),
        )
    }

    fn is_unimodal(&self) -> bool {
        self.peaks == 1
    }
}
