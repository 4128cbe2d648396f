//! `bayesbench merge`.

use std::path::PathBuf;

use super::{Context, Outcome, outcome};
use crate::{Result, merge};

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
    let results = merge(&args.folders, &args.out, &context.catalog, &context.monitor)?;
    outcome::conclude(&results, &[], &args.out, None)
}
