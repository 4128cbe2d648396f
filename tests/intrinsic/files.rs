//! Spreadsheets and Parquet files, as pandas writes them, give the results of the CSV.

use super::*;

fn fixture(name: &str) -> String {
    format!("{}/tests/fixtures/intrinsic/{name}", env!("CARGO_MANIFEST_DIR"))
}

fn assert_same_results(extension: &str) {
    let best = |data: &str| json(&regress(data, "--json"))["models"][0]["probability"].as_f64().unwrap();
    assert!((best(&fixture(&format!("hald.{extension}"))) - best("builtin:hald")).abs() < 1e-10);
    let evidence = |data: &str| {
        let target = format!("family = 'log-linear'\nmodel = 'RC+CS'\nprior = 'perks'\ndata = '{data}'");
        value(&try_run(&target, "name = 'exact'").unwrap(), "log_evidence")
    };
    assert!(
        (evidence(&fixture(&format!("lymphoma.{extension}"))) - evidence("builtin:lymphoma")).abs() < 1e-10
    );
}

#[test]
fn spreadsheets_with_titles_row_names_and_merged_cells() {
    assert_same_results("xlsx");
    let notes = String::from_utf8(regress(fixture("hald.xlsx"), "").stderr).unwrap();
    assert!(
        ["only the sheet `Cement`", "row 3 as the header", "row names"]
            .iter()
            .all(|note| notes.contains(note)),
        "{notes}"
    );
}

#[cfg(feature = "parquet")]
#[test]
fn parquet_with_categories_narrow_types_and_an_index() {
    assert_same_results("parquet");
    assert_refused(&regress(fixture("missing.parquet"), ""), "row 5, column `x2`: the value is missing");
    assert_refused(&regress(fixture("decimal.parquet"), ""), "column `x3` has the type `Decimal");
}

#[cfg(not(feature = "parquet"))]
#[test]
fn parquet_is_refused_without_its_feature() {
    assert_refused(&regress(fixture("hald.parquet"), ""), "`parquet` feature");
}

#[test]
fn a_file_cut_short_is_refused() {
    for name in ["hald.xlsx", "hald.parquet"] {
        let (bytes, folder) = (std::fs::read(fixture(name)).unwrap(), tempfile::tempdir().unwrap());
        std::fs::write(folder.path().join(name), &bytes[..bytes.len() / 2]).unwrap();
        assert_refused(&regress(folder.path().join(name), ""), name);
    }
}

#[cfg(unix)]
#[test]
fn data_may_come_through_a_pipe() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_bayesbench"));
    let piped =
        command.args(["regress", "/dev/stdin", "--response", "y", "--json"]).write_stdin(HALD).output();
    assert_eq!(json(&piped.unwrap()), json(&regress("builtin:hald", "--json")));
}

/// The log evidence of a regression family on `text`, with the keys in `more`.
fn evidence(family: &str, text: &str, more: &str) -> Result<f64> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("data.csv");
    std::fs::write(&path, text).unwrap();
    let target = format!("family = '{family}'\ndata = '{}'\nresponse = 'y'\n{more}", path.display());
    Ok(value(&try_run(&target, "name = 'exact'")?, "log_evidence"))
}

const BATCHES: [&str; 7] = ["b2,1.2", "b1,-0.3", "b3,0.6", "b1,-1.4", "b2,2.0", "b3,-1.3", "b2,4.0"];

#[test]
fn with_a_baseline_the_evidence_and_the_order_of_the_priors_ignore_the_order_of_the_rows() {
    let rotated = |by: usize| format!("batch,y\n{}", [&BATCHES[by..], &BATCHES[..by]].concat().join("\n"));
    let priors = "prior_variance = '1, 2, 30'\nprior_mean = '0, 1, -1'";
    let indicator = |row: &&str| {
        format!("{},{},{}\n", u8::from(row.starts_with("b1")), u8::from(row.starts_with("b2")), &row[3..])
    };
    let by_hand = format!("b1,b2,y\n{}", BATCHES.iter().map(indicator).collect::<String>());
    let expected = evidence("linear-regression", &by_hand, priors).unwrap();
    for by in 0..BATCHES.len() {
        let found =
            evidence("linear-regression", &rotated(by), &format!("{priors}\nbaseline = 'batch=b3'")).unwrap();
        assert!((found - expected).abs() < 1e-8, "{found} against {expected}");
    }
    assert!((evidence("linear-regression", &rotated(0), priors).unwrap() - expected).abs() > 0.1);
}

