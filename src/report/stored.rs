//! Reads `estimates.csv` and `summary.csv` back, which every results folder has.

use std::collections::BTreeMap;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use csv::StringRecord;
use serde::{Serialize, Serializer};

use super::escape::unguarded;
use super::job_counts::{JobCounts, RowStatus};
use crate::error::{Error, Result};

type Settings = Arc<BTreeMap<String, String>>;

/// One quantity of one job: a row of `estimates.csv`.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct EstimateRow {
    /// The job's identity.
    pub job: String,
    /// The method's name.
    pub method: String,
    /// The replicate, from 1.
    pub replicate: u64,
    /// The `family`, any labels, and the job's value of each key that the experiment sets, by column.
    #[serde(serialize_with = "shared")]
    pub settings: Arc<BTreeMap<String, String>>,
    /// What was estimated, such as `log_evidence`; empty if the job was skipped or failed.
    pub quantity: String,
    /// The estimate. Look at `status` before using it.
    pub value: Option<f64>,
    /// Its standard error: 0 when exact, `None` when unknown.
    pub std_error: Option<f64>,
    /// The right answer, where the target knows it.
    pub truth: Option<f64>,
    /// How far the value can be trusted.
    pub status: RowStatus,
}

/// One quantity of one target and method, over the replicates: a row of `summary.csv`.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SummaryRow {
    /// The method's name.
    pub method: String,
    /// As in [`EstimateRow`].
    #[serde(serialize_with = "shared")]
    pub settings: Arc<BTreeMap<String, String>>,
    /// What was estimated; empty if every replicate was skipped or failed.
    pub quantity: String,
    /// The replicates with a usable value, which are those summarised.
    pub replicates: u64,
    /// The replicates without one.
    pub failures: u64,
    /// The usable replicates that the method doubts.
    pub flagged: u64,
    /// The mean estimate.
    pub mean: Option<f64>,
    /// The standard error of the mean.
    pub std_error: Option<f64>,
    /// The standard deviation of the estimates.
    pub sd: Option<f64>,
    /// The mean of the right answers.
    pub truth: Option<f64>,
    /// The mean error.
    pub bias: Option<f64>,
    /// The root mean squared error.
    pub rmse: Option<f64>,
    /// The share of replicates within two of their own standard errors of the truth.
    pub coverage: Option<f64>,
    /// The first status other than `ok`, if any replicate has one.
    pub status: RowStatus,
}

fn shared<S: Serializer>(settings: &Settings, serializer: S) -> Result<S::Ok, S::Error> {
    BTreeMap::serialize(settings, serializer)
}

/// One row of either file.
struct Fields<'a> {
    path: &'a Path,
    header: &'a StringRecord,
    record: &'a StringRecord,
    settings: &'a Settings,
}

impl Fields<'_> {
    fn error(&self, problem: String) -> Error {
        let line = self.record.position().map_or(0, csv::Position::line);
        Error::reading(self.path, format!("line {line}: {problem}"))
    }

    fn text(&self, name: &str) -> Result<&str> {
        let column = self.header.iter().position(|column| column == name);
        let field = column.and_then(|column| self.record.get(column)).map(unguarded);
        field.ok_or_else(|| self.error(format!("there is no `{name}`")))
    }

    fn value<T: FromStr>(&self, name: &str) -> Result<T> {
        let text = self.text(name)?;
        text.parse().map_err(|_| self.error(format!("`{name}` cannot be `{text}`")))
    }

    fn number(&self, name: &str) -> Result<Option<f64>> {
        if self.text(name)?.is_empty() { Ok(None) } else { self.value(name).map(Some) }
    }

    fn status(&self) -> Result<RowStatus> {
        let text = self.text("status")?;
        RowStatus::parse(text).ok_or_else(|| self.error(format!("`status` cannot be `{text}`")))
    }
}

