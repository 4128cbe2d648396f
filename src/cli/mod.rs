//! The command line: one file for each command, with arguments in and text or JSON out.

mod diagnose;
mod evidence;
mod print;
mod regress;
mod select;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::catalog::Catalog;
use crate::error::{Error, Result};
use crate::numerics::{DEFAULT_SEED, StreamKey};

/// Benchmarks Bayesian samplers and estimators of evidence, reproducibly and in parallel.
#[derive(Debug, Parser)]
#[command(name = "bayesbench", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Threads to use [default: all cores]
    #[arg(long, short, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    jobs: Option<u16>,
    /// The random seed [default: the experiment's own, or 2001]
    #[arg(long, global = true, value_name = "N")]
    seed: Option<u64>,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// The evidence of one log-linear model for a contingency table
    Evidence(evidence::Args),
    /// Posterior probabilities of log-linear models for a contingency table
    Select(select::Args),
    /// Variable selection in linear regression by default Bayes factors
    Regress(regress::Args),
    /// Convergence diagnostics of anybody's draws
    Diagnose(diagnose::Args),
}

/// What every command shares.
struct Context {
    catalog: Catalog,
    threads: usize,
    seed: Option<u64>,
}

impl Context {
    fn key(&self) -> StreamKey {
        StreamKey::from_seed(self.seed.unwrap_or(DEFAULT_SEED))
    }
}

/// How a command that ran to its end went.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Success,
    /// A job, claim or verification failed.
    Failure,
}

/// Runs the `bayesbench` command line, on this process's arguments, with the given catalog.
pub fn run_command_line(catalog: Catalog) -> ExitCode {
    match dispatch(Cli::parse(), catalog) {
        Ok(Outcome::Success) => ExitCode::SUCCESS,
        Ok(Outcome::Failure) => ExitCode::from(1),
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(if matches!(error, Error::Failed(_)) { 1 } else { 2 })
        }
    }
}

fn dispatch(cli: Cli, catalog: Catalog) -> Result<Outcome> {
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let threads = cli.jobs.map_or_else(cores, usize::from);
    // A program that embeds this may have made the global pool already; its choice then stands.
    let _ = rayon::ThreadPoolBuilder::new().num_threads(threads).build_global();
    let context = Context { catalog, threads, seed: cli.seed };
    match cli.command {
        Command::Evidence(args) => evidence::run(args, &context),
        Command::Select(args) => select::run(args, &context),
        Command::Regress(args) => regress::run(args, &context),
        Command::Diagnose(args) => diagnose::run(args, &context),
    }
}
