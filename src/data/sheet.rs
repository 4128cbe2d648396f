//! A file as named columns.

use std::collections::HashMap;
use std::fmt::Display;

use super::names::{is_missing, means_total};
use super::number::{Marks, is_number};
use super::row::{Place, quote};
use super::table::Table;
use super::{DataFile, find_name};
use crate::error::{Error, Result, unknown_name};

/// The most that a sheet holds, counting its text and four bytes for each cell.
const MAX_BYTES: usize = 4_000_000_000;

/// The rows of a data file under its header, without titles, comments, blank rows or row names.
#[derive(Debug, Clone)]
pub struct Sheet {
    pub(super) place: Place,
    pub(super) marks: Marks,
    headers: Vec<String>,
    positions: HashMap<String, usize>,
    columns: Vec<Cells>,
    pub(super) lines: Vec<u64>,
}

/// A column's cells, end to end.
#[derive(Debug, Clone, Default)]
struct Cells {
    text: String,
    ends: Vec<u32>,
}

impl Sheet {
    /// Reads the whole of a text file, a spreadsheet or a Parquet file.
    pub fn read(file: &DataFile) -> Result<Self> {
        let Table { place, marks, header_line, columns: named, row_names, notes, mut body, .. } =
            Table::open(file)?;
        let headers: Vec<String> = named.iter().map(|column| column.name.clone()).collect();
        // pandas names the columns of a bare matrix 0, 1, 2 and so on.
        let numbered =
            headers.len() > 1 && headers.iter().enumerate().all(|(index, name)| *name == index.to_string());
        if !numbered && headers.iter().all(|name| is_number(name)) {
            return Err(place
                .at_line(header_line, "the first row holds numbers; add a header that names the columns"));
        }
        let (mut columns, mut lines, mut size) = (vec![Cells::default(); named.len()], Vec::new(), 0);
        body.for_each(|row| {
            size += row.cells.as_slice().len() + 4 * named.len() + 8;
            if size > MAX_BYTES {
                return Err(place.error("the data pass the limit of 4 GB held in memory"));
            }
            let label = row_names.as_ref().map_or("", |column| row.cell(column.index));
            if label.starts_with(char::is_alphabetic) && means_total(label) {
                return Err(
                    place.at_line(row.line, format!("{} is a row of totals; remove it", quote(label)))
                );
            }
            for (cells, column) in columns.iter_mut().zip(&named) {
                cells.text += row.cell(column.index);
                cells.ends.push(cells.text.len() as u32);
            }
            lines.push(row.line);
            Ok(())
        })?;
        file.note(notes);
        file.note(
            row_names.map(|column| format!("left out column {}, which holds row names", column.index + 1)),
        );
        let positions = headers.iter().cloned().zip(0..).collect();
        Ok(Self { place, marks, headers, positions, columns, lines })
    }

    /// The columns' names.
    pub fn headers(&self) -> &[String] {
        &self.headers
    }

    /// A column as text. Its name may differ in case, if no other column's is the same.
    pub fn texts(&self, column: &str) -> Result<Vec<&str>> {
        Ok(self.cells(self.position(column)?).collect())
    }

    /// A column of finite numbers. Anything else is an error that names its place.
    pub fn numbers(&self, column: &str) -> Result<Vec<f64>> {
        let values = self.numbers_or_nan(column)?;
        let Some(row) = values.iter().position(|value| !value.is_finite()) else { return Ok(values) };
        Err(match self.texts(column)?[row] {
            "" => self.error_at(row, column, "the value is missing"),
            cell if is_missing(cell) => {
                self.error_at(row, column, format!("the value is missing ({})", quote(cell)))
            }
            cell => self.error_at(row, column, format!("{} is not a finite number", quote(cell))),
        })
    }

    /// An error that names the file, the line of data row `row` (from 0) and the column.
    pub fn error_at(&self, row: usize, column: &str, cause: impl Display) -> Error {
        self.place.at_cell(self.lines.get(row).copied().unwrap_or(0), column, cause)
    }

    /// A column of numbers that may be infinite, with NaN for each missing one.
    pub(crate) fn numbers_or_nan(&self, column: &str) -> Result<Vec<f64>> {
        let mut values = Vec::with_capacity(self.len());
        for (row, cell) in self.cells(self.position(column)?).enumerate() {
            values.push(self.marks.parse(cell).map_err(|cause| self.error_at(row, column, cause))?);
        }
        Ok(values)
    }

    /// The number of rows of data, which is at least one.
    pub(crate) fn len(&self) -> usize {
        self.lines.len()
    }

    pub(super) fn position(&self, column: &str) -> Result<usize> {
        let found = self.positions.get(column).copied().or_else(|| find_name(column, &self.headers));
        found.ok_or_else(|| self.place.error(unknown_name("column", column, &self.headers)))
    }

    pub(super) fn cells(&self, position: usize) -> impl Iterator<Item = &str> {
        let Cells { text, ends } = &self.columns[position];
        ends.iter().scan(0, |start, &end| Some(&text[std::mem::replace(start, end as usize)..end as usize]))
    }
}
