//! A scratch folder with the examples in it, to run the binary in.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

pub const SCHOOLS_CONSTANT: f64 = -32.004495;
pub const SCHOOLS_EVIDENCE: f64 = -31.311347;
pub const POOLED_EVIDENCE: f64 = -30.844238;

pub struct Scratch(tempfile::TempDir);

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

impl Scratch {
    pub fn new() -> Self {
        let scratch = Self(tempfile::tempdir().unwrap());
        for name in ["hierarchical.stan", "pooled.stan", "schools.json"] {
            std::fs::copy(repository().join("examples/stan").join(name), scratch.path(name)).unwrap();
        }
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), text).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_bayesbench"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command
    }

    /// Standard output and then standard error, of a command that must exit with `status`.
    #[track_caller]
    pub fn run(&self, arguments: &str, status: i32) -> String {
        let output = self.command(arguments).output().unwrap();
        let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert_eq!(output.status.code(), Some(status), "{arguments}\n{said}");
        said
    }

    #[track_caller]
    pub fn says(&self, arguments: &str, status: i32, words: &[&str]) {
        let said = self.run(arguments, status);
        assert!(
            words.iter().all(|word| said.contains(word)),
            "{arguments}: not all of {words:?} are in\n{said}"
        );
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> Value {
        let output = self.command(arguments).arg("--json").output().unwrap();
        assert!(output.status.success(), "{arguments}\n{}", String::from_utf8_lossy(&output.stderr));
        serde_json::from_slice(&output.stdout).unwrap()
    }
}

/// Whether a field is within four of the answer's standard errors of the truth, which has six decimals.
pub fn is_near(answer: &Value, field: &str, truth: f64) -> bool {
    answer[field]
        .as_f64()
        .zip(answer["std_error"].as_f64())
        .is_some_and(|(value, error)| (value - truth).abs() < 4.0 * error + 2e-6)
}

#[track_caller]
pub fn assert_near(answer: &Value, field: &str, truth: f64) {
    assert!(is_near(answer, field, truth), "{field} should be {truth} in {answer:#}");
}

pub fn normal_lpdf(x: f64, mean: f64, sd: f64) -> f64 {
    -0.5 * ((x - mean) / sd).powi(2) - sd.ln() - 0.5 * std::f64::consts::TAU.ln()
}

pub fn phi(z: f64) -> f64 {
    0.5 * libm::erfc(-z / std::f64::consts::SQRT_2)
}