fn read<T>(path: &Path, mut convert: impl FnMut(&Fields<'_>) -> Result<T>) -> Result<Vec<T>> {
    let unreadable = |cause| Error::reading(path, cause);
    let mut reader = csv::Reader::from_path(path).map_err(unreadable)?;
    let header = reader.headers().map_err(unreadable)?.clone();
    let keys = header.iter().enumerate().skip_while(|(_, name)| *name != "family");
    let keys: Vec<(usize, &str)> = keys.take_while(|(_, name)| *name != "quantity").collect();
    let (mut rows, mut settings) = (Vec::new(), Settings::default());
    let (mut record, mut previous) = (StringRecord::new(), StringRecord::new());
    while reader.read_record(&mut record).map_err(unreadable)? {
        // Neighbouring rows mostly have the same settings, and share them.
        if keys.iter().any(|&(column, _)| previous.get(column) != record.get(column)) {
            let set = keys.iter().filter(|&&(column, _)| !record[column].is_empty());
            settings =
                Arc::new(set.map(|&(column, key)| (key.into(), unguarded(&record[column]).into())).collect());
        }
        rows.push(convert(&Fields { path, header: &header, record: &record, settings: &settings })?);
        std::mem::swap(&mut record, &mut previous);
    }
    Ok(rows)
}

pub fn read_estimates(folder: &Path) -> Result<Vec<EstimateRow>> {
    read(&folder.join("estimates.csv"), |row| {
        Ok(EstimateRow {
            job: row.value("job")?,
            method: row.value("method")?,
            replicate: row.value("replicate")?,
            settings: row.settings.clone(),
            quantity: row.value("quantity")?,
            value: row.number("value")?,
            std_error: row.number("std_error")?,
            truth: row.number("truth")?,
            status: row.status()?,
        })
    })
}

pub fn read_summary(folder: &Path) -> Result<Vec<SummaryRow>> {
    read(&folder.join("summary.csv"), |row| {
        Ok(SummaryRow {
            method: row.value("method")?,
            settings: row.settings.clone(),
            quantity: row.value("quantity")?,
            replicates: row.value("replicates")?,
            failures: row.value("failures")?,
            flagged: row.value("flagged")?,
            mean: row.number("mean")?,
            std_error: row.number("std_error")?,
            sd: row.number("sd")?,
            truth: row.number("truth")?,
            bias: row.number("bias")?,
            rmse: row.number("rmse")?,
            coverage: row.number("coverage")?,
            status: row.status()?,
        })
    })
}

/// Counts from the rows, since a shard has no digest and an older digest lacks some counts.
pub fn count_jobs(folder: &Path) -> Result<JobCounts> {
    let (mut counts, mut statuses) = (JobCounts::default(), Vec::new());
    // The current job's identity, first quantity and description.
    let mut job: (String, String, String) = Default::default();
    read(&folder.join("estimates.csv"), |row| {
        let (id, quantity) = (row.text("job")?, row.text("quantity")?);
        // Two entries may name the same job, whose rows then come twice running.
        if id != job.0 || quantity == job.1 {
            if !statuses.is_empty() {
                counts.add(&std::mem::take(&mut statuses), || job.2.clone());
            }
            job = (id.into(), quantity.into(), format!("{} on {}", row.text("method")?, row.text("family")?));
        }
        row.status().map(|status| statuses.push(status))
    })?;
    if !statuses.is_empty() {
        counts.add(&statuses, || job.2);
    }
    Ok(counts.finish())
}

/// Either file as a data frame, with the types of `estimates.parquet`.
#[cfg(feature = "polars")]
pub fn read_frame(path: &Path) -> Result<polars::frame::DataFrame> {
    const WHOLES: &[&str] = &["replicate", "replicates", "failures", "flagged"];
    const NUMBERS: &[&str] = &["value", "mean", "std_error", "sd", "truth", "bias", "rmse", "coverage"];
    let header = csv::Reader::from_path(path).and_then(|mut reader| reader.headers().cloned());
    let header = header.map_err(|cause| Error::reading(path, cause))?;
    let header: Vec<&str> = header.iter().collect();
    let among =
        |names: &[&str]| header.iter().copied().filter(|name| names.contains(name)).collect::<Vec<_>>();
    let (wholes, numbers) = (among(WHOLES), among(NUMBERS));
    let is_text: Vec<bool> =
        header.iter().map(|name| !WHOLES.contains(name) && !NUMBERS.contains(name)).collect();
    let mut columns = super::parquet::Columns::new(&header, WHOLES, NUMBERS);
    read(path, |row| {
        columns.push(
            row.record.iter().zip(&is_text).filter(|(_, is_text)| **is_text).map(|(text, _)| unguarded(text)),
            wholes.iter().map(|name| row.value(name)).collect::<Result<Vec<_>>>()?,
            numbers.iter().map(|name| row.number(name)).collect::<Result<Vec<_>>>()?,
        );
        Ok(())
    })?;
    super::parquet::frame(columns).map_err(|cause| Error::reading(path, cause))
}
