//! Sparse Hessians: which entries exist, how few gradients reveal them, and their Cholesky factor.
//!
//! Coordinates that touch many others are placed last and the rest in reverse Cuthill-McKee order, so
//! that arrows, bands and blocks all factorise within a narrow envelope (George and Liu 1981).

use std::ops::Range;

use super::deadline::checkpoint;
use super::density::Density;
use super::vector::dot;
use crate::error::{Error, Result};

/// The most entries that a Hessian or its factor may have.
const MOST_ENTRIES: usize = 4_500_000;

/// The pattern of the Hessian among some of a density's coordinates.
#[derive(Debug, Clone)]
pub struct Sparsity {
    /// The coordinate at each place of the matrix.
    pub coordinates: Vec<usize>,
    /// Where each row of the lower envelope begins in storage, and last where the storage ends.
    row_starts: Vec<usize>,
    /// Columns that share no row, so that one gradient gives them all (Curtis, Powell and Reid 1974).
    groups: Vec<Vec<usize>>,
    /// The rows that are read from each column.
    rows: Vec<Vec<usize>>,
}

impl Sparsity {
    /// Every entry among the first `dimension` coordinates, in their own order.
    pub fn dense(dimension: usize) -> Self {
        let all: Vec<usize> = (0..dimension).collect();
        Self::arranged(&all, &vec![all.clone(); dimension], all.clone(), 0)
    }

    /// The pattern among `coordinates`, from each one's `neighbours` among all.
    pub fn among(coordinates: &[usize], neighbours: &[Vec<usize>]) -> Result<Self> {
        let mut is_left = vec![false; neighbours.len()];
        coordinates.iter().for_each(|&i| is_left[i] = true);
        let mut degrees: Vec<usize> =
            neighbours.iter().map(|near| near.iter().filter(|&&j| is_left[j]).count()).collect();
        let mut busiest = coordinates.to_vec();
        busiest.sort_by_key(|&i| std::cmp::Reverse(degrees[i]));
        // Each dense column costs a gradient, and the others at least as many as their longest row.
        let (mut best, mut dense) = (usize::MAX, 0);
        for taken in 0..busiest.len() {
            if taken >= best {
                break;
            }
            let cost = taken + busiest[taken..].iter().map(|&i| degrees[i]).max().unwrap_or(0);
            if cost <= best {
                (best, dense) = (cost, taken);
            }
            neighbours[busiest[taken]].iter().for_each(|&j| degrees[j] -= 1);
        }
        busiest[..dense].iter().for_each(|&i| is_left[i] = false);
        let mut order = Vec::with_capacity(coordinates.len());
        for &root in busiest[dense..].iter().rev() {
            let mut visited = order.len();
            order.extend(std::mem::take(&mut is_left[root]).then_some(root));
            while let Some(&i) = order.get(visited) {
                order.extend(neighbours[i].iter().filter(|&&j| std::mem::take(&mut is_left[j])));
                visited += 1;
            }
        }
        order.reverse();
        order.extend(busiest[..dense].iter().rev());
        let sparsity = Self::arranged(coordinates, neighbours, order, coordinates.len() - dense);
        if sparsity.entries() > MOST_ENTRIES { Err(too_dense()) } else { Ok(sparsity) }
    }

    /// The first `sparse` of `order` share gradients, and each of the others has its own.
    fn arranged(coordinates: &[usize], neighbours: &[Vec<usize>], order: Vec<usize>, sparse: usize) -> Self {
        let mut places = vec![None; neighbours.len()];
        order.iter().enumerate().for_each(|(place, &i)| places[i] = Some(place));
        let near: Vec<Vec<usize>> =
            order.iter().map(|&i| neighbours[i].iter().filter_map(|&j| places[j]).collect()).collect();
        let (mut row_starts, mut groups) = (vec![0], Vec::<Vec<usize>>::new());
        let (mut rows, mut colours) = (Vec::new(), Vec::with_capacity(coordinates.len()));
        for (place, own) in near.iter().enumerate() {
            row_starts.push(row_starts[place] + place + 1 - own.iter().fold(place, |first, &j| first.min(j)));
            let read = if place < sparse { place..sparse } else { 0..place + 1 };
            rows.push(own.iter().copied().filter(|row| read.contains(row)).collect());
            let mut is_free = vec![place < sparse; groups.len()];
            for &row in own.iter().filter(|&&row| row.max(place) < sparse) {
                near[row]
                    .iter()
                    .filter(|&&other| other < place)
                    .for_each(|&other| is_free[colours[other]] = false);
            }
            colours.push(is_free.iter().position(|&free| free).unwrap_or(groups.len()));
            groups.resize(groups.len().max(colours[place] + 1), Vec::new());
            groups[colours[place]].push(place);
        }
        Self { coordinates: order, row_starts, groups, rows }
    }

