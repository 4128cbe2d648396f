//! Reruns a results folder from its manifest, compares the estimates, and names what changed.

use std::collections::{BinaryHeap, HashMap};
use std::fmt::{self, Display};
use std::path::Path;
use std::sync::Arc;

use serde::Deserialize;

use super::{Plan, execute};
use crate::catalog::Catalog;
use crate::error::{Error, Result};
use crate::experiment::{Experiment, JobId, Options, Source};
use crate::numerics::StreamKey;
use crate::numerics::special::normal_quantile;
use crate::store::{Code, Log, Machine, Manifest, Outcome, Record};

/// The chance that honest Monte Carlo noise makes an experiment's verdict `different`.
const FALSE_ALARM_RATE: f64 = 1e-4;
/// Exact values may differ by this much, relatively, between platforms' maths libraries.
const ROUNDING: f64 = 1e-7;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Agreement {
    Identical,
    WithinError,
    Different,
}

impl Display for Agreement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Identical => "identical",
            Self::WithinError => "within Monte Carlo error",
            Self::Different => "different",
        })
    }
}

pub struct Request<'a> {
    pub catalog: &'a Catalog,
    /// The most jobs to rerun, with the key that chooses them.
    pub sample: Option<(usize, StreamKey)>,
    pub allow_programs: bool,
    pub threads: usize,
}

/// What differs between the run that was stored and a run now.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Change {
    Data(String),
    Experiment(String),
    Code(String),
    Platform(String),
}

pub struct Verification {
    pub name: String,
    pub jobs: usize,
    pub agreement: Agreement,
    /// The first value that disagrees.
    pub example: Option<String>,
    pub changes: Vec<Change>,
}

/// A row of `estimates.csv`.
#[derive(Debug, Deserialize)]
struct Row {
    job: String,
    quantity: String,
    value: Option<f64>,
    std_error: Option<f64>,
    truth: Option<f64>,
    status: String,
}

pub fn verify(folder: &Path, request: &Request<'_>) -> Result<Verification> {
    let manifest = Manifest::read(folder)?;
    let stored = manifest.stored_experiment(folder, request.catalog)?;
    if stored.runs_programs && !request.allow_programs {
        let problem = "runs programs named in its manifest; read it, then pass --allow-programs";
        return Err(Error::input(format!("{} {problem}", folder.display())));
    }
    let options = Options { seed: Some(manifest.seed), quick: manifest.quick, known_hashes: None };
    let current = Experiment::load(manifest.source(folder), request.catalog, options)?;
    let code = Code::current(request.catalog)?;
    let changes = changes(&manifest, &current, &code);

    let old_ids = choose_jobs(&stored, &current, &manifest, request.sample);
    let mut rows = read_rows(&folder.join("estimates.csv"), old_ids.iter().map(|(old, _)| *old))?;
    let chosen: std::collections::HashSet<JobId> = old_ids.iter().map(|(_, new)| *new).collect();
    let pending = chosen.len() as u64;
    let plan =
        Plan { experiment: Arc::new(current), scope: Arc::new(move |id| chosen.contains(&id)), force: false };
    let scratch = tempfile::tempdir().map_err(|cause| Error::writing(&std::env::temp_dir(), cause))?;
    let logs =
        execute(&[plan], vec![Log::open(scratch.path(), &code.fingerprint)?], pending, request.threads)?;

    let comparisons = rows.values().map(Vec::len).sum::<usize>().max(1);
    let critical = -normal_quantile(FALSE_ALARM_RATE / (2 * comparisons) as f64);
    let (mut agreement, mut example) = (Agreement::Identical, None);
    let mut reader = logs[0].reader()?;
    for (old, new) in &old_ids {
        // Two entries may name the same job, which is compared once.
        let Some(before) = rows.remove(&old.to_string()) else { continue };
        let record = reader.get(*new)?.ok_or_else(|| Error::failed(format!("job {new} did not run")))?;
        let (found, detail) = compare(&before, &rows_of(&record), critical, code == manifest.code);
        if found > agreement {
            (agreement, example) = (found, Some(format!("job {old}: {detail}")));
        }
    }
    Ok(Verification { name: manifest.name, jobs: old_ids.len(), agreement, example, changes })
}

fn changes(manifest: &Manifest, current: &Experiment, code: &Code) -> Vec<Change> {
    let edited = current
        .files
        .iter()
        .filter(|(name, file)| manifest.data.get(*name).is_none_or(|hash| hash != file.hash()));
    let mut changes: Vec<_> =
        edited.map(|(name, _)| Change::Data(format!("{name} has other contents"))).collect();
    let today = match &current.source.path {
        Some(path) => Source::read(path).ok(),
        None => Source::builtin().find(|source| source.stem == manifest.name),
    };
    if today.as_ref().is_none_or(|source| source.text != manifest.experiment) {
        let fate = if today.is_some() { "has been edited" } else { "is gone" };
        changes.push(Change::Experiment(format!(
            "{} {fate}; the stored text was rerun",
            current.source.file_name()
        )));
    }
    if *code != manifest.code {
        changes.push(Change::Code(format!("was {}, is {code}", manifest.code)));
    }
    if Machine::current() != manifest.machine {
        changes.push(Change::Platform(format!("was {}, is {}", manifest.machine, Machine::current())));
    }
    changes
}

