//! Predictives, Bayes factors and discrete Bayes' theorem, against values worked by hand.

use crate::{assert_close, assert_true_to_target, run, target, value};

#[test]
fn two_positive_tests_are_independent_only_given_the_disease() {
    let tests = target(
        "family = 'discrete-bayes'; hypotheses = 'carrier, clear'; prior = '0.1, 0.9'; \
         likelihoods = '0.95, 0.2, 0.95, 0.2'",
    );
    assert_close(value(&run(&*tests, "name = 'exact'"), "probability[clear]"), 0.285_149, 1e-6);
    assert_true_to_target(&*tests, &run(&*tests, "name = 'forward-simulation'"), "simulation");
}

#[test]
fn predictives_have_their_closed_forms() {
    let calls = target("family = 'gamma-poisson'; values = '3'; prior = 'exponential(10)'");
    let break_time = run(&*calls, "name = 'predictive'; at = '0'; size = 2");
    assert_close(value(&break_time, "posterior_predictive[0]"), (11.0f64 / 13.0).powi(4), 1e-12);
    assert_close(
        value(&run(&*calls, "name = 'predictive'; at = '2'"), "prior_predictive[2]"),
        10.0 / 1331.0,
        1e-12,
    );
    let coin = target("family = 'beta-binomial'; trials = 8; successes = 5");
    assert_close(
        value(&run(&*coin, "name = 'predictive'; at = '1'; size = 1"), "posterior_predictive[1]"),
        0.6,
        1e-12,
    );
    let waits = target("family = 'gamma-exponential'; values = '1'; prior = 'gamma(2, 3)'");
    assert_close(
        value(&run(&*waits, "name = 'predictive'; at = '1'"), "prior_predictive[1]"),
        18.0 / 64.0,
        1e-12,
    );
}

#[test]
fn a_predictive_is_a_ratio_of_evidences() {
    for (family, seen, next, index) in [
        ("family = 'normal-mean'; variance = 2; prior = 'log-normal(0, 1)'", "1, 2", "4", "4"),
        ("family = 'normal-variance'; mean = 1; prior = 'inverse-gamma(2, 1)'", "1, 2", "4", "4"),
        ("family = 'beta-geometric'; prior = 'uniform(0.1, 0.6)'", "1, 2", "4", "4"),
        (
            "family = 'normal-mean-vector'; covariance = '2, 1, 1, 3'; prior_mean = '1, -1'; prior_covariance = '4, 0, 0, 1'",
            "1, 2",
            "4, 0",
            "4 0",
        ),
    ] {
        let given = |values: &str| target(&format!("{family}; values = '{values}'"));
        let evidence = |values: &str| given(values).truth("log_evidence", None).unwrap();
        let output = run(&*given(seen), &format!("name = 'predictive'; at = '{next}'"));
        let log = |quantity: &str| value(&output, &format!("{quantity}[{index}]")).ln();
        assert_close(log("prior_predictive"), evidence(next), 1e-8);
        assert_close(
            log("posterior_predictive"),
            evidence(&format!("{seen}, {next}")) - evidence(seen),
            1e-8,
        );
    }
}

#[test]
fn bayes_factors_for_simple_and_composite_hypotheses() {
    let normal = target(
        "family = 'normal-mean'; count = 10; sample_mean = 3.2; squares = 1.6; variance = 1; prior = 'normal(0, 9)'",
    );
    let simple = run(&*normal, "name = 'hypothesis-test'; null = '3'; alternative = '3.5'");
    assert_close(value(&simple, "bayes_factor"), 0.25f64.exp(), 1e-12);
    // Two heads in two tosses: the posterior's distribution function is p^3.
    let coin = target("family = 'beta-binomial'; trials = 2; successes = 2");
    let ranges = run(&*coin, "name = 'hypothesis-test'; null = '..1/4'; alternative = '1/4..'");
    assert_close(value(&ranges, "probability[null]"), 1.0 / 64.0, 1e-12);
    assert_close(value(&ranges, "bayes_factor"), 3.0 / 63.0, 1e-12);
    let point = run(&*coin, "name = 'hypothesis-test'; null = '1/2'; prior_odds = 4");
    assert_close(value(&point, "bayes_factor"), 0.75, 1e-12);
    assert_close(value(&point, "probability[null]"), 0.75, 1e-12);
}

#[test]
fn a_prior_ten_times_as_concentrated_changes_posterior_and_evidence() {
    let [weak, strong] = [1, 10].map(|a| {
        target(&format!("family = 'beta-binomial'; trials = 4; successes = 4; prior = 'beta({a}, {a})'"))
    });
    assert_close(weak.truth("mean", Some("p")).unwrap(), 5.0 / 6.0, 1e-12);
    assert_close(strong.truth("mean", Some("p")).unwrap(), 14.0 / 24.0, 1e-12);
    assert_close(strong.truth("log_evidence", None).unwrap(), (17_160.0f64 / 212_520.0).ln(), 1e-12);
}
