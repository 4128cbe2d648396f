//! Pivots chosen rows into a table.

mod formats;

use std::collections::HashMap;

use serde::Serialize;

use super::number::{format_estimate, rounded};
use super::rows::{Cell, Frame, Row, Sources, group_by, select};
use crate::error::Result;
use crate::experiment::{Heading, TableSpec};

const MAX_COLUMNS: usize = 200;

/// One cell: what a reader sees, and the numbers behind it.
#[derive(Debug, Clone, Default, Serialize)]
pub struct Entry {
    pub text: String,
    pub value: Option<f64>,
    pub std_error: Option<f64>,
}

#[derive(Debug, Clone, Serialize)]
pub struct Table {
    pub header: Vec<String>,
    /// Whether each column holds numbers.
    pub numeric: Vec<bool>,
    pub rows: Vec<Vec<Entry>>,
    /// What the marks in the cells mean.
    pub note: String,
}

impl Table {
    pub fn build(spec: &TableSpec, sources: &Sources) -> Result<Self> {
        let frame = select(sources, &spec.selection)?;
        let (pivots, values) = (frame.find_all(&spec.columns)?, frame.find_all(&spec.values)?);
        let keys = match spec.rows.as_slice() {
            [] => frame.distinguishing(&frame.rows.iter().collect::<Vec<_>>(), &pivots),
            rows => frame.find_all(rows)?,
        };
        let blocks: Vec<&Row> = group_by(&frame.rows, &pivots).iter().map(|rows| rows[0]).collect();
        if blocks.len() * values.len() > MAX_COLUMNS {
            return Err(spec.heading.place.error(format!("the table would have over {MAX_COLUMNS} columns")));
        }
        let block_of: HashMap<Vec<String>, usize> =
            blocks.iter().map(|row| row.key(&pivots)).zip(0..).collect();

        let mut rows = Vec::new();
        for group in group_by(&frame.rows, &keys) {
            let mut row: Vec<Entry> = keys.iter().map(|&key| entry(spec, &frame, group[0], key)).collect();
            row.resize(keys.len() + blocks.len() * values.len(), Entry::default());
            for same in group_by(group, &pivots) {
                let disagree = |other: &&Row| other.key(&values) != same[0].key(&values);
                if same.iter().any(disagree) {
                    let advice = "add that to `rows`, `columns` or `where`";
                    return Err(spec.heading.place.error(format!("{}: {advice}", frame.ambiguity(&same))));
                }
                let start = keys.len() + block_of[&same[0].key(&pivots)] * values.len();
                for (cell, &value) in row[start..].iter_mut().zip(&values) {
                    *cell = entry(spec, &frame, same[0], value);
                }
            }
            rows.push(row);
        }

        let heading = &spec.heading;
        let mut header: Vec<String> = keys.iter().map(|&key| heading.title_of(&frame.columns[key])).collect();
        for block in blocks {
            let name = group_title(heading, &frame, block, &pivots);
            header.extend(values.iter().map(|&value| match heading.title_of(&frame.columns[value]) {
                title if name.is_empty() => title,
                _ if values.len() == 1 => name.clone(),
                title => format!("{name}: {title}"),
            }));
        }
        Ok(Self::finish(header, rows, keys.len()))
    }

    /// Drops the columns of values that no row has, and notes the marks used.
    fn finish(mut header: Vec<String>, mut rows: Vec<Vec<Entry>>, keys: usize) -> Self {
        for column in (keys..header.len()).rev() {
            if header.len() > keys + 1 && rows.iter().all(|row| row[column].text.is_empty()) {
                header.remove(column);
                rows.iter_mut().for_each(|row| drop(row.remove(column)));
            }
        }
        let is_numeric =
            |column: usize| rows.iter().all(|row| row[column].value.is_some() || row[column].text.is_empty());
        let numeric = (0..header.len()).map(is_numeric).collect();
        let any = |test: fn(&Entry) -> bool| rows.iter().flatten().any(test);
        let notes = [
            (
                any(|entry| entry.value.is_some() && entry.text.contains('(')),
                "Standard errors are in brackets.",
            ),
            (
                any(|entry| entry.value.is_some() && entry.text.ends_with('†')),
                "† The method flagged, or failed on, at least one replicate.",
            ),
        ];
        let note =
            notes.iter().filter(|(applies, _)| *applies).map(|(_, note)| *note).collect::<Vec<_>>().join(" ");
        Self { header, numeric, rows, note }
    }
}

/// A group's values in some columns, in words. A bare number is given its column's name.
pub fn group_title(heading: &Heading, frame: &Frame, row: &Row, columns: &[usize]) -> String {
    let part = |&column: &usize| {
        let cell = row.get(column);
        let text = match cell {
            Cell::Number(number) => format_estimate(*number, None),
            _ => cell.to_string(),
        };
        let is_bare = cell.number().is_some() || ["true", "false"].contains(&text.as_str());
        match heading.renamed(&text) {
            Some(renamed) => renamed.to_owned(),
            None if is_bare => format!("{} = {text}", heading.title_of(&frame.columns[column])),
            None => text,
        }
    };
    columns.iter().map(part).filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", ")
}

fn entry(spec: &TableSpec, frame: &Frame, row: &Row, column: usize) -> Entry {
    let value = match row.get(column) {
        Cell::Number(value) => *value,
        cell => {
            let text = cell.to_string();
            return match spec.heading.renamed(&text) {
                Some(renamed) => Entry { text: renamed.to_owned(), ..Entry::default() },
                None => Entry { text, value: cell.number(), std_error: None },
            };
        }
    };
    let name = frame.columns[column].as_str();
    let std_error = frame.error_column(column).and_then(|errors| row.get(errors).number());
    let mut text = match spec.digits {
        Some(digits) if std_error.is_none_or(|error| error == 0.0) && value.fract() != 0.0 => {
            rounded(value, -(digits as i32))
        }
        _ => format_estimate(value, if name == "truth" { Some(0.0) } else { std_error }),
    };
    let status = frame.position("status").map(|status| row.get(status)).filter(|status| !status.is_blank());
    if name == "value" && status.is_some_and(|status| status.to_string() != "ok") {
        text.push('†');
    }
    Entry { text, value: Some(value), std_error }
}
