//! Findings, formulas, measured errors and the headline count.

use crate::support::{Row, Scratch, number};

/// The posterior of p is Beta(2, 3), with mean 0.4 and standard deviation 0.2.
const COIN: &str = r#"
name = "coin"
source = "A book"
[[target]]
family = "beta-binomial"
trials = 3
successes = 1
[[method]]
name = "exact"
[[method]]
name = "monte-carlo"
draws = [100, 400]
replicates = 30
[[finding]]
name = "prior"
title = "The prior is forgotten"
severity = "conclusion"
cause = "Only the data are counted."
effect = "The coin is fairer."
[[finding]]
name = "idle"
title = "Nothing supports this"
severity = "digit"
[[claim]]
locator = "Table 1"
where = { quantity = "mean[p]", method = "exact" }
"#;

const RERUN: &str = "rerun = { where = { method = 'monte-carlo', draws = 400 } }";

fn experiment(rows: &[&str]) -> Scratch {
    let rows: String = rows.iter().map(|keys| format!("{{ {keys} }},\n")).collect();
    Scratch::with(&[("e.toml", &format!("{COIN}rows = [\n{rows}]"))])
}

fn judged(rows: &[&str], status: i32) -> (Vec<Row>, String) {
    let scratch = experiment(rows);
    scratch.run("run e.toml").exits(status);
    (scratch.rows("results/claims.csv"), scratch.read("results/index.html"))
}

fn column<'a>(claims: &'a [Row], name: &str) -> Vec<&'a str> {
    claims.iter().map(|claim| claim[name].as_str()).collect()
}

#[test]
fn a_rerun_measures_the_error_of_one_run_and_excuses_no_more() {
    let [near, far] = ["0.430", "0.470"].map(|printed| format!("printed = '{printed}', {RERUN}"));
    let (claims, _) = judged(&[&near, &far, "printed = '0.430'"], 1);
    assert_eq!(column(&claims, "verdict"), ["reproduced", "failed", "failed"]);
    // One run's error is 0.2 / sqrt(400), which 30 runs know to one part in sqrt(2 x 29).
    let ratio = number(&claims[0], "measured_error") / 0.01;
    assert!((ratio - 1.0).abs() < 4.0 / 58f64.sqrt(), "{ratio}");
}

#[test]
fn unlike_rows_or_a_single_one_measure_no_error() {
    let unlike = "printed = '0.40', rerun = { where = { method = 'monte-carlo' } }";
    let (claims, _) = judged(&[unlike, "printed = '0.40', rerun = {}"], 1);
    assert_eq!(column(&claims, "verdict"), ["failed", "failed"]);
    assert!(claims[0]["note"].contains("they differ in `draws`") && claims[1]["note"].contains("one row"));
}

#[test]
fn a_formula_is_shown_as_printed_and_its_value_as_ours() {
    let (claims, page) = judged(
        &[
            "formula = '(s + 1) / (n + 2)', gives.derive.value = '(successes + 1) / (trials + 2)'",
            "formula = 's / n <b>', gives = '0.333', corrected = '2/5', confirm = 'truth'",
        ],
        0,
    );
    assert_eq!(column(&claims, "printed"), ["(s + 1) / (n + 2)", "s / n <b>"]);
    assert_eq!(column(&claims, "formula_gives"), ["0.4", "0.333"]);
    assert_eq!(column(&claims, "verdict"), ["reproduced", "corrected"]);
    assert!(page.contains("n &lt;b&gt;</code>") && page.contains("which here gives 0.333"), "{page}");
}

#[test]
fn a_second_route_runs_or_is_called_an_argument() {
    let wrong = |route: &str| format!("printed = '0.33', corrected = '0.400', {route}");
    let routes = [
        "recompute = { route = 'gammas', derive.value = 'exp(lgamma(3) + lgamma(5) - lgamma(2) - lgamma(6))' }",
        "recompute = { route = 'a slip', derive.value = '0.41' }",
        "confirmed_by = 'symmetry'",
    ]
    .map(wrong);
    let (claims, _) = judged(&routes.each_ref().map(String::as_str), 1);
    assert_eq!(column(&claims, "verdict"), ["corrected", "failed", "corrected"]);
    assert_eq!(column(&claims, "confirmed_by"), ["computation", "", "argument"]);
    assert!(claims[2]["note"].contains("by argument alone: symmetry"));
}

#[test]
fn weak_and_duplicate_claims_leave_the_count_but_no_failure_does() {
    let (claims, page) = judged(
        &[
            "printed = '0.40'",
            "printed = '<0.5'",
            "printed = '0.42', roundings = 4",
            "printed = '0'",
            "printed = '0.40', printed_error = 0.05",
            "printed = '0.40', apart = 'duplicate'",
            "printed = '0.42', roundings = 3, apart = 'random-draw'",
            "printed = '0.9', unavailable = 'No data.', nearest = {}",
        ],
        1,
    );
    assert_eq!(column(&claims, "apart"), ["", "", "", "weak", "weak", "duplicate", "", ""]);
    for count in ["<dt>reproduced</dt><dd>3<", "<dt>failed</dt><dd>1<", "Not counted: 2 weak, 1 duplicate."] {
        assert!(page.contains(count), "{count}");
    }
    assert!((number(&claims[7], "computed") - 0.4).abs() < 1e-9);
}

#[test]
fn corrections_with_one_cause_are_one_finding() {
    let wrong = "printed = '0.33', corrected = '2/5', confirm = 'truth', finding = 'prior'";
    let (claims, page) =
        judged(&[wrong, wrong, "printed = '0.40', finding = 'idle', apart = 'duplicate'"], 0);
    assert_eq!(column(&claims, "severity")[..2], ["conclusion"; 2]);
    assert!(claims[0]["note"].ends_with("Only the data are counted."));
    assert_eq!(page.matches("Only the data are counted.").count(), 1);
    assert!(page.contains("1 finding<") && page.contains("A book: 2 corrected"));
    assert!(!page.contains("Nothing supports this"));
}

#[test]
fn faults_in_a_claim_are_named_before_any_job_runs() {
    for (keys, fault) in [
        ("printed = '1', finding = 'priors'", "did you mean `prior`?"),
        ("printed = '1', apart = 'weak'", "duplicate"),
        ("printed = '1', formula = 'x', gives = '1'", "`printed` is out of place"),
        ("printed = '1', gives = '1'", "`gives` is out of place"),
        ("formula = 'x'", "`gives`"),
        ("printed = '1', rerun = {}, printed_error = 1", "cannot be given as well as measured"),
        ("printed = '1', rerun = { wher = {} }", "did you mean `where`?"),
        ("printed = '1', rerun = { value = 'valeu' }", "did you mean `value`?"),
        ("printed = '1', corrected = '2', recompute = {}", "`route`"),
    ] {
        let scratch = experiment(&[keys]);
        scratch.run("run e.toml").exits(2).says("e.toml").says(fault);
        assert!(!scratch.path("results/coin").exists(), "{keys}");
    }
}
