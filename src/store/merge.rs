//! Joins the shards of an experiment, after checking that they belong together and are all there.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::{Frame, Log, Manifest, Shard, experiment_folders};
use crate::catalog::Catalog;
use crate::error::{Error, Result};
use crate::experiment::{Experiment, JobId};
use crate::numerics::Monitor;

/// The complete, matching parts of one experiment.
pub struct Shards {
    pub experiment: Experiment,
    pub manifest: Manifest,
    pub warnings: Vec<String>,
    logs: Vec<Log>,
}

/// The experiments in some results folders. Nothing is written, and no job is run.
pub fn find_shards(results: &[PathBuf], catalog: &Catalog, monitor: &Monitor) -> Result<Vec<Shards>> {
    let mut by_name: BTreeMap<String, Vec<(PathBuf, Manifest)>> = BTreeMap::new();
    for results in results {
        let folders = experiment_folders(results)?;
        if folders.is_empty() {
            monitor.say(format!("warning: {} holds no finished run", results.display()));
        }
        for folder in folders {
            let manifest = Manifest::read(&folder)?;
            by_name.entry(manifest.name.clone()).or_default().push((folder, manifest));
        }
    }
    if by_name.is_empty() {
        return Err(Error::input("there is nothing to merge"));
    }
    by_name.values().map(|parts| Shards::check(parts, catalog)).collect()
}

impl Shards {
    fn check(parts: &[(PathBuf, Manifest)], catalog: &Catalog) -> Result<Self> {
        let (first_folder, first) = &parts[0];
        let mut warnings = Vec::new();
        for (folder, other) in parts {
            if let Some(difference) = difference(first, other) {
                let (a, b) = (first_folder.display(), folder.display());
                return Err(Error::input(format!("{a} and {b} cannot be merged: {difference}")));
            }
            let folder = folder.display();
            if other.machine != first.machine {
                warnings.push(format!(
                    "{folder} ran on {}, not {}; last digits may differ",
                    other.machine, first.machine
                ));
            }
            if other.code != first.code {
                warnings.push(format!(
                    "{folder} ran a build with other dependencies or another compiler than {}; simulated values may differ",
                    first_folder.display()
                ));
            }
        }
        let logs = parts.iter().filter_map(|(folder, manifest)| {
            Log::open_to_read(folder, &manifest.code.fingerprint).transpose()
        });
        let logs = logs.collect::<Result<Vec<_>>>()?;
        let experiment = first.stored_experiment(first_folder, catalog)?;

        let count =
            parts.iter().find_map(|(_, manifest)| manifest.shard).map_or(1, |shard| shard.count.max(1));
        let absent = ids(&experiment).filter(|&id| !logs.iter().any(|log| log.contains(id)));
        let missing: BTreeSet<u64> = absent.map(|id| id.number() % count).collect();
        if !missing.is_empty() {
            let names: Vec<_> = missing.into_iter().map(|index| Shard { index, count }.to_string()).collect();
            let (name, names) = (&first.name, names.join(", "));
            return Err(Error::input(format!("{name}: missing or unfinished shards: {names}")));
        }
        Ok(Self { experiment, manifest: first.clone(), warnings, logs })
    }

    /// Copies the records into `folder`, which may be one of the shards' own.
    pub fn join_into(&self, folder: &Path) -> Result<(Log, Manifest)> {
        let mut joined = Log::open(folder, &self.manifest.code.fingerprint)?;
        let mut readers = self.logs.iter().map(Log::reader).collect::<Result<Vec<_>>>()?;
        let wants_draws = self.experiment.replicates_with_draws() > 0;
        for id in ids(&self.experiment) {
            // Where two folders hold a job, one that finished beats one that failed.
            let merit =
                |log: &Log| (log.is_finished(id, wants_draws), log.is_finished(id, false), log.contains(id));
            let best = (0..self.logs.len()).max_by_key(|&part| merit(&self.logs[part])).unwrap_or(0);
            if (!joined.is_finished(id, false) || merit(&self.logs[best]) > merit(&joined))
                && let Some(record) = readers[best].get(id)?
            {
                joined.append(&Frame::new(id, &record)?)?;
            }
        }
        joined.flush()?;
        let manifest = Manifest::new(&self.experiment, folder, self.manifest.code.clone(), None);
        Ok((joined, Manifest { machine: self.manifest.machine.clone(), ..manifest }))
    }
}

fn ids(experiment: &Experiment) -> impl Iterator<Item = JobId> {
    experiment.grid.groups().flat_map(|group| group.replicates().map(move |replicate| group.id(replicate)))
}

fn difference(a: &Manifest, b: &Manifest) -> Option<String> {
    let counts = a.shard.zip(b.shard).map(|(a, b)| (a.count, b.count));
    if !a.code.has_source_of(&b.code) {
        Some(format!("they ran different code, {} and {}", a.code, b.code))
    } else if a.experiment != b.experiment {
        Some("their experiment files differ".to_owned())
    } else if a.seed != b.seed {
        Some(format!("their seeds differ, {} and {}", a.seed, b.seed))
    } else if a.quick != b.quick {
        Some("only one ran with --quick".to_owned())
    } else if let Some((file, _)) = a.data.iter().find(|(file, hash)| b.data.get(*file) != Some(hash)) {
        Some(format!("their data differ in {file}"))
    } else {
        counts.filter(|(a, b)| a != b).map(|(a, b)| format!("they are shards of {a} and of {b}"))
    }
}
