//! Jobs that go wrong, and stores that do.

use crate::support::{GRID, Scratch};

#[test]
fn a_method_that_does_not_apply_is_skipped_with_its_reason() {
    let text = format!(
        "{GRID}\n[[target]]\nfamily = 'banana'\n[[method]]\nname = 'mcmc'\nsampler = 'gibbs-ars'\ndraws = 100\nwhen = {{ family = 'banana' }}"
    );
    let scratch = Scratch::with(&[("e.toml", &text)]);
    scratch.succeed("run e.toml").says("3 jobs skipped: needs a log-linear");
    let rows = scratch.rows("results/grid/estimates.csv");
    let skipped: Vec<_> = rows.iter().filter(|row| row["method"] == "mcmc").collect();
    assert_eq!(skipped.len(), 3);
    assert!(skipped.iter().all(|row| row["status"].starts_with("skipped: ") && row["value"].is_empty()));
}

#[test]
fn a_job_past_its_time_limit_fails_alone() {
    let endless = "[[method]]\nname = 'mcmc'\nwarmup = 1e12\nsampler = 'nuts'\nreplicates = 1\nwhen = { model = 'AB', prior = 'dirichlet:1' }";
    let scratch = Scratch::with(&[("e.toml", &format!("time_limit = 3\n{GRID}{endless}"))]);
    scratch.run("run e.toml").exits(1).says("1 jobs failed: the time limit was reached");
    assert_eq!(
        scratch.rows("results/grid/estimates.csv").iter().filter(|row| !row["value"].is_empty()).count(),
        24
    );
    scratch.succeed("run e.toml --dry-run").says("25      24       1");
}

#[test]
fn torn_and_damaged_records_are_computed_again() {
    let scratch = Scratch::with(&[("e.toml", GRID)]);
    scratch.succeed("run e.toml --out whole");
    scratch.succeed("run e.toml");
    let mut log = std::fs::read(scratch.path("results/grid/cache/records.log")).unwrap();
    let middle = log.len() / 2;
    log[middle] ^= 1;
    log.truncate(log.len() - 5);
    scratch.write("results/grid/cache/records.log", log);
    scratch.succeed("run e.toml").says("damaged record").says("22 stored, 2 to run");
    scratch.assert_same_results("whole", "results");
}

#[test]
fn a_rerun_removes_its_own_old_views_and_no_other_file() {
    let scratch = Scratch::with(&[("e.toml", GRID), ("results/grid/plots/mine.svg", "mine")]);
    scratch.succeed("run e.toml");
    assert!(scratch.path("results/grid/plots/summary.svg").exists());
    scratch.write("e.toml", format!("{GRID}[[table]]"));
    scratch.succeed("run e.toml");
    assert!(!scratch.path("results/grid/plots/summary.svg").exists());
    assert_eq!(scratch.read("results/grid/plots/mine.svg"), "mine");
}

/// A limit on the size of files fails writes part of the way through, as a full disk does.
#[cfg(unix)]
#[test]
fn a_full_disk_is_reported_and_the_run_resumes() {
    let scratch = Scratch::with(&[("e.toml", GRID)]);
    scratch.succeed("run e.toml --out whole");
    for blocks in [2, 4, 12] {
        let mut limited = std::process::Command::new("sh");
        limited.args(["-c", &format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" run e.toml")]);
        limited.arg(scratch.command("").get_program()).current_dir(scratch.path(""));
        crate::support::Ran::from(limited.output().unwrap()).exits(1).says("cannot write results/grid/");
    }
    scratch.succeed("run e.toml").says("24 stored");
    scratch.assert_same_results("whole", "results");
}

#[test]
fn a_run_without_a_usable_estimate_says_so_each_time() {
    let text =
        "replicates = 3\n[[target]]\nfamily = 'banana'\n[[method]]\nname = 'bridge'\nmax_iterations = 1";
    let scratch = Scratch::with(&[("e.toml", text)]);
    for stored in ["0 stored", "3 stored"] {
        let ran = scratch.succeed("run e.toml").says(stored).says("e: 3 jobs not converged: ");
        let ran = ran.says("warning: e: no job gave a usable estimate");
        let words: Vec<&str> = ran.stdout.split_whitespace().collect();
        assert_eq!(words[4..13], ["flagged", "undefined", "claims", "e", "3", "0", "0", "0", "3"]);
    }
    assert!(scratch.read("results/index.html").contains("3 undefined"));
}

#[test]
fn a_pasted_file_gives_the_same_results_and_its_errors_keep_their_lines() {
    let curled = GRID.replace("\"2x2\"", "“2x2”").replace(" = ", "\u{a0}= ");
    let pasted = format!("Here is the file:\n```toml{curled}```\n");
    let scratch = Scratch::with(&[("clean.toml", GRID), ("e.toml", &pasted)]);
    scratch.succeed("run clean.toml --out clean");
    scratch
        .succeed("run e.toml")
        .says("note: e.toml: mended a Markdown fence, curly quotes")
        .says("on lines 1\n");
    assert_eq!(scratch.read("results/grid/estimates.csv"), scratch.read("clean/grid/estimates.csv"));
    scratch.succeed("verify results --strict --sample 1");
    scratch.write("e.toml", pasted.replace("levels", "levles"));
    scratch.run("run e.toml").exits(2).says("e.toml, line 9: unknown");
}
