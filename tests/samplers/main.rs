//! Samplers, standard targets and diagnostics, against truths reached by other routes.

mod adaptive_hmc;
mod allocation;
mod conformance;
mod diagnose;
mod direct;
mod distributions;
mod inference;
mod inputs;
mod mixing;
mod targets;
mod variates;

use bayesbench::{Catalog, Output, Result, StreamKey, Truth};

/// How many Monte Carlo standard errors an estimate may miss by. The tests make some thousands of
/// such comparisons.
const TOLERANCE: f64 = 4.5;

const RATS: &str = "family = 'linear-regression'; data = 'builtin:rats'; response = 'weight'; \
    predictors = 'day'; scaling = 'centre'; units = '11.067972'";

/// TOML with `;` for each new line.
fn lines(toml: &str) -> String {
    toml.replace(';', "\n")
}

fn try_target(toml: &str) -> Result<Box<dyn Truth>> {
    Catalog::builtin().target(&lines(toml))
}

fn target(toml: &str) -> Box<dyn Truth> {
    try_target(toml).unwrap_or_else(|error| panic!("{toml}: {error}"))
}

fn try_run(target: &dyn Truth, method: &str) -> Result<Output> {
    Catalog::builtin().method(&lines(method))?.run(target, StreamKey::from_seed(1))
}

fn run(target: &dyn Truth, method: &str) -> Output {
    try_run(target, method).unwrap_or_else(|error| panic!("{method}: {error}"))
}

fn value(output: &Output, quantity: &str) -> f64 {
    output.get(quantity).unwrap_or_else(|| panic!("no `{quantity}`")).value
}

/// Each estimate that has a truth, with its error in standard errors.
fn errors(target: &dyn Truth, output: &Output) -> Vec<(String, f64)> {
    let error = |(quantity, estimate): (&str, &bayesbench::Estimate)| {
        let (name, index) = quantity.strip_suffix(']')?.split_once('[')?;
        let error = estimate.value - target.truth(name, Some(index))?;
        Some((quantity.to_owned(), error / estimate.std_error.unwrap_or(f64::NAN)))
    };
    output.estimates().filter_map(error).collect()
}

#[track_caller]
fn assert_true_to_target(target: &dyn Truth, output: &Output, context: &str) {
    let errors = errors(target, output);
    assert!(!errors.is_empty(), "{context}: nothing has a truth");
    for (quantity, error) in errors {
        assert!(error.abs() < TOLERANCE, "{context}: {quantity} misses by {error:.1} standard errors");
    }
}

#[track_caller]
fn assert_estimates(output: &Output, quantity: &str, truth: f64) {
    let estimate = output.get(quantity).unwrap_or_else(|| panic!("no `{quantity}`"));
    let allowed = TOLERANCE * estimate.std_error.unwrap();
    assert!((estimate.value - truth).abs() < allowed, "{quantity}: {estimate:?}, not {truth}");
}

#[track_caller]
fn assert_close(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} is not within {tolerance} of {expected}");
}

/// The mean of independent values, in standard errors from `expected`.
fn z_score(values: &[f64], expected: f64) -> f64 {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let variance = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0);
    (mean - expected) / (variance / count).sqrt()
}

fn fixture(name: &str) -> String {
    format!("{}/tests/fixtures/samplers/{name}", env!("CARGO_MANIFEST_DIR"))
}
