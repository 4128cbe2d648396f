//! `verify`.

use crate::support::{GRID, ON_DATA, Scratch, TABLE, number};

const ESTIMATES: &str = "results/own/estimates.csv";

fn finished() -> Scratch {
    let scratch = Scratch::with(&[("e.toml", ON_DATA), ("table.csv", TABLE)]);
    scratch.succeed("run e.toml --seed 7");
    scratch
}

#[test]
fn untouched_results_are_identical_and_stay_untouched() {
    let scratch = finished();
    std::fs::remove_dir_all(scratch.path("results/own/cache")).unwrap();
    let before = scratch.steady_files("results");
    assert_eq!(scratch.succeed("verify results --strict").stdout, "own: identical (2 jobs rerun)\n");
    assert!(before == scratch.steady_files("results"));
}

#[test]
fn a_value_is_judged_by_its_standard_error() {
    let scratch = finished();
    let (text, rows) = (scratch.read(ESTIMATES), scratch.rows(ESTIMATES));
    let moved = |method: &str, by: fn(f64) -> f64| {
        let row = rows.iter().find(|row| row["method"] == method).unwrap();
        let value = number(row, "value") + by(number(row, "std_error"));
        scratch.write(ESTIMATES, text.replacen(&row["value"], &value.to_string(), 1));
        scratch.run("verify results")
    };
    moved("bridge", |error| error).exits(0).says("within Monte Carlo error");
    moved("bridge", |error| 10.0 * error).exits(1).says("different");
    moved("exact", |_| 1e-3).exits(1).says("different").says("was edited");
    scratch.write(
        ESTIMATES,
        text.lines().filter(|line| !line.contains("bridge")).collect::<Vec<_>>().join("\n"),
    );
    scratch.run("verify results").exits(1).says("missing from estimates.csv");
    let exact: Vec<&str> = text.lines().filter(|line| line.contains(",exact,")).collect();
    scratch.write(ESTIMATES, text.replace(&format!("{}\n", exact[0]), ""));
    scratch.run("verify results").exits(1).says("different");
}

#[test]
fn what_changed_is_named() {
    let scratch = finished();
    let manifest = scratch.read("results/own/manifest.json");
    scratch.write("results/own/manifest.json", manifest.replace("\"cpu\": \"", "\"cpu\": \"another "));
    scratch.succeed("verify results --strict").says("platform changed");
    scratch
        .write("results/own/manifest.json", manifest.replace("\"fingerprint\": \"", "\"fingerprint\": \"0"));
    scratch.succeed("verify results").says("identical").says("code changed");
    scratch.write("results/own/manifest.json", &manifest);
    scratch.write("e.toml", ON_DATA.replace("1000", "2000"));
    scratch.succeed("verify results").says("identical").says("experiment changed");
    scratch.run("verify results --strict").exits(1);
    scratch.write("table.csv", TABLE.replace("16", "61"));
    scratch.run("verify results").exits(1).says("different").says("data changed: table.csv");
    std::fs::remove_file(scratch.path("table.csv")).unwrap();
    scratch.run("verify results").exits(2).says("table.csv");
}

#[test]
fn a_sample_reruns_that_many_jobs() {
    let scratch = Scratch::with(&[("e.toml", GRID)]);
    scratch.succeed("run e.toml");
    scratch.succeed("verify results/grid --sample 5").says("identical (5 jobs rerun)");
}

#[cfg(unix)]
#[test]
fn neither_verify_nor_merge_runs_a_program_unasked() {
    let text = "[[target]]\nfamily = 'banana'\n[[method]]\nname = 'external'\ncommand = ['touch', 'ran']";
    let scratch = Scratch::with(&[("e.toml", text)]);
    scratch.run("run e.toml").exits(1);
    std::fs::remove_file(scratch.path("ran")).unwrap();
    scratch.run("verify results").exits(2).says("--allow-programs");
    scratch.run("merge results --out merged").exits(1).says("1 jobs failed");
    assert!(!scratch.path("ran").exists());
    scratch.succeed("verify results --allow-programs");
    assert!(scratch.path("ran").exists());
}
