//! Bad settings and data get an error that names the cause.

use crate::{target, try_run, try_target};

#[test]
fn bad_targets_are_refused() {
    for (toml, cause) in [
        ("family = 'distribution'; distribution = 'gama(1, 1)'", "did you mean `gamma`"),
        ("family = 'distribution'; distribution = 'gamma(1)'", "gamma(shape, rate)"),
        ("family = 'distribution'; distribution = 'normal(0, -1)'", "sd must be positive"),
        ("family = 'distribution'; distribution = 'uniform(2, 1)'", "low must be below high"),
        ("family = 'beta-binomial'; trials = 3; successes = 4", "from 0 to 3"),
        ("family = 'beta-binomial'; trials = 3; successes = 1; prior = 'normal(0, 1)'", "between 0 and 1"),
        ("family = 'beta-geometric'; values = '0'", "whole number from 1"),
        ("family = 'gamma-poisson'", "either as `values` or as `data`"),
        ("family = 'gamma-poisson'; data = 'builtin:radiata'", "`column` must name one of y, x, z"),
        ("family = 'gamma-poisson'; data = 'builtin:radiata'; column = 'x'", "line 2"),
        ("family = 'normal-mean'; count = 3; variance = 1; prior = 'normal(0, 1)'", "a summary is all of"),
        (
            "family = 'discrete-bayes'; hypotheses = 'a, b'; prior = '0.5, 0.6'; likelihoods = '1, 1'",
            "sum to 1",
        ),
        (
            "family = 'discrete-bayes'; hypotheses = 'a, b'; prior = '1, 0'; likelihoods = '0, 1'",
            "impossible",
        ),
        (
            "family = 'normal-mean-vector'; values = '1, 2'; covariance = '1, 2, 2, 1'; prior_mean = '0, 0'; \
             prior_covariance = '1, 0, 0, 1'",
            "positive definite",
        ),
        ("family = 'logistic-regression'; data = 'builtin:simulated-doses'; response = 'deaths'", "line 3"),
        (
            "family = 'linear-regression'; data = 'builtin:hald'; response = 'y'; prior_mean = '1, 2'",
            "one for each of",
        ),
        (
            "family = 'linear-regression'; data = 'builtin:hald'; response = 'y'; predictors = 'y'",
            "is the response",
        ),
        (
            "family = 'linear-regression'; data = 'builtin:simulated-doses'; response = 'deaths'; scaling = 'standardise'",
            "`animals` is constant",
        ),
    ] {
        let message = try_target(toml).err().unwrap_or_else(|| panic!("{toml} was accepted")).to_string();
        assert!(message.contains(cause), "{toml}: {message}");
    }
}

#[test]
fn bad_methods_are_refused() {
    let coin = target("family = 'beta-binomial'; trials = 3; successes = 1");
    for (toml, cause) in [
        ("name = 'mcmc'; variables = 'q'", "unknown variable `q`"),
        ("name = 'mcmc'; start = '1e9'", "no density at"),
        ("name = 'mcmc'; draws = 100000000000", "take fewer draws"),
        ("name = 'mcmc'; sampler = { name = 'slice', coordinates = '2' }", "from 1 to 1"),
        (
            "name = 'mcmc'; sampler = { name = 'mixture', kernels = ['nuts'], weights = '1, 2' }",
            "one for each kernel",
        ),
        ("name = 'importance-moments'; proposal = 'laplase'", "unknown distribution"),
        ("name = 'predictive'; at = '4'", "from 0 to 3"),
        ("name = 'hypothesis-test'; null = '2'", "no probability"),
        ("name = 'hypothesis-test'; null = '1..0'", "neither a number nor a range"),
        ("name = 'credible-interval'; lower_tail = 0.1", "at most 1 - `level`"),
    ] {
        let message =
            try_run(&*coin, toml).err().unwrap_or_else(|| panic!("{toml} was accepted")).to_string();
        assert!(message.contains(cause), "{toml}: {message}");
    }
}

#[test]
fn the_shortest_runs_do_not_panic() {
    let coin = target("family = 'beta-binomial'; trials = 3; successes = 1");
    for draws in 1..=12 {
        for chains in [1, 2] {
            let method = format!(
                "name = 'mcmc'; sampler = 'nuts'; warmup = {draws}; draws = {draws}; chains = {chains}; report = 'full'"
            );
            let output = try_run(&*coin, &method).unwrap();
            assert_ne!(output.get("mean[p]").unwrap().status, bayesbench::Status::Ok);
        }
    }
}
