//! `bayesbench verify`.

use std::path::PathBuf;

use super::{Context, Outcome, print, signals};
use crate::{Agreement, Change, Error, Result, VerifyOptions, verify};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// A results folder, or one experiment's folder in it
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Rerun at most N jobs of each experiment, chosen by --seed
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    sample: Option<u32>,
    /// Let experiments run the programs that they name
    #[arg(long)]
    allow_programs: bool,
    /// Also fail if the data or the experiment has been edited since the results were made
    #[arg(long)]
    strict: bool,
}

pub fn run(args: Args, context: &Context) -> Result<Outcome> {
    let options = VerifyOptions {
        catalog: context.catalog.clone(),
        sample: args.sample.map(|size| size as usize),
        seed: context.seed,
        allow_programs: args.allow_programs,
        monitor: context.monitor.clone(),
    };
    let (mut outcome, mut refusals) = (Outcome::Success, Vec::new());
    let mut verifications = verify(&args.folder, &options)?;
    while let Some(found) = signals::cancelling(|| verifications.next()) {
        let found = match found {
            Ok(found) => found,
            Err(Error::Input(refusal)) => {
                refusals.push(refusal);
                continue;
            }
            Err(error) => return Err(error),
        };
        print::line(format!("{}: {} ({} jobs rerun)", found.name, found.agreement, found.jobs))?;
        found.example.iter().try_for_each(|example| print::line(format!("  {example}")))?;
        for change in &found.changes {
            print::line(match change {
                Change::Data(how) => format!("  data changed: {how}"),
                Change::Experiment(how) => format!("  experiment changed: {how}"),
                Change::Code(how) => format!("  code changed: {how}"),
                Change::Platform(how) => format!("  platform changed: {how}"),
            })?;
        }
        if found.changes.is_empty() && found.agreement != Agreement::Identical {
            print::line(
                "  the manifest shows no change: estimates.csv was edited, or a system library or outside program differs",
            )?;
        }
        let is_outdated =
            found.changes.iter().any(|change| matches!(change, Change::Data(_) | Change::Experiment(_)));
        if found.agreement == Agreement::Different || (args.strict && is_outdated) {
            outcome = Outcome::Failure;
        }
    }
    if refusals.is_empty() { Ok(outcome) } else { Err(Error::input(refusals.join("\nerror: "))) }
}
