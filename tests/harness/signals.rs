//! Runs that are killed, interrupted or started twice.

use std::process::{Child, Stdio};
use std::time::Duration;

use bayesbench::StreamKey;

use crate::support::{GRID, Ran, Scratch, interrupt, wait_until};

/// The 24 jobs of the grid, and then one that never ends.
fn endless() -> String {
    format!(
        "{GRID}[[method]]\nname = 'mcmc'\nwarmup = 1e12\nsampler = 'nuts'\nwhen = {{ model = 'AB', prior = 'dirichlet:2' }}"
    )
}

fn start(scratch: &Scratch, arguments: &str) -> Child {
    scratch.command(arguments).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn stored(scratch: &Scratch) -> u64 {
    let listing = scratch.succeed("run e.toml --dry-run").stdout;
    listing.split_whitespace().nth_back(1).unwrap().parse().unwrap()
}

#[test]
fn a_run_killed_at_random_moments_ends_as_an_unbroken_one() {
    let scratch = Scratch::with(&[("e.toml", &GRID.replace("replicates = 3", "replicates = 60"))]);
    let started = std::time::Instant::now();
    scratch.succeed("run e.toml --out whole");
    let (span, mut stream) = (started.elapsed(), StreamKey::from_seed(1).stream(0));
    let mut kills = 0;
    for _ in 0..4 {
        let _ = std::fs::remove_dir_all(scratch.path("results"));
        // Later kills find every job stored, and land in the writing of the report.
        for _ in 0..10 {
            let mut run = start(&scratch, "run e.toml");
            std::thread::sleep(span.mul_f64(0.5 * stream.uniform().powi(2)).min(Duration::from_secs(1)));
            run.kill().unwrap();
            kills += u32::from(run.wait().unwrap().code().is_none());
        }
        scratch.succeed("run e.toml");
        scratch.assert_same_results("whole", "results");
    }
    assert!(kills > 0);
}

#[test]
fn ctrl_c_stops_a_long_job_and_keeps_the_finished_ones() {
    let scratch = Scratch::with(&[("e.toml", &endless())]);
    let run = start(&scratch, "run e.toml --jobs 1");
    wait_until(|| stored(&scratch) == 24);
    interrupt(&run);
    Ran::from(run.wait_with_output().unwrap()).exits(130).says("interrupted after 24 of 27 jobs");
    scratch.write("e.toml", GRID);
    scratch.succeed("run e.toml").says("24 stored, 0 to run");
}

#[test]
fn a_second_run_is_refused_and_a_killed_one_leaves_no_lock() {
    let scratch = Scratch::with(&[("e.toml", &endless()), ("other.toml", GRID)]);
    let mut first = start(&scratch, "run e.toml --jobs 1");
    wait_until(|| stored(&scratch) == 24);
    let second = scratch.run("run other.toml");
    first.kill().unwrap();
    first.wait().unwrap();
    second.exits(2).says("another run is writing into results");
    scratch.succeed("run other.toml").says("24 stored");
}

#[test]
fn a_signal_that_was_inherited_as_ignored_stays_ignored_and_the_others_are_handled() {
    use nix::sys::signal::Signal::{SIGHUP, SIGINT, SIGTERM};

    for (ignored, handled) in [(SIGHUP, SIGTERM), (SIGINT, SIGHUP), (SIGTERM, SIGINT)] {
        // The last job ends only when the test lets it.
        let gate = "[[method]]\nname = 'external'\nreplicates = 1\nwhen = { model = 'AB', prior = 'dirichlet:2' }\n\
            command = ['sh', '-c', 'until [ -e go ]; do sleep 0.05; done; echo {\\\"skip\\\":\\\"waited\\\"}']";
        let scratch = Scratch::with(&[("e.toml", &format!("{GRID}{gate}"))]);
        let signalled = |signal| {
            let mut shell = std::process::Command::new("sh");
            shell.args(["-c", &format!("trap '' {}; exec \"$0\" run e.toml --jobs 1", ignored as i32)]);
            shell.arg(scratch.command("").get_program()).current_dir(scratch.path(""));
            let _ = std::fs::remove_dir_all(scratch.path("results"));
            let run = shell.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
            wait_until(|| stored(&scratch) == 24);
            nix::sys::signal::kill(nix::unistd::Pid::from_raw(run.id() as i32), signal).unwrap();
            run
        };
        Ran::from(signalled(handled).wait_with_output().unwrap()).exits(130).says("interrupted after 24");
        let run = signalled(ignored);
        scratch.write("go", "");
        Ran::from(run.wait_with_output().unwrap()).exits(0).says("skipped: waited");
    }
}
