//! What a column is to a regression: numbers, a factor, or only the names of the rows.

use std::collections::HashSet;

use super::format::Declared;
use super::levels::Levels;
use super::names::{is_missing, may_mean_row_names};
use super::number::is_number;
use super::options::rebase;
use super::row::quote;
use super::{DataFile, Sheet};
use crate::error::Result;

/// From so many rows, a column of text is taken for names even if a few of them repeat.
const ROWS_TO_JUDGE: usize = 8;

#[derive(Debug, Clone, PartialEq)]
pub enum Values {
    Numbers(Vec<f64>),
    /// Each row's level. The first level is the baseline.
    Factor {
        levels: Vec<String>,
        codes: Vec<u16>,
    },
}

/// A column's cells that are not missing, counted.
struct Census {
    present: usize,
    different: usize,
}

impl Census {
    fn of(sheet: &Sheet, position: usize) -> Self {
        let different = present(sheet, position).collect::<HashSet<_>>().len();
        Self { present: present(sheet, position).count(), different }
    }

    fn seldom_repeats(&self) -> bool {
        self.different == self.present
            || (self.present >= ROWS_TO_JUDGE && 4 * self.different > 3 * self.present)
    }
}

fn present(sheet: &Sheet, position: usize) -> impl Iterator<Item = &str> {
    sheet.cells(position).filter(|cell| !is_missing(cell))
}

/// Whether a column numbers the rows under a name such as `id`, or gives nearly each a text of its own.
pub fn names_rows(sheet: &Sheet, position: usize) -> bool {
    // `12%` and `$5` are measurements that must be refused, not names. Dates and `007` are labels.
    let is_label = |cell: &&str| {
        let parts = || cell.split(['-', '/', '.', ' ', ':']);
        let is_date = parts().count() >= 3
            && parts().filter(|part| part.parse::<u16>().is_ok()).count() >= 2
            && cell.ends_with(|c: char| c.is_ascii_digit());
        let is_padded =
            cell.len() > 1 && cell.starts_with('0') && cell.bytes().all(|byte| byte.is_ascii_digit());
        let is_word = cell.chars().find(|letter| letter.is_alphanumeric()).is_some_and(char::is_alphabetic);
        if is_number(cell) {
            is_padded && sheet.declared(position) != Declared::Nothing
        } else {
            is_word || is_date
        }
    };
    if may_mean_row_names(&sheet.headers()[position]) && Census::of(sheet, position).different == sheet.len()
    {
        return true;
    }
    let labels = present(sheet, position).filter(is_label).count();
    2 * labels > present(sheet, position).count() && Census::of(sheet, position).seldom_repeats()
}

/// Whether a column holds the same words in every row, as a remark may.
pub fn is_constant_text(sheet: &Sheet, position: usize) -> bool {
    let first = sheet.cells(position).next().unwrap_or("");
    !is_number(first) && sheet.cells(position).all(|cell| cell == first)
}

/// Whether a column is a factor, by the type that its file declares or else by its cells.
pub fn is_factor(file: &DataFile, sheet: &Sheet, position: usize) -> bool {
    // A stray word among numbers is a slip, which must not turn the column into a factor.
    let has_numbers = 2 * sheet.cells(position).filter(|cell| is_number(cell)).count() >= sheet.len();
    let (name, declared) = (quote(&sheet.headers()[position]), sheet.declared(position));
    if !has_numbers {
        let is_measurement = |cell: &str| {
            is_number(cell.trim_matches(|letter: char| !letter.is_ascii_digit()))
                && !cell.starts_with(char::is_alphabetic)
        };
        let are_measurements =
            sheet.cells(position).all(is_measurement) && Census::of(sheet, position).seldom_repeats();
        return !are_measurements;
    } else if declared == Declared::Nothing {
        return false;
    }
    let census = Census::of(sheet, position);
    let are_codes = sheet.cells(position).all(|cell| cell.parse::<i64>().is_ok()) && !census.seldom_repeats();
    let is_factor = declared == Declared::Categories || 2 * census.different <= census.present || are_codes;
    if is_factor {
        file.note([format!(
            "took {name} as a factor, since the file stores it as text or categories; `--numeric` (in an \
             experiment, `numeric`) takes it as numbers"
        )]);
    } else {
        file.warn(format!(
            "took {name} as numbers, though the file stores it as text, since few of its values repeat; say \
             which it is with `--numeric` or `--categorical` (in an experiment, `numeric` or `categorical`)"
        ));
    }
    is_factor
}

/// A column's levels and each row's code, in order of first appearance unless a baseline is given.
pub fn factor(
    file: &DataFile,
    sheet: &Sheet,
    position: usize,
    baseline: Option<&str>,
) -> Result<(Vec<String>, Vec<u16>)> {
    let (name, mut levels) = (&sheet.headers()[position], Levels::default());
    let code =
        |(row, cell)| levels.code(cell, sheet.lines[row]).map_err(|cause| sheet.error_at(row, name, cause));
    let mut codes: Vec<u16> = sheet.cells(position).enumerate().map(code).collect::<Result<_>>()?;
    file.note(std::mem::take(&mut levels.notes));
    let mut levels = levels.labels();
    if let Some(baseline) = baseline {
        let positions = rebase(name, &mut levels, baseline).map_err(|cause| sheet.place.error(cause))?;
        codes.iter_mut().for_each(|code| *code = positions[usize::from(*code)] as u16);
    }
    Ok((levels, codes))
}