    pub fn dimension(&self) -> usize {
        self.coordinates.len()
    }

    fn entries(&self) -> usize {
        self.row_starts[self.dimension()]
    }

    /// The work of one Hessian and its factor, roughly, in gradients.
    pub fn cost(&self) -> usize {
        let widths = (0..self.dimension()).map(|row| self.columns(row).len());
        let products: usize = widths.map(|width| width * width.min(self.entries() / self.dimension())).sum();
        self.groups.len() + products / (20 * self.entries() + 1)
    }

    fn columns(&self, row: usize) -> Range<usize> {
        row + 1 - (self.row_starts[row + 1] - self.row_starts[row])..row + 1
    }

    fn at(&self, row: usize, column: usize) -> usize {
        self.row_starts[row + 1] - 1 - (row - column)
    }

    /// Minus the Hessian at `x`, by forward differences of `gradient`, with a step for each coordinate.
    pub fn information(
        &self,
        density: &mut dyn Density,
        x: &[f64],
        gradient: &[f64],
        steps: &[f64],
    ) -> Vec<f64> {
        let (mut matrix, mut moved, mut there) = (vec![0.0; self.entries()], x.to_vec(), vec![0.0; x.len()]);
        for group in &self.groups {
            for i in group.iter().map(|&column| self.coordinates[column]) {
                moved[i] += steps[i].max(1e-11 * x[i].abs());
            }
            let unless_zero = if density.gradient(&moved, &mut there).is_finite() { 1.0 } else { f64::NAN };
            for &column in group {
                let i = self.coordinates[column];
                let per_step = unless_zero / (std::mem::replace(&mut moved[i], x[i]) - x[i]);
                for &row in &self.rows[column] {
                    let j = self.coordinates[row];
                    matrix[self.at(row.max(column), row.min(column))] = (gradient[j] - there[j]) * per_step;
                }
            }
        }
        matrix
    }

    /// The lower factor L of `matrix` with `ridge(place, diagonal)` added, if that is positive definite.
    pub fn factorise(&self, matrix: &[f64], ridge: impl Fn(usize, f64) -> f64) -> Option<Vec<f64>> {
        let mut factor = matrix.to_vec();
        for row in 0..self.dimension() {
            let (earlier, own) = factor[..self.row_starts[row + 1]].split_at_mut(self.row_starts[row]);
            let first = self.columns(row).start;
            for column in first..row {
                let shared = first.max(self.columns(column).start);
                let (other, pivot) = (self.at(column, shared), self.at(column, column));
                let known = dot(&own[shared - first..column - first], &earlier[other..pivot]);
                own[column - first] = (own[column - first] - known) / earlier[pivot];
            }
            let (diagonal, before) = own.split_last_mut()?;
            let square = *diagonal + ridge(row, *diagonal) - dot(before, before);
            *diagonal = Some(square.sqrt()).filter(|root| root.is_normal())?;
        }
        Some(factor)
    }

    /// A row of a factor: its first column, its entries before the diagonal, and the diagonal.
    pub fn row<'f>(&self, factor: &'f [f64], row: usize) -> (usize, &'f [f64], f64) {
        let diagonal = self.at(row, row);
        (self.columns(row).start, &factor[self.row_starts[row]..diagonal], factor[diagonal])
    }

    /// log det L.
    pub fn log_det(&self, factor: &[f64]) -> f64 {
        (0..self.dimension()).map(|row| factor[self.at(row, row)].ln()).sum()
    }

    /// Replaces v by L^-1 v.
    pub fn solve(&self, factor: &[f64], vector: &mut [f64]) {
        for row in 0..self.dimension() {
            let (first, before, diagonal) = self.row(factor, row);
            vector[row] = (vector[row] - dot(before, &vector[first..row])) / diagonal;
        }
    }

    /// Replaces v by L'^-1 v.
    pub fn solve_transposed(&self, factor: &[f64], vector: &mut [f64]) {
        for row in (0..self.dimension()).rev() {
            let (first, before, diagonal) = self.row(factor, row);
            let solved = vector[row] / diagonal;
            vector[row] = solved;
            vector[first..row].iter_mut().zip(before).for_each(|(value, entry)| *value -= entry * solved);
        }
    }
}

