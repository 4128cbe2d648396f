//! The Slurm executor against a real cluster. `.ci/slurm` starts one and runs these.

use std::process::{Child, Command, Stdio};

use crate::support::{GRID, Ran, Scratch, interrupt, wait_until};

/// Lines of the queue for the jobs with this name.
fn queue(name: &str, format: &str) -> Vec<String> {
    let output = Command::new("squeue")
        .args(["--noheader", "--array", "--name", name, "--format", format])
        .output()
        .unwrap();
    String::from_utf8(output.stdout).unwrap().lines().map(str::to_owned).collect()
}

fn submit(scratch: &Scratch, name: &str, options: &str) -> Child {
    let mut command =
        scratch.command(&format!("run e.toml --executor slurm --sbatch=--job-name={name} {options}"));
    command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn slurm(command: &str, arguments: &[&str]) {
    assert!(Command::new(command).args(arguments).status().unwrap().success());
}

#[test]
#[ignore = "needs Slurm"]
fn an_array_gets_its_resources_and_a_cancelled_task_is_resubmitted() {
    let scratch = Scratch::with(&[("e.toml", GRID)]);
    scratch.succeed("run e.toml --seed 9 --out whole");
    // Held tasks wait for the test to look at them.
    let run = submit(
        &scratch,
        "held",
        "--seed 9 --shards 3 --partition main --time 7 --memory 300M --cpus 2 --sbatch=--hold",
    );
    wait_until(|| queue("held", "%i").len() == 3);
    assert_eq!(queue("held", "%P %l %m %c"), ["main 7:00 300M 2"; 3]);
    let job = queue("held", "%F").remove(0);
    slurm("scancel", &[&format!("{job}_1")]);
    wait_until(|| queue("held", "%F").iter().any(|other| *other != job));
    for job in queue("held", "%F").into_iter().collect::<std::collections::BTreeSet<_>>() {
        slurm("scontrol", &["release", &job]);
    }
    Ran::from(run.wait_with_output().unwrap())
        .exits(0)
        .says("shard 1 ended unfinished")
        .says("3 of 3 shards finished");
    scratch.assert_same_results("whole", "results");
}

#[test]
#[ignore = "needs Slurm"]
fn a_shard_that_keeps_dying_is_given_up_and_ctrl_c_cancels_the_array() {
    let scratch = Scratch::with(&[(
        "e.toml",
        &format!("{GRID}[[method]]\nname = 'mcmc'\nsampler = 'nuts'\nwarmup = 1e12"),
    )]);
    let run = submit(&scratch, "dying", "--shards 1 --memory 100M");
    let mut cancelled = Vec::new();
    for _ in 0..3 {
        let running = || {
            queue("dying", "%T %i")
                .into_iter()
                .find(|task| task.starts_with("RUNNING") && !cancelled.contains(task))
        };
        wait_until(|| running().is_some());
        cancelled.extend(running());
        slurm("scancel", &[cancelled.last().unwrap().trim_start_matches("RUNNING ")]);
    }
    Ran::from(run.wait_with_output().unwrap()).exits(1).says("shard 0 died 3 times, last as CANCELLED");

    let run = submit(&scratch, "interrupted", "--shards 4 --memory 100M");
    wait_until(|| queue("interrupted", "%T").contains(&"RUNNING".to_owned()));
    interrupt(&run);
    Ran::from(run.wait_with_output().unwrap()).exits(130).says("cancelled Slurm job");
    wait_until(|| queue("interrupted", "%i").is_empty());
}

#[test]
#[ignore = "needs Slurm"]
fn awkward_paths_work_and_a_refusal_is_passed_on() {
    let scratch = Scratch::with(&[("it's $(a) file.toml", GRID)]);
    let run = |options: &str| {
        let mut command =
            scratch.command(&format!("run --executor slurm --shards 2 --memory 100M {options}"));
        Ran::from(command.args(["it's $(a) file.toml", "--out", "my `out`; folder"]).output().unwrap())
    };
    run("--partition absent").exits(2).says("partition");
    run("").exits(0);
    assert_eq!(scratch.rows("my `out`; folder/grid/timings.csv").len(), 24);
}
