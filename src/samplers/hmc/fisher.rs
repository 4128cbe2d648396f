//! The mass matrix that brings the target nearest to a standard normal in Fisher divergence
//! (Seyboldt, Carlson and Carpenter, Preconditioning Hamiltonian Monte Carlo by minimizing Fisher
//! divergence).
//!
//! Its inverse is the geometric mean of the draws' covariance and the inverse of the gradients'. For a
//! normal target that is exact as soon as the draws span the space, however they are distributed.
//!
//! Products of matrices are written out here, because nalgebra's fuse their operations on some CPUs.

use nalgebra::DMatrix;

use super::mass_matrix::MassMatrix;
use super::window::{Window, means, variances};
use crate::numerics::vector::{add_scaled, long_dot, vectorised};

type Matrix = DMatrix<f64>;

/// Added to both covariances, in the scaled coordinates. Correlations up to about 1 - RIDGE^2 are learnt.
const RIDGE: f64 = 1e-5;

/// Estimates the mass matrix from the chains' windows, with at most `rank` directions. A coordinate
/// that the windows say nothing of keeps its `previous` variance. `hold_out` suits draws in equilibrium.
pub(super) fn estimate(
    windows: &[&Window],
    rank: usize,
    previous: &MassMatrix,
    hold_out: bool,
) -> MassMatrix {
    let dimension = windows[0].dimension();
    let of_draws = variances(windows.iter().map(|window| &window.positions[..]), dimension);
    let of_gradients = variances(windows.iter().map(|window| &window.gradients[..]), dimension);
    let scale = |((draws, gradients), previous): ((&f64, &f64), f64)| {
        let variance = [(draws / gradients).sqrt(), *draws].into_iter().find(|variance| variance.is_normal());
        variance.unwrap_or(previous).sqrt()
    };
    let scales: Vec<f64> = of_draws.iter().zip(&of_gradients).zip(previous.variances()).map(scale).collect();
    let mut mass_matrix = MassMatrix::diagonal(scales.clone());
    if rank == 0 || dimension == 1 {
        return mass_matrix;
    }

    let inverses: Vec<f64> = scales.iter().map(|scale| 1.0 / scale).collect();
    let draws = centred(windows, |window| &window.positions, &inverses);
    let gradients = centred(windows, |window| &window.gradients, &scales);
    let count = draws.ncols();
    // Directions found in few draws fit their noise, so other draws measure the stretch along them.
    let hold_out = hold_out && count < 10 * dimension;
    let fitted = if hold_out { count - count / 4 } else { count };
    // Wide directions show in the draws, and narrow ones in the gradients.
    let basis = (dimension > rank).then(|| {
        let leading = |matrix: &Matrix| {
            leading_directions(&matrix.as_slice()[..fitted * dimension], dimension, rank.div_ceil(2))
        };
        orthonormal([leading(&draws), leading(&gradients)].concat(), dimension)
    });
    if basis.as_ref().is_some_and(Vec::is_empty) {
        return mass_matrix;
    }
    let in_basis = |matrix: Matrix| match &basis {
        Some(basis) => inner_products(matrix.as_slice(), basis, dimension),
        None => matrix.transpose(),
    };
    // From here on, a row is a draw.
    let (draws, gradients) = (in_basis(draws), in_basis(gradients));
    let size = draws.ncols();
    let Some(covariance) = geometric_mean(&covariance(&draws, fitted), &covariance(&gradients, fitted))
    else {
        return mass_matrix;
    };
    let Some(eigen) = covariance.try_symmetric_eigen(f64::EPSILON, 100 * size) else { return mass_matrix };
    // A direction costs time at every step, and more so in many dimensions.
    let least = if size == dimension { 1.02 } else { 1.25 };
    for (axis, variance) in eigen.eigenvectors.as_slice().chunks_exact(size).zip(&eigen.eigenvalues) {
        let held_out_squares = |rows: &Matrix| {
            let along = combinations(rows.as_slice(), axis, count);
            long_dot(&along[fitted..], &along[fitted..])
        };
        let variance = if hold_out {
            (held_out_squares(&draws) / held_out_squares(&gradients)).sqrt()
        } else {
            *variance
        };
        let stretch = variance.sqrt();
        if mass_matrix.rank() < rank && stretch.is_normal() && stretch.max(1.0 / stretch) > least {
            let direction = basis.as_ref().map(|basis| combinations(basis, axis, dimension));
            mass_matrix.stretch(direction.as_deref().unwrap_or(axis), stretch);
        }
    }
    mass_matrix
}

