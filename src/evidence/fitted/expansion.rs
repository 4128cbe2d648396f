//! The normal approximation to some of a density's coordinates, given the others.

use nalgebra::DMatrix;

use crate::numerics::Density;
use crate::numerics::newton::Mode;
use crate::numerics::sparse::Sparsity;
use crate::numerics::special::LN_2PI;
use crate::numerics::vector::dot;

const MOST_STEPS: usize = 40;

/// A second-order expansion about the top of the free coordinates.
#[derive(Debug, Clone)]
pub struct Expansion {
    /// All of the coordinates, with the free ones at their top.
    pub position: Vec<f64>,
    pub log_density: f64,
    /// The Cholesky factor of minus the Hessian, and its log determinant.
    pub factor: Vec<f64>,
    pub log_det: f64,
    /// Whether it is a true maximum. If not, it still gives a valid map, but perhaps a poor one.
    pub is_regular: bool,
}

/// Newton's method on the coordinates of `sparsity`.
pub struct Newton<'a> {
    pub sparsity: &'a Sparsity,
    /// The scale of each of the density's coordinates, and the share of it by which differences are taken.
    pub scales: &'a [f64],
    pub share: f64,
    /// Whether the density is quadratic in the free coordinates, so that one Hessian serves every step.
    pub is_quadratic: bool,
    /// The squared length, in standard deviations, of a step that is short enough to be the last.
    pub tolerance: f64,
}

impl Newton<'_> {
    /// `None` if the density is zero at `position`. The result depends on the arguments alone.
    pub fn expand(&self, density: &mut dyn Density, mut position: Vec<f64>) -> Option<Expansion> {
        let free = &self.sparsity.coordinates;
        let steps: Vec<f64> = self.scales.iter().map(|scale| self.share * scale).collect();
        let (mut gradient, mut trial) = (vec![0.0; position.len()], position.clone());
        let mut log_density =
            Some(density.gradient(&position, &mut gradient)).filter(|log| log.is_finite())?;
        let (mut factor, mut is_concave, mut is_top) = (Vec::new(), false, false);
        for iteration in 0..MOST_STEPS {
            if !(self.is_quadratic && is_concave && iteration % 4 > 0) {
                let information = self.sparsity.information(density, &position, &gradient, &steps);
                (factor, is_concave) = self.factorise(information)?;
            }
            let mut step: Vec<f64> = free.iter().map(|&i| gradient[i]).collect();
            self.sparsity.solve(&factor, &mut step);
            let decrement = dot(&step, &step);
            self.sparsity.solve_transposed(&factor, &mut step);
            if decrement < self.tolerance {
                free.iter().zip(&step).for_each(|(&i, step)| position[i] += step);
                (log_density, is_top) = (log_density + 0.5 * decrement, true);
                break;
            }
            let mut gains = |cuts: i32| {
                let length = 0.3f64.powi(cuts);
                free.iter().zip(&step).for_each(|(&i, step)| trial[i] = position[i] + length * step);
                let level = density.gradient(&trial, &mut gradient);
                (level.is_finite() && level > log_density + 0.05 * length * decrement).then_some(level)
            };
            let Some(level) = (0..if decrement < 0.01 { 2 } else { 16 }).find_map(&mut gains) else {
                // Rounding blocks the last steps.
                is_top = decrement < 0.5;
                break;
            };
            log_density = level;
            position.copy_from_slice(&trial);
        }
        let log_det = self.sparsity.log_det(&factor);
        Some(Expansion { position, log_density, factor, log_det, is_regular: is_top && is_concave })
    }

    /// The factor with the least ridge that allows one, and whether none was needed.
    fn factorise(&self, mut information: Vec<f64>) -> Option<(Vec<f64>, bool)> {
        let is_finite = information.iter().all(|entry| entry.is_finite());
        information.iter_mut().filter(|entry| !entry.is_finite()).for_each(|entry| *entry = 0.0);
        [0.0, 1e-9, 1e-6, 1e-3, 0.1, 1.5, 10.0, 1e3, 1e6].into_iter().find_map(|ridge| {
            let usual = |place: usize| self.scales[self.sparsity.coordinates[place]].powi(-2);
            let added = |place: usize, diagonal: f64| ridge * diagonal.abs().max(usual(place));
            Some((self.sparsity.factorise(&information, added)?, is_finite && ridge == 0.0))
        })
    }
}

impl Expansion {
    /// Laplace's approximation to the log integral over the free coordinates.
    pub fn log_integral(&self, sparsity: &Sparsity) -> f64 {
        self.log_density + 0.5 * sparsity.dimension() as f64 * LN_2PI - self.log_det
    }

    /// Writes the point that lies at `standard` deviations from the top, using `standard` as scratch.
    pub fn place(&self, sparsity: &Sparsity, standard: &mut [f64], position: &mut [f64]) {
        sparsity.solve_transposed(&self.factor, standard);
        position.copy_from_slice(&self.position);
        sparsity.coordinates.iter().zip(standard).for_each(|(&i, offset)| position[i] += *offset);
    }

    /// The squared distance of `position` from the top, in standard deviations.
    pub fn squared_distance(&self, sparsity: &Sparsity, position: &[f64]) -> f64 {
        let mut standard = vec![0.0; sparsity.dimension()];
        for (row, &i) in sparsity.coordinates.iter().enumerate() {
            let ((first, before, diagonal), offset) =
                (sparsity.row(&self.factor, row), position[i] - self.position[i]);
            standard[row] += diagonal * offset;
            standard[first..row].iter_mut().zip(before).for_each(|(sum, entry)| *sum += entry * offset);
        }
        dot(&standard, &standard)
    }

    /// The same as a mode, where `sparsity` is dense.
    pub fn into_mode(self, sparsity: &Sparsity) -> Mode {
        let entry = |row: usize, column: usize| {
            let (_, before, diagonal) = sparsity.row(&self.factor, row);
            before.get(column).copied().unwrap_or(if row == column { diagonal } else { 0.0 })
        };
        let information_factor = DMatrix::from_fn(self.position.len(), self.position.len(), entry);
        Mode { position: self.position, log_density: self.log_density, information_factor }
    }
}

/// For each coordinate, the step over which the log density bends by about one: its standard
/// deviation given the others, where the density is normal.
pub fn conditional_scales(density: &mut dyn Density, x: &[f64]) -> Vec<f64> {
    let (level, mut moved, mut scale) = (density.log_density(x), x.to_vec(), 0.1);
    let scale_of = |i: usize| {
        let (mut short, mut long) = (0.0, f64::INFINITY);
        for _ in 0..24 {
            let mut drop = |step: f64| {
                moved[i] = x[i] + step;
                level - density.log_density(&moved)
            };
            let bend = (drop(scale) + drop(-scale)).abs();
            if (0.2..3.0).contains(&bend) {
                scale /= bend.sqrt().max(0.7);
                break;
            }
            *(if bend < 1.0 { &mut short } else { &mut long }) = scale;
            let guess = scale * if bend.is_nan() { 0.03 } else { bend.sqrt().recip().clamp(0.03, 30.0) };
            scale = if short < guess && guess < long { guess } else { (short * long).sqrt() };
            if long < 1.2 * short {
                scale = short;
                break;
            }
        }
        moved[i] = x[i];
        // The next coordinate is likely to be of the same kind, so its search starts from this one's scale.
        scale = scale.clamp(1e-30, 1e30);
        scale
    };
    (0..x.len()).map(scale_of).collect()
}
