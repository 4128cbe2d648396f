//! `--executor slurm`: its options, and the command that each task runs.

use std::path::Path;
use std::sync::Arc;

use super::run::Common;
use super::{Context, Outcome, merge};
use crate::error::{Error, Result};
use crate::experiment::Experiment;
use crate::run::slurm::Array;
use crate::store::{Code, Log, remove_file};

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Executor {
    Local,
    Slurm,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Clusters")]
pub struct Args {
    /// Where the jobs run
    #[arg(long, value_enum, default_value = "local")]
    executor: Executor,
    /// The number of tasks in the job array
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=100_000))]
    shards: Option<u64>,
    /// The Slurm partition
    #[arg(long, value_name = "NAME", requires = "shards")]
    partition: Option<String>,
    /// The time limit of each task, as sbatch writes it, such as 2:00:00
    #[arg(long, requires = "shards")]
    time: Option<String>,
    /// The memory of each task, such as 4G
    #[arg(long, visible_alias = "mem", value_name = "SIZE", requires = "shards")]
    memory: Option<String>,
    /// The CPUs of each task
    #[arg(long, value_name = "N", requires = "shards", value_parser = clap::value_parser!(u16).range(1..))]
    cpus: Option<u16>,
    /// Any other option for sbatch, as in --sbatch=--account=stats (repeatable)
    #[arg(long, value_name = "OPTION", requires = "shards", allow_hyphen_values = true)]
    sbatch: Vec<String>,
}

impl Args {
    pub fn is_slurm(&self) -> Result<bool> {
        match (self.executor, self.shards) {
            (Executor::Local, None) => Ok(false),
            (Executor::Slurm, Some(_)) => Ok(true),
            _ => Err(Error::input("--executor slurm and --shards N go together")),
        }
    }

    fn resources(&self) -> Vec<String> {
        let cpus = self.cpus.map(|cpus| cpus.to_string());
        let named = [
            ("partition", &self.partition),
            ("time", &self.time),
            ("mem", &self.memory),
            ("cpus-per-task", &cpus),
        ];
        let named =
            named.into_iter().filter_map(|(option, value)| Some(format!("--{option}={}", value.as_ref()?)));
        named.chain(self.sbatch.iter().cloned()).collect()
    }
}

/// Submits the shards, waits for them and merges them. The caller holds the lock on `--out`.
pub fn run(experiments: &[Arc<Experiment>], args: &Common, context: &Context) -> Result<Outcome> {
    let program = std::env::current_exe()
        .map_err(|cause| Error::failed(format!("cannot find this program: {cause}")))?;
    let is_builtin = experiments.iter().all(|experiment| experiment.source.path.is_none());
    let mut command = vec![absolute(&program)?, if is_builtin { "reproduce" } else { "run" }.to_owned()];
    for experiment in experiments {
        command.push(
            experiment
                .source
                .path
                .as_deref()
                .map_or_else(|| Ok(format!("--only={}", experiment.name)), absolute)?,
        );
    }
    command.extend(context.seed.map(|seed| format!("--seed={seed}")));
    command.extend(args.quick.then(|| "--quick".to_owned()));
    let array = Array {
        command,
        resources: args.cluster.resources(),
        shards: args.cluster.shards.unwrap_or(1),
        experiments: experiments.iter().map(|experiment| experiment.name.clone()).collect(),
        folder: absolute(&args.out.join("shards"))?.into(),
    };
    let with_names =
        |folder: &Path| array.experiments.iter().map(|name| folder.join(name)).collect::<Vec<_>>();
    let parts: Vec<_> = array.shard_folders().iter().flat_map(|folder| with_names(folder)).collect();
    // A resubmitted task must resume, so the records go now in place of passing --force on.
    if args.force {
        parts
            .iter()
            .chain(&with_names(&args.out))
            .try_for_each(|folder| remove_file(&Log::path_in(folder)))?;
    }
    array.run()?;
    let shards = crate::store::find_shards(&parts, &context.catalog)?;
    let code = Code::current(&context.catalog)?;
    let is_as_submitted = |shards: &crate::store::Shards| {
        shards.manifest.code == code
            && experiments.iter().any(|experiment| experiment.source.text == shards.manifest.experiment)
    };
    if !shards.iter().all(is_as_submitted) {
        eprintln!(
            "warning: the program or an experiment changed after submission; the results are of the newer one"
        );
    }
    merge::join(&shards, &args.out)
}

fn absolute(path: &Path) -> Result<String> {
    let absolute = std::path::absolute(path).map_err(|cause| Error::reading(path, cause))?;
    absolute
        .into_os_string()
        .into_string()
        .map_err(|_| Error::input(format!("{} is not valid Unicode", path.display())))
}
