//! A file as named columns.

use std::collections::HashMap;
use std::fmt::Display;

use super::format::Declared;
use super::names::{is_missing, means_total};
use super::number::{Marks, is_number};
use super::options::OR_DROP;
use super::row::{Place, quote};
use super::table::{Opened, Table};
use super::{DataFile, ReadOptions, find_name};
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
    row_names: Option<Cells>,
    pub(super) lines: Vec<u64>,
}

/// A column's cells, end to end.
#[derive(Debug, Clone, Default)]
struct Cells {
    text: String,
    ends: Vec<u32>,
    declared: Declared,
}

impl Cells {
    fn new(declared: Declared) -> Self {
        Self { declared, ..Self::default() }
    }

    fn iter(&self) -> impl Iterator<Item = &str> {
        let Self { text, ends, .. } = self;
        ends.iter().scan(0, |start, &end| Some(&text[std::mem::replace(start, end as usize)..end as usize]))
    }

    #[inline]
    fn push(&mut self, cell: &str) {
        self.text += cell;
        self.ends.push(self.text.len() as u32);
    }
}

impl Sheet {
    /// Reads the whole of a text file, a spreadsheet or a Parquet file.
    pub fn read(file: &DataFile) -> Result<Self> {
        Self::read_sheet(file, None)
    }

    /// As [`read`](Self::read), from the given sheet of a workbook.
    pub(crate) fn read_sheet(file: &DataFile, sheet: Option<&str>) -> Result<Self> {
        let Table {
            place, marks, header_line, columns: named, row_names, index_levels, notes, mut body, ..
        } = Table::new(Opened::new(file, sheet)?)?;
        let headers: Vec<String> = named.iter().map(|column| column.name.clone()).collect();
        // pandas names the columns of a bare matrix 0, 1, 2 and so on.
        let numbered =
            headers.len() > 1 && headers.iter().enumerate().all(|(index, name)| *name == index.to_string());
        if !numbered && headers.iter().all(|name| is_number(name)) {
            return Err(place
                .at_line(header_line, "the first row holds numbers; add a header that names the columns"));
        }
        let mut columns: Vec<Cells> = named.iter().map(|column| Cells::new(column.declared)).collect();
        let (mut labels, mut lines, mut size) = (row_names.as_ref().map(|_| Cells::default()), Vec::new(), 0);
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
                cells.push(row.cell(column.index));
            }
            labels.iter_mut().for_each(|labels| labels.push(label));
            lines.push(row.line);
            Ok(())
        })?;
        file.note(notes);
        file.note(
            row_names
                .iter()
                .chain(&index_levels)
                .map(|column| format!("left out column {}, which holds row names", column.index + 1)),
        );
        let positions = headers.iter().cloned().zip(0..).collect();
        Ok(Self { place, marks, headers, positions, columns, row_names: labels, lines })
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

    /// Refuses a missing value in the given columns, or leaves out its row if the options say so.
    pub(crate) fn complete(
        &mut self,
        file: &DataFile,
        columns: &[usize],
        options: &ReadOptions,
    ) -> Result<()> {
        let (mut kept, mut gapped) = (vec![true; self.len()], Vec::new());
        for &position in columns {
            for (row, cell) in self.cells(position).enumerate().filter(|(_, cell)| is_missing(cell)) {
                if !options.drop_missing {
                    let shown = if cell.is_empty() { String::new() } else { format!(" ({})", quote(cell)) };
                    let cause = format!("the value is missing{shown}; fill it in, {OR_DROP}");
                    return Err(self.error_at(row, &self.headers[position], cause));
                }
                kept[row] = false;
                gapped.push(position);
            }
        }
        gapped.dedup();
        let names: Vec<String> = gapped.iter().map(|&position| quote(&self.headers[position])).collect();
        self.keep(file, &kept, &format!("a missing value in {}", names.join(" or ")))
    }

    /// Keeps the marked rows, and says how many went for having `fault`.
    pub(super) fn keep(&mut self, file: &DataFile, kept: &[bool], fault: &str) -> Result<()> {
        let gone = kept.iter().filter(|kept| !**kept).count();
        if gone == 0 {
            return Ok(());
        } else if gone == self.len() {
            return Err(self.place.error(format!("every row has {fault}")));
        }
        file.note([format!("left out {gone} of {} rows, for {fault}", self.len())]);
        for column in self.columns.iter_mut().chain(&mut self.row_names) {
            let all = std::mem::replace(column, Cells::new(column.declared));
            all.iter().zip(kept).filter(|(_, kept)| **kept).for_each(|(cell, _)| column.push(cell));
        }
        self.lines = self.lines.iter().zip(kept).filter(|(_, kept)| **kept).map(|(line, _)| *line).collect();
        Ok(())
    }

    pub(super) fn declared(&self, position: usize) -> Declared {
        self.columns[position].declared
    }

    /// The number of rows of data, which is at least one.
    pub(crate) fn len(&self) -> usize {
        self.lines.len()
    }

    pub(crate) fn position(&self, column: &str) -> Result<usize> {
        let found = self.positions.get(column).copied().or_else(|| find_name(column, &self.headers));
        found.ok_or_else(|| self.place.error(unknown_name("column", column, &self.headers)))
    }

    pub(super) fn cells(&self, position: usize) -> impl Iterator<Item = &str> {
        self.columns[position].iter()
    }

    /// The cells of the column of row names, if there is one.
    pub(crate) fn row_names(&self) -> Option<Vec<&str>> {
        self.row_names.as_ref().map(|names| names.iter().collect())
    }
}
