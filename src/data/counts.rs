//! Contingency tables from files, streamed: memory grows with the cells, not with the rows.

use super::form::{self, Form};
use super::levels::Levels;
use super::names::{is_missing, means_total};
use super::options::rebase;
use super::row::{Row, quote};
use super::table::{Column, Opened, Table};
use super::tally::Tally;
use super::{DataFile, ReadOptions, nested};
use crate::error::Result;

/// Past this, sums of counts would no longer be exact.
const MAX_TOTAL: f64 = 1e15;

/// A classifying variable, with its baseline as the first of its levels.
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

impl Counts {
    /// Reads counts, one row a case, or a crosstab. Absent cells are zero, and repeated cells add up.
    ///
    /// `count` overrides the detection of the form: a column's name, `none` or `crosstab`.
    pub fn read(file: &DataFile, count: Option<&str>, options: &ReadOptions) -> Result<Self> {
        let mut opened = Opened::new(file, options.sheet.as_deref())?;
        let place = opened.source.place.clone();
        let nested = match count {
            None | Some("crosstab") => nested::tally(&mut opened, count.is_some())?,
            Some(_) => None,
        };
        let (tally, has_counts, notes) = match nested {
            Some(tally) => (tally, true, opened.source.notes),
            None => {
                let mut table = Table::new(opened)?;
                let (tally, has_counts) = match form::detect(file, &mut table, count)? {
                    Form::Long { factors, count } => (
                        tally_long(&mut table, &factors, count.as_ref(), options.drop_missing)?,
                        count.is_some(),
                    ),
                    Form::Crosstab { labels, columns } => {
                        (tally_crosstab(&mut table, &labels, &columns)?, true)
                    }
                };
                (tally, has_counts, table.notes)
            }
        };
        let counts = tally.dense();
        if counts.iter().sum::<f64>() > MAX_TOTAL {
            return Err(place.error(format!("the counts add up to more than the limit of {MAX_TOTAL:e}")));
        }
        tally.refuse_headers()?;
        tally.refuse_totals(&counts, has_counts)?;
        tally.factors.iter().for_each(|(_, levels)| file.note(levels.notes.clone()));
        let factor = |(name, levels): (String, Levels)| Factor { name, levels: levels.labels() };
        file.note(notes);
        let table = Self { factors: tally.factors.into_iter().map(factor).collect(), counts };
        table.rebased(options).map_err(|cause| place.error(cause))
    }

    fn rebased(mut self, options: &ReadOptions) -> Result<Self, String> {
        let names: Vec<&String> = self.factors.iter().map(|factor| &factor.name).collect();
        let (baselines, mut stride) = (options.baselines_of(&names)?, 1);
        for (Factor { name, levels }, baseline) in self.factors.iter_mut().zip(baselines) {
            if let Some(baseline) = baseline {
                let positions = rebase(name, levels, baseline)?;
                for (cell, count) in self.counts.clone().into_iter().enumerate() {
                    let level = cell / stride % levels.len();
                    self.counts[cell - level * stride + positions[level] * stride] = count;
                }
            }
            stride *= levels.len();
        }
        Ok(self)
    }
}

#[cfg(test)]
pub fn read_counts(file: &DataFile, count: Option<&str>) -> Result<Counts> {
    Counts::read(file, count, &ReadOptions::default())
}

fn tally_long(
    table: &mut Table,
    factors: &[Column],
    count: Option<&Column>,
    drop_missing: bool,
) -> Result<Tally> {
    let mut tally = Tally::new(factors.iter().map(|column| column.name.clone()), &table.place);
    let (mut rows, mut dropped, mut sum) = (0u64, 0u64, 0.0);
    table.body.for_each(|row| {
        if factors.iter().any(|column| row.cell(column.index).is_empty()) && row.cells.iter().any(means_total)
        {
            if count.is_some_and(|column| table.marks.count(row.cell(column.index)) == Ok(sum)) {
                table
                    .notes
                    .push(format!("left out {} {}, the total of those above", table.place.unit, row.line));
                return Ok(());
            }
            return Err(table.place.at_line(row.line, "this is a row of totals; remove it"));
        }
        if drop_missing && factors.iter().any(|column| is_missing(row.cell(column.index))) {
            dropped += 1;
            return Ok(());
        }
        rows += 1;
        let weight = count.map_or(Ok(1.0), |column| {
            table
                .marks
                .count(row.cell(column.index))
                .map_err(|cause| table.place.at_cell(row.line, &column.name, cause))
        })?;
        sum += weight;
        tally.add(factors.iter().map(|column| row.cell(column.index)), row.line, weight)
    })?;
    if rows == 0 {
        return Err(table.place.error("every row has a missing level"));
    } else if dropped > 0 {
        table.notes.push(format!("left out {dropped} of {} rows, for a missing level", rows + dropped));
    }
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