fn too_dense() -> Error {
    Error::not_applicable("the Hessian is too large and too dense to factorise")
}

/// For each coordinate, itself and those whose slope changes when it moves by its step from `x`.
pub fn neighbours(density: &mut dyn Density, x: &[f64], steps: &[f64]) -> Result<Vec<Vec<usize>>> {
    /// Changes, in units of the steps, that are only rounding, and that are nearly lost in it.
    const ROUNDING: f64 = 1e-11;
    const FAINT: f64 = 1e-7;
    let (mut moved, mut here, mut there) = (x.to_vec(), vec![0.0; x.len()], vec![0.0; x.len()]);
    density.gradient(x, &mut here);
    let mut all: Vec<Vec<usize>> = (0..x.len()).map(|i| vec![i]).collect();
    let (mut entries, mut faint) = (0, 0);
    for i in 0..x.len() {
        checkpoint()?;
        moved[i] += steps[i];
        density.gradient(&moved, &mut there);
        moved[i] = x[i];
        for j in 0..i {
            let change = (there[j] - here[j]).abs() * steps[j];
            if change > ROUNDING {
                all[i].push(j);
                all[j].push(i);
                (entries, faint) = (entries + 1, faint + usize::from(change < FAINT));
            }
        }
        if entries > MOST_ENTRIES {
            return Err(too_dense());
        }
    }
    // Links that fade with distance, as in an autoregression, reach further at other points.
    if faint > entries / 10 && x.len() * x.len() / 2 <= MOST_ENTRIES {
        return Ok(vec![(0..x.len()).collect(); x.len()]);
    }
    Ok(all)
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::*;
    use crate::numerics::StreamKey;

    struct Normal(DMatrix<f64>);

    impl Density for Normal {
        fn dimension(&self) -> usize {
            self.0.nrows()
        }

        fn log_density(&mut self, x: &[f64]) -> f64 {
            self.gradient(x, &mut x.to_vec())
        }

        fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
            gradient.copy_from_slice((-&self.0 * DVector::from_column_slice(x)).as_slice());
            0.5 * dot(x, gradient)
        }
    }

    /// Checks the factor against a dense one, and gives the gradients that a Hessian takes.
    fn gradients_for(d: usize, mut joined: impl FnMut(usize, usize) -> bool) -> usize {
        let lower =
            DMatrix::from_fn(
                d,
                d,
                |i, j| if i > j && joined(i, j) { ((i * j + 1) as f64).sin() } else { 0.0 },
            );
        let mut normal = Normal(&lower + lower.transpose() + DMatrix::identity(d, d) * d as f64);
        let (x, steps, mut gradient) = (vec![0.3; d], vec![0.5; d], vec![0.0; d]);
        let all = neighbours(&mut normal, &x, &steps).unwrap();
        let sparsity = Sparsity::among(&(0..d).collect::<Vec<_>>(), &all).unwrap();
        normal.gradient(&x, &mut gradient);
        let matrix = sparsity.information(&mut normal, &x, &gradient, &steps);
        let factor = sparsity.factorise(&matrix, |_, _| 0.0).unwrap();
        assert!((2.0 * sparsity.log_det(&factor) - normal.0.determinant().ln()).abs() < 1e-9);
        let mut step: Vec<f64> = sparsity.coordinates.iter().map(|&i| gradient[i]).collect();
        sparsity.solve(&factor, &mut step);
        sparsity.solve_transposed(&factor, &mut step);
        assert!(step.iter().all(|step| (step + 0.3).abs() < 1e-10), "a Newton step reaches the mode");
        sparsity.groups.len()
    }

    #[test]
    fn arrows_bands_and_blocks_take_few_gradients() {
        assert_eq!(gradients_for(40, |_, j| j < 2), 3);
        assert_eq!(gradients_for(40, |i, j| i == j + 1), 3);
        assert_eq!(gradients_for(40, |i, j| i / 4 == j / 4), 4);
        assert_eq!(gradients_for(12, |_, _| true), 12);
    }

    #[test]
    fn any_pattern_gives_the_dense_answer() {
        let mut stream = StreamKey::from_seed(1).stream(0);
        for case in 1..=40 {
            gradients_for(1 + case % 17, |_, _| stream.uniform() < case as f64 / 60.0);
        }
    }
}
