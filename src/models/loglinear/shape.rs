//! The layout of a table's cells, in which the first factor varies fastest, and its margins.

/// A set of factors: bit `v` stands for factor `v`.
pub type FactorSet = u32;

/// The factors of a set, in order.
pub fn members(mut set: FactorSet) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let next = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        next
    })
}

/// Whether every factor of `part` is in `whole`.
pub fn is_subset(part: FactorSet, whole: FactorSet) -> bool {
    part & !whole == 0
}

/// Every subset of `set`, from the set itself down to the empty one.
pub fn subsets(set: FactorSet) -> impl Iterator<Item = FactorSet> {
    std::iter::successors(Some(set), move |&subset| (subset != 0).then(|| (subset - 1) & set))
}

/// The number of levels of each factor.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Shape {
    levels: Vec<usize>,
}

impl Shape {
    pub fn new(levels: Vec<usize>) -> Self {
        Self { levels }
    }

    pub fn levels(&self) -> &[usize] {
        &self.levels
    }

    pub fn cells(&self) -> usize {
        self.levels.iter().product()
    }

    /// The set of all factors.
    pub fn all(&self) -> FactorSet {
        (1 << self.levels.len()) - 1
    }

    /// The number of cells in the margin of `set`.
    pub fn margin_cells(&self, set: FactorSet) -> usize {
        members(set).map(|factor| self.levels[factor]).product()
    }

    /// The number of free parameters of the interaction of `term`.
    pub fn term_dimension(&self, term: FactorSet) -> usize {
        members(term).map(|factor| self.levels[factor] - 1).product()
    }

    /// The shape of the table of `factors`, in that order.
    pub fn of(&self, factors: impl Iterator<Item = usize>) -> Self {
        Self::new(factors.map(|factor| self.levels[factor]).collect())
    }

    /// The level of each factor at a cell.
    pub fn digits(&self, mut cell: usize) -> impl Iterator<Item = usize> {
        self.levels.iter().map(move |levels| {
            let digit = cell % levels;
            cell /= levels;
            digit
        })
    }

    /// For each cell of the table of the factors `from`, its cell in the table of the factors `to`.
    /// A factor of `to` that `from` lacks stays at its first level.
    pub fn project(
        &self,
        from: impl Iterator<Item = usize>,
        to: impl Iterator<Item = usize> + Clone,
    ) -> Vec<u32> {
        let mut index = vec![0];
        for factor in from {
            let earlier = to.clone().take_while(|&other| other != factor);
            let kept = to.clone().any(|other| other == factor);
            let stride = if kept { earlier.map(|other| self.levels[other]).product() } else { 0 };
            let block = index.len();
            for level in 1..self.levels[factor] {
                index.extend_from_within(..block);
                index[level * block..].iter_mut().for_each(|cell| *cell += (level * stride) as u32);
            }
        }
        index
    }

    /// For each cell, its cell in the table of `factors`.
    pub fn index(&self, factors: impl Iterator<Item = usize> + Clone) -> Vec<u32> {
        self.project(0..self.levels.len(), factors)
    }

    /// The table of `factors`: `values` summed over all others.
    pub fn margin(&self, values: &[f64], factors: impl Iterator<Item = usize> + Clone) -> Vec<f64> {
        let mut sums = vec![0.0; factors.clone().map(|factor| self.levels[factor]).product()];
        for (&cell, value) in self.index(factors).iter().zip(values) {
            sums[cell as usize] += value;
        }
        sums
    }

    /// Turns corner-point parameters, each held in its own cell, into log cell weights, by adding
    /// the first level of each factor to its others. Each cell holds `lanes` independent values.
    pub fn cumulate(&self, table: &mut [f64], lanes: usize) {
        self.along_each_factor(table, lanes, |first, other| *other += *first);
    }

    /// [`cumulate`](Self::cumulate) on the natural scale, from the parameters' exponentials to the weights.
    pub fn cumulate_products(&self, table: &mut [f64], lanes: usize) {
        self.along_each_factor(table, lanes, |first, other| *other *= *first);
    }

    /// The inverse of [`cumulate`](Self::cumulate).
    pub fn difference(&self, table: &mut [f64]) {
        self.along_each_factor(table, 1, |first, other| *other -= *first);
    }

    /// The transpose of [`cumulate`](Self::cumulate): first levels come to hold the totals.
    pub fn total(&self, table: &mut [f64]) {
        self.along_each_factor(table, 1, |first, other| *first += *other);
    }

