//! `bayesbench init`.

use std::io::{ErrorKind, Write};
use std::path::PathBuf;

use super::{Outcome, print};
use crate::{Error, Experiment, Result};

const STARTER: &str = include_str!("starter.toml");

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The file to write; - for standard output
    #[arg(default_value = "experiment.toml")]
    file: PathBuf,
    /// Start from a copy of this built-in experiment
    #[arg(long, value_name = "NAME")]
    from: Option<String>,
}

pub fn run(args: Args) -> Result<Outcome> {
    let text = args.from.as_deref().map_or_else(|| Ok(STARTER.to_owned()), Experiment::builtin_text)?;
    if args.file.as_os_str() == "-" {
        return print::line(text.trim_end()).map(|()| Outcome::Success);
    }
    let name = args.file.display();
    match std::fs::File::create_new(&args.file).and_then(|mut file| file.write_all(text.as_bytes())) {
        Ok(()) => print::line(format!("wrote {name}; run it with: bayesbench run {name}"))
            .map(|()| Outcome::Success),
        Err(cause) if cause.kind() == ErrorKind::AlreadyExists => {
            Err(Error::input(format!("{name} exists already; name another file")))
        }
        Err(cause) => Err(Error::input(format!("cannot write {name}: {cause}"))),
    }
}
