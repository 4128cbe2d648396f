//! Writing to standard output.

use std::io::{ErrorKind, Write};

use crate::error::{Error, Result};

/// Prints `text` and a newline. A closed pipe, as under `| head`, is no error.
pub fn line(text: impl std::fmt::Display) -> Result<()> {
    match writeln!(std::io::stdout().lock(), "{text}") {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(Error::failed(format!("cannot write to standard output: {cause}")))
        }
        _ => Ok(()),
    }
}

/// Prints JSON with its keys in order, in which a number that is not finite is null.
pub fn json(value: &impl serde::Serialize) -> Result<()> {
    let value = serde_json::to_value(value).map_err(Error::failed)?;
    line(format!("{value:#}"))
}

/// Prints rows under a header, with columns of numbers aligned right and the others left.
pub fn columns(header: &[&str], rows: &[Vec<String>]) -> Result<()> {
    let header: Vec<String> = header.iter().map(|&name| name.to_owned()).collect();
    let layout: Vec<(usize, bool)> = (0..header.len())
        .map(|column| {
            let cells = || rows.iter().filter_map(|row| row.get(column));
            let width = cells().chain([&header[column]]).map(|cell| cell.chars().count()).max();
            let is_number =
                |cell: &String| cell.split(' ').next().is_some_and(|word| word.parse::<f64>().is_ok());
            (width.unwrap_or(0), 2 * cells().filter(|cell| is_number(cell)).count() > rows.len())
        })
        .collect();
    for row in std::iter::once(&header).chain(rows) {
        let pad = |(cell, &(width, right)): (&String, &(usize, bool))| {
            if right { format!("{cell:>width$}") } else { format!("{cell:<width$}") }
        };
        line(row.iter().zip(&layout).map(pad).collect::<Vec<_>>().join("  ").trim_end())?;
    }
    Ok(())
}

/// Prints an answer's notes and warnings on standard error.
pub fn remarks(notes: &[String], warnings: &[String]) {
    notes.iter().for_each(|note| eprintln!("note: {note}"));
    warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
}
