//! Distributions that stand in for a target, whatever the state of a chain.

use nalgebra::DVectorViewMut;

use super::random_walk::Increment;
use crate::error::{Error, Result};
use crate::numerics::newton::{Mode, maximise};
use crate::numerics::special::ln_gamma;
use crate::numerics::{Density, Stream, checkpoint};

/// A normalised density over a target's coordinates, from which it is easy to draw.
pub trait Proposal {
    /// Overwrites `x` with a draw. False if it fell where the target has no coordinates.
    fn draw(&self, x: &mut [f64], stream: &mut Stream) -> bool;

    fn log_density(&self, x: &[f64]) -> f64;

    /// Draws into `x`, and returns the target's log density there and the log of its ratio to this one.
    fn weighted_draw(
        &self,
        density: &mut dyn Density,
        x: &mut [f64],
        stream: &mut Stream,
    ) -> Result<(f64, f64)> {
        let log_density = if self.draw(x, stream) { density.log_density(x) } else { f64::NEG_INFINITY };
        if log_density.is_nan() {
            return Err(Error::failed(format!("the density is NaN at the proposal {x:?}")));
        }
        Ok((
            log_density,
            if log_density == f64::NEG_INFINITY { log_density } else { log_density - self.log_density(x) },
        ))
    }
}

/// A multivariate t at the target's mode, with the inverse curvature there as its scale matrix.
pub struct LaplaceFit {
    mode: Mode,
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
        let half = 0.5 * start.len() as f64;
        let log_normaliser = ln_gamma(0.5 * degrees + half)
            - ln_gamma(0.5 * degrees)
            - half * (degrees * std::f64::consts::PI).ln()
            + 0.5 * mode.log_det_information();
        Ok(Self { mode, degrees, log_normaliser })
    }
}

impl Proposal for LaplaceFit {
    fn draw(&self, x: &mut [f64], stream: &mut Stream) -> bool {
        Increment::Student(self.degrees).fill(x, stream);
        let mut noise = DVectorViewMut::from_slice(x, self.mode.position.len());
        self.mode.information_factor.tr_solve_lower_triangular_unchecked_mut(&mut noise);
        x.iter_mut().zip(&self.mode.position).for_each(|(x, centre)| *x += centre);
        true
    }

    fn log_density(&self, x: &[f64]) -> f64 {
        let columns = self.mode.information_factor.as_slice().chunks_exact(x.len());
        let squares = columns.enumerate().map(|(j, column)| {
            let offsets = x[j..].iter().zip(&self.mode.position[j..]).map(|(x, centre)| x - centre);
            offsets.zip(&column[j..]).map(|(offset, entry)| offset * entry).sum::<f64>().powi(2)
        });
        self.log_normaliser
            - 0.5 * (self.degrees + x.len() as f64) * (squares.sum::<f64>() / self.degrees).ln_1p()
    }
}
