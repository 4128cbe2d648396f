//! The latest draws of one chain in warm-up, with their gradients.

use super::integrator::Point;
use crate::numerics::moments::mean;

#[derive(Debug, Clone, Default)]
pub(super) struct Window {
    /// One draw after another.
    pub positions: Vec<f64>,
    pub gradients: Vec<f64>,
    pub log_densities: Vec<f64>,
}

impl Window {
    pub fn len(&self) -> usize {
        self.log_densities.len()
    }

    pub fn dimension(&self) -> usize {
        self.positions.len() / self.len()
    }

    /// A position and its gradient.
    pub fn draw(&self, number: usize) -> (&[f64], &[f64]) {
        let range = number * self.dimension()..(number + 1) * self.dimension();
        (&self.positions[range.clone()], &self.gradients[range])
    }

    pub fn push(&mut self, point: &Point) {
        self.positions.extend(&point.position);
        self.gradients.extend(&point.gradient);
        self.log_densities.push(point.log_density);
    }

    pub fn keep_last(&mut self, count: usize) {
        if self.len() > count {
            let (dropped, dimension) = (self.len() - count, self.dimension());
            self.positions.drain(..dropped * dimension);
            self.gradients.drain(..dropped * dimension);
            self.log_densities.drain(..dropped);
        }
    }

    /// The mean log density of the last `count` draws.
    pub fn level(&self, count: usize) -> f64 {
        mean(&self.log_densities[self.len().saturating_sub(count)..])
    }
}

/// The mean of each coordinate of `rows`.
pub(super) fn means(rows: &[f64], dimension: usize) -> Vec<f64> {
    let mut sums = vec![0.0; dimension];
    for row in rows.chunks_exact(dimension) {
        sums.iter_mut().zip(row).for_each(|(sum, value)| *sum += value);
    }
    sums.iter().map(|sum| sum / (rows.len() / dimension) as f64).collect()
}

/// The variance of each coordinate within chains, each about its own mean.
pub(super) fn variances<'a>(chains: impl IntoIterator<Item = &'a [f64]>, dimension: usize) -> Vec<f64> {
    let (mut squares, mut degrees) = (vec![0.0; dimension], 0);
    for rows in chains {
        let means = means(rows, dimension);
        for row in rows.chunks_exact(dimension) {
            for ((sum, value), mean) in squares.iter_mut().zip(row).zip(&means) {
                *sum += (value - mean) * (value - mean);
            }
        }
        degrees += rows.len() / dimension - 1;
    }
    squares.iter().map(|sum| sum / degrees as f64).collect()
}
