//! Distributions that stand in for a target, whatever the state of a chain.

use std::array::from_fn;

use nalgebra::DMatrix;

use super::random_walk::Increment;
use crate::error::{Error, Result};
use crate::numerics::newton::{Mode, maximise};
use crate::numerics::special::ln_gamma;
use crate::numerics::{Density, Stream, checkpoint};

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

/// A multivariate t at the target's mode, with the inverse curvature there as its scale matrix.
pub struct LaplaceFit {
    mode: Mode,
    /// The inverse of the information's factor. Multiplying by it is quicker than solving.
    inverse_factor: DMatrix<f64>,
    degrees: f64,
    log_normaliser: f64,
}

impl LaplaceFit {
    /// `scale` widens the fit.
    pub fn new(density: &mut dyn Density, degrees: f64, scale: f64) -> Result<Self> {
        let start = density.start();
        let mut mode = maximise(density, &start).or_else(|cause| {
            checkpoint()?;
            Err(Error::not_applicable(format!("the target has no Laplace fit: {cause}")))
        })?;
        mode.information_factor /= scale;
        let mut inverse_factor = DMatrix::identity(start.len(), start.len());
        mode.information_factor.solve_lower_triangular_unchecked_mut(&mut inverse_factor);
        let half = 0.5 * start.len() as f64;
        let log_normaliser = ln_gamma(0.5 * degrees + half)
            - ln_gamma(0.5 * degrees)
            - half * (degrees * std::f64::consts::PI).ln()
            + 0.5 * mode.log_det_information();
        Ok(Self { mode, inverse_factor, degrees, log_normaliser })
    }

    /// The log density at this squared Mahalanobis distance from the mode.
    fn at_distance(&self, squared: f64) -> f64 {
        let power = 0.5 * (self.degrees + self.mode.position.len() as f64);
        self.log_normaliser - power * (squared / self.degrees).ln_1p()
    }

    /// Fills `noise` from the standard t, and returns the log density at the point that it stands for.
    fn draw_noise(&self, noise: &mut [f64], stream: &mut Stream) -> f64 {
        Increment::Student(self.degrees).fill(noise, stream);
        self.at_distance(noise.iter().map(|z| z * z).sum())
    }

    /// Turns the noise of `N` points into the points. One point's additions wait on each other, so
    /// several points together take little longer.
    fn place<const N: usize>(&self, points: &mut [f64]) {
        let dimension = self.mode.position.len();
        // Coordinate j needs only the noise from j on, so it can be written in place.
        for (j, column) in self.inverse_factor.as_slice().chunks_exact(dimension.max(1)).enumerate() {
            let entries = &column[j..];
            let noise: [&[f64]; N] = from_fn(|point| &points[point * dimension + j..][..entries.len()]);
            let mut sums = [self.mode.position[j]; N];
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
        let dimension = self.mode.position.len();
        for (slot, log) in logs.iter_mut().enumerate() {
            *log = Some(self.draw_noise(&mut points[slot * dimension..][..dimension], stream));
        }
        points.chunks_exact_mut(4 * dimension.max(1)).for_each(|four| self.place::<4>(four));
    }

    fn log_density(&self, x: &[f64]) -> f64 {
        let columns = self.mode.information_factor.as_slice().chunks_exact(x.len().max(1));
        let squares = columns.enumerate().map(|(j, column)| {
            let offsets = x[j..].iter().zip(&self.mode.position[j..]).map(|(x, centre)| x - centre);
            offsets.zip(&column[j..]).map(|(offset, entry)| offset * entry).sum::<f64>().powi(2)
        });
        self.at_distance(squares.sum())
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
