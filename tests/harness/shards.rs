//! Shards and `merge`.

use crate::support::{GRID, ON_DATA, Scratch, TABLE};

fn run_shards(scratch: &Scratch, file: &str, count: usize) {
    for index in 0..count {
        scratch.succeed(&format!("run {file} --shard {index}/{count} --out s{index}"));
    }
}

#[test]
fn merged_shards_are_the_bytes_of_one_machine() {
    let plot = "[[method]]\nname = 'mcmc'\ndraws = 200\n[[plot]]\nkind = 'trace'\n[[table]]";
    let scratch = Scratch::with(&[("e.toml", &format!("save_draws = 'csv'\n{GRID}{plot}"))]);
    scratch.succeed("run e.toml --out whole");
    run_shards(&scratch, "e.toml", 3);
    let jobs: usize = (0..3).map(|index| scratch.rows(&format!("s{index}/grid/timings.csv")).len()).sum();
    assert_eq!(jobs, 36);
    scratch.succeed("merge s2 s0 s1 --out merged");
    scratch.assert_same_results("whole", "merged");
    scratch.succeed("run e.toml --out merged").says("0 to run");
    scratch.succeed("merge s0 s1 s2 --out s0");
    scratch.assert_same_results("whole", "s0");
}

#[test]
fn merging_needs_neither_the_experiment_file_nor_the_data() {
    let scratch = Scratch::with(&[("e.toml", ON_DATA), ("table.csv", TABLE)]);
    scratch.succeed("run e.toml --out whole");
    run_shards(&scratch, "e.toml", 5);
    ["e.toml", "table.csv"].iter().for_each(|file| std::fs::remove_file(scratch.path(file)).unwrap());
    scratch.succeed("merge s0 s1 s2 s3 s4 --out merged");
    scratch.assert_same_results("whole", "merged");
}

#[test]
fn missing_shards_are_named() {
    let scratch = Scratch::with(&[("e.toml", GRID)]);
    run_shards(&scratch, "e.toml", 4);
    scratch.run("merge s0 s2 s2 --out merged").exits(2).says("grid: missing or unfinished shards: 1/4, 3/4");
    assert!(!scratch.path("merged").exists());
}

#[test]
fn shards_that_do_not_belong_together_are_refused() {
    let scratch = Scratch::with(&[
        ("e.toml", ON_DATA),
        ("table.csv", TABLE),
        ("other.toml", &ON_DATA.replace("1000", "900")),
    ]);
    run_shards(&scratch, "e.toml", 2);
    let refused =
        |why: &str| drop(scratch.run("merge s0 s1 --out merged").exits(2).says("cannot be merged").says(why));
    scratch.write(
        "s1/own/manifest.json",
        scratch.read("s1/own/manifest.json").replace("\"fingerprint\": \"", "\"fingerprint\": \"0"),
    );
    refused("different code");
    for (arguments, why) in [
        ("other.toml --shard 1/2", "experiment files differ"),
        ("e.toml --shard 1/2 --seed 5", "seeds differ"),
        ("e.toml --shard 1/2 --quick", "--quick"),
        ("e.toml --shard 1/3", "shards of 2 and of 3"),
    ] {
        scratch.succeed(&format!("run {arguments} --out s1"));
        refused(why);
    }
    scratch.write("table.csv", TABLE.replace("16", "17"));
    scratch.succeed("run e.toml --shard 1/2 --out s1");
    refused("data differ in table.csv");
}

#[test]
fn another_build_of_the_same_source_is_merged_with_a_warning_but_never_resumed_from() {
    let scratch = Scratch::with(&[("e.toml", GRID)]);
    scratch.succeed("run e.toml --shard 0/2 --out s0");
    scratch.succeed("run e.toml --shard 1/2 --out s1");
    let manifest: serde_json::Value = serde_json::from_str(&scratch.read("s1/grid/manifest.json")).unwrap();
    let ours = manifest["code"]["fingerprint"].as_str().unwrap();
    let theirs = format!("{}-00000000", ours.split_once('-').unwrap().0);
    for file in ["s1/grid/manifest.json", "s1/grid/cache/records.log"] {
        let mut bytes = std::fs::read(scratch.path(file)).unwrap();
        let at = bytes.windows(ours.len()).position(|window| window == ours.as_bytes()).unwrap();
        bytes[at..at + ours.len()].copy_from_slice(theirs.as_bytes());
        scratch.write(file, bytes);
    }
    scratch.succeed("merge s0 s1").says("warning: s1/grid ran a build with other dependencies");
    scratch.succeed("verify s1 --sample 1").says("the same source in another build");
    scratch.succeed("run e.toml --shard 1/2 --out s1").says("the code has changed").says(" 0 stored");
}