#[test]
fn a_run_warns_of_a_baseline_that_nobody_chose() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("data.csv"), format!("batch,y\n{}", BATCHES.join("\n"))).unwrap();
    for (key, warns, named) in [("", true, "batch=b2"), ("baseline = 'batch=b1'", false, "batch=b1")] {
        let target = format!("family = 'linear-regression'\ndata = 'data.csv'\nresponse = 'y'\n{key}");
        let experiment = format!("name = 'batches'\n[[target]]\n{target}\n[[method]]\nname = 'exact'");
        std::fs::write(folder.path().join("e.toml"), experiment).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_bayesbench"));
        let ran = command.current_dir(&folder).args(["run", "e.toml", "--out", "out"]).output().unwrap();
        let said = String::from_utf8(ran.stderr).unwrap();
        assert!(
            ran.status.success() && said.contains(named) && said.contains("warning: ") == warns,
            "{said}"
        );
    }
}

#[test]
fn regress_names_each_baseline() {
    let text = format!("batch,y\n{}", BATCHES.join("\n"));
    let shown = String::from_utf8(regress_text(&text, "").stdout).unwrap();
    assert!(shown.contains("Its baseline is b2"), "{shown}");
    let chosen = json(&regress_text(&format!("{text}\nNA,3"), "--baseline batch=b3 --drop-missing --json"));
    assert_eq!(chosen["baselines"], serde_json::json!([{"factor": "batch", "level": "b3", "chosen": true}]));
    assert_eq!(chosen["observations"], 7);
}

#[test]
fn only_a_list_of_alphas_makes_a_tables_evidence_depend_on_its_baselines() {
    let ask = |rows: &str, prior: &str, baseline: Option<&str>| {
        let mut table = bayesbench::DataSource::bytes("t.csv", format!("side,count\n{rows}"));
        table.options.baselines.extend(baseline.map(|level| ("side".to_owned(), level.to_owned())));
        let answer = bayesbench::evidence(
            &bayesbench::EvidenceRequest::new(table, "side", prior),
            &Catalog::builtin(),
        )
        .unwrap();
        (answer.log_evidence, answer.warnings.len())
    };
    let (heads_first, tails_first) = ("heads,2\ntails,0", "tails,0\nheads,2");
    // Two heads have probability (3/4)(4/5) under Beta(3, 1), and (1/4)(2/5) under Beta(1, 3).
    for (rows, baseline, expected, warnings) in
        [(heads_first, None, 0.6, 1), (tails_first, None, 0.1, 1), (tails_first, Some("heads"), 0.6, 0)]
    {
        let found = ask(rows, "dirichlet:3,1", baseline);
        assert!((found.0.exp() - expected).abs() < 1e-12 && found.1 == warnings, "{found:?}");
    }
    for prior in ["perks", "dirichlet:2,2", "jeffreys"] {
        let (one, other) = (ask(heads_first, prior, None), ask(tails_first, prior, None));
        assert!((one.0 - other.0).abs() < 1e-9 && one.1 + other.1 == 0, "{prior}");
    }
}

#[test]
fn yes_is_one_and_rows_that_tell_nothing_change_nothing() {
    let logistic = |text| evidence("logistic-regression", text, "prior_mean = 1").unwrap();
    assert_eq!(logistic("x,y\n1,Yes\n2,No\n4,Yes\n3,Yes"), logistic("x,y\n1,1\n2,0\n4,1\n3,1"));
    for (family, key) in
        [("poisson-regression", "exposure = 'size'"), ("logistic-regression", "trials = 'size'")]
    {
        let text = "x,size,y\n1,5,2\n2,4,3\n4,6,1\n";
        let clean = evidence(family, text, key).unwrap();
        assert_eq!(evidence(family, &format!("{text}3,0,0"), key), Ok(clean));
        assert_eq!(
            evidence(family, &format!("{text}3,NA,1"), &format!("{key}\ndrop_missing = true")),
            Ok(clean)
        );
        let refusal = evidence(family, &format!("{text}3,0,1"), key).unwrap_err().to_string();
        assert!(refusal.contains("line 5, column `size`: 0 is not positive"), "{refusal}");
    }
}
