//! `bayesbench sample`.

use std::path::PathBuf;

use super::diagnose::print_diagnostics;
use super::{Context, Outcome, print};
use crate::{DrawsLayout, Result, SampleRequest, sample};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// A `.stan` file, or a library built by BridgeStan
    program: PathBuf,
    /// The data, as JSON or an R dump
    #[arg(long, value_name = "FILE")]
    data: Option<PathBuf>,
    /// Chains, which run in parallel
    #[arg(long, value_name = "N", default_value = "4")]
    chains: usize,
    /// Draws kept from each chain
    #[arg(long, value_name = "N", default_value = "1000")]
    draws: usize,
    /// Steps of each chain that tune the sampler and are discarded
    #[arg(long, value_name = "N")]
    warmup: Option<usize>,
    /// A sampler that `list` shows, or a table such as '{ name = "nuts", acceptance = 0.99 }'
    #[arg(long, value_name = "NAME")]
    sampler: Option<String>,
    /// Write the draws to this CSV file
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Write a file for each chain instead, as CmdStan does: NAME_1.csv and so on
    #[arg(long, requires = "out")]
    stan_csv: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args, context: &Context) -> Result<Outcome> {
    let mut request = SampleRequest::new(args.program);
    (request.data, request.chains, request.draws) = (args.data, args.chains, args.draws);
    (request.warmup, request.sampler) = (args.warmup, args.sampler.unwrap_or(request.sampler));
    (request.out, request.layout) =
        (args.out, if args.stan_csv { DrawsLayout::StanCsv } else { DrawsLayout::Table });
    (request.seed, request.monitor) = (context.seed.unwrap_or(request.seed), context.monitor.clone());
    let answer = sample(&request, &context.catalog)?;
    print::remarks(&answer.notes, &[]);
    if args.json { print::json(&answer) } else { print_diagnostics(&answer.diagnostics) }?;
    answer.files.iter().for_each(|path| eprintln!("wrote {}", path.display()));
    Ok(Outcome::Success)
}
