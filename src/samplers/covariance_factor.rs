//! The linear map that gives independent noise the target's covariance.

use nalgebra::DMatrix;

/// A factor L of a covariance L L'.
#[derive(Debug, Clone)]
pub enum CovarianceFactor {
    Diagonal(Vec<f64>),
    /// Lower triangular.
    Dense(DMatrix<f64>),
}

impl CovarianceFactor {
    pub fn identity(dimension: usize) -> Self {
        Self::Diagonal(vec![1.0; dimension])
    }

    /// Adds `step_size` L `noise` to `position`.
    #[inline]
    pub fn displace(&self, position: &mut [f64], step_size: f64, noise: &[f64]) {
        match self {
            Self::Diagonal(scales) => {
                position
                    .iter_mut()
                    .zip(scales)
                    .zip(noise)
                    .for_each(|((x, scale), z)| *x += step_size * scale * z);
            }
            Self::Dense(factor) => {
                for (j, (column, z)) in factor.as_slice().chunks_exact(noise.len()).zip(noise).enumerate() {
                    let step = step_size * z;
                    position[j..].iter_mut().zip(&column[j..]).for_each(|(x, entry)| *x += step * entry);
                }
            }
        }
    }

    /// Writes L' `gradient`: the gradient with respect to the noise.
    #[inline]
    pub fn pull_back(&self, gradient: &[f64], out: &mut [f64]) {
        match self {
            Self::Diagonal(scales) => {
                out.iter_mut().zip(scales).zip(gradient).for_each(|((out, scale), g)| *out = scale * g);
            }
            Self::Dense(factor) => {
                for (j, (column, out)) in factor.as_slice().chunks_exact(gradient.len()).zip(out).enumerate()
                {
                    *out = column[j..].iter().zip(&gradient[j..]).map(|(entry, g)| entry * g).sum();
                }
            }
        }
    }

    /// The variance of one coordinate.
    pub fn variance(&self, coordinate: usize) -> f64 {
        match self {
            Self::Diagonal(scales) => scales[coordinate].powi(2),
            Self::Dense(factor) => factor.row(coordinate).norm_squared(),
        }
    }
}
