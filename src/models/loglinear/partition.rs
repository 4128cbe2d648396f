//! Sums over groups of cells, and changes to them, that survive any range of log weights.

use super::shape::{FactorSet, Shape, members};
use crate::numerics::logspace::log_sum_exp_of;
use crate::numerics::vector::exp_from_largest;

/// The cells of a table, sorted into groups.
#[derive(Debug, Clone)]
pub(super) struct Partition {
    cells: Vec<u32>,
    ends: Vec<usize>,
}

impl Partition {
    /// Puts each cell in the group that `index` gives it.
    pub fn new(index: &[u32]) -> Self {
        let mut cells: Vec<u32> = (0..index.len() as u32).collect();
        cells.sort_by_key(|&cell| index[cell as usize]);
        let groups = cells.chunk_by(|&a, &b| index[a as usize] == index[b as usize]);
        let ends = groups.scan(0, |end, group| {
            *end += group.len();
            Some(*end)
        });
        Self { ends: ends.collect(), cells }
    }

    /// One group for each cell of a margin.
    pub fn of_margin(shape: &Shape, set: FactorSet) -> Self {
        Self::new(&shape.index(members(set)))
    }

    pub fn groups(&self) -> impl ExactSizeIterator<Item = &[u32]> {
        let mut start = 0;
        self.ends.iter().map(move |&end| &self.cells[std::mem::replace(&mut start, end)..end])
    }
}

/// The sum of some cells of `values`, in two lanes.
#[inline]
pub(super) fn sum_of(values: &[f64], cells: &[u32]) -> f64 {
    let value = |cell: u32| values[cell as usize];
    let (pairs, rest) = cells.as_chunks();
    let (even, odd) = pairs.iter().fold((0.0, 0.0), |(x, y), &[a, b]| (x + value(a), y + value(b)));
    rest.iter().fold(even + odd, |sum, &cell| sum + value(cell))
}

/// The log of the sum of the exponentials of some cells of `logs`.
pub(super) fn log_sum_of(logs: &[f64], cells: &[u32]) -> f64 {
    match cells {
        [cell] => logs[*cell as usize],
        _ => log_sum_exp_of(cells.iter().map(|&cell| logs[cell as usize])),
    }
}

/// Log cell weights, with a copy on the natural scale that is used while it is accurate.
#[derive(Debug, Clone)]
pub(super) struct Weights {
    pub logs: Vec<f64>,
    /// exp(`logs` - `shift`).
    scaled: Vec<f64>,
    shift: f64,
    /// A bound on how far any log has moved since `scaled` was computed from it.
    drift: f64,
}

impl Weights {
    /// A weight that underflowed below e^-708 stays negligible beside this, even after a full drift.
    const LEAST_SUM: f64 = 1e-150;
    const MOST_DRIFT: f64 = 300.0;

    pub fn new(cells: usize) -> Self {
        Self { logs: vec![0.0; cells], scaled: vec![1.0; cells], shift: 0.0, drift: 0.0 }
    }

    /// To be called after `logs` has been written.
    pub fn refresh(&mut self) {
        self.shift = exp_from_largest(&self.logs, &mut self.scaled);
        self.drift = 0.0;
    }

    /// The log of the total weight of some cells.
    #[inline]
    pub fn log_sum(&self, cells: &[u32]) -> f64 {
        let sum = sum_of(&self.scaled, cells);
        if sum > Self::LEAST_SUM { self.shift + sum.ln() } else { log_sum_of(&self.logs, cells) }
    }

    /// Adds to the logs of each group its own change.
    #[inline]
    pub fn add(&mut self, partition: &Partition, changes: &[f64]) {
        self.drift += changes.iter().fold(0.0, |most: f64, change| most.max(change.abs()));
        let stale = self.drift > Self::MOST_DRIFT;
        let scaled = &mut self.scaled[..self.logs.len()];
        for (group, &change) in partition.groups().zip(changes) {
            let ratio = if stale { 1.0 } else { change.exp() };
            for &cell in group {
                self.logs[cell as usize] += change;
                scaled[cell as usize] *= ratio;
            }
        }
        if stale {
            self.refresh();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn weights_that_underflow_come_back() {
        let (partition, mut weights) = (Partition::new(&[0, 1, 0, 1]), Weights::new(4));
        for (change, total) in [(-5000.0, -5000.0), (4900.0, -100.0), (101.0, 1.0)] {
            weights.add(&partition, &[0.0, change]);
            assert!((weights.log_sum(&[1, 3]) - total - 2f64.ln()).abs() < 1e-9);
        }
    }
}
