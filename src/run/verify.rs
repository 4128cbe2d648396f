//! Reruns a results folder from its manifest, compares the estimates, and names what changed.

use std::collections::BinaryHeap;
use std::path::Path;
use std::sync::Arc;

use serde::Serialize;

use super::agreement::{Agreement, compare, read_rows, rows_of};
use super::{Plan, execute};
use crate::catalog::Catalog;
use crate::error::{Error, Result};
use crate::experiment::{Experiment, ExperimentFile, JobId, Options};
use crate::numerics::special::normal_quantile;
use crate::numerics::{DEFAULT_SEED, Monitor, StreamKey};
use crate::store::{Code, Log, Machine, Manifest};

/// The chance that honest Monte Carlo noise makes an experiment's verdict `different`.
const FALSE_ALARM_RATE: f64 = 1e-4;

/// How [`verify`](crate::verify) reruns results.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct VerifyOptions {
    /// What the stored experiments may name.
    pub catalog: Catalog,
    /// The most jobs of each experiment to rerun; by default, all.
    pub sample: Option<usize>,
    /// The seed that chooses the sample.
    pub seed: Option<u64>,
    /// Whether an experiment may run the programs that its manifest names.
    pub allow_programs: bool,
    /// Hears the progress, and can cancel.
    pub monitor: Monitor,
}

/// What differs between the run that was stored and a run now, in words.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub enum Change {
    /// A data file has other contents.
    Data(String),
    /// The experiment's file has been edited or removed.
    Experiment(String),
    /// This is another version or another build.
    Code(String),
    /// This is another system or processor.
    Platform(String),
}

/// Whether one experiment's stored results still hold.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Verification {
    /// The experiment's name.
    pub name: String,
    /// The jobs that were rerun.
    pub jobs: usize,
    /// The worst agreement of any of them.
    pub agreement: Agreement,
    /// The first value that disagrees.
    pub example: Option<String>,
    /// What has changed since the results were made.
    pub changes: Vec<Change>,
}

pub fn verify(folder: &Path, request: &VerifyOptions) -> Result<Verification> {
    let manifest = Manifest::read(folder)?;
    let stored = manifest.stored_experiment(folder, &request.catalog)?;
    if stored.runs_programs && !request.allow_programs {
        let problem = "runs programs named in its manifest; read it, then pass --allow-programs";
        return Err(Error::input(format!("{} {problem}", folder.display())));
    }
    let options = Options { seed: Some(manifest.seed), quick: manifest.quick, known_hashes: None };
    let current = Experiment::load(manifest.source(folder), &request.catalog, options)?;
    let code = Code::current(&request.catalog, &current)?;
    let changes = changes(&manifest, &current, &code);

    let key = StreamKey::from_seed(request.seed.unwrap_or(DEFAULT_SEED));
    let old_ids = choose_jobs(&stored, &current, &manifest, request.sample.map(|size| (size, key)));
    let mut rows = read_rows(&folder.join("estimates.csv"), old_ids.iter().map(|(old, _)| *old))?;
    let chosen: std::collections::HashSet<JobId> = old_ids.iter().map(|(_, new)| *new).collect();
    let pending = chosen.len() as u64;
    let plan =
        Plan { experiment: Arc::new(current), scope: Arc::new(move |id| chosen.contains(&id)), force: false };
    let scratch = tempfile::tempdir().map_err(|cause| Error::writing(&std::env::temp_dir(), cause))?;
    let logs = vec![Log::open(scratch.path(), &code.fingerprint)?];
    let logs = execute(&[plan], logs, pending, rayon::current_num_threads(), &request.monitor)?;

    let comparisons = rows.values().map(Vec::len).sum::<usize>().max(1);
    let critical = -normal_quantile(FALSE_ALARM_RATE / (2 * comparisons) as f64);
    let (mut agreement, mut example) = (Agreement::Identical, None);
    let mut reader = logs[0].reader()?;
    for (old, new) in &old_ids {
        // Two entries may name the same job, which is compared once.
        let Some(before) = rows.remove(&old.to_string()) else { continue };
        let record = reader.get(*new)?.ok_or_else(|| Error::failed(format!("job {new} did not run")))?;
        let (found, detail) =
            compare(&before, &rows_of(&record), critical, code.has_source_of(&manifest.code));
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
        Some(path) => ExperimentFile::read(path).ok(),
        None => ExperimentFile::builtin().find(|source| source.stem == manifest.name),
    };
    if today.as_ref().is_none_or(|source| source.text != manifest.experiment) {
        let fate = if today.is_some() { "has been edited" } else { "is gone" };
        changes.push(Change::Experiment(format!(
            "{} {fate}; the stored text was rerun",
            current.source.file_name()
        )));
    }
    if *code != manifest.code {
        let cause =
            if code.has_source_of(&manifest.code) { ": the same source in another build" } else { "" };
        changes.push(Change::Code(format!("was {}, is {code}{cause}", manifest.code)));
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
