//! Contingency tables from files, streamed: memory grows with the cells, not with the rows.

use std::collections::HashMap;

use super::DataFile;
use super::form::{self, Form};
use super::levels::Levels;
use super::names::{may_mean_total, means_counts, means_total};
use super::row::{Place, Row, quote};
use super::table::{Column, Table};
use crate::error::Result;

/// The most cells that a contingency table may have.
pub const MAX_CELLS: usize = 1 << 20;
/// Past this, sums of counts would no longer be exact.
const MAX_TOTAL: f64 = 1e15;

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

/// Reads counts, one row a case, or a crosstab. Absent cells are zero, and repeated cells add up.
///
/// `count` overrides the detection of the form: a column's name, `none` or `crosstab`.
pub fn read_counts(file: &DataFile, count: Option<&str>) -> Result<Counts> {
    let mut table = Table::open(file)?;
    let (tally, has_counts) = match form::detect(&mut table, count)? {
        Form::Long { factors, count } => (tally_long(&mut table, &factors, count.as_ref())?, count.is_some()),
        Form::Crosstab { labels, columns } => (tally_crosstab(&mut table, &labels, &columns)?, true),
    };
    let counts = tally.dense();
    if counts.iter().sum::<f64>() > MAX_TOTAL {
        return Err(table.place.error(format!("the counts add up to more than the limit of {MAX_TOTAL:e}")));
    }
    tally.refuse_headers()?;
    tally.refuse_totals(&counts, has_counts)?;
    let factor = |(name, levels): (String, Levels)| Factor { name, levels: levels.labels() };
    file.note(table.notes);
    Ok(Counts { factors: tally.factors.into_iter().map(factor).collect(), counts })
}

fn tally_long(table: &mut Table, factors: &[Column], count: Option<&Column>) -> Result<Tally> {
    let mut tally = Tally::new(factors.iter().map(|column| column.name.clone()), &table.place);
    let mut rows = 0u64;
    table.body.for_each(|row| {
        rows += 1;
        if factors.iter().any(|column| row.cell(column.index).is_empty()) && row.cells.iter().any(means_total)
        {
            return Err(table.place.at_line(row.line, "this is a row of totals; remove it"));
        }
        let weight = count.map_or(Ok(1.0), |column| {
            table
                .marks
                .count(row.cell(column.index))
                .map_err(|cause| table.place.at_cell(row.line, &column.name, cause))
        })?;
        tally.add(factors.iter().map(|column| row.cell(column.index)), row.line, weight)
    })?;
    if count.is_none() {
        table.notes.push(format!("read each of the {rows} rows as one case"));
    }
    Ok(tally)
}

fn tally_crosstab(table: &mut Table, labels: &Column, columns: &[Column]) -> Result<Tally> {
    let names = crosstab_names(labels, table.caption.as_ref());
    table.notes.push(format!("read a crosstab of {} by {}", quote(&names[0]), quote(&names[1])));
    let mut tally = Tally::new(names.into_iter(), &table.place);
    for column in columns {
        tally.code(1, &column.name, table.header_line)?;
    }
    table.body.for_each(|row| {
        columns.iter().try_for_each(|column| {
            let count = table.marks.count(row.cell(column.index));
            let count = count.map_err(|cause| table.place.at_cell(row.line, &column.name, cause))?;
            tally.add([row.cell(labels.index), &column.name].into_iter(), row.line, count)
        })
    })?;
    Ok(tally)
}

/// The factors' names, from a corner such as `Hair\Eye` or a caption over the columns.
fn crosstab_names(labels: &Column, caption: Option<&Row>) -> [String; 2] {
    let over_columns = caption.and_then(|row| match row.filled().collect::<Vec<_>>()[..] {
        [only] if only > labels.index => Some(row.cell(only)),
        _ => None,
    });
    let (rows, columns) =
        labels.name.split_once(['\\', '/']).unwrap_or((&labels.name, over_columns.unwrap_or("")));
    let or =
        |name: &str, default: &str| if name.trim().is_empty() { default } else { name.trim() }.to_owned();
    let (rows, columns) = (or(rows, "row"), or(columns, "column"));
    if rows == columns { [format!("{rows}1"), format!("{columns}2")] } else { [rows, columns] }
}

/// The counts so far, by the codes of their levels.
struct Tally {
    factors: Vec<(String, Levels)>,
    cells: HashMap<Box<[u16]>, f64>,
    codes: Vec<u16>,
    place: Place,
}

impl Tally {
    fn new(names: impl Iterator<Item = String>, place: &Place) -> Self {
        let factors: Vec<_> = names.map(|name| (name, Levels::default())).collect();
        Self { codes: vec![0; factors.len()], factors, cells: HashMap::new(), place: place.clone() }
    }

    #[inline]
    fn code(&mut self, factor: usize, cell: &str, line: u64) -> Result<u16> {
        let (name, levels) = &mut self.factors[factor];
        levels.code(cell, line).map_err(|cause| self.place.at_cell(line, name, cause))
    }

    fn add<'a>(&mut self, cells: impl Iterator<Item = &'a str>, line: u64, count: f64) -> Result<()> {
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

    fn dense(&self) -> Vec<f64> {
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
    fn refuse_headers(&self) -> Result<()> {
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

    fn refuse_totals(&self, counts: &[f64], has_counts: bool) -> Result<()> {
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
