//! Default Bayes factors and the reader of data files, through the catalog and the command line.

mod files;
mod groups;
mod lecture;
mod regress;

use std::path::Path;

use assert_cmd::Command;
use bayesbench::{Catalog, Output, Result, StreamKey};
use serde_json::Value;

const HALD: &str = include_str!("../../experiments/data/hald.csv");

fn try_run(target: &str, method: &str) -> Result<Output> {
    let catalog = Catalog::builtin();
    catalog.method(method)?.run(&*catalog.target(target)?, StreamKey::from_seed(1))
}

fn value(output: &Output, quantity: &str) -> f64 {
    output.get(quantity).unwrap_or_else(|| panic!("no {quantity}")).value
}

fn regress(data: impl AsRef<Path>, options: &str) -> std::process::Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_bayesbench"));
    command.arg("regress").arg(data.as_ref()).args(["--response", "y"]).args(options.split_whitespace());
    command.output().unwrap()
}

fn regress_text(text: &str, options: &str) -> std::process::Output {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("data.csv");
    std::fs::write(&path, text).unwrap();
    regress(path, options)
}

#[track_caller]
fn json(output: &std::process::Output) -> Value {
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

#[track_caller]
fn assert_refused(output: &std::process::Output, cause: &str) {
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(2) && message.contains(cause), "expected `{cause}` in: {message}");
    assert!(output.stdout.is_empty());
}

/// Asserts that `found` rounds to `printed`.
#[track_caller]
fn assert_rounds_to(found: f64, printed: &str) {
    let decimals = printed.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    assert_eq!(format!("{found:.decimals$}"), printed);
}
