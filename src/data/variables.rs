//! A response and its predictors, each a column of numbers or a factor.

use super::levels::Levels;
use super::names::{is_missing, may_mean_row_names, means_total};
use super::number::is_number;
use super::row::quote;
use super::{DataFile, Sheet};
use crate::error::Result;

#[derive(Debug, Clone, PartialEq)]
pub enum Values {
    Numbers(Vec<f64>),
    /// Each row's level, numbered in order of first appearance.
    Factor {
        levels: Vec<String>,
        codes: Vec<u16>,
    },
}

/// Complete data for a regression.
#[derive(Debug, Clone)]
pub struct Variables {
    pub response: Vec<f64>,
    pub predictors: Vec<(String, Values)>,
}

impl Variables {
    /// Reads `response` and the given `predictors`, or else every other column.
    /// Those in `also` are read either way. Text columns are factors, as are those in `categorical`.
    pub fn read(
        file: &DataFile,
        response: &str,
        predictors: &[&str],
        also: &[&str],
        categorical: &[&str],
    ) -> Result<Self> {
        let sheet = Sheet::read(file)?;
        let positions =
            |names: &[&str]| names.iter().map(|name| sheet.position(name)).collect::<Result<Vec<_>>>();
        let (response, categorical) = (sheet.position(response)?, positions(categorical)?);
        let (headers, mut chosen) = (sheet.headers(), positions(predictors)?);
        refuse_totals(&sheet)?;
        let also = positions(also)?;
        if chosen.contains(&response) || also.contains(&response) {
            return Err(file.error(format!(
                "{} is the response, so it cannot be a predictor",
                quote(&headers[response])
            )));
        }
        if chosen.is_empty() {
            for position in (0..headers.len()).filter(|&position| position != response) {
                if !categorical.contains(&position) && names_rows(&sheet, position) {
                    file.note([format!(
                        "left out column {}, which names the rows",
                        quote(&headers[position])
                    )]);
                } else {
                    chosen.push(position);
                }
            }
        }
        chosen.extend(also);
        chosen.sort_unstable();
        chosen.dedup();
        let read = |position: usize| {
            Ok((headers[position].clone(), values(&sheet, position, categorical.contains(&position))?))
        };
        Ok(Self {
            response: sheet.numbers(&headers[response])?,
            predictors: chosen.into_iter().map(read).collect::<Result<_>>()?,
        })
    }
}

/// Whether a column numbers the rows under a name such as `id`, or gives each a text of its own.
fn names_rows(sheet: &Sheet, position: usize) -> bool {
    let mut seen = std::collections::HashSet::new();
    let is_label = |cell: &str| cell.starts_with(char::is_alphabetic) && !is_missing(cell);
    (may_mean_row_names(&sheet.headers()[position]) || sheet.cells(position).all(is_label))
        && sheet.cells(position).all(|cell| seen.insert(cell))
}

fn values(sheet: &Sheet, position: usize, categorical: bool) -> Result<Values> {
    let name = &sheet.headers()[position];
    // A stray word among numbers is a slip, which must not turn the column into a factor.
    let numbers = sheet.cells(position).filter(|cell| is_number(cell)).count();
    if !categorical && 2 * numbers >= sheet.cells(position).filter(|cell| !is_missing(cell)).count() {
        return sheet.numbers(name).map(Values::Numbers);
    }
    let mut levels = Levels::default();
    let code =
        |(row, cell)| levels.code(cell, sheet.lines[row]).map_err(|cause| sheet.error_at(row, name, cause));
    let codes = sheet.cells(position).enumerate().map(code).collect::<Result<_>>()?;
    Ok(Values::Factor { levels: levels.labels(), codes })
}

/// Refuses a last row that is labelled as totals, or in which every number sums its column.
fn refuse_totals(sheet: &Sheet) -> Result<()> {
    let last = sheet.len() - 1;
    let labelled = (0..sheet.headers().len()).any(|position| {
        let label = sheet.cells(position).last().unwrap_or("");
        means_total(label) && sheet.cells(position).filter(|cell| *cell == label).count() == 1
    });
    let columns: Vec<Vec<f64>> = sheet.headers().iter().filter_map(|name| sheet.numbers(name).ok()).collect();
    let is_sum = |column: &Vec<f64>| {
        (column[..last].iter().sum::<f64>() - column[last]).abs() < 1e-6 * column[last].abs()
    };
    if labelled || (last >= 3 && columns.len() > 1 && columns.iter().all(is_sum)) {
        return Err(sheet.place.at_line(sheet.lines[last], "this is a row of totals; remove it"));
    }
    Ok(())
}
