//! The directions in which a sample is most skewed.
//!
//! A log-linear density with small parameters is close to a product of one-sided distributions,
//! but along oblique axes. No elliptical proposal overlaps it in many dimensions; a product along
//! those axes does.

use nalgebra::DMatrix;

use crate::error::Result;
use crate::numerics::affine::multiply;
use crate::numerics::checkpoint;

const MAX_ITERATIONS: usize = 25;
/// The search ends when a step adds less than this share to the summed squared skewness.
const LEAST_GAIN: f64 = 0.003;

/// An orthogonal matrix whose rows are independent components of the whitened `rows`, by the
/// symmetric FastICA iteration with skewness as its contrast (Hyvarinen 1999).
pub fn skewed_axes(rows: &[f64], dimension: usize) -> Result<DMatrix<f64>> {
    let count = rows.len() / dimension;
    let transposed = DMatrix::from_row_slice(count, dimension, rows);
    let mut axes = DMatrix::identity(dimension, dimension);
    let (mut squares, mut previous) = (Vec::new(), 0.0);
    for _ in 0..MAX_ITERATIONS {
        checkpoint()?;
        multiply(&axes, rows, &mut squares);
        squares.iter_mut().for_each(|score| *score *= *score);
        let moments =
            nalgebra::DMatrixView::from_slice(&squares, dimension, count) * &transposed / count as f64;
        let contrast: f64 = (0..dimension).map(|i| moments.row(i).dot(&axes.row(i)).powi(2)).sum();
        if contrast < (1.0 + LEAST_GAIN) * previous {
            break;
        }
        previous = contrast;
        match nearest_orthogonal(&moments) {
            Some(next) => axes = next,
            None => break,
        }
    }
    Ok(axes)
}

/// The orthogonal polar factor, by the Newton-Schulz iteration; `None` if `matrix` is singular.
fn nearest_orthogonal(matrix: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    let identity = DMatrix::identity(matrix.nrows(), matrix.nrows());
    let mut factor = matrix / (matrix * matrix.transpose()).norm().sqrt();
    for _ in 0..60 {
        let shortfall = &identity - &factor * factor.transpose();
        if shortfall.norm() < 1e-12 {
            return Some(factor);
        }
        factor += shortfall * &factor * 0.5;
    }
    None
}
