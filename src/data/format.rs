//! What opening a file of any format gives: its rows, and what it declares of them.

use std::collections::HashSet;

use super::number::Marks;
use super::row::{Place, Row, Rows};

/// A file's rows, with what its format says of them.
pub struct RowSource {
    pub rows: Box<dyn Rows>,
    pub place: Place,
    /// What `.` and `,` mean in numbers until the file shows otherwise.
    pub marks: Marks,
    /// The header, where the format stores it apart from the rows.
    pub header: Option<Row>,
    pub notes: Vec<String>,
    pub types: Types,
    /// The whole of a short text that has no separator but spaces, which may align its columns.
    pub printed: Option<String>,
}

/// The type that a file declares for a column. It wins over a guess from the cells.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Declared {
    #[default]
    Nothing,
    Text,
    Categories,
}

/// What a format says of its cells' types.
pub enum Types {
    /// A type for each column.
    #[cfg_attr(not(feature = "parquet"), expect(dead_code))]
    Columns(Vec<Declared>),
    /// The line and position of the cells that are quoted or stored as text, in the first [`TYPED_LINES`].
    TextCells(HashSet<(u64, usize)>),
}

/// The lines in which cells' types are looked at.
pub const TYPED_LINES: u64 = 1200;
