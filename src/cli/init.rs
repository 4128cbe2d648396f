//! `bayesbench init`.

use std::io::{ErrorKind, Write};
use std::path::PathBuf;

use super::{Outcome, print};
use crate::error::{Error, Result, unknown_name};
use crate::experiment::ExperimentFile;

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
    let text = match &args.from {
        None => STARTER.to_owned(),
        Some(name) => {
            let unknown = || {
                Error::input(unknown_name(
                    "built-in experiment",
                    name,
                    ExperimentFile::builtin().map(|source| source.stem),
                ))
            };
            ExperimentFile::builtin().find(|source| source.stem == *name).ok_or_else(unknown)?.text
        }
    };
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
