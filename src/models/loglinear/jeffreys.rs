//! Jeffreys' prior as a density: the square root of the determinant of the unit information.

use super::density::ConcaveDensity;
use super::partition::{Partition, Weights};
use super::{Design, Distribution, Tilt};
use crate::numerics::Density;
use crate::numerics::vector::{dot, exp_from_largest, sum};

/// Below this share of its column's mean, a Cholesky pivot has too few digits left.
const LEAST_PIVOT: f64 = 1e-9;
/// Below this share of its length, what is left of a column is rounding error. The prior holds
/// about as much mass out there.
const LEAST_REMAINDER: f64 = 1e-13;

/// An orthonormal basis for the columns of diag(p)^(1/2) [1, X].
pub(super) struct Basis {
    cells: usize,
    design: Vec<f64>,
    columns: Vec<f64>,
}

impl Basis {
    pub fn new(design: &Design) -> Self {
        let cells = design.shape.cells();
        let mut matrix = vec![0.0; cells * (design.dimension() + 1)];
        let own_cells = std::iter::once(0).chain(design.parameters().iter().map(|parameter| parameter.cell));
        for (column, cell) in matrix.chunks_exact_mut(cells).zip(own_cells) {
            column[cell] = 1.0;
            design.shape.cumulate(column, 1);
        }
        Self { cells, columns: matrix.clone(), design: matrix }
    }

    pub fn columns(&self) -> std::slice::ChunksExact<'_, f64> {
        self.columns.chunks_exact(self.cells)
    }

    /// Finds the basis by modified Gram-Schmidt, and returns the log root determinant of the information.
    pub fn orthonormalise(&mut self, probabilities: &[f64]) -> f64 {
        // The intercept's column is the root of p, and every other is part of it.
        self.columns.iter_mut().zip(probabilities).for_each(|(entry, p)| *entry = p.sqrt());
        let mut log_root = 0.0;
        for (number, indicator) in self.design.chunks_exact(self.cells).enumerate().skip(1) {
            let (done, rest) = self.columns.split_at_mut(number * self.cells);
            let column = &mut rest[..self.cells];
            column.iter_mut().zip(indicator).zip(&*done).for_each(|((entry, x), root)| *entry = x * root);
            let length = dot(column, column).sqrt();
            for earlier in done.chunks_exact(self.cells) {
                let overlap = dot(earlier, column);
                column.iter_mut().zip(earlier).for_each(|(entry, earlier)| *entry -= overlap * earlier);
            }
            let remainder = dot(column, column).sqrt();
            if remainder <= LEAST_REMAINDER * length {
                return f64::NEG_INFINITY;
            }
            let scale = remainder.recip();
            column.iter_mut().for_each(|entry| *entry *= scale);
            log_root += remainder.ln();
        }
        log_root
    }

    /// Writes each cell's leverage: the squared length of its row.
    pub fn leverages(&self, out: &mut [f64]) {
        out.fill(0.0);
        self.columns().for_each(|column| out.iter_mut().zip(column).for_each(|(total, q)| *total += q * q));
    }
}

/// Writes the probabilities that log weights stand for.
pub(super) fn probabilities_of(logs: &[f64], probabilities: &mut [f64]) {
    exp_from_largest(logs, probabilities);
    let scale = sum(probabilities).recip();
    probabilities.iter_mut().for_each(|p| *p *= scale);
}

enum Determinant {
    /// The cliques and separators of a decomposable model, with their powers.
    Margins(Vec<(Partition, f64)>),
    Matrix {
        basis: Basis,
        information: Vec<f64>,
        probabilities: Vec<f64>,
        totals: Vec<f64>,
    },
}

/// The likelihood times |X'(diag p - pp')X|^(1/2) (Grigsby, 2001, equation 6.3).
///
/// For a decomposable model the determinant is the product of the cliques' marginal probabilities
/// over that of the separators' (equation 6.4), which needs no matrix.
pub struct JeffreysDensity<'a> {
    design: &'a Design,
    likelihood: ConcaveDensity<'a>,
    determinant: Determinant,
    everything: Vec<u32>,
    weights: Weights,
}

