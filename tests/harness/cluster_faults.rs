//! What a cluster can do to a run, played by the scripts in `mock_slurm/`.

use std::process::{Child, Command, Stdio};

use crate::support::{GRID, Ran, Scratch, interrupt, repository, wait_until};

fn cluster(fates: &[(&str, &str)]) -> Scratch {
    Scratch::with(&[&[("e.toml", GRID), ("calls", "")], fates].concat())
}

fn start(scratch: &Scratch, mut command: Command) -> Child {
    let mocks = repository().join("tests/harness/mock_slurm");
    command.env("PATH", format!("{}:{}", mocks.display(), std::env::var("PATH").unwrap()));
    command.env("MOCK", scratch.path("")).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn submit(scratch: &Scratch, options: &str) -> Child {
    start(scratch, scratch.command(&format!("run e.toml --executor slurm --shards 3 {options}")))
}

fn finish(run: Child) -> Ran {
    run.wait_with_output().unwrap().into()
}

fn calls(scratch: &Scratch, program: &str) -> Vec<String> {
    scratch.read("calls").lines().filter(|call| call.starts_with(program)).map(str::to_owned).collect()
}

fn arrays(scratch: &Scratch) -> Vec<String> {
    let calls = calls(scratch, "sbatch");
    calls
        .iter()
        .flat_map(|call| call.split(' '))
        .filter_map(|word| word.strip_prefix("--array="))
        .map(Into::into)
        .collect()
}

/// Replaces a task's state whole, so that squeue never reads half of it.
fn set_state(scratch: &Scratch, task: &str, state: &str) {
    scratch.write("next", state);
    std::fs::rename(scratch.path("next"), scratch.path(&format!("state-{task}"))).unwrap();
}

#[test]
fn a_job_is_followed_and_cancelled_on_its_own_cluster() {
    let scratch = cluster(&[("state-1-1", "PENDING")]);
    let run = submit(&scratch, "");
    wait_until(|| calls(&scratch, "squeue").len() >= 2);
    interrupt(&run);
    finish(run).exits(130).says("2 of 3 shards finished").says("cancelled Slurm job 1 on far");
    assert_eq!(calls(&scratch, "scancel"), ["scancel --clusters=far 1"]);
}

#[test]
fn a_refused_resubmission_is_tried_again_and_cancels_nothing() {
    let scratch =
        cluster(&[("state-1-0", "RUNNING"), ("state-1-1", "NODE_FAIL"), ("refuse-2", ""), ("refuse-3", "")]);
    let run = submit(&scratch, "");
    wait_until(|| calls(&scratch, "sbatch").len() == 4);
    set_state(&scratch, "1-0", "COMPLETED");
    finish(run).exits(0).says("QOSMaxSubmitJobPerUserLimit; trying again");
    assert!(calls(&scratch, "scancel").is_empty());
    scratch.succeed("run e.toml --out whole");
    scratch.assert_same_results("whole", "results");
}

#[test]
fn the_others_finish_when_a_shard_is_given_up() {
    let deaths = ["state-1-1", "state-2-1", "state-3-1"].map(|task| (task, "TIMEOUT"));
    let scratch = cluster(&[&deaths[..], &[("state-1-0", "RUNNING")]].concat());
    let run = submit(&scratch, "");
    wait_until(|| calls(&scratch, "squeue").len() >= 5);
    set_state(&scratch, "1-0", "COMPLETED");
    finish(run).exits(1).says("2 of 3 shards finished").says("shard 1 died 3 times, last as TIMEOUT");
    assert!(calls(&scratch, "scancel").is_empty());
}

#[test]
fn the_throttle_holds_over_all_submissions_together() {
    let scratch = cluster(&[("state-1-0", "RUNNING"), ("state-1-1", "PREEMPTED"), ("state-1-2", "RUNNING")]);
    let run = submit(&scratch, "--sbatch=--array=0-2%2");
    wait_until(|| calls(&scratch, "squeue").len() >= 3);
    let while_full = arrays(&scratch);
    set_state(&scratch, "1-0", "COMPLETED");
    wait_until(|| arrays(&scratch).len() == 2);
    set_state(&scratch, "1-2", "COMPLETED");
    finish(run).exits(0);
    assert_eq!(while_full, ["0-2%2"]);
    assert_eq!(arrays(&scratch), ["0-2%2", "1%2"]);
}

#[test]
fn a_shard_whose_files_show_late_is_not_taken_for_dead_even_if_its_jobs_failed() {
    let scratch = cluster(&[("hide-1", "")]);
    let failing = "[[method]]\nname = 'external'\ncommand = ['false']";
    scratch.write("e.toml", format!("{GRID}{failing}"));
    let run = submit(&scratch, "");
    wait_until(|| calls(&scratch, "squeue").len() >= 3);
    std::fs::rename(scratch.path("hidden"), scratch.path("results/shards/1")).unwrap();
    finish(run).exits(1).says("3 of 3 shards finished").says("12 jobs failed");
    assert!(scratch.read("results/shards/shard-1.log").contains("jobs failed"));
    assert_eq!(arrays(&scratch), ["0-2"]);
}

#[test]
fn an_ignored_sigchld_does_not_hide_how_sbatch_ended() {
    let scratch = cluster(&[]);
    // Unlike some other shells, bash passes this on to the program that it runs.
    let mut ignoring = Command::new("bash");
    ignoring.args(["-c", "trap '' CHLD; exec \"$0\" run e.toml --executor slurm --shards 2"]);
    ignoring.arg(scratch.command("").get_program()).current_dir(scratch.path(""));
    finish(start(&scratch, ignoring)).exits(0);
}
