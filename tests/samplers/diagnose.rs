//! `bayesbench diagnose`, against R's `posterior` and on awkward draws.

use std::fmt::Write;
use std::path::Path;

use bayesbench::StreamKey;
use serde_json::Value;
use tempfile::TempDir;

use crate::fixture;

/// The exit status, standard output and standard error.
fn diagnose(folder: &Path, arguments: &[&str]) -> (i32, String, String) {
    let mut command = assert_cmd::cargo::cargo_bin_cmd!("bayesbench");
    let output = command.current_dir(folder).arg("diagnose").args(arguments).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

fn json(folder: &Path, files: &[&str]) -> Value {
    let (status, output, errors) = diagnose(folder, &[files, &["--json"]].concat());
    assert_eq!(status, 0, "{errors}");
    serde_json::from_str(&output).unwrap()
}

fn variable<'a>(report: &'a Value, name: &str) -> &'a Value {
    report["variables"].as_array().unwrap().iter().find(|entry| entry["variable"] == name).unwrap()
}

fn folder_with(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    folder
}

fn fixtures() -> std::path::PathBuf {
    fixture("").into()
}

#[test]
fn diagnostics_agree_with_posterior() {
    let answers = std::fs::read_to_string(fixture("posterior.csv")).unwrap();
    let mut rows = answers.lines().map(|line| line.split(',').collect::<Vec<_>>());
    let (header, rows) = (rows.next().unwrap(), rows.collect::<Vec<_>>());
    assert_eq!(rows.len(), 27);
    for set in rows.chunk_by(|a, b| a[0] == b[0]) {
        let report = json(&fixtures(), &[&format!("{}.csv", set[0][0])]);
        for (row, (field, expected)) in
            set.iter().flat_map(|row| header.iter().zip(row).skip(2).map(move |cell| (row, cell)))
        {
            let agrees = match (variable(&report, row[1])[field].as_f64(), expected.parse::<f64>()) {
                (Some(found), Ok(expected)) => (found / expected - 1.0).abs() < 1e-9,
                (found, _) => found.is_none() && *expected == "NA",
            };
            assert!(agrees, "{field} of {row:?}: {}", variable(&report, row[1]));
        }
    }
}

#[test]
fn faults_are_named_in_plain_words_and_ties_are_not_faults() {
    let (status, text, _) = diagnose(&fixtures(), &["four.csv"]);
    let verdict = text.split_once("These cannot be trusted:").unwrap().1;
    assert_eq!(status, 0);
    for fault in [
        "stuck: chain 4 never moves",
        "shifted: the chains disagree",
        "stretched: the chains disagree",
        "too few effective",
    ] {
        assert!(verdict.contains(fault), "{text}");
    }
    assert!(
        ["independent", "indicator", "index", "cauchy"].iter().all(|name| !verdict.contains(name)),
        "{text}"
    );
    assert_eq!(diagnose(&fixtures(), &["four.csv", "--strict"]).0, 1);
    let (status, text, _) = diagnose(&fixtures(), &["four.csv", "--strict", "--variable", "index"]);
    assert!(status == 0 && text.contains("Every variable passes") && !text.contains("stuck"), "{text}");
}

#[test]
fn constant_and_missing_draws_are_undefined_with_the_reason() {
    let (mut stream, mut text) =
        (StreamKey::from_seed(1).stream(0), "chain,constant,dust,nan,infinite,parted\n".to_owned());
    for row in 0..400 {
        let (chain, z) = (row / 200, stream.normal());
        let [nan, infinite] = [f64::NAN, f64::INFINITY].map(|bad| if row == 206 { bad } else { z });
        writeln!(text, "{chain},0.1,{:e},{nan},{infinite},{chain}", z * 1e-30).unwrap();
    }
    let folder = folder_with(&[("draws.csv", &text)]);
    let report = json(folder.path(), &["draws.csv"]);
    for (name, reason) in [
        ("constant", "constant"),
        ("dust", "e-30"),
        ("nan", "draw 7 of chain 2 is NaN"),
        ("infinite", "is inf"),
    ] {
        let entry = variable(&report, name);
        assert!(
            ["rhat", "ess_bulk", "ess_tail", "mcse_mean"].iter().all(|field| entry[field].is_null()),
            "{entry}"
        );
        assert!(entry["status"].as_str().unwrap().contains(reason), "{entry}");
    }
    let parted = variable(&report, "parted");
    assert!(parted["ess_bulk"].as_f64().unwrap() < 10.0 && parted["status"] != "ok", "{parted}");
    assert_eq!(diagnose(folder.path(), &["draws.csv", "--strict", "--variable", "constant"]).0, 0);
    assert_eq!(diagnose(folder.path(), &["draws.csv", "--strict", "--variable", "nan"]).0, 1);
}

