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
