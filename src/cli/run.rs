//! `bayesbench run` and `bayesbench reproduce`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;

use super::{Context, Outcome, cluster, outcome, print};
use crate::error::{Error, Result, unknown_name};
use crate::experiment::{Experiment, ExperimentFile, Options};
use crate::report;
use crate::run::{Plan, execute};
use crate::store::{Code, FolderLock, Log, Manifest, Shard};

#[derive(Debug, clap::Args)]
pub struct RunArgs {
    /// Experiment files, or folders of them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    common: Common,
}

#[derive(Debug, clap::Args)]
pub struct ReproduceArgs {
    /// Run just this experiment, or those whose names start with NAME and a hyphen (repeatable)
    #[arg(long, value_name = "NAME")]
    only: Vec<String>,
    #[command(flatten)]
    common: Common,
}

#[derive(Debug, clap::Args)]
pub struct Common {
    /// The folder for the results
    #[arg(long, value_name = "DIR", default_value = "results")]
    pub out: PathBuf,
    /// Check the experiments and count their jobs, but run and write nothing
    #[arg(long)]
    dry_run: bool,
    /// Run every job again, even those that are stored
    #[arg(long)]
    pub force: bool,
    /// Shorter simulations and fewer replicates, with wider errors
    #[arg(long)]
    pub quick: bool,
    /// Run only part I of N, counting from 0; `merge` joins the parts
    #[arg(long, value_name = "I/N", conflicts_with = "shards")]
    shard: Option<Shard>,
    #[command(flatten)]
    pub cluster: cluster::Args,
}

pub fn run(args: RunArgs, context: &Context) -> Result<Outcome> {
    let sources =
        args.paths.iter().map(|path| ExperimentFile::read_all(path)).collect::<Result<Vec<_>>>()?.concat();
    run_sources(sources, &args.common, context)
}

pub fn reproduce(args: ReproduceArgs, context: &Context) -> Result<Outcome> {
    let mut sources: Vec<ExperimentFile> = ExperimentFile::builtin().collect();
    let mut chosen = Vec::new();
    for name in &args.only {
        let stems = || sources.iter().map(|source| source.stem.clone());
        let is_whole = stems().any(|stem| stem == *name);
        let matching: Vec<String> = stems()
            .filter(|stem| stem == name || (!is_whole && stem.starts_with(&format!("{name}-"))))
            .collect();
        if matching.is_empty() {
            return Err(Error::input(unknown_name("built-in experiment", name, stems())));
        }
        chosen.extend(matching);
    }
    sources.retain(|source| args.only.is_empty() || chosen.contains(&source.stem));
    run_sources(sources, &args.common, context)
}

fn run_sources(sources: Vec<ExperimentFile>, args: &Common, context: &Context) -> Result<Outcome> {
    let experiments = load(sources, args, context)?;
    let code = Code::current(&context.catalog)?;
    let shard = args.shard;
    let plan = |experiment| Plan {
        experiment,
        scope: Arc::new(move |id| shard.is_none_or(|shard| shard.holds(id))),
        force: args.force,
    };
    let plans: Vec<Plan> = experiments.iter().cloned().map(plan).collect();
    let folder_of = |plan: &Plan| args.out.join(&plan.experiment.name);
    if args.dry_run {
        return dry_run(&plans, &args.out, &code);
    }
    let _lock = FolderLock::acquire(&args.out)?;
    if args.cluster.is_slurm()? {
        return cluster::run(&experiments, args, context);
    }
    let mut logs = Vec::new();
    for plan in &plans {
        // Other shards' records may share the log.
        if args.force && shard.is_none() {
            crate::store::remove_file(&Log::path_in(&folder_of(plan)))?;
        }
        logs.push(Log::open(&folder_of(plan), &code.fingerprint)?);
    }
    let tallies: Vec<_> = plans.iter().zip(&logs).map(|(plan, log)| plan.tally(Some(log))).collect();
    let (jobs, pending) =
        tallies.iter().fold((0, 0), |(jobs, pending), tally| (jobs + tally.jobs, pending + tally.pending));
    if logs.iter().any(|log| log.was_stale) {
        eprintln!("the code has changed since the stored jobs ran, so they run again");
    }
    for (plan, _) in plans.iter().zip(&logs).filter(|(_, log)| log.damaged > 0) {
        eprintln!("{}: a torn or damaged record was ignored", plan.experiment.name);
    }
    eprintln!("{jobs} jobs: {} stored, {pending} to run", jobs - pending);
    let logs = execute(&plans, logs, pending, context.threads)?;

    let write = |(plan, log): (&Plan, Log)| {
        let folder = folder_of(plan);
        report::write_experiment(
            &plan.experiment,
            &log,
            &Manifest::new(&plan.experiment, &folder, code.clone(), shard),
            &folder,
        )
    };
    let digests = plans.par_iter().zip(logs).with_max_len(1).map(write).collect::<Result<Vec<_>>>()?;
    outcome::conclude(&digests, &args.out, shard)
}

/// Loads and checks every experiment, so that a mistake in the last shows before the first runs.
fn load(sources: Vec<ExperimentFile>, args: &Common, context: &Context) -> Result<Vec<Arc<Experiment>>> {
    let options = Options { seed: context.seed, quick: args.quick, known_hashes: None };
    let mut experiments: Vec<Arc<Experiment>> = Vec::new();
    for source in sources {
        let experiment = Experiment::load(source, &context.catalog, options)?;
        report::check(&experiment)?;
        if let Some(other) =
            experiments.iter().find(|other| other.name.eq_ignore_ascii_case(&experiment.name))
        {
            let (first, second) = (other.source.file_name(), experiment.source.file_name());
            return Err(Error::input(format!("{first} and {second} are both named `{}`", experiment.name)));
        }
        experiments.push(Arc::new(experiment));
    }
    for file in experiments.iter().flat_map(|experiment| experiment.files.values()) {
        let Some(input) = file.path() else { continue };
        print::notes(file);
        if experiments.iter().any(|experiment| report::would_replace(input, &args.out, &experiment.name)) {
            return Err(Error::input(format!(
                "the results would overwrite the data in {}; choose another --out",
                input.display()
            )));
        }
    }
    Ok(experiments)
}

fn dry_run(plans: &[Plan], out: &Path, code: &Code) -> Result<Outcome> {
    let mut rows = Vec::new();
    for plan in plans {
        let name = &plan.experiment.name;
        let tally = plan.tally(Log::open_to_read(&out.join(name), &code.fingerprint)?.as_ref());
        let counts = [tally.jobs, tally.jobs - tally.pending, tally.pending].map(|count| count.to_string());
        rows.push([name.clone()].into_iter().chain(counts).collect());
    }
    print::columns(&["experiment", "jobs", "stored", "to run"], &rows)?;
    Ok(Outcome::Success)
}
