//! A mass matrix that is diagonal plus low rank.

use crate::numerics::Stream;
use crate::numerics::vector::{add_scaled, long_dot};

/// The mass matrix M with inverse S (I + U (D^2 - I) U') S, for diagonal S and D and orthonormal U.
/// That inverse stands for the posterior's covariance.
#[derive(Debug, Clone)]
pub(super) struct MassMatrix {
    /// The diagonal of S.
    scales: Vec<f64>,
    /// The columns of S U, one after another.
    directions: Vec<f64>,
    /// The diagonal of D.
    stretches: Vec<f64>,
}

impl MassMatrix {
    pub fn diagonal(scales: Vec<f64>) -> Self {
        Self { scales, directions: Vec::new(), stretches: Vec::new() }
    }

    /// Multiplies the standard deviation by `stretch` along a unit `direction` of the scaled
    /// coordinates, which must be orthogonal to those given before.
    pub fn stretch(&mut self, direction: &[f64], stretch: f64) {
        self.directions.extend(direction.iter().zip(&self.scales).map(|(u, scale)| u * scale));
        self.stretches.push(stretch);
    }

    pub fn rank(&self) -> usize {
        self.stretches.len()
    }

    #[inline(always)]
    fn low_rank_part(&self) -> impl Iterator<Item = (&[f64], &f64)> {
        self.directions.chunks_exact(self.scales.len()).zip(&self.stretches)
    }

    /// Writes M^-1 `vector`.
    #[inline(always)]
    pub fn solve(&self, vector: &[f64], out: &mut [f64]) {
        for ((out, scale), value) in out.iter_mut().zip(&self.scales).zip(vector) {
            *out = scale * scale * value;
        }
        for (direction, stretch) in self.low_rank_part() {
            add_scaled(out, (stretch * stretch - 1.0) * long_dot(direction, vector), direction);
        }
    }

    /// Draws a momentum p from N(0, M), and writes the velocity M^-1 p too.
    #[inline(always)]
    pub fn draw(&self, momentum: &mut [f64], velocity: &mut [f64], stream: &mut Stream) {
        for (p, scale) in momentum.iter_mut().zip(&self.scales) {
            *p = stream.normal() / scale;
        }
        // The velocity's room first holds the low-rank part of the momentum, times S^2.
        velocity.fill(0.0);
        for (direction, stretch) in self.low_rank_part() {
            add_scaled(velocity, (1.0 / stretch - 1.0) * long_dot(direction, momentum), direction);
        }
        for ((p, part), scale) in momentum.iter_mut().zip(&*velocity).zip(&self.scales) {
            *p += part / (scale * scale);
        }
        self.solve(momentum, velocity);
    }

    /// The diagonal of M^-1.
    pub fn variances(&self) -> Vec<f64> {
        let mut variances: Vec<f64> = self.scales.iter().map(|scale| scale * scale).collect();
        for (direction, stretch) in self.low_rank_part() {
            variances
                .iter_mut()
                .zip(direction)
                .for_each(|(sum, u)| *sum += (stretch * stretch - 1.0) * u * u);
        }
        variances
    }
}
