//! Running experiments, resuming from what is stored.

use std::sync::Arc;

use rayon::prelude::*;

use super::load::Experiment;
use super::on_slurm;
use super::options::RunOptions;
use super::results::Results;
use crate::error::{Error, Result};
use crate::report;
use crate::run::{Plan, Tally, execute};
use crate::store::{Code, FolderLock, Log, Manifest, remove_file};

impl Experiment {
    /// Runs the jobs that `options.out` lacks, and writes the results and the report there.
    /// A job that fails is no error: [`Results::jobs`] counts it.
    pub fn run(&self, options: &RunOptions) -> Result<Results> {
        Self::run_all(std::slice::from_ref(self), options).map(|mut results| results.remove(0))
    }

    /// Runs several experiments from one queue of jobs, and returns their results in the same order.
    ///
    /// ```
    /// use bayesbench::{Experiment, LoadOptions, RunOptions};
    /// # let folder = tempfile::tempdir()?;
    /// # std::env::set_current_dir(&folder)?;
    /// # std::fs::create_dir("experiments")?;
    /// # for name in ["a", "b"] {
    /// #     let text = "[[target]]\nfamily = 'banana'\n[[method]]\nname = 'exact'";
    /// #     std::fs::write(format!("experiments/{name}.toml"), text)?;
    /// # }
    ///
    /// let experiments = Experiment::load_all(&["experiments"], &LoadOptions::default())?;
    /// let options = RunOptions::default();
    /// assert_eq!(Experiment::dry_run(&experiments, &options)?[1].pending, 1);
    /// assert_eq!(Experiment::run_all(&experiments, &options)?[1].name(), "b");
    /// assert_eq!(Experiment::dry_run(&experiments, &options)?[1].pending, 0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn run_all(experiments: &[Self], options: &RunOptions) -> Result<Vec<Results>> {
        check_together(experiments, options)?;
        let lock = FolderLock::acquire(&options.out)?;
        lock.warning.iter().for_each(|warning| options.monitor.say(format!("warning: {warning}")));
        let mut results = match &options.slurm {
            Some(slurm) => on_slurm::run(experiments, slurm, options)?,
            None => {
                let threads = options.threads.unwrap_or_else(rayon::current_num_threads);
                options.monitor.pool(threads)?.install(|| run_here(experiments, options))?
            }
        };
        if options.shard.is_none() {
            report::write_index(&options.out)?;
        }
        for (results, experiment) in results.iter_mut().zip(experiments) {
            results.notes = experiment.notes();
            results.warnings.extend(experiment.warnings());
        }
        Ok(results)
    }

    /// Counts each experiment's jobs and those that would run, and writes nothing.
    pub fn dry_run(experiments: &[Self], options: &RunOptions) -> Result<Vec<Tally>> {
        check_together(experiments, options)?;
        let tally = |experiment: &Self| {
            let code = Code::current(&experiment.options.catalog, &experiment.checked)?;
            let log = Log::open_to_read(&options.out.join(experiment.name()), &code.fingerprint)?;
            plan(experiment, options).tally(log.as_ref())
        };
        options.monitor.watch(|| experiments.iter().map(tally).collect())
    }
}

fn check_together(experiments: &[Experiment], options: &RunOptions) -> Result<()> {
    if options.shard.is_some() && options.slurm.is_some() {
        return Err(Error::input("a run on Slurm makes its own shards, and cannot be one"));
    }
    for (position, Experiment { checked, .. }) in experiments.iter().enumerate() {
        if let Some(other) =
            experiments[..position].iter().find(|other| other.name().eq_ignore_ascii_case(&checked.name))
        {
            let (first, second) = (other.checked.source.file_name(), checked.source.file_name());
            return Err(Error::input(format!("{first} and {second} are both named `{}`", checked.name)));
        }
        for input in checked.files.values().filter_map(|file| file.path()) {
            if experiments.iter().any(|other| report::would_replace(input, &options.out, other.name())) {
                let input = input.display();
                return Err(Error::input(format!(
                    "the results would overwrite the data in {input}; choose another --out"
                )));
            }
        }
    }
    Ok(())
}

fn plan(experiment: &Experiment, options: &RunOptions) -> Plan {
    let shard = options.shard;
    let scope = Arc::new(move |id| shard.is_none_or(|shard| shard.holds(id)));
    Plan { experiment: experiment.checked.clone(), scope, force: options.force }
}

fn run_here(experiments: &[Experiment], options: &RunOptions) -> Result<Vec<Results>> {
    let monitor = &options.monitor;
    let plans: Vec<Plan> = experiments.iter().map(|experiment| plan(experiment, options)).collect();
    let (mut logs, mut codes, mut jobs, mut pending) = (Vec::new(), Vec::new(), 0, 0);
    for (experiment, plan) in experiments.iter().zip(&plans) {
        monitor.check()?;
        let (folder, code) = (
            options.out.join(experiment.name()),
            Code::current(&experiment.options.catalog, &experiment.checked)?,
        );
        // Other shards' records may share the log.
        if options.force && options.shard.is_none() {
            remove_file(&Log::path_in(&folder))?;
        }
        let log = Log::open(&folder, &code.fingerprint)?;
        if log.damaged > 0 {
            monitor.say(format!("{}: a torn or damaged record was ignored", experiment.name()));
        }
        let tally = plan.tally(Some(&log))?;
        (jobs, pending) = (jobs + tally.jobs, pending + tally.pending);
        logs.push(log);
        codes.push(code);
    }
    if logs.iter().any(|log| log.was_stale) {
        monitor.say("the code has changed since the stored jobs ran, so they run again");
    }
    monitor.say(format!("{jobs} jobs: {} stored, {pending} to run", jobs - pending));
    let logs = execute(&plans, logs, pending, rayon::current_num_threads(), monitor)?;

    let write = |((plan, log), code): ((&Plan, Log), Code)| {
        let folder = options.out.join(&plan.experiment.name);
        let manifest = Manifest::new(&plan.experiment, &folder, code, options.shard);
        Results::write(&plan.experiment, &log, manifest, folder, &options.figures)
    };
    plans.par_iter().zip(logs).zip(codes).with_max_len(1).map(write).collect()
}
