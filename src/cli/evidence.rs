//! `bayesbench evidence`.

use super::{Context, Outcome};
use crate::error::{Error, Result};

#[derive(Debug, clap::Args)]
pub struct Args {}

pub fn run(_args: Args, _context: &Context) -> Result<Outcome> {
    Err(Error::failed("`evidence` is not implemented"))
}
