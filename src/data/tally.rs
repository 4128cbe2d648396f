//! Adding up a contingency table as its cells go by.

use std::collections::HashMap;

use super::levels::Levels;
use super::names::{may_mean_total, means_counts, means_total};
use super::row::{Place, quote};
use crate::error::Result;

/// The most cells that a contingency table may have.
pub const MAX_CELLS: usize = 1 << 20;

/// The counts so far, by the codes of their levels.
pub struct Tally {
    pub factors: Vec<(String, Levels)>,
    cells: HashMap<Box<[u16]>, f64>,
    codes: Vec<u16>,
    place: Place,
}

impl Tally {
    pub fn new(names: impl Iterator<Item = String>, place: &Place) -> Self {
        let factors: Vec<_> = names.map(|name| (name, Levels::default())).collect();
        Self { codes: vec![0; factors.len()], factors, cells: HashMap::new(), place: place.clone() }
    }

    #[inline]
    pub fn code(&mut self, factor: usize, cell: &str, line: u64) -> Result<u16> {
        let (name, levels) = &mut self.factors[factor];
        levels.code(cell, line).map_err(|cause| self.place.at_cell(line, name, cause))
    }

    pub fn add<'a>(&mut self, cells: impl Iterator<Item = &'a str>, line: u64, count: f64) -> Result<()> {
        for (factor, cell) in cells.enumerate() {
            self.codes[factor] = self.code(factor, cell, line)?;
        }
        if let Some(total) = self.cells.get_mut(&self.codes[..]) {
            *total += count;
            return Ok(());
        }
        if self.sizes().fold(1, usize::saturating_mul) > MAX_CELLS {
            let (name, levels) =
                self.factors.iter().max_by_key(|(_, levels)| levels.levels.len()).unwrap_or(&self.factors[0]);
            return Err(self.place.error(format!(
                "the table passes the limit of {MAX_CELLS} cells: it has {} factors, and {} has at least {} levels",
                self.factors.len(),
                quote(name),
                levels.levels.len()
            )));
        }
        self.cells.insert(self.codes[..].into(), count);
        Ok(())
    }

    fn sizes(&self) -> impl DoubleEndedIterator<Item = usize> + ExactSizeIterator {
        self.factors.iter().map(|(_, levels)| levels.levels.len())
    }

    pub fn dense(&self) -> Vec<f64> {
        let mut counts = vec![0.0; self.sizes().product()];
        for (codes, &count) in &self.cells {
            counts[self
                .sizes()
                .zip(codes)
                .rev()
                .fold(0, |cell, (size, &code)| cell * size + usize::from(code))] = count;
        }
        counts
    }

    /// A header among the rows shows a file without one, files joined, or a title taken for it.
    pub fn refuse_headers(&self) -> Result<()> {
        let own_names: Option<Vec<u64>> = (self.factors.iter())
            .map(|(name, levels)| {
                levels.levels.iter().find(|level| level.label == *name).map(|level| level.line)
            })
            .collect();
        if let Some(&[line, ..]) = own_names.as_deref() {
            let cause = "the column names recur as values; the file needs one header, above all the data";
            return Err(self.place.at_line(line, cause));
        }
        match self
            .factors
            .iter()
            .flat_map(|(_, levels)| &levels.levels)
            .find(|level| means_counts(&level.label))
        {
            Some(level) => {
                Err(self.place.at_line(level.line, "this looks like the header; remove the rows above it"))
            }
            None => Ok(()),
        }
    }

    pub fn refuse_totals(&self, counts: &[f64], has_counts: bool) -> Result<()> {
        let mut stride = 1;
        for (name, Levels { levels, .. }) in &self.factors {
            for (code, level) in levels.iter().enumerate() {
                // Among cases, `total` beside `partial` is a level like any other.
                let named = means_total(&level.label) && (has_counts || level.rows == 1);
                let suspect = has_counts && may_mean_total(&level.label);
                if named || (suspect && sums_the_others(counts, stride, levels.len(), code, level.rows == 1))
                {
                    let cause = format!(
                        "{} marks totals; remove them, or rename it if it is a true level",
                        quote(&level.label)
                    );
                    return Err(self.place.at_cell(level.line, name, cause));
                }
            }
            stride *= levels.len();
        }
        Ok(())
    }
}

/// Whether one level of a factor holds the sum of its other levels: cell by cell, or in one row.
fn sums_the_others(counts: &[f64], stride: usize, size: usize, code: usize, in_one_row: bool) -> bool {
    let mut excess = vec![0.0; counts.len() / size];
    for (cell, &count) in counts.iter().enumerate() {
        let rest = if in_one_row { 0 } else { cell % stride + cell / (stride * size) * stride };
        excess[rest] += if cell / stride % size == code { count } else { -count };
    }
    size > 2 && excess.iter().all(|&excess| excess == 0.0)
}
