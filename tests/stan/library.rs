//! A library with BridgeStan's interface, in place of a `.stan` file.

use crate::support::{SCHOOLS_CONSTANT, Scratch, assert_near, repository};

/// Compiles `normal.c`, which follows bridgestan.h.
fn with_library() -> Scratch {
    let scratch = Scratch::new();
    let mut compiler = std::process::Command::new("cc");
    compiler
        .args(["-shared", "-fPIC", "-o"])
        .arg(scratch.path("normal_model.so"))
        .arg(repository().join("tests/stan/normal.c"));
    assert!(compiler.status().unwrap().success());
    scratch
}

#[test]
#[ignore = "needs a C compiler"]
fn a_library_without_threads_keeps_its_constants_and_takes_turns() {
    let scratch = with_library();
    let answer = scratch.json("evidence normal_model.so --jobs 4");
    assert_near(&answer, "log_constant", 0.0);
    assert!(answer["log_evidence"].is_null());
    assert_near(&scratch.json("evidence normal_model.so --trust-prior"), "log_evidence", 0.0);
    scratch.says("sample normal_model.so --jobs 4", 0, &["take turns"]);
}

#[test]
#[ignore = "needs a C compiler"]
fn a_crash_loses_no_finished_job_and_verify_asks_first() {
    let scratch = with_library();
    let experiment = |data: &str| {
        format!(
            "[[target]]\nfamily = 'stan'\nprogram = 'normal_model.so'\ndata = [{data}]\n[[method]]\nname = 'exact'\n[[method]]\nname = 'laplace'"
        )
    };
    scratch
        .write("crash.json", r#"{"crash": 1}"#)
        .write("e.toml", experiment("'schools.json', 'crash.json'"));
    assert_eq!(scratch.command("run e.toml --out a --jobs 1").output().unwrap().status.code(), None);
    let planned = scratch.run("run e.toml --out a --dry-run", 0);
    assert!(planned.split_whitespace().collect::<Vec<_>>().ends_with(&["4", "3", "1"]), "{planned}");
    scratch.write("e.toml", experiment("'schools.json'")).says("run e.toml --out a", 0, &["0 to run"]);
    scratch.says("verify a", 2, &["--allow-programs"]);
    scratch.says("verify a --allow-programs", 0, &["identical"]);
}

#[test]
#[ignore = "needs examples/stan/hierarchical.stan built by BridgeStan, at the path in SCHOOLS_LIBRARY"]
fn bridgestan_itself_agrees_with_the_engine() {
    let scratch = Scratch::new();
    std::fs::copy(std::env::var_os("SCHOOLS_LIBRARY").unwrap(), scratch.path("schools_model.so")).unwrap();
    scratch.run("sample schools_model.so --data schools.json --draws 500 --out d.csv --jobs 2", 0);
    // The import compares one's log density with the other's at every draw.
    for program in ["schools_model.so", "hierarchical.stan"] {
        assert_near(
            &scratch.json(&format!("evidence {program} --data schools.json --from-draws d.csv")),
            "log_constant",
            SCHOOLS_CONSTANT,
        );
    }
    scratch.write("short.json", r#"{"J": 8}"#).says(
        "sample schools_model.so --data short.json",
        2,
        &["name=y"],
    );
}
