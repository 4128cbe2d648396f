//! Where and how an experiment runs.

use std::path::PathBuf;

use crate::experiment::FigureFormat;
use crate::numerics::Monitor;
use crate::store::Shard;

/// Where and how an experiment runs. None of this changes a job's result.
///
/// ```
/// let mut options = bayesbench::RunOptions::default();
/// options.out = "part-0".into();
/// options.shard = Some("0/4".parse()?);
/// options.threads = Some(2);
/// # Ok::<(), String>(())
/// ```
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct RunOptions {
    /// The results folder, in which each experiment has its own; `results` by default.
    pub out: PathBuf,
    /// Whether to run even the jobs that are stored.
    pub force: bool,
    /// How many jobs run at once; by default, as many as the caller's rayon pool has threads.
    pub threads: Option<usize>,
    /// Runs only this part of the jobs. [`merge`](crate::merge) joins the parts.
    pub shard: Option<Shard>,
    /// Runs the jobs on a cluster, waits for them and merges them.
    pub slurm: Option<Slurm>,
    /// Formats in which to write every plot, beside SVG and those that the experiment names.
    pub figures: Vec<FigureFormat>,
    /// Hears the progress, and can cancel. A cancelled run keeps its finished jobs.
    pub monitor: Monitor,
}

impl Default for RunOptions {
    fn default() -> Self {
        Self {
            out: "results".into(),
            force: false,
            threads: None,
            shard: None,
            slurm: None,
            figures: Vec::new(),
            monitor: Monitor::default(),
        }
    }
}

/// A Slurm job array, with a task for each shard.
///
/// ```
/// let mut slurm = bayesbench::Slurm::new("/opt/bin/bayesbench", 50);
/// slurm.sbatch.push("--time=2:00:00".into());
/// let mut options = bayesbench::RunOptions::default();
/// options.slurm = Some(slurm);
/// ```
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Slurm {
    /// What each task runs: `bayesbench`, or a program that hands the experiment's catalog to
    /// [`run_command_line`](crate::run_command_line).
    pub program: PathBuf,
    /// The number of tasks.
    pub shards: u64,
    /// Options for `sbatch`.
    pub sbatch: Vec<String>,
}

impl Slurm {
    /// An array with the cluster's default resources.
    pub fn new(program: impl Into<PathBuf>, shards: u64) -> Self {
        Self { program: program.into(), shards, sbatch: Vec::new() }
    }
}
