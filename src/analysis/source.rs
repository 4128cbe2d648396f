//! Where a request's data come from, and how they are read.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::data::{Baseline, DataFile, ReadOptions};
use crate::error::{Error, Result};
use crate::models::loglinear::{Prior, Table};
use crate::numerics::Monitor;

/// The range of a standard error to aim for.
pub(super) const TOLERANCES: std::ops::RangeInclusive<f64> = 1e-5..=1e3;

#[derive(Debug, Clone)]
enum Origin {
    Path(PathBuf),
    Memory { name: String, bytes: Arc<[u8]> },
}

/// Data in any format that bayesbench reads: delimited text, a workbook or Parquet.
#[derive(Debug, Clone)]
pub struct DataSource {
    origin: Origin,
    /// How to read them.
    pub options: ReadOptions,
}

impl DataSource {
    /// A file, or `builtin:NAME`.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self { origin: Origin::Path(path.into()), options: ReadOptions::default() }
    }

    /// The contents of a file, with a name for messages.
    pub fn bytes(name: impl Into<String>, bytes: impl AsRef<[u8]>) -> Self {
        let origin = Origin::Memory { name: name.into(), bytes: bytes.as_ref().into() };
        Self { origin, options: ReadOptions::default() }
    }

    pub(super) fn open(&self) -> Result<DataFile> {
        match &self.origin {
            Origin::Path(path) => DataFile::open(path, Path::new("")),
            Origin::Memory { name, bytes } => Ok(DataFile::in_memory(name, bytes)),
        }
    }
}

/// A contingency table: counts, one row a case, or a crosstab.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct TableSource {
    /// The file.
    pub data: DataSource,
    /// The column of counts; or `none` for one row a case, or `crosstab`. By default it is detected.
    pub count: Option<String>,
}

impl From<DataSource> for TableSource {
    fn from(data: DataSource) -> Self {
        Self { data, count: None }
    }
}

/// A table with at least one observation, and the file that holds the remarks on it.
pub(super) struct ReadTable {
    pub file: DataFile,
    pub table: Table,
    pub baselines: Vec<Baseline>,
}

impl TableSource {
    pub(super) fn read(&self) -> Result<ReadTable> {
        let file = self.data.open()?;
        let (table, baselines) = Table::read(&file, self.count.as_deref(), &self.data.options)?;
        if table.total() == 0.0 {
            return Err(file.error("every count is zero"));
        }
        Ok(ReadTable { file, table, baselines })
    }
}

impl ReadTable {
    /// Reads a prior that must fit the table.
    pub fn prior(&self, text: &str) -> Result<Prior> {
        let prior =
            text.parse().and_then(|prior: Prior| prior.check(self.table.counts.len()).map(|()| prior));
        let prior = prior.map_err(|error| Error::input(format!("--prior: {error}")))?;
        prior.order_warning(&self.baselines).into_iter().for_each(|warning| self.file.warn(warning));
        Ok(prior)
    }
}

/// Tells the monitor what the reader assumed, which may be an error's cause and has no answer to travel in.
pub(super) fn say_remarks(file: &DataFile, monitor: &Monitor) {
    let (notes, warnings) = file.remarks();
    notes.iter().for_each(|note| monitor.say(format!("note: {note}")));
    warnings.iter().for_each(|warning| monitor.say(format!("warning: {warning}")));
}

/// Refuses a number of a request that is out of its range.
pub(super) fn check_range<T: PartialOrd + std::fmt::Display>(
    key: &str,
    value: T,
    range: std::ops::RangeInclusive<T>,
) -> Result<()> {
    if range.contains(&value) {
        return Ok(());
    }
    Err(Error::setting(key, format!("give a number from {} to {}, not {value}", range.start(), range.end())))
}

/// Writes a status, or any other value, as its text.
pub(super) fn as_text<S: serde::Serializer>(
    value: &impl std::fmt::Display,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_str(value)
}
