//! `evidence` and `select`, as a user runs them.

use assert_cmd::cargo::cargo_bin_cmd;
use serde_json::Value;

struct Ran {
    status: i32,
    out: String,
    err: String,
}

impl Ran {
    fn json(&self) -> Value {
        assert_eq!(self.status, 0, "{}", self.err);
        serde_json::from_str(&self.out).unwrap()
    }
}

/// Runs the words of `line` in a folder where `t.csv` holds `table`.
fn bayesbench(line: &str, table: &str) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("t.csv"), table).unwrap();
    let output = cargo_bin_cmd!("bayesbench").current_dir(&folder).args(line.split(' ')).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    let drawing = std::fs::read_to_string(folder.path().join("g.svg")).unwrap_or_default();
    Ran {
        status: output.status.code().unwrap(),
        out: text(output.stdout) + &drawing,
        err: text(output.stderr),
    }
}

const SMALL: &str = "Sex,Smokes,people\nf,no,3\nf,yes,1\nm,no,0\nm,yes,2\n";

#[test]
fn an_exact_evidence_has_no_error() {
    let ran =
        bayesbench("evidence t.csv --model Sex:Smokes --prior dirichlet:1 --count people --json", SMALL);
    let found = ran.json();
    // A flat prior makes all 84 tables of six people equally likely.
    assert!((found["log_evidence"].as_f64().unwrap() + 84f64.ln()).abs() < 1e-12);
    assert_eq!((&found["std_error"], &found["method"]), (&0.0.into(), &"exact".into()));
    assert!(ran.err.contains("Sex=m,Smokes=no") && ran.err.contains("Structural zeros are not supported"));
}

#[test]
fn the_default_simulates_to_the_tolerance_whatever_the_threads() {
    let line = "evidence builtin:toxaemia --model HP+PS+SC+CH --prior perks --json --tolerance";
    let at = |rest: &str| bayesbench(&format!("{line} {rest}"), "").json();
    let (loose, tight) = (at("0.1"), at("0.02 --jobs 1"));
    let error = |found: &Value| found["std_error"].as_f64().unwrap();
    assert!(0.0 < error(&tight) && error(&tight) <= 0.02 && error(&tight) < error(&loose));
    assert_eq!(tight, at("0.02 --jobs 3"));
    assert_ne!(loose, at("0.1 --seed 7"));
}

#[test]
fn approximations_warn_where_they_are_unreliable() {
    for method in ["laplace", "schwarz"] {
        let ran = bayesbench(
            &format!(
                "evidence t.csv --model Sex:Smokes --prior perks --count people --json --method {method}"
            ),
            SMALL,
        );
        assert!(ran.json()["std_error"].is_null() && ran.json()["method"] == method);
        assert!(ran.err.contains("warning") && ran.err.contains("is empty"), "{}", ran.err);
    }
    let line = "evidence builtin:heart --model AC+BC+AD+AE+CE+DE --prior perks --json";
    let (laplace, exact) = (bayesbench(&format!("{line} --method laplace"), ""), bayesbench(line, ""));
    let value = |ran: &Ran| ran.json()["log_evidence"].as_f64().unwrap();
    assert!(!laplace.err.contains("warning") && (value(&laplace) - value(&exact)).abs() < 0.01);
}

#[test]
fn mistakes_exit_with_status_two_and_their_cause() {
    let evidence = "evidence builtin:heart --model AB --prior";
    for (line, table, cause) in [
        ("evidence builtin:heart --model AZ --prior perks", "", "unknown factor `Z`"),
        (&format!("{evidence} dirichlet:-1"), "", "--prior"),
        (&format!("{evidence} perks --method brige"), "", "did you mean `bridge`"),
        (&format!("{evidence} perks --method mcmc"), "", "does not estimate"),
        (&format!("{evidence} log-normal --method exact"), "", "does not apply"),
        (&format!("{evidence} perks --tolerance 0"), "", "give a number"),
        ("evidence t.csv --model A --prior perks", "A,count\nx,0\ny,0\n", "t.csv"),
        ("evidence t.csv --model A --prior perks", "A,count\nx,1\ny,NA\n", "line 3"),
        ("select builtin:heart --space hierarchical --prior perks --search enumerate", "", "limit of 5"),
        ("select t.csv --space graphical --prior perks --plot t.csv", SMALL, "must end in .svg"),
    ] {
        let ran = bayesbench(line, table);
        assert!(ran.status == 2 && ran.out.is_empty() && ran.err.contains(cause), "{line}: {}", ran.err);
    }
}

#[test]
fn select_lists_the_best_models_first_with_their_main_effects() {
    let found =
        bayesbench("select builtin:lymphoma --space graphical --prior perks --top 2 --json", "").json();
    assert_eq!((&found["models_considered"], found["models"].as_array().unwrap().len()), (&8.into(), 2));
    assert_eq!(found["models"][1]["model"], "C:R + S");
    assert!((found["models"][1]["probability"].as_f64().unwrap() - 0.38129).abs() < 1e-5);
    let cells: f64 =
        found["cells"].as_array().unwrap().iter().map(|cell| cell["mean"].as_f64().unwrap()).sum();
    assert!((cells - 1.0).abs() < 1e-9);
}

#[test]
fn several_priors_give_a_sensitivity_table_and_graphs_can_be_drawn() {
    let ran = bayesbench(
        "select builtin:lymphoma --space graphical --prior perks --prior jeffreys --plot g.svg",
        "",
    );
    let row = ran.out.lines().rfind(|line| line.starts_with("C:S:R")).unwrap();
    assert!(row.contains("0.0092") && row.contains("0.25"), "{row}");
    assert!(
        ran.out.contains("strong") && ran.out.contains("<svg") && ran.out.contains("1: probability 0.424")
    );
}

#[test]
fn a_search_does_not_depend_on_the_threads() {
    let line = "select builtin:heart --space hierarchical --prior log-normal --tolerance 0.05 --json --jobs";
    assert_eq!(bayesbench(&format!("{line} 1"), "").json(), bayesbench(&format!("{line} 3"), "").json());
}

#[test]
fn a_factor_with_one_level_changes_nothing() {
    let constant = SMALL.replace('\n', ",x\n").replacen(",x", ",Town", 1);
    for prior in ["perks", "jeffreys", "log-normal"] {
        let line = format!("select t.csv --space hierarchical --prior {prior} --count people --json");
        let best = |table| bayesbench(&line, table).json()["models"][0]["probability"].as_f64().unwrap();
        assert!((best(SMALL) - best(&constant)).abs() < 1e-9, "{prior}");
    }
}
