//! `bayesbench run` and `bayesbench reproduce`.

use std::path::PathBuf;

use super::{Context, Outcome, cluster, outcome, print, signals};
use crate::{Experiment, FigureFormat, LoadOptions, Named, Result, RunOptions, Shard, Tally};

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
struct Common {
    /// The folder for the results
    #[arg(long, value_name = "DIR", default_value = "results")]
    out: PathBuf,
    /// Check the experiments and count their jobs, but run and write nothing
    #[arg(long)]
    dry_run: bool,
    /// Run every job again, even those that are stored
    #[arg(long)]
    force: bool,
    /// Shorter simulations and fewer replicates, with wider errors
    #[arg(long)]
    quick: bool,
    /// Also write every plot in these formats: pdf, png or both, with a comma between
    #[arg(long, value_name = "FORMATS", value_delimiter = ',', value_parser = FigureFormat::named)]
    figures: Vec<FigureFormat>,
    /// Run only part I of N, counting from 0; `merge` joins the parts
    #[arg(long, value_name = "I/N", conflicts_with = "shards")]
    shard: Option<Shard>,
    /// Exit with status 0 once the shard is written, so that Slurm's FAILED means that it was not
    #[arg(long, hide = true, requires = "shard")]
    array_task: bool,
    #[command(flatten)]
    cluster: cluster::Args,
}

pub fn run(args: RunArgs, context: &Context) -> Result<Outcome> {
    let experiments = Experiment::load_all(&args.paths, &args.common.load_options(context))?;
    args.common.run(&experiments, context)
}

pub fn reproduce(args: ReproduceArgs, context: &Context) -> Result<Outcome> {
    let names: Vec<&str> = args.only.iter().map(String::as_str).collect();
    let experiments = Experiment::builtin(&names, &args.common.load_options(context))?;
    args.common.run(&experiments, context)
}

impl Common {
    fn load_options(&self, context: &Context) -> LoadOptions {
        LoadOptions { catalog: context.catalog.clone(), seed: context.seed, quick: self.quick }
    }

    fn run(&self, experiments: &[Experiment], context: &Context) -> Result<Outcome> {
        let options = RunOptions {
            out: self.out.clone(),
            force: self.force,
            figures: self.figures.clone(),
            threads: None,
            shard: self.shard,
            slurm: if self.dry_run { None } else { self.cluster.slurm()? },
            monitor: context.monitor.clone(),
        };
        // What was assumed of the data is worth knowing before hours are spent on it.
        let (notes, warnings): (Vec<_>, Vec<_>) =
            experiments.iter().map(|experiment| (experiment.notes(), experiment.warnings())).unzip();
        let said = outcome::remarks(notes.iter().flatten(), warnings.iter().flatten(), &[]);
        if self.dry_run {
            let row = |(experiment, tally): (&Experiment, Tally)| {
                let counts =
                    [tally.jobs, tally.jobs - tally.pending, tally.pending].map(|count| count.to_string());
                [experiment.name().to_owned()].into_iter().chain(counts).collect()
            };
            let rows: Vec<_> =
                experiments.iter().zip(Experiment::dry_run(experiments, &options)?).map(row).collect();
            return print::columns(&["experiment", "jobs", "stored", "to run"], &rows)
                .map(|()| Outcome::Success);
        }
        let results = signals::cancelling(|| Experiment::run_all(experiments, &options))?;
        let outcome = outcome::conclude(&results, &said, &self.out, self.shard)?;
        Ok(if self.array_task { Outcome::Success } else { outcome })
    }
}
