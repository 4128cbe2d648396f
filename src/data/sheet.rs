//! A file as named columns.

use super::DataFile;
use crate::error::{Error, Result, unknown_name};

/// The rows of a data file under its header.
#[derive(Debug, Clone)]
pub struct Sheet {
    file: String,
    headers: Vec<String>,
    rows: Vec<csv::StringRecord>,
}

impl Sheet {
    /// Reads the whole file.
    pub fn read(file: &DataFile) -> Result<Self> {
        let fault = |cause: csv::Error| Error::input(format!("{}: {cause}", file.name()));
        let mut reader = csv::ReaderBuilder::new().trim(csv::Trim::All).from_reader(file.bytes()?);
        let headers = reader.headers().map_err(fault)?.iter().map(str::to_owned).collect();
        let rows = reader.into_records().collect::<Result<_, _>>().map_err(fault)?;
        Ok(Self { file: file.name().to_owned(), headers, rows })
    }

    /// The columns' names.
    pub fn headers(&self) -> &[String] {
        &self.headers
    }

    /// A column as text.
    pub fn texts(&self, column: &str) -> Result<Vec<&str>> {
        let index = self.headers.iter().position(|header| header == column).ok_or_else(|| {
            Error::input(format!("{}: {}", self.file, unknown_name("column", column, &self.headers)))
        })?;
        Ok(self.rows.iter().map(|row| &row[index]).collect())
    }

    /// A column of finite numbers. Anything else is an error that names its place.
    pub fn numbers(&self, column: &str) -> Result<Vec<f64>> {
        let number = |(row, text): (usize, &str)| {
            let parsed = text.parse::<f64>().ok().filter(|value| value.is_finite());
            parsed.ok_or_else(|| self.error_at(row, column, format!("`{text}` is not a number")))
        };
        self.texts(column)?.into_iter().enumerate().map(number).collect()
    }

    /// An error that names the file, the line of data row `row` (from 0) and the column.
    pub fn error_at(&self, row: usize, column: &str, cause: impl std::fmt::Display) -> Error {
        let line = self.rows.get(row).and_then(|row| row.position()).map_or(0, csv::Position::line);
        Error::input(format!("{}, line {line}, column `{column}`: {cause}", self.file))
    }
}
