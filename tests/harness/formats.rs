//! Results and experiment files of every released format still open. Never edit the fixtures.

use crate::support::{Scratch, files_under, repository};

/// A copy of what format 1 stored: an experiment, its data, its results and its two shards.
fn version_1() -> Scratch {
    let (scratch, fixture) = (Scratch::with(&[]), repository().join("tests/fixtures/format-1"));
    for path in files_under(&fixture) {
        scratch.write(path.strip_prefix(&fixture).unwrap().to_str().unwrap(), std::fs::read(&path).unwrap());
    }
    scratch
}

#[test]
fn stored_results_verify() {
    version_1().succeed("verify results").says("jobs rerun");
}

#[test]
fn stored_records_give_the_stored_estimates_and_claims() {
    let scratch = version_1();
    scratch.succeed("merge shard-0 shard-1 --out merged");
    assert_eq!(scratch.read("merged/stored/estimates.csv"), scratch.read("results/stored/estimates.csv"));
    let verdicts = |folder: &str| {
        scratch
            .rows(&format!("{folder}/claims.csv"))
            .into_iter()
            .map(|row| row["verdict"].clone())
            .collect::<Vec<_>>()
    };
    assert_eq!(verdicts("merged"), verdicts("results"));
    assert!(scratch.read("merged/stored/plots/density.svg").contains("true density"));
}

#[test]
fn the_stored_experiment_runs_and_keeps_its_jobs_and_columns() {
    let scratch = version_1();
    scratch.succeed("run stored.toml --out new");
    for file in ["estimates.csv", "summary.csv", "timings.csv"] {
        let (old, new) =
            (scratch.rows(&format!("results/stored/{file}")), scratch.rows(&format!("new/stored/{file}")));
        assert!(old[0].keys().all(|column| new[0].contains_key(column)), "{file}");
        assert!(old.iter().all(|row| {
            new.iter().any(|other| ["job", "quantity"].iter().all(|key| other.get(*key) == row.get(*key)))
        }));
    }
}

#[test]
fn a_new_experiment_joins_the_index_of_stored_results() {
    let scratch = version_1();
    let claims = scratch.rows("results/claims.csv");
    scratch.write("e.toml", crate::support::GRID);
    scratch.succeed("run e.toml");
    assert_eq!(scratch.rows("results/claims.csv").len(), claims.len());
    assert!(scratch.read("results/index.html").contains("stored/index.html"));
}

#[test]
fn a_newer_format_is_refused_by_name() {
    let scratch = version_1();
    let manifest = "results/stored/manifest.json";
    scratch
        .write(manifest, scratch.read(manifest).replace("\"format_version\": 1", "\"format_version\": 99"));
    scratch.run("verify results").exits(2).says("format 99 needs a newer bayesbench");
}
