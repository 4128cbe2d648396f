//! Integrals over a few dimensions, by the trapezoidal rule on a lattice that grows out from the modes.

use std::collections::HashSet;

use nalgebra::DVector;

use crate::numerics::Density;
use crate::numerics::logspace::log_add_exp;
use crate::numerics::newton::{Mode, maximise};

const MOST_DIMENSIONS: usize = 4;
const MOST_POINTS: usize = 5_000_000;
/// The lattice ends where the log integrand has fallen this far.
const DEPTH: f64 = 16.0;
/// How near the log integrals of three lattices in a row must lie.
const AGREEMENT: f64 = 3e-4;

struct Integrand<'a> {
    dimension: usize,
    log: &'a dyn Fn(&[f64]) -> f64,
}

impl Density for Integrand<'_> {
    fn dimension(&self) -> usize {
        self.dimension
    }

    fn log_density(&mut self, x: &[f64]) -> f64 {
        (self.log)(x)
    }
}

/// The modes above `starts`, highest first. None if there are too many dimensions to integrate over.
pub fn modes(log: &dyn Fn(&[f64]) -> f64, starts: &[Vec<f64>]) -> Option<Vec<Mode>> {
    let dimension = Some(starts.first()?.len()).filter(|&dimension| dimension <= MOST_DIMENSIONS)?;
    let mut integrand = Integrand { dimension, log };
    let mut modes: Vec<Mode> =
        starts.iter().filter_map(|start| maximise(&mut integrand, start).ok()).collect();
    modes.sort_by(|a, b| b.log_density.total_cmp(&a.log_density));
    Some(modes)
}

/// The log of the integral of exp(`log`) around the modes above `starts`. None if it has too many
/// dimensions, or if ever finer lattices do not agree.
pub fn log_integral(log: &dyn Fn(&[f64]) -> f64, starts: &[Vec<f64>]) -> Option<f64> {
    let modes = modes(log, starts)?;
    let mut sums = [f64::NAN; 3];
    for level in 0..16 {
        sums = [sums[1], sums[2], sum(log, &modes, 1.25 * 0.85f64.powi(level))?];
        if sums.iter().all(|sum| (sum - sums[2]).abs() < AGREEMENT) {
            return Some(sums[2]);
        }
    }
    None
}

/// `step` is in standard deviations of the normal approximation at the first mode.
fn sum(log: &dyn Fn(&[f64]) -> f64, modes: &[Mode], step: f64) -> Option<f64> {
    let top = modes.first()?;
    let (origin, dimension) = (DVector::from_column_slice(&top.position), top.position.len());
    let to_lattice = top.information_factor.transpose() / step;
    let axes = to_lattice.clone().try_inverse()?;
    let nearest = |mode: &Mode| {
        let place = &to_lattice * (DVector::from_column_slice(&mode.position) - &origin);
        std::array::from_fn(|axis| place.get(axis).map_or(0, |place| place.round() as i32))
    };
    let mut seen = HashSet::<[i32; MOST_DIMENSIONS]>::new();
    let mut waiting: Vec<_> = modes.iter().map(nearest).filter(|&node| seen.insert(node)).collect();
    let (mut total, mut point) = (f64::NEG_INFINITY, top.position.clone());
    while let Some(node) = waiting.pop() {
        for (i, x) in point.iter_mut().enumerate() {
            *x = origin[i] + (0..dimension).map(|axis| axes[(i, axis)] * f64::from(node[axis])).sum::<f64>();
        }
        let value = log(&point);
        if value.is_nan() || seen.len() > MOST_POINTS {
            return None;
        }
        total = log_add_exp(total, value);
        if value > top.log_density - DEPTH {
            for (axis, change) in (0..dimension).flat_map(|axis| [(axis, -1), (axis, 1)]) {
                let mut neighbour = node;
                neighbour[axis] += change;
                waiting.extend(seen.insert(neighbour).then_some(neighbour));
            }
        }
    }
    Some(total + dimension as f64 * step.ln() - 0.5 * top.log_det_information())
}