/// The jobs to rerun, each as its stored identity and its identity now: edited data change it.
fn choose_jobs(
    stored: &Experiment,
    current: &Experiment,
    manifest: &Manifest,
    sample: Option<(usize, StreamKey)>,
) -> Vec<(JobId, JobId)> {
    let pairs = stored.grid.groups().zip(current.grid.groups());
    let pairs = pairs
        .flat_map(|(old, new)| old.replicates().map(move |replicate| (old.id(replicate), new.id(replicate))));
    let pairs = pairs.filter(|(old, _)| manifest.shard.is_none_or(|shard| shard.holds(*old)));
    let Some((size, key)) = sample else { return pairs.collect() };
    let mut lowest = BinaryHeap::new();
    for pair in pairs {
        lowest.push((key.child(pair.0.number().to_le_bytes()).0, pair));
        if lowest.len() > size {
            lowest.pop();
        }
    }
    lowest.into_sorted_vec().into_iter().map(|(_, pair)| pair).collect()
}

fn read_rows(path: &Path, jobs: impl Iterator<Item = JobId>) -> Result<HashMap<String, Vec<Row>>> {
    let mut rows: HashMap<String, Vec<Row>> = jobs.map(|id| (id.to_string(), Vec::new())).collect();
    for row in csv::Reader::from_path(path).map_err(|cause| Error::reading(path, cause))?.into_deserialize() {
        let row: Row = row.map_err(|cause| Error::reading(path, cause))?;
        if let Some(of_job) = rows.get_mut(&row.job) {
            of_job.push(row);
        }
    }
    Ok(rows)
}

fn rows_of(record: &Record) -> Vec<Row> {
    let row = |quantity: &str, status| Row {
        job: String::new(),
        quantity: quantity.to_owned(),
        value: None,
        std_error: None,
        truth: None,
        status,
    };
    match &record.outcome {
        Outcome::Done(finding) if !finding.truths.is_empty() => {
            let with_truths = finding.output.estimates().zip(&finding.truths);
            let rows = with_truths.map(|((quantity, estimate), &truth)| Row {
                value: Some(estimate.value).filter(|value| !value.is_nan()),
                std_error: estimate.std_error,
                truth,
                ..row(quantity, estimate.status.to_string())
            });
            rows.collect()
        }
        outcome => vec![row("", outcome.status())],
    }
}

/// How one job's rows agree, with a description of the worst.
fn compare(before: &[Row], now: &[Row], critical: f64, is_same_code: bool) -> (Agreement, String) {
    let by_quantity: HashMap<&str, &Row> = now.iter().map(|row| (row.quantity.as_str(), row)).collect();
    let pairs: Vec<_> = before
        .iter()
        .map(|old| (old, by_quantity.get(old.quantity.trim_start_matches('\'')).copied()))
        .collect();
    let is_simulated = |row: &Row| row.std_error.is_some_and(|error| error > 0.0);
    // Once a job's simulation has taken another path, values without errors move too, unjudged.
    let has_diverged =
        pairs.iter().any(|(old, new)| is_simulated(old) && new.is_some_and(|new| new.value != old.value));
    let is_close = |a: Option<f64>, b: Option<f64>, slack: f64| match a.zip(b) {
        Some((a, b)) => a == b || (a - b).abs() <= slack + ROUNDING * a.abs().max(b.abs()).max(1e-3),
        None => a == b,
    };
    let kind = |row: &Row| row.status.split(':').next().map(str::to_owned);
    let judge = |old: &Row, new: &Row| {
        let slack = critical * old.std_error.unwrap_or(0.0).hypot(new.std_error.unwrap_or(0.0));
        let is_unjudged = has_diverged && old.std_error.is_none();
        let is_same_kind = kind(old) == kind(new);
        if is_same_kind && (old.value, old.std_error, old.truth) == (new.value, new.std_error, new.truth) {
            Agreement::Identical
        } else if (is_same_kind || has_diverged)
            && (is_unjudged || is_close(old.value, new.value, slack))
            && (old.truth.is_none() || is_close(old.truth, new.truth, 0.0))
        {
            Agreement::WithinError
        } else {
            Agreement::Different
        }
    };
    let shown = |row: &Row| match row.value {
        Some(value) => format!(
            "{value} ({}){}",
            row.status,
            row.truth.map(|truth| format!(" against {truth}")).unwrap_or_default()
        ),
        None => row.status.clone(),
    };
    let verdicts = pairs.iter().map(|&(old, new)| match new {
        Some(new) => {
            (judge(old, new), format!("`{}` was {}, and is {}", old.quantity, shown(old), shown(new)))
        }
        // A simulation that lists what it visited may now list something else.
        None if has_diverged => (Agreement::WithinError, format!("`{}` is no longer reported", old.quantity)),
        None => (
            Agreement::Different,
            format!(
                "`{}` was {}, and is no longer reported; the job is {}",
                old.quantity,
                shown(old),
                now[0].status
            ),
        ),
    });
    // Other code may report more, but the same code may not.
    let lacks_rows = before.is_empty() || (is_same_code && !has_diverged && before.len() < now.len());
    match verdicts.rev().max_by_key(|(agreement, _)| *agreement) {
        Some(worst) if !lacks_rows => worst,
        _ => (Agreement::Different, "rows are missing from estimates.csv".to_owned()),
    }
}
