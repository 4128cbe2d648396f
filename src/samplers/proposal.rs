//! Distributions that stand in for a target, whatever the state of a chain.

use std::array::from_fn;

use nalgebra::DMatrix;

use crate::error::{Error, Result};
use crate::numerics::affine::Affine;
use crate::numerics::newton::maximise;
use crate::numerics::spherical::{Spherical, squared_length};
use crate::numerics::{Density, Draws, Stream, checkpoint};

/// How many points a proposal draws together.
pub const BATCH: usize = 16;

/// A normalised density over a target's coordinates, from which it is easy to draw.
pub trait Proposal {
    /// Overwrites `x` with a draw, and returns its log density unless it fell where the target has
    /// no coordinates.
    fn draw(&self, x: &mut [f64], stream: &mut Stream) -> Option<f64>;

    /// The same as [`draw`](Self::draw) for each of `points`, which lie end to end.
    fn draw_batch(&self, points: &mut [f64], logs: &mut [Option<f64>; BATCH], stream: &mut Stream) {
        let dimension = points.len() / BATCH;
        for (slot, log) in logs.iter_mut().enumerate() {
            *log = self.draw(&mut points[slot * dimension..][..dimension], stream);
        }
    }

    fn log_density(&self, x: &[f64]) -> f64;

    /// Draws into `x`, and returns the target's log density there and the log of its ratio to this one.
    fn weighted_draw(
        &self,
        density: &mut dyn Density,
        x: &mut [f64],
        stream: &mut Stream,
    ) -> Result<(f64, f64)> {
        let Some(log_proposal) = self.draw(x, stream) else {
            return Ok((f64::NEG_INFINITY, f64::NEG_INFINITY));
        };
        let log_density = density.log_density(x);
        Ok((log_density, log_weight(log_density, log_proposal, x)?))
    }
}

/// The log of the target's density over the proposal's, at the draw `x`.
#[inline]
pub(super) fn log_weight(log_density: f64, log_proposal: f64, x: &[f64]) -> Result<f64> {
    if log_density.is_nan() {
        return Err(Error::failed(format!("the density is NaN at the proposal {x:?}")));
    }
    Ok(if log_density == f64::NEG_INFINITY { log_density } else { log_density - log_proposal })
}

/// Draws of the reported variables, each with the log of density over proposal.
pub fn weighted_draws(
    density: &mut dyn Density,
    proposal: &dyn Proposal,
    count: usize,
    stream: &mut Stream,
) -> Result<(Draws, Vec<f64>)> {
    let mut draws = Draws::with_capacity(density.variables(), 1, count)?;
    let (mut point, mut row) = (density.start(), vec![0.0; draws.variables().len()]);
    let mut log_weights = Vec::with_capacity(count);
    for draw in 0..count {
        if draw.is_multiple_of(256) {
            checkpoint()?;
        }
        let log_weight = proposal.weighted_draw(density, &mut point, stream)?.1;
        // A draw of no weight may have overflowed, so it repeats the row before.
        if log_weight > f64::NEG_INFINITY {
            density.report(&point, &mut row);
        }
        draws.push(&row);
        log_weights.push(log_weight);
    }
    Ok((draws, log_weights))
}

/// A multivariate t at the target's mode, with the inverse curvature there as its scale matrix.
pub struct LaplaceFit {
    base: Spherical,
    map: Affine,
    /// The rows of the map's factor, which is upper triangular, as columns.
    rows: DMatrix<f64>,
}

impl LaplaceFit {
    /// `scale` widens the fit.
    pub fn new(density: &mut dyn Density, degrees: f64, scale: f64) -> Result<Self> {
        let start = density.start();
        let mode = maximise(density, &start).or_else(|cause| {
            checkpoint()?;
            Err(Error::not_applicable(format!("the target has no Laplace fit: {cause}")))
        })?;
        let map = Affine::at_mode(&mode)?.scaled(scale);
        Ok(Self { base: Spherical::new(start.len(), degrees), rows: map.factor.transpose(), map })
    }

    /// Fills `noise` from the standard t, and returns the log density at the point that it stands for.
    fn draw_noise(&self, noise: &mut [f64], stream: &mut Stream) -> f64 {
        self.base.draw_one(noise, stream);
        self.base.log_density(squared_length(noise)) - self.map.log_det
    }

    /// Turns the noise of `N` points into the points. One point's additions wait on each other, so
    /// several points together take little longer.
    fn place<const N: usize>(&self, points: &mut [f64]) {
        let dimension = self.map.centre.len();
        // Coordinate j needs only the noise from j on, so it can be written in place.
        for (j, column) in self.rows.as_slice().chunks_exact(dimension.max(1)).enumerate() {
            let entries = &column[j..];
            let noise: [&[f64]; N] = from_fn(|point| &points[point * dimension + j..][..entries.len()]);
            let mut sums = [self.map.centre[j]; N];
            for (k, entry) in entries.iter().enumerate() {
                sums.iter_mut().zip(noise).for_each(|(sum, noise)| *sum += entry * noise[k]);
            }
            for (point, sum) in sums.into_iter().enumerate() {
                points[point * dimension + j] = sum;
            }
        }
    }
}

impl Proposal for LaplaceFit {
    fn draw(&self, x: &mut [f64], stream: &mut Stream) -> Option<f64> {
        let log_density = self.draw_noise(x, stream);
        self.place::<1>(x);
        Some(log_density)
    }

    fn draw_batch(&self, points: &mut [f64], logs: &mut [Option<f64>; BATCH], stream: &mut Stream) {
        let dimension = self.map.centre.len();
        for (slot, log) in logs.iter_mut().enumerate() {
            *log = Some(self.draw_noise(&mut points[slot * dimension..][..dimension], stream));
        }
        points.chunks_exact_mut(4 * dimension.max(1)).for_each(|four| self.place::<4>(four));
    }

    fn log_density(&self, x: &[f64]) -> f64 {
        let offset = |k: usize| x[k] - self.map.centre[k];
        let standard = |j: usize| (j..x.len()).map(|k| self.map.inverse[(j, k)] * offset(k)).sum::<f64>();
        self.base.log_density((0..x.len()).map(|j| standard(j).powi(2)).sum()) - self.map.log_det
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::StreamKey;

    struct Chain;

    impl Density for Chain {
        fn dimension(&self) -> usize {
            5
        }

        fn log_density(&mut self, x: &[f64]) -> f64 {
            -(x[0] - 1.0).powi(2) - x.windows(2).map(|pair| (pair[1] - 0.5 * pair[0]).powi(2)).sum::<f64>()
        }
    }

    #[test]
    fn a_batch_is_the_same_as_single_draws_and_has_the_stated_density() {
        let (fit, key) = (LaplaceFit::new(&mut Chain, 7.0, 1.5).unwrap(), StreamKey::from_seed(1));
        let (mut points, mut logs) = ([0.0; 5 * BATCH], [None; BATCH]);
        fit.draw_batch(&mut points, &mut logs, &mut key.stream(0));
        let (mut single, mut stream) = ([0.0; 5], key.stream(0));
        for (point, log) in points.chunks(5).zip(logs) {
            assert_eq!(fit.draw(&mut single, &mut stream), log);
            assert_eq!(single, point);
            assert!((fit.log_density(point) - log.unwrap()).abs() < 1e-10);
        }
    }
}
