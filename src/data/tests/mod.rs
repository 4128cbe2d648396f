//! Each way of saving a table gives the clean file's result, or a message that names the cause.

mod counts;
mod fuzz;
mod nested;
mod regression;
mod sheets;

use std::collections::BTreeMap;

use super::{Counts, DataFile, ReadOptions, read_counts};
use crate::error::Result;

fn file(bytes: impl AsRef<[u8]>) -> DataFile {
    DataFile::in_memory("t.csv", bytes.as_ref())
}

/// The cells that have cases, by their labels.
type Cells = BTreeMap<Vec<String>, f64>;

fn cells_of(table: &Counts) -> Cells {
    let labels = |mut cell: usize| {
        let label = |factor: &super::Factor| {
            let level = cell % factor.levels.len();
            cell /= factor.levels.len();
            factor.levels[level].clone()
        };
        table.factors.iter().map(label).collect()
    };
    table
        .counts
        .iter()
        .enumerate()
        .filter(|(_, count)| **count > 0.0)
        .map(|(cell, &count)| (labels(cell), count))
        .collect()
}

fn cells(bytes: impl AsRef<[u8]>) -> Result<Cells> {
    read_counts(&file(bytes), None).map(|table| cells_of(&table))
}

/// A file that R, pandas or a spreadsheet library wrote.
fn fixture(name: &str) -> DataFile {
    let path = format!("{}/tests/fixtures/tables/{name}", env!("CARGO_MANIFEST_DIR"));
    file(std::fs::read(path).unwrap())
}

fn sheet(name: &str) -> ReadOptions {
    ReadOptions { sheet: Some(name.to_owned()), ..ReadOptions::default() }
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T>, cause: &str) {
    match result {
        Err(crate::Error::Input(message)) => {
            assert!(
                message.starts_with("t.csv") && message.contains(cause),
                "expected `{cause}` in: {message}"
            );
        }
        other => panic!("expected `{cause}`, got {other:?}"),
    }
}
