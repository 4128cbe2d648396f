//! The map x = centre + factor s, applied to batches of points.

use nalgebra::{DMatrix, DMatrixView, DMatrixViewMut, DVector};

use crate::error::{Error, Result};
use crate::numerics::newton::Mode;

#[derive(Debug, Clone)]
pub struct Affine {
    pub centre: Vec<f64>,
    pub factor: DMatrix<f64>,
    pub inverse: DMatrix<f64>,
    pub log_det: f64,
}

impl Affine {
    /// The map that gives a standard normal the weighted mean and covariance of `rows`.
    pub fn matching(rows: &[f64], weights: &[f64]) -> Result<Self> {
        let (d, total) = (rows.len() / weights.len(), weights.iter().sum::<f64>());
        let mut centre = vec![0.0; d];
        for (row, weight) in rows.chunks_exact(d).zip(weights) {
            centre.iter_mut().zip(row).for_each(|(mean, x)| *mean += weight / total * x);
        }
        let mut spread = DMatrix::from_column_slice(d, weights.len(), rows);
        for (row, weight) in spread.as_mut_slice().chunks_exact_mut(d).zip(weights) {
            let root = (weight / total).sqrt();
            row.iter_mut().zip(&centre).for_each(|(x, mean)| *x = root * (*x - mean));
        }
        let singular = || Error::failed("the draws do not vary in every direction, so no proposal fits them");
        let covariance = &spread * spread.transpose();
        let factor = covariance.clone().cholesky().ok_or_else(singular)?.unpack();
        // Rounding can hide a constant coordinate, or one that the others determine.
        let varies =
            |i: usize| factor[(i, i)] > (1e-7 * covariance[(i, i)].sqrt()).max(1e-13 * centre[i].abs());
        let inverse = invert_lower(&factor).filter(|_| (0..d).all(varies)).ok_or_else(singular)?;
        let log_det = factor.diagonal().iter().map(|entry| entry.ln()).sum();
        Ok(Self { centre, factor, inverse, log_det })
    }

    /// The map that gives a standard normal the position and curvature of `mode`.
    pub fn at_mode(mode: &Mode) -> Result<Self> {
        let factor = invert_lower(&mode.information_factor)
            .ok_or_else(|| Error::failed("the information at the mode is singular"))?;
        Ok(Self {
            centre: mode.position.clone(),
            factor: factor.transpose(),
            inverse: mode.information_factor.transpose(),
            log_det: -0.5 * mode.log_det_information(),
        })
    }

    /// The map for a normal that has this `mean` and `covariance` in the coordinates that this map
    /// starts from. `None` unless the covariance is positive definite.
    pub fn after(&self, mean: &DVector<f64>, covariance: DMatrix<f64>) -> Option<Self> {
        let root = covariance.cholesky()?.unpack();
        let log_det = self.log_det + root.diagonal().iter().map(|entry| entry.ln()).sum::<f64>();
        let centre =
            (&self.factor * mean).iter().zip(&self.centre).map(|(shift, centre)| centre + shift).collect();
        let inverse = invert_lower(&root).filter(|_| log_det.is_finite())? * &self.inverse;
        Some(Self { centre, factor: &self.factor * root, inverse, log_det })
    }

    pub fn scaled(mut self, scale: f64) -> Self {
        self.factor *= scale;
        self.inverse /= scale;
        self.log_det += self.centre.len() as f64 * scale.ln();
        self
    }

    /// The same ellipsoids, with the rows of the orthogonal matrix `axes` as their axes.
    pub fn rotated(&self, axes: &DMatrix<f64>) -> Self {
        Self { factor: &self.factor * axes.transpose(), inverse: axes * &self.inverse, ..self.clone() }
    }

    pub fn apply(&self, standard: &[f64], points: &mut Vec<f64>) {
        multiply(&self.factor, standard, points);
        self.combine_with_centre(points, |x, centre| x + centre);
    }

    pub fn invert(&self, points: &[f64], scratch: &mut Vec<f64>, standard: &mut Vec<f64>) {
        points.clone_into(scratch);
        self.combine_with_centre(scratch, |x, centre| x - centre);
        multiply(&self.inverse, scratch, standard);
    }

    /// The standardised form of `points`.
    pub fn standardise(&self, points: &[f64]) -> Vec<f64> {
        let mut standard = Vec::new();
        self.invert(points, &mut Vec::new(), &mut standard);
        standard
    }

    pub fn reflect(&self, points: &mut [f64]) {
        self.combine_with_centre(points, |x, centre| 2.0 * centre - x);
    }

    fn combine_with_centre(&self, points: &mut [f64], combine: impl Fn(f64, f64) -> f64) {
        for row in points.chunks_exact_mut(self.centre.len()) {
            row.iter_mut().zip(&self.centre).for_each(|(x, &centre)| *x = combine(*x, centre));
        }
    }
}

fn invert_lower(lower: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    lower.solve_lower_triangular(&DMatrix::identity(lower.nrows(), lower.nrows()))
}

/// Multiplies each row of `rows`, as a column vector, by the square `matrix`.
pub fn multiply(matrix: &DMatrix<f64>, rows: &[f64], products: &mut Vec<f64>) {
    /// Below this size nalgebra leaves its blocked kernel for one that is slower than a plain loop.
    const LEAST_BLOCKED: usize = 6;
    let (d, count) = (matrix.nrows(), rows.len() / matrix.nrows());
    products.resize(rows.len(), 0.0);
    if d >= LEAST_BLOCKED {
        let rows = DMatrixView::from_slice(rows, d, count);
        return DMatrixViewMut::from_slice(products, d, count).gemm(1.0, matrix, &rows, 0.0);
    }
    let transposed = matrix.transpose();
    for (row, product) in rows.chunks_exact(d).zip(products.chunks_exact_mut(d)) {
        for (entry, coefficients) in product.iter_mut().zip(transposed.as_slice().chunks_exact(d)) {
            *entry = coefficients.iter().zip(row).map(|(a, x)| a * x).sum();
        }
    }
}