impl<'a> JeffreysDensity<'a> {
    pub fn new(design: &'a Design, distribution: &'a Distribution) -> Self {
        let cells = design.shape.cells();
        let margin = |(set, number)| (Partition::of_margin(&design.shape, set), 0.5 * f64::from(number));
        let determinant = match design.model.is_decomposable() {
            true => Determinant::Margins(design.model.counting_numbers().into_iter().map(margin).collect()),
            false => Determinant::Matrix {
                basis: Basis::new(design),
                information: vec![0.0; design.dimension().pow(2)],
                probabilities: vec![0.0; cells],
                totals: vec![0.0; cells],
            },
        };
        let likelihood = ConcaveDensity::new(design, distribution);
        Self {
            design,
            likelihood,
            determinant,
            everything: (0..cells as u32).collect(),
            weights: Weights::new(cells),
        }
    }

    /// The log of the unnormalised prior, with its gradient in the log cell weights if asked.
    fn log_prior(&mut self, beta: &[f64], mut slopes: Option<&mut [f64]>) -> f64 {
        let (design, weights) = (self.design, &mut self.weights);
        design.predict(beta, &mut weights.logs);
        match &mut self.determinant {
            Determinant::Margins(margins) => {
                weights.refresh();
                let (log_total, mut log_prior) = (weights.log_sum(&self.everything), 0.0);
                for (partition, power) in &*margins {
                    for group in partition.groups() {
                        let log_margin = weights.log_sum(group);
                        log_prior += power * (log_margin - log_total);
                        let Some(slopes) = slopes.as_deref_mut() else { continue };
                        for &cell in group {
                            let log = weights.logs[cell as usize];
                            let share = partition.groups().len() as f64 * (log - log_total).exp();
                            slopes[cell as usize] += power * ((log - log_margin).exp() - share);
                        }
                    }
                }
                log_prior
            }
            Determinant::Matrix { basis, information, probabilities, totals } => {
                probabilities_of(&weights.logs, probabilities);
                let Some(slopes) = slopes else {
                    totals.copy_from_slice(probabilities);
                    design.shape.total(totals);
                    design.covariance(totals, 1.0, information);
                    let means = design.parameters().iter().map(|parameter| totals[parameter.cell]);
                    return log_root_by_cholesky(information, means)
                        .unwrap_or_else(|| basis.orthonormalise(probabilities));
                };
                let (log_root, rank) = (basis.orthonormalise(probabilities), (design.dimension() + 1) as f64);
                basis.leverages(slopes);
                slopes
                    .iter_mut()
                    .zip(&*probabilities)
                    .for_each(|(slope, p)| *slope = 0.5 * (*slope - rank * p));
                log_root
            }
        }
    }
}

/// Half the log determinant, in place, unless some pivot is lost beside its `scale`.
fn log_root_by_cholesky(matrix: &mut [f64], scales: impl ExactSizeIterator<Item = f64>) -> Option<f64> {
    let (d, mut log_root) = (scales.len(), 0.0);
    for (j, scale) in scales.enumerate() {
        let (done, rest) = matrix.split_at_mut(j * d);
        let row = &mut rest[..=j];
        for (k, earlier) in done.chunks_exact(d).enumerate() {
            row[k] = (row[k] - dot(&row[..k], earlier)) * earlier[k];
        }
        let pivot = Some(row[j] - dot(&row[..j], &row[..j])).filter(|&pivot| pivot > LEAST_PIVOT * scale)?;
        row[j] = pivot.sqrt().recip();
        log_root += 0.5 * pivot.ln();
    }
    Some(log_root)
}

impl Density for JeffreysDensity<'_> {
    fn dimension(&self) -> usize {
        self.design.dimension()
    }

    fn log_density(&mut self, beta: &[f64]) -> f64 {
        self.likelihood.log_density(beta) + self.log_prior(beta, None)
    }

    fn gradient(&mut self, beta: &[f64], gradient: &mut [f64]) -> f64 {
        let mut slopes = vec![0.0; self.everything.len()];
        let log_density = self.likelihood.gradient(beta, gradient) + self.log_prior(beta, Some(&mut slopes));
        gradient.iter_mut().zip(self.design.statistics(&slopes)).for_each(|(total, slope)| *total += slope);
        log_density
    }

    fn start(&self) -> Vec<f64> {
        self.likelihood.start()
    }
}

impl Distribution {
    /// The density over the parameters of its own [`design`](Self::design).
    pub fn density<'a>(&'a self, design: &'a Design) -> Box<dyn Density + 'a> {
        match self.tilt {
            Tilt::Jeffreys => Box::new(JeffreysDensity::new(design, self)),
            Tilt::None | Tilt::LogNormal(_) => Box::new(ConcaveDensity::new(design, self)),
        }
    }
}
