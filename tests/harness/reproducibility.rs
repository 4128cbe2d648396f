//! A job's result depends on its identity and on nothing else.

use std::collections::BTreeSet;

use crate::support::{GRID, ON_DATA, Row, Scratch, TABLE, number};

const ESTIMATES: &str = "results/grid/estimates.csv";

fn lines(text: &str) -> BTreeSet<&str> {
    text.lines().collect()
}

#[test]
fn every_file_is_the_same_at_1_2_and_7_threads_and_after_a_resume() {
    let scratch = Scratch::with(&[("e.toml", GRID)]);
    for threads in [1, 2, 7] {
        scratch.succeed(&format!("run e.toml --jobs {threads} --out {threads}")).says("24 to run");
    }
    scratch.assert_same_results("1", "2");
    scratch.assert_same_results("1", "7");
    scratch.succeed("run e.toml --out 7").says("24 stored, 0 to run");
    scratch.assert_same_results("1", "7");
    scratch.succeed("run e.toml --out 7 --force").says("24 to run");
    scratch.assert_same_results("1", "7");
}

#[test]
fn replicates_and_seeds_differ() {
    let scratch = Scratch::with(&[("e.toml", GRID)]);
    let mut values = BTreeSet::new();
    for seed in [1, 2] {
        scratch.succeed(&format!("run e.toml --seed {seed}"));
        values.extend(
            scratch
                .rows(ESTIMATES)
                .into_iter()
                .filter(|row| row["method"] == "bridge")
                .map(|row| row["value"].clone()),
        );
    }
    assert_eq!(values.len(), 24);
}

#[test]
fn growing_an_axis_runs_only_the_new_jobs_and_changes_no_old_row() {
    let scratch = Scratch::with(&[("e.toml", GRID)]);
    scratch.succeed("run e.toml");
    let before = scratch.read(ESTIMATES);
    let grown = GRID
        .replace("[\"dirichlet:1\"", "[\"dirichlet:3\", \"dirichlet:1\"")
        .replace("draws = 500", "draws = [600, 500]");
    scratch.write("e.toml", grown.replace("replicates = 3", "replicates = 4"));
    scratch.succeed("run e.toml").says("72 jobs: 24 stored");
    scratch.succeed("run e.toml --out fresh");
    assert!(lines(&before).is_subset(&lines(&scratch.read("fresh/grid/estimates.csv"))));
    scratch.assert_same_results("results", "fresh");
}

#[test]
fn reordering_entries_and_keys_or_spelling_out_a_default_reruns_nothing() {
    let scratch = Scratch::with(&[("e.toml", GRID)]);
    scratch.succeed("run e.toml");
    let before = scratch.read(ESTIMATES);
    let reordered = "replicates = 3\nname = 'grid'\n[[method]]\ndraws = 5e2\nname = 'bridge'\n[[method]]\nname = 'laplace'\n\
        [[target]]\nprior = ['dirichlet:2', 'dirichlet:1']\nlevels = ['2x2']\nmodel = ['AB', 'A+B']\nfamily = 'log-linear'\n";
    scratch.write("e.toml", reordered);
    scratch.succeed("run e.toml").says("0 to run");
    assert_eq!(lines(&before), lines(&scratch.read(ESTIMATES)));
    scratch
        .write("e.toml", reordered.replace("draws = 5e2", "draws = 500\nsampler = 'auto'\nlabel = 'mine'"));
    scratch.succeed("run e.toml").says("0 to run");
}

#[test]
fn identity_follows_the_contents_of_data_and_not_the_path() {
    let scratch = Scratch::with(&[("a/e.toml", ON_DATA), ("a/table.csv", TABLE), ("b/moved.csv", TABLE)]);
    scratch.succeed("run a/e.toml").says("2 to run");
    let before = scratch.rows("results/own/estimates.csv");
    scratch.write("b/e.toml", ON_DATA.replace("table.csv", "moved.csv"));
    scratch.succeed("run b").says("0 to run");
    scratch.write("a/table.csv", TABLE.replace("16", "61"));
    scratch.succeed("run a/e.toml").says("2 to run");
    assert_ne!(before[0]["value"], scratch.rows("results/own/estimates.csv")[0]["value"]);
}

#[test]
fn the_summary_is_what_the_estimates_give() {
    let scratch = Scratch::with(&[("e.toml", GRID)]);
    scratch.succeed("run e.toml");
    let estimates = scratch.rows(ESTIMATES);
    let summaries = scratch.rows("results/grid/summary.csv");
    assert_eq!((summaries.len(), scratch.rows("results/grid/timings.csv").len()), (8, 24));
    for summary in summaries {
        let same = |row: &&Row| ["method", "model", "prior"].iter().all(|key| row[*key] == summary[*key]);
        let rows: Vec<_> = estimates.iter().filter(same).collect();
        let errors: Vec<f64> = rows.iter().map(|row| number(row, "value") - number(row, "truth")).collect();
        assert!((number(&summary, "bias") - errors.iter().sum::<f64>() / 3.0).abs() < 1e-12);
        assert!(
            (number(&summary, "rmse").powi(2) - errors.iter().map(|e| e * e).sum::<f64>() / 3.0).abs()
                < 1e-12
        );
        if summary["method"] == "bridge" {
            let covered = rows
                .iter()
                .zip(&errors)
                .filter(|(row, error)| error.abs() <= 2.0 * number(row, "std_error"))
                .count();
            assert!((number(&summary, "coverage") - covered as f64 / 3.0).abs() < 1e-12);
        }
    }
}

#[test]
fn quick_runs_less_and_says_so() {
    let scratch = Scratch::with(&[(
        "e.toml",
        &GRID.replace("draws = 500", "draws = 20000").replace("replicates = 3", "replicates = 15"),
    )]);
    scratch.succeed("run e.toml --quick").says("24 jobs");
    assert!(
        scratch
            .rows(ESTIMATES)
            .iter()
            .filter(|row| row["method"] == "bridge")
            .all(|row| row["draws"] == "2000")
    );
    assert!(scratch.read("results/index.html").contains("--quick"));
}

#[test]
fn a_dry_run_counts_a_million_jobs_and_writes_nothing() {
    let scratch = Scratch::with(&[("e.toml", &GRID.replace("replicates = 3", "replicates = 125000"))]);
    scratch.succeed("run e.toml --dry-run").says("1000000");
    assert!(!scratch.path("results").exists());
}
