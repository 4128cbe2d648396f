//! The command line: one file for each command, with arguments in and text or JSON out.

mod cluster;
mod compare;
mod diagnose;
mod evidence;
mod init;
mod list;
mod merge;
mod outcome;
mod print;
mod progress;
mod regress;
mod run;
mod sample;
mod select;
mod signals;
mod table_args;
mod verify;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::{Catalog, Error, Monitor, Result};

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
    /// Run the built-in experiments and write the report
    Reproduce(run::ReproduceArgs),
    /// Run experiment files, resuming where an earlier run stopped
    Run(run::RunArgs),
    /// Join shards and write the report
    Merge(merge::Args),
    /// Rerun a results folder from its manifests, and say whether it still holds
    Verify(verify::Args),
    /// The evidence of a Stan program, or of one log-linear model for a contingency table
    Evidence(evidence::Args),
    /// Draws from a Stan program, with diagnostics
    Sample(sample::Args),
    /// Bayes factors and posterior probabilities of Stan programs
    Compare(compare::Args),
    /// Posterior probabilities of log-linear models for a contingency table
    Select(select::Args),
    /// Variable selection in linear regression by default Bayes factors
    Regress(regress::Args),
    /// Convergence diagnostics of anybody's draws
    Diagnose(diagnose::Args),
    /// Show what an experiment can name
    List(list::Args),
    /// Write a commented starter experiment
    Init(init::Args),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

/// What every command shares.
struct Context {
    catalog: Catalog,
    seed: Option<u64>,
    /// Shows progress on standard error.
    monitor: Monitor,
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
        Err(Error::Cancelled) => ExitCode::from(signals::INTERRUPTED_STATUS),
        Err(error) => {
            progress::log(&format!("error: {error}"));
            ExitCode::from(if matches!(error, Error::Failed(_)) { 1 } else { 2 })
        }
    }
}

fn dispatch(cli: Cli, catalog: Catalog) -> Result<Outcome> {
    let monitor = progress::monitor();
    signals::handle(monitor.clone());
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let threads = cli.jobs.map_or_else(cores, usize::from);
    // A program that embeds this may have made the global pool already; its choice then stands.
    let _ = rayon::ThreadPoolBuilder::new().num_threads(threads).build_global();
    let context = Context { catalog, seed: cli.seed, monitor };
    match cli.command {
        Command::Reproduce(args) => run::reproduce(args, &context),
        Command::Run(args) => run::run(args, &context),
        Command::Merge(args) => merge::run(args, &context),
        Command::Verify(args) => verify::run(args, &context),
        Command::List(args) => list::run(args, &context),
        Command::Init(args) => init::run(args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "bayesbench", &mut script);
            print::line(String::from_utf8_lossy(&script).trim_end()).map(|()| Outcome::Success)
        }
        Command::Evidence(args) => evidence::run(args, &context),
        Command::Sample(args) => sample::run(args, &context),
        Command::Compare(args) => compare::run(args, &context),
        Command::Select(args) => select::run(args, &context),
        Command::Regress(args) => regress::run(args, &context),
        Command::Diagnose(args) => diagnose::run(args, &context),
    }
}