/// A column for each draw, about its chain's mean and times `factors`. The chains' latest draws come last.
fn centred(windows: &[&Window], rows: impl Fn(&Window) -> &Vec<f64>, factors: &[f64]) -> Matrix {
    let dimension = factors.len();
    let means: Vec<_> = windows.iter().map(|window| means(rows(window), dimension)).collect();
    let mut values = Vec::with_capacity(windows.len() * rows(windows[0]).len());
    for draw in 0..windows[0].len() {
        for (window, means) in windows.iter().zip(&means) {
            let row = &rows(window)[draw * dimension..][..dimension];
            values.extend(row.iter().zip(means).zip(factors).map(|((x, mean), factor)| (x - mean) * factor));
        }
    }
    Matrix::from_vec(dimension, values.len() / dimension, values)
}

/// The covariance of the first `count` rows. The ridge leaves a direction that they miss as it is.
fn covariance(rows: &Matrix, count: usize) -> Matrix {
    let rows = rows.rows(0, count).into_owned();
    let mut covariance = inner_products(rows.as_slice(), rows.as_slice(), count) / count as f64;
    (0..covariance.nrows()).for_each(|i| covariance[(i, i)] += RIDGE);
    covariance
}

/// The positive definite C with C `gradients` C = `draws`. For `gradients` = R R', it is
/// R'^-1 (R' `draws` R)^(1/2) R^-1.
fn geometric_mean(draws: &Matrix, gradients: &Matrix) -> Option<Matrix> {
    let size = draws.nrows();
    if !(draws.sum() + gradients.sum()).is_finite() {
        return None;
    }
    let product = |left: &Matrix, right: &Matrix| inner_products(left.as_slice(), right.as_slice(), size);
    let factor = gradients.clone().cholesky()?.unpack();
    let eigen = product(&factor, &product(draws, &factor)).try_symmetric_eigen(f64::EPSILON, 100 * size)?;
    let floor = f64::EPSILON * eigen.eigenvalues.max();
    let mut root = factor.tr_solve_lower_triangular(&eigen.eigenvectors)?.transpose();
    for (mut row, value) in root.row_iter_mut().zip(&eigen.eigenvalues) {
        row *= value.max(floor).sqrt().sqrt();
    }
    Some(product(&root, &root))
}

/// About the first `count` principal directions of `columns`, by subspace iteration.
fn leading_directions(columns: &[f64], length: usize, count: usize) -> Vec<f64> {
    let available = columns.len() / length;
    if available <= count {
        return columns.to_vec();
    }
    let spread = (0..count).flat_map(|i| &columns[i * available / count * length..][..length]);
    (0..2).fold(spread.copied().collect(), |directions, _| {
        let weights = inner_products(columns, &orthonormal(directions, length), length);
        combinations(columns, weights.as_slice(), length)
    })
}

/// An orthonormal basis of the span of `columns`, by Gram and Schmidt's process done twice.
fn orthonormal(mut columns: Vec<f64>, length: usize) -> Vec<f64> {
    let mut basis: Vec<f64> = Vec::with_capacity(columns.len());
    vectorised(
        #[inline(always)]
        || {
            for column in columns.chunks_exact_mut(length) {
                let before = long_dot(column, column).sqrt();
                for _ in 0..2 {
                    for unit in basis.chunks_exact(length) {
                        add_scaled(column, -long_dot(unit, column), unit);
                    }
                }
                let norm = long_dot(column, column).sqrt();
                if norm > 1e-8 * before {
                    basis.extend(column.iter().map(|value| value / norm));
                }
            }
        },
    );
    basis
}

/// A' B, for matrices whose columns have this `length`.
fn inner_products(left: &[f64], right: &[f64], length: usize) -> Matrix {
    let mut products = Matrix::zeros(left.len() / length, right.len() / length);
    vectorised(
        #[inline(always)]
        || {
            for (i, left) in left.chunks_exact(length).enumerate() {
                for (j, right) in right.chunks_exact(length).enumerate() {
                    products[(i, j)] = long_dot(left, right);
                }
            }
        },
    );
    products
}

/// A W, for a matrix A whose `columns` have this `length`.
fn combinations(columns: &[f64], weights: &[f64], length: usize) -> Vec<f64> {
    let count = columns.len() / length;
    let mut sums = vec![0.0; weights.len() / count * length];
    vectorised(
        #[inline(always)]
        || {
            for (i, column) in columns.chunks_exact(length).enumerate() {
                for (sum, weights) in sums.chunks_exact_mut(length).zip(weights.chunks_exact(count)) {
                    add_scaled(sum, weights[i], column);
                }
            }
        },
    );
    sums
}
