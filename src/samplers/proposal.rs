//! Distributions that stand in for a target, whatever the state of a chain.

use nalgebra::DMatrix;

use super::random_walk::Increment;
use crate::error::{Error, Result};
use crate::numerics::newton::{Mode, maximise};
use crate::numerics::special::ln_gamma;
use crate::numerics::{Density, Stream, checkpoint};

/// A normalised density over a target's coordinates, from which it is easy to draw.
pub trait Proposal {
    /// Overwrites `x` with a draw, and returns its log density unless it fell where the target has
    /// no coordinates.
    fn draw(&self, x: &mut [f64], stream: &mut Stream) -> Option<f64>;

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
}

impl Proposal for LaplaceFit {
    fn draw(&self, x: &mut [f64], stream: &mut Stream) -> Option<f64> {
        Increment::Student(self.degrees).fill(x, stream);
        let squared = x.iter().map(|z| z * z).sum();
        // Coordinate j needs only the noise from j on, so it can be written in place.
        for (j, column) in self.inverse_factor.as_slice().chunks_exact(x.len().max(1)).enumerate() {
            x[j] = column[j..].iter().zip(&x[j..]).fold(self.mode.position[j], |sum, (a, z)| sum + a * z);
        }
        Some(self.at_distance(squared))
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
