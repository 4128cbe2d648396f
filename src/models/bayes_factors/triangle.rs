//! The triangular factor R of a QR decomposition, packed by rows, and its updates.
//!
//! What is left of the later columns after regression on the earlier ones is a tail of the slice.
//! Rotations never form X'X, whose rounding would swamp a nearly singular training sample.

/// A column is taken to depend on the earlier ones when they leave less than this share of it.
const RANK_TOLERANCE: f64 = 1e-8;

/// The length of a triangle with so many columns.
pub fn packed(columns: usize) -> usize {
    columns * (columns + 1) / 2
}

/// The position of an entry on or above the diagonal.
pub fn at(columns: usize, row: usize, column: usize) -> usize {
    packed(columns) - packed(columns - row) + column - row
}

/// Adds a row to the data behind a triangle, by Givens rotations. The row is overwritten.
#[inline]
pub fn absorb(mut triangle: &mut [f64], mut row: &mut [f64]) {
    while let [lead, rest @ ..] = row {
        let (head, tail) = triangle.split_at_mut(rest.len() + 1);
        let length = (head[0] * head[0] + *lead * *lead).sqrt();
        if length > 0.0 {
            let (cosine, sine) = (head[0] / length, *lead / length);
            head[0] = length;
            for (upper, lower) in head[1..].iter_mut().zip(rest.iter_mut()) {
                (*upper, *lower) = (cosine * *upper + sine * *lower, cosine * *lower - sine * *upper);
            }
        }
        (triangle, row) = (tail, rest);
    }
}

/// The first column that the earlier ones explain. Column 0 is the intercept.
pub fn first_dependent(triangle: &[f64], columns: usize) -> Option<usize> {
    (0..columns).find(|&column| {
        let entry = |row| triangle[at(columns, row, column)];
        let spread = (1..=column).map(|row| entry(row).powi(2)).sum::<f64>().sqrt();
        entry(column) <= RANK_TOLERANCE * spread + 1e-13 * entry(0).abs()
    })
}

/// Solves the leading rows and columns of the triangle for `right`, in place.
pub fn back_substitute(triangle: &[f64], columns: usize, right: &mut [f64]) {
    for row in (0..right.len()).rev() {
        let known: f64 =
            (row + 1..right.len()).map(|column| triangle[at(columns, row, column)] * right[column]).sum();
        right[row] = (right[row] - known) / triangle[at(columns, row, row)];
    }
}