#[test]
fn every_layout_gives_the_same_answers() {
    let four = std::fs::read_to_string(fixture("four.csv")).unwrap();
    let (header, body) = four.split_once('\n').unwrap();
    let values = |line: &str| line.splitn(3, ',').last().unwrap().to_owned();
    let mut shuffled: Vec<&str> = body.lines().collect();
    StreamKey::from_seed(1).stream(0).shuffle(&mut shuffled);
    let arviz = format!("chain,draw,{}\n{}\n", values(header), shuffled.join("\n"));
    let folder = folder_with(&[("arviz.csv", &arviz)]);
    for (chain, lines) in body.lines().collect::<Vec<_>>().chunks(400).enumerate() {
        let rows = |prefix: &str, lines: &[&str]| {
            lines.iter().map(|line| format!("{prefix}{}\n", values(line))).collect::<String>()
        };
        let stan = format!(
            "# model = m\n#     num_warmup = 9\n#     save_warmup = true\n#     thin = 2 (Default)\n\
             lp__,stepsize__,divergent__,{}\n{}# Adaptation terminated\n# 1, 1, 1\n{}{}# \n#  Elapsed Time: 1 seconds\n",
            values(header),
            rows("-1,0.5,1,", &lines[..5]),
            rows("-1,0.5,1,", &lines[..1]),
            rows("-1,0.5,0,", &lines[1..]),
        );
        std::fs::write(folder.path().join(format!("stan{chain}.csv")), stan).unwrap();
        std::fs::write(
            folder.path().join(format!("{chain}.csv")),
            format!("{}\n{}", values(header), rows("", lines)),
        )
        .unwrap();
    }
    let expected = json(&fixtures(), &["four.csv"]);
    assert_eq!(json(folder.path(), &["arviz.csv"]), expected);
    assert_eq!(json(folder.path(), &["0.csv", "1.csv", "2.csv", "3.csv"]), expected);
    let stan = json(folder.path(), &["stan0.csv", "stan1.csv", "stan2.csv", "stan3.csv"]);
    assert_eq!(stan["variables"].as_array().unwrap()[1..], expected["variables"].as_array().unwrap()[..]);
    assert_eq!((&stan["variables"][0]["variable"], &stan["divergences"]), (&"lp__".into(), &4.into()));
}

#[test]
fn files_that_could_be_misread_are_refused() {
    let folder = folder_with(&[
        ("a.csv", "x,y\n1,2\n3,4\n"),
        ("lacking.csv", "x\n1\n3\n"),
        ("uneven.csv", "chain,x\n1,1\n1,2\n2,3\n"),
        ("stacked.csv", "draw,x\n1,1\n2,2\n1,3\n2,4\n"),
        ("words.csv", "x,y\n1,2\nthree,4\n"),
        ("bare.csv", "chain,draw\n1,1\n"),
        ("weighted.csv", "x,.log_weight\n1,0\n"),
    ]);
    for (arguments, cause) in [
        (&["a.csv", "lacking.csv"][..], "lacking.csv has no column `y`"),
        (&["a.csv", "a.csv"], "the same draws"),
        (&["a.csv", "--variable", "z"], "unknown variable `z`"),
        (&["uneven.csv"], "uneven.csv, chain 2 has 1 draws"),
        (&["stacked.csv"], "line 4"),
        (&["words.csv"], "line 3"),
        (&["bare.csv"], "no variables"),
        (&["weighted.csv"], "weighted draws"),
        (&["absent.csv"], "absent.csv"),
    ] {
        let (status, _, errors) = diagnose(folder.path(), arguments);
        assert!(status == 2 && errors.contains(cause), "{arguments:?}: {errors}");
    }
}

#[test]
fn plots_show_the_variables() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(diagnose(folder.path(), &[&fixture("four.csv"), "--plots", "new/plots"]).0, 0);
    for plot in ["trace", "rank", "acf", "bgr"] {
        let svg = std::fs::read_to_string(folder.path().join(format!("new/plots/{plot}.svg"))).unwrap();
        assert!(svg.contains("stretched") && !svg.contains("NaN"), "{plot}");
    }
}

#[test]
fn saved_draws_get_the_diagnostics_that_their_job_reported() {
    let experiment = "save_draws = 'csv'\n[[target]]\nfamily = 'banana'\n[[method]]\nname = 'mcmc'\nsampler = 'slice'\ndraws = 200\n";
    let folder = folder_with(&[("saved.toml", experiment)]);
    let mut command = assert_cmd::cargo::cargo_bin_cmd!("bayesbench");
    command.current_dir(folder.path()).args(["run", "saved.toml"]).assert().success();
    let file = std::fs::read_dir(folder.path().join("results/saved/draws")).unwrap().next().unwrap().unwrap();
    let report = json(folder.path(), &[file.path().to_str().unwrap()]);
    let estimates = std::fs::read_to_string(folder.path().join("results/saved/estimates.csv")).unwrap();
    assert!(
        estimates.contains(&format!("ess_bulk[x[2]],{},", variable(&report, "x[2]")["ess_bulk"])),
        "{estimates}"
    );
}
