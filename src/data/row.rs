//! A row of cells, as every format yields it.

use std::fmt::Display;

use crate::error::{Error, Result};

#[derive(Debug, Clone, Default)]
pub struct Row {
    /// Where the row starts, as an editor or a spreadsheet counts.
    pub line: u64,
    pub cells: csv::StringRecord,
}

impl Row {
    /// A cell without its padding; empty past the end of the row.
    #[inline]
    pub fn cell(&self, index: usize) -> &str {
        let raw = self.cells.get(index).unwrap_or("");
        let bare = |byte: Option<&u8>| byte.is_none_or(u8::is_ascii_graphic);
        if bare(raw.as_bytes().first()) && bare(raw.as_bytes().last()) { raw } else { unpad(raw) }
    }

    /// The positions of the cells that hold something.
    pub fn filled(&self) -> impl Iterator<Item = usize> {
        (0..self.cells.len()).filter(|&index| !self.cell(index).is_empty())
    }

    /// Whether the row is empty, or the fence of a code block that was copied with the table.
    pub fn is_blank(&self) -> bool {
        self.filled().next().is_none() || (self.cells.len() == 1 && self.cell(0).starts_with("```"))
    }

    /// Whether the row starts as the comments of Stan, R and NumPy do. `#1` and `#N/A` are values.
    pub fn is_comment(&self) -> bool {
        let rest = self.cells.get(0).and_then(|first| first.strip_prefix('#'));
        rest.is_some_and(|rest| {
            rest.starts_with([' ', '\t']) || (self.cells.len() == 1 && rest.bytes().all(|b| b == b'#'))
        })
    }
}

fn unpad(raw: &str) -> &str {
    let is_padding = |c: char| c.is_whitespace() || matches!(c, '\0' | '\u{1a}' | '\u{200b}' | '\u{feff}');
    let cell = raw.trim_matches(is_padding);
    // After a separator and a space, the CSV parser leaves quotation marks in place.
    let quoted = cell.strip_prefix('"').and_then(|cell| cell.strip_suffix('"'));
    quoted.filter(|_| raw.starts_with(' ')).map_or(cell, str::trim)
}

/// A file's rows, one at a time.
pub trait Rows {
    /// Overwrites `row` with the next one; false at the end.
    fn advance(&mut self, row: &mut Row) -> Result<bool>;
}

/// How messages point into a file.
#[derive(Debug, Clone)]
pub struct Place {
    pub file: String,
    /// "line" or "row".
    pub unit: &'static str,
}

impl Place {
    pub fn error(&self, cause: impl Display) -> Error {
        Error::input(format!("{}: {cause}", self.file))
    }

    pub fn at_line(&self, line: u64, cause: impl Display) -> Error {
        Error::input(format!("{}, {} {line}: {cause}", self.file, self.unit))
    }

    pub fn at_cell(&self, line: u64, column: &str, cause: impl Display) -> Error {
        Error::input(format!("{}, {} {line}, column {}: {cause}", self.file, self.unit, quote(column)))
    }
}

/// A user's text for a message: in backticks, short, and with no control characters.
pub fn quote(text: &str) -> String {
    const LONGEST: usize = 60;
    let shown: String =
        text.chars().take(LONGEST).map(|c| if c.is_control() { '\u{fffd}' } else { c }).collect();
    format!("`{shown}{}`", if text.chars().nth(LONGEST).is_some() { "..." } else { "" })
}
