//! Contingency tables from files.

use super::{DataFile, Sheet};
use crate::error::{Error, Result};

/// The most cells that a contingency table may have.
pub const MAX_CELLS: usize = 1 << 20;

/// A classifying variable, with its levels in order of first appearance.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Factor {
    pub name: String,
    pub levels: Vec<String>,
}

/// The count in every cell. The first factor varies fastest.
#[derive(Debug, Clone, PartialEq)]
pub struct Counts {
    pub factors: Vec<Factor>,
    pub counts: Vec<f64>,
}

/// Reads a table in long form. Absent cells are zero, and repeated cells add up.
pub fn read_counts(file: &DataFile, count_column: Option<&str>) -> Result<Counts> {
    let sheet = Sheet::read(file)?;
    let count_column = count_column.unwrap_or("count");
    let row_counts = sheet.numbers(count_column)?;
    let (mut factors, mut cells, mut row_cells) = (Vec::new(), 1, vec![0; row_counts.len()]);
    for name in sheet.headers().iter().filter(|name| *name != count_column) {
        let mut levels: Vec<String> = Vec::new();
        for (cell, text) in row_cells.iter_mut().zip(sheet.texts(name)?) {
            let level = levels.iter().position(|level| level == text).unwrap_or(levels.len());
            if level == levels.len() {
                levels.push(text.to_owned());
            }
            *cell += cells * level;
        }
        cells *= levels.len();
        if cells > MAX_CELLS {
            return Err(Error::input(format!("{}: the table has over {MAX_CELLS} cells", file.name())));
        }
        factors.push(Factor { name: name.clone(), levels });
    }
    let mut counts = vec![0.0; cells];
    for (row, (&cell, &count)) in row_cells.iter().zip(&row_counts).enumerate() {
        if count < 0.0 || count.fract() != 0.0 {
            return Err(sheet.error_at(row, count_column, format!("{count} is not a count")));
        }
        counts[cell] += count;
    }
    Ok(Counts { factors, counts })
}
