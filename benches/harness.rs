//! The harness's own cost: a million empty jobs, and the gain from a second thread.
//!
//! Each measurement is a whole run of the command line in a fresh process, which is this program.

use std::path::Path;
use std::process::{Command, ExitCode, Stdio};
use std::time::Instant;
use std::{env, fs};

use bayesbench::{About, Catalog, Estimate, Family, Method, Output, Param, Target, Truth};

const CHILD: &str = "BAYESBENCH_BENCHMARK_CHILD";

struct Empty;

impl Target for Empty {}
impl Truth for Empty {}

static EMPTY: Family =
    Family::new(About::new("empty", "").params(&[Param::count("row", "")]), |_| Ok(Box::new(Empty)));

static DRAW: Method = Method::new(About::new("draw", "").params(&[Param::count("column", "")]), |job| {
    let mut output = Output::default();
    output.push("draw", Estimate::simulated(job.key().stream(0).normal(), 1.0));
    Ok(output)
});

const BRIDGES: &str = "replicates = 100\n[[target]]\nfamily = 'log-linear'\nmodel = ['AB+BC', 'AB+BC+AC']\n\
    levels = '2x2x2'\nprior = ['perks', 'dirichlet:0.5']\n[[method]]\nname = 'bridge'\nsampler = 'bayesian-ipf'\ndraws = 10000";

fn main() -> ExitCode {
    if env::var_os(CHILD).is_some() {
        let mut catalog = Catalog::builtin();
        catalog.add_family(&EMPTY).add_method(&DRAW);
        let status = bayesbench::run_command_line(catalog);
        let memory = fs::read_to_string("/proc/self/status").unwrap_or_default();
        eprintln!("{}", memory.lines().find(|line| line.starts_with("VmHWM")).unwrap_or("VmHWM: 0 kB"));
        return status;
    }
    // `cargo test --benches` starts this too, without the flag.
    if !env::args().any(|argument| argument == "--bench") {
        return ExitCode::SUCCESS;
    }
    let scratch = tempfile::tempdir().expect("a scratch folder");
    let folder = scratch.path();
    println!(
        "{:<40}{:>8}{:>10}{:>10}{:>8}",
        "targets x methods x replicates", "step", "seconds", "µs a job", "MB"
    );
    for (rows, columns, replicates) in [(10, 10, 1000), (100, 10, 1000), (100, 1000, 1), (1000, 1000, 1)] {
        let axis = |length: u32| format!("{:?}", (1..=length).collect::<Vec<_>>());
        let (row, column) = (axis(rows), axis(columns));
        let grid = format!(
            "parquet = false\nreplicates = {replicates}\n[[target]]\nfamily = 'empty'\nrow = {row}\n[[method]]\nname = 'draw'\ncolumn = {column}"
        );
        fs::write(folder.join("grid.toml"), grid).expect("a writable scratch folder");
        for (step, flag) in [("plan", "--dry-run --out none"), ("run", "--force"), ("resume", "")] {
            let (seconds, megabytes) = measure(folder, flag);
            let each = 1e6 * seconds / f64::from(rows * columns * replicates);
            println!(
                "{:<40}{step:>8}{seconds:>10.2}{each:>10.1}{megabytes:>8.0}",
                format!("{rows} x {columns} x {replicates}")
            );
        }
    }
    fs::write(folder.join("grid.toml"), BRIDGES).expect("a writable scratch folder");
    let [one, two] = [1, 2].map(|threads| {
        let mut times = [(); 3].map(|()| measure(folder, &format!("--force --jobs {threads}")).0);
        times.sort_by(f64::total_cmp);
        times[1]
    });
    println!(
        "400 bridge jobs, median of 3: {one:.2} s on one thread, {two:.2} s on two, {:.2} times as fast",
        one / two
    );
    ExitCode::SUCCESS
}

/// The wall seconds and peak megabytes (on Linux) of one run of `grid.toml`.
fn measure(folder: &Path, flags: &str) -> (f64, f64) {
    let mut command = Command::new(env::current_exe().expect("this program's path"));
    command.env(CHILD, "1").current_dir(folder).args(["run", "grid.toml"]).args(flags.split_whitespace());
    let started = Instant::now();
    let output = command.stdout(Stdio::null()).output().expect("this program starts");
    let (seconds, log) = (started.elapsed().as_secs_f64(), String::from_utf8_lossy(&output.stderr));
    assert!(output.status.success(), "{log}");
    let kilobytes = log.split_whitespace().nth_back(1).and_then(|word| word.parse::<f64>().ok());
    (seconds, kilobytes.unwrap_or(0.0) / 1024.0)
}
