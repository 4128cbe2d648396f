//! Rows under named columns.

use std::cmp::Ordering;
use std::collections::HashMap;
use std::fmt::{self, Display};
use std::sync::Arc;

use crate::catalog::parse_real;
use crate::error::{Result, unknown_name};
use crate::experiment::Written;

#[derive(Debug, Clone, PartialEq)]
pub enum Cell {
    Missing,
    Number(f64),
    /// A setting keeps the form in which it was written, such as `1/64`.
    Text(Arc<str>),
}

impl Cell {
    pub fn number(&self) -> Option<f64> {
        match self {
            Self::Missing => None,
            Self::Number(number) => Some(*number),
            Self::Text(text) => parse_real(text),
        }
    }

    pub fn is_blank(&self) -> bool {
        match self {
            Self::Missing => true,
            Self::Number(_) => false,
            Self::Text(text) => text.is_empty(),
        }
    }

    /// Numbers in order, then text in order, then blanks.
    pub fn compare(&self, other: &Self) -> Ordering {
        match (self.number(), other.number()) {
            (Some(a), Some(b)) => a.total_cmp(&b),
            (a, b) => (a.is_none(), self.is_blank(), self.to_string()).cmp(&(
                b.is_none(),
                other.is_blank(),
                other.to_string(),
            )),
        }
    }
}

impl Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Missing => Ok(()),
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => f.write_str(text),
        }
    }
}

impl From<f64> for Cell {
    fn from(number: f64) -> Self {
        if number.is_nan() { Self::Missing } else { Self::Number(number) }
    }
}

impl From<Option<f64>> for Cell {
    fn from(number: Option<f64>) -> Self {
        number.map_or(Self::Missing, Self::from)
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

/// A row. It may be shorter than its frame, whose later columns it then lacks.
#[derive(Debug, Clone, Default)]
pub struct Row(pub Vec<Cell>);

impl Row {
    pub fn get(&self, column: usize) -> &Cell {
        self.0.get(column).unwrap_or(&Cell::Missing)
    }

    pub fn set(&mut self, column: usize, cell: impl Into<Cell>) {
        if self.0.len() <= column {
            self.0.resize(column + 1, Cell::Missing);
        }
        self.0[column] = cell.into();
    }

    /// The text in some columns, by which rows are grouped.
    pub fn key(&self, columns: &[usize]) -> Vec<String> {
        columns.iter().map(|&column| self.get(column).to_string()).collect()
    }
}

#[derive(Debug, Clone, Default)]
pub struct Frame {
    pub columns: Vec<String>,
    pub rows: Vec<Row>,
    /// The leading columns that describe the target, and those that describe the method.
    pub target_columns: Vec<usize>,
    pub method_columns: Vec<usize>,
}

impl Frame {
    pub fn with_rows(&self, rows: Vec<Row>) -> Self {
        let (target_columns, method_columns) = (self.target_columns.clone(), self.method_columns.clone());
        Self { columns: self.columns.clone(), rows, target_columns, method_columns }
    }

    /// The number of leading columns that describe the target and the method.
    pub fn grid_width(&self) -> usize {
        self.target_columns.len() + self.method_columns.len()
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|column| column == name)
    }

    /// The column that the experiment names.
    pub fn find(&self, column: &Written) -> Result<usize> {
        self.position(&column.name)
            .ok_or_else(|| column.place.error(unknown_name("column", &column.name, &self.columns)))
    }

    pub fn find_all(&self, columns: &[Written]) -> Result<Vec<usize>> {
        columns.iter().map(|column| self.find(column)).collect()
    }

    /// The column of this name, added if it is new.
    pub fn ensure(&mut self, name: &str) -> usize {
        self.position(name).unwrap_or_else(|| {
            self.columns.push(name.to_owned());
            self.columns.len() - 1
        })
    }

    /// The name of the column that holds another's standard errors.
    pub fn error_name(&self, column: usize) -> String {
        match self.columns[column].as_str() {
            "value" | "error" => "std_error".to_owned(),
            name => format!("{name}_se"),
        }
    }

    pub fn error_column(&self, column: usize) -> Option<usize> {
        self.position(&self.error_name(column))
    }

    /// The fewest columns, of the grid's and `quantity`, that tell `rows` apart beyond `given`.
    pub fn distinguishing(&self, rows: &[&Row], given: &[usize]) -> Vec<usize> {
        // A label says more than the name that it stands for, so it is tried first.
        let labels = ["target_label", "method_label"].into_iter().filter_map(|name| self.position(name));
        let others = (0..self.grid_width()).chain(self.position("quantity"));
        let mut chosen = given.to_vec();
        let mut groups = group_by(rows.iter().copied(), &chosen).len();
        for column in labels.chain(others) {
            chosen.push(column);
            let finer = group_by(rows.iter().copied(), &chosen).len();
            if std::mem::replace(&mut groups, finer) == finer {
                chosen.pop();
            }
        }
        chosen.split_off(given.len())
    }

    /// Says that several rows match where one should, and how they differ.
    pub fn ambiguity(&self, rows: &[&Row]) -> String {
        let mut columns = self.distinguishing(rows, &[]);
        if columns.is_empty() {
            let varies = |column: &usize| rows.iter().any(|row| row.get(*column) != rows[0].get(*column));
            columns.extend((0..self.columns.len()).filter(varies).take(3));
        }
        let names: Vec<&str> = columns.iter().map(|&column| self.columns[column].as_str()).collect();
        format!("{} rows match where one should; they differ in `{}`", rows.len(), names.join("`, `"))
    }
}

/// Rows that agree on `columns`, in order of first appearance.
pub fn group_by<'a>(rows: impl IntoIterator<Item = &'a Row>, columns: &[usize]) -> Vec<Vec<&'a Row>> {
    let mut positions: HashMap<Vec<String>, usize> = HashMap::new();
    let mut groups: Vec<Vec<&Row>> = Vec::new();
    let mut latest: Option<(&Row, usize)> = None;
    for row in rows {
        // Draws come in long runs of one group, for which no key need be built.
        let same =
            latest.filter(|(last, _)| columns.iter().all(|&column| last.get(column) == row.get(column)));
        let position = same.map_or_else(
            || *positions.entry(row.key(columns)).or_insert(groups.len()),
            |(_, position)| position,
        );
        if position == groups.len() {
            groups.push(Vec::new());
        }
        groups[position].push(row);
        latest = Some((row, position));
    }
    groups
}