    /// Turns log cell weights into sum-to-zero effects, each held in the cell of its levels, with
    /// the first level standing for the average.
    pub fn centre(&self, table: &mut [f64]) {
        self.for_each_fibre(table, |fibre| {
            let mean = fibre.iter().sum::<f64>() / fibre.len() as f64;
            fibre.iter_mut().for_each(|value| *value -= mean);
            fibre[0] = mean;
        });
    }

    /// Turns log cell weights into their coefficients on products of [`helmert`] contrasts.
    pub fn rotate(&self, table: &mut [f64]) {
        self.for_each_fibre(table, |fibre| {
            let mut earlier = fibre[0];
            for (level, value) in fibre.iter_mut().enumerate().skip(1) {
                let coefficient = (level as f64 * *value - earlier) / ((level * (level + 1)) as f64).sqrt();
                earlier += std::mem::replace(value, coefficient);
            }
            fibre[0] = earlier / (fibre.len() as f64).sqrt();
        });
    }

    #[inline(always)]
    fn along_each_factor(&self, table: &mut [f64], lanes: usize, combine: impl Fn(&mut f64, &mut f64)) {
        let mut stride = lanes;
        for &levels in &self.levels {
            match (stride, levels) {
                // Short strides of binary factors are the common case, and all loop overhead.
                (1, 2) => table.as_chunks_mut().0.iter_mut().for_each(|[a, b]| combine(a, b)),
                (2, 2) => table.as_chunks_mut().0.iter_mut().for_each(|[a, b, c, d]| {
                    combine(a, c);
                    combine(b, d);
                }),
                _ => {
                    let mut rest = &mut *table;
                    while let Some((first, others)) = rest.split_at_mut_checked(stride) {
                        rest = others;
                        for _ in 1..levels {
                            let (other, later) = rest.split_at_mut(stride);
                            first.iter_mut().zip(other).for_each(|(a, b)| combine(a, b));
                            rest = later;
                        }
                    }
                }
            }
            stride *= levels;
        }
    }

    fn for_each_fibre(&self, table: &mut [f64], transform: impl Fn(&mut [f64])) {
        let (mut stride, mut fibre) = (1, Vec::new());
        for &levels in &self.levels {
            for block in table.chunks_exact_mut(stride * levels) {
                for offset in 0..stride {
                    fibre.clear();
                    fibre.extend((0..levels).map(|level| block[offset + level * stride]));
                    transform(&mut fibre);
                    fibre.iter().enumerate().for_each(|(level, &x)| block[offset + level * stride] = x);
                }
            }
            stride *= levels;
        }
    }
}

/// The value at `level` of the unit-length contrast of level `contrast` with those before it.
pub fn helmert(contrast: usize, level: usize) -> f64 {
    let unscaled = if level == contrast { contrast as f64 } else { -f64::from(level < contrast) };
    unscaled / ((contrast * (contrast + 1)) as f64).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::vector::dot;

    fn values(shape: &Shape, seed: f64) -> Vec<f64> {
        (0..shape.cells()).map(|cell| (seed * cell as f64).sin()).collect()
    }

    #[test]
    fn margins_follow_the_order_asked_for() {
        let counts: Vec<f64> = (1..=12).map(f64::from).collect();
        let shape = Shape::new(vec![2, 3, 2]);
        assert_eq!(shape.margin(&counts, [2, 0].into_iter()), [9.0, 27.0, 12.0, 30.0]);
        assert_eq!(shape.margin(&counts, members(0)), [78.0]);
    }

    #[test]
    fn the_transforms_are_inverse_transpose_and_orthonormal() {
        for levels in [vec![2, 2, 3], vec![3, 1, 4, 2]] {
            let shape = Shape::new(levels);
            let (x, y) = (values(&shape, 1.3), values(&shape, 0.7));
            let (mut cumulated, mut totalled, mut rotated) = (x.clone(), y.clone(), x.clone());
            shape.cumulate(&mut cumulated, 1);
            shape.total(&mut totalled);
            assert!((dot(&cumulated, &y) - dot(&x, &totalled)).abs() < 1e-12);
            shape.difference(&mut cumulated);
            assert!(cumulated.iter().zip(&x).all(|(a, b)| (a - b).abs() < 1e-12));
            shape.rotate(&mut rotated);
            assert!((dot(&rotated, &rotated) - dot(&x, &x)).abs() < 1e-12);
        }
    }
}
