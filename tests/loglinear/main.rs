//! Log-linear models, through the catalog and the command line.

mod approximations;
mod commands;
mod constants;
mod samplers;
mod screen;
mod select;
mod settings;
mod terms;

use bayesbench::{Catalog, Estimate, Output, StreamKey, Truth};

const CYCLE: &str = "AB+BC+CD+DA";
const HEART: &str = "data = 'builtin:heart'";
const LYMPHOMA: &str = "data = 'builtin:lymphoma'";
const TOXAEMIA: &str = "data = 'builtin:toxaemia'";

fn try_target(settings: &str) -> bayesbench::Result<Box<dyn Truth>> {
    Catalog::builtin().target(&format!("family = 'log-linear'\n{}", settings.replace("; ", "\n")))
}

/// A log-linear target, with `; ` between its settings.
fn target(settings: &str) -> Box<dyn Truth> {
    try_target(settings).unwrap()
}

fn prior(model: &str, levels: &str, prior: &str) -> Box<dyn Truth> {
    target(&format!("model = '{model}'; levels = '{levels}'; prior = '{prior}'"))
}

fn posterior(model: &str, data: &str, prior: &str) -> Box<dyn Truth> {
    target(&format!("model = '{model}'; {data}; prior = '{prior}'"))
}

/// Runs a method, written as its name and then its settings, with `; ` between.
fn try_run(target: &dyn Truth, method: &str, seed: u64) -> bayesbench::Result<Output> {
    let (name, settings) = method.split_once("; ").unwrap_or((method, ""));
    let method = Catalog::builtin().method(&format!("name = '{name}'\n{}", settings.replace("; ", "\n")))?;
    method.run(target, StreamKey::from_seed(seed))
}

fn run(target: &dyn Truth, method: &str) -> Output {
    try_run(target, method, 1).unwrap()
}

fn estimate(target: &dyn Truth, method: &str, quantity: &str) -> Estimate {
    run(target, method).get(quantity).unwrap_or_else(|| panic!("{method} gave no {quantity}")).clone()
}

/// Within four of its own standard errors, plus `slack` for the rounding or error of `expected`.
#[track_caller]
fn assert_agrees(estimate: &Estimate, expected: f64, slack: f64) {
    let allowed = 4.0 * estimate.std_error.unwrap_or(0.0) + slack;
    assert!((estimate.value - expected).abs() <= allowed, "{estimate:?} against {expected}");
}

#[track_caller]
fn assert_same(a: &Estimate, b: &Estimate) {
    assert_agrees(&a.minus(b), 0.0, 1e-9);
}
