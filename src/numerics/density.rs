//! An unnormalised density on all of R^d: the one thing that generic methods know of a model.

use std::ops::Range;

use super::Stream;
use crate::error::Result;

/// An unnormalised log density over unconstrained coordinates.
///
/// A model with bounded parameters transforms them, includes the Jacobian, and maps back in
/// [`report`](Self::report). Methods take `&mut self` so that a density can own scratch space.
pub trait Density {
    /// The number of coordinates.
    fn dimension(&self) -> usize;

    /// The log density at `x`. Minus infinity is a density of zero; NaN is an error.
    /// To say why there is no value, return [`DensityError::report`](super::DensityError::report).
    fn log_density(&mut self, x: &[f64]) -> f64;

    /// The log density at each row of `points`. Override it where batches are cheaper.
    fn log_densities(&mut self, points: &[f64], out: &mut [f64]) -> Result<()> {
        let dimension = self.dimension();
        for (row, value) in out.iter_mut().enumerate() {
            *value = self.log_density(&points[row * dimension..][..dimension]);
        }
        Ok(())
    }

    /// Writes the gradient and returns the log density. The default takes central differences.
    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let mut moved = x.to_vec();
        for (i, slope) in gradient.iter_mut().enumerate() {
            let step = 6e-6 * x[i].abs().max(1.0);
            moved[i] = x[i] + step;
            let above = self.log_density(&moved);
            moved[i] = x[i] - step;
            *slope = (above - self.log_density(&moved)) / (2.0 * step);
            moved[i] = x[i];
        }
        self.log_density(x)
    }

    /// Writes the d x d second derivatives. The default differences the gradient.
    fn hessian(&mut self, x: &[f64], hessian: &mut [f64]) {
        let d = x.len();
        let (mut moved, mut above, mut below) = (x.to_vec(), vec![0.0; d], vec![0.0; d]);
        hessian.fill(0.0);
        for i in 0..d {
            let step = 1e-4 * x[i].abs().max(1.0);
            moved[i] = x[i] + step;
            self.gradient(&moved, &mut above);
            moved[i] = x[i] - step;
            self.gradient(&moved, &mut below);
            moved[i] = x[i];
            for j in 0..d {
                let half = (above[j] - below[j]) / (4.0 * step);
                hessian[i * d + j] += half;
                hessian[j * d + i] += half;
            }
        }
    }

    /// A point of positive density, from which chains and optimisers set out.
    fn start(&self) -> Vec<f64> {
        vec![0.0; self.dimension()]
    }

    /// The names of the variables that [`report`](Self::report) writes.
    fn variables(&self) -> Vec<String> {
        (1..=self.dimension()).map(|i| format!("x[{i}]")).collect()
    }

    /// Maps coordinates to the variables that users see, which may be more in number.
    fn report(&mut self, x: &[f64], variables: &mut [f64]) {
        variables.copy_from_slice(x);
    }
}

/// The normalised full conditionals of a [`Density`], in its coordinates.
pub trait Conditionals {
    /// The blocks, which together hold each coordinate once.
    fn blocks(&self) -> Vec<Range<usize>>;

    /// Redraws the coordinates of block number `block`, given the others.
    fn draw(&mut self, block: usize, x: &mut [f64], stream: &mut Stream);

    /// The log density of that block's coordinates given the others, with every constant.
    fn log_conditional(&mut self, block: usize, x: &[f64]) -> f64;
}
