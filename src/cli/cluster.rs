//! `--executor slurm` and its options.

use crate::{Error, Result, Slurm};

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
    pub fn slurm(&self) -> Result<Option<Slurm>> {
        match (self.executor, self.shards) {
            (Executor::Local, None) => Ok(None),
            (Executor::Slurm, Some(shards)) => {
                let program = std::env::current_exe()
                    .map_err(|cause| Error::failed(format!("cannot find this program: {cause}")))?;
                Ok(Some(Slurm { sbatch: self.resources(), ..Slurm::new(program, shards) }))
            }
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
