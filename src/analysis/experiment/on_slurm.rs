//! Experiments as a Slurm job array: the command that each task runs, and the merge at the end.

use std::path::Path;

use super::load::Experiment;
use super::options::{RunOptions, Slurm};
use super::results::Results;
use crate::error::{Error, Result};
use crate::run::slurm::Array;
use crate::store::{Code, Log, find_shards, remove_file};

/// Submits the shards, waits for them and merges them. The caller holds the lock on the folder.
pub fn run(experiments: &[Experiment], slurm: &Slurm, options: &RunOptions) -> Result<Vec<Results>> {
    if slurm.shards == 0 {
        return Err(Error::input("a run on Slurm needs at least one shard"));
    }
    let array = Array {
        command: task_command(experiments, &slurm.program)?,
        resources: slurm.sbatch.clone(),
        shards: slurm.shards,
        experiments: experiments.iter().map(|experiment| experiment.name().to_owned()).collect(),
        folder: absolute(&options.out.join("shards"))?.into(),
    };
    let parts: Vec<_> = (0..slurm.shards).flat_map(|shard| array.parts(shard)).collect();
    // A resubmitted task must resume, so the records go now in place of passing --force on.
    if options.force {
        let merged = array.experiments.iter().map(|name| options.out.join(name));
        parts.iter().cloned().chain(merged).try_for_each(|folder| remove_file(&Log::path_in(&folder)))?;
    }
    array.run(&options.monitor)?;

    let join = |experiment: &Experiment| {
        let catalog = &experiment.options.catalog;
        let own: Vec<_> = parts.iter().filter(|part| part.ends_with(experiment.name())).cloned().collect();
        let shards = find_shards(&own, catalog, &options.monitor)?.remove(0);
        let mut results = Results::join(&shards, &options.out, &options.figures)?;
        let ran = &shards.manifest;
        let has_same_data = |(name, file): (&String, &std::sync::Arc<crate::data::DataFile>)| {
            ran.data.get(name).is_some_and(|hash| hash == file.hash())
        };
        if !ran.code.has_source_of(&Code::current(catalog, &experiment.checked)?)
            || ran.experiment != experiment.checked.source.text
            || !experiment.checked.files.iter().all(has_same_data)
        {
            results.warnings.push(format!(
                "{}: the program, the experiment or its data changed after submission; the results are of the newer one",
                experiment.name()
            ));
        }
        Ok(results)
    };
    options.monitor.watch(|| experiments.iter().map(join).collect())
}

fn task_command(experiments: &[Experiment], program: &Path) -> Result<Vec<String>> {
    let manner = |experiment: &Experiment| {
        (experiment.checked.source.path.is_none(), experiment.options.seed, experiment.options.quick)
    };
    let first = experiments
        .first()
        .map(manner)
        .filter(|first| experiments.iter().all(|other| manner(other) == *first));
    let (is_builtin, seed, quick) = first
        .ok_or_else(|| Error::input("a run on Slurm takes one or more experiments that were loaded alike"))?;
    let mut command = vec![absolute(program)?, if is_builtin { "reproduce" } else { "run" }.to_owned()];
    for experiment in experiments {
        let path = experiment.checked.source.path.as_deref();
        command.push(path.map_or_else(|| Ok(format!("--only={}", experiment.name())), absolute)?);
    }
    command.extend(seed.map(|seed| format!("--seed={seed}")));
    command.extend(quick.then(|| "--quick".to_owned()));
    command.push("--array-task".to_owned());
    Ok(command)
}

fn absolute(path: &Path) -> Result<String> {
    let absolute = std::path::absolute(path).map_err(|cause| Error::reading(path, cause))?;
    let text = absolute.into_os_string().into_string();
    text.map_err(|_| Error::input(format!("{} is not valid Unicode", path.display())))
}
