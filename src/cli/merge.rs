//! `bayesbench merge`.

use std::path::{Path, PathBuf};

use super::{Context, Outcome, outcome};
use crate::error::Result;
use crate::report;
use crate::store::{FolderLock, Shards, find_shards};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The shards' results folders
    #[arg(required = true, value_name = "DIR")]
    folders: Vec<PathBuf>,
    /// The folder for the joined results
    #[arg(long, value_name = "DIR", default_value = "results")]
    out: PathBuf,
}

pub fn run(args: Args, context: &Context) -> Result<Outcome> {
    let shards = find_shards(&args.folders, &context.catalog)?;
    let _lock = FolderLock::acquire(&args.out)?;
    join(&shards, &args.out)
}

pub fn join(experiments: &[Shards], out: &Path) -> Result<Outcome> {
    let write = |shards: &Shards| {
        let folder = out.join(&shards.experiment.name);
        let (log, manifest) = shards.join_into(&folder)?;
        report::write_experiment(&shards.experiment, &log, &manifest, &folder)
    };
    outcome::conclude(&experiments.iter().map(write).collect::<Result<Vec<_>>>()?, out, None)
}
