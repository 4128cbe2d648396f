//! `adaptive-hmc` on targets that need its tuning. The conformance tests cover the plain ones.

use std::fmt::Write;

use bayesbench::{Status, StreamKey};

use crate::{assert_estimates, assert_true_to_target, run, target, value};

const HMC: &str = "name = 'mcmc'; report_cost = true; sampler = 'adaptive-hmc'";

#[test]
fn an_unscaled_regression_is_right_in_few_gradients() {
    let (mut text, mut stream) = ("visits,year\n".to_owned(), StreamKey::from_seed(1).stream(0));
    for year in (1990..2020).cycle().take(120) {
        let visits = stream.poisson((1.0 + 0.02 * f64::from(year - 2005)).exp()).unwrap();
        writeln!(text, "{visits},{year}").unwrap();
    }
    let file = tempfile::NamedTempFile::with_suffix(".csv").unwrap();
    std::fs::write(&file, text).unwrap();
    let target = target(&format!(
        "family = 'poisson-regression'; data = '{}'; response = 'visits'",
        file.path().display()
    ));
    let output = run(&*target, HMC);
    assert_true_to_target(&*target, &output, "unscaled");
    assert!(value(&output, "min_ess_bulk") > 0.3 * value(&output, "evaluations"));
    // Here the sampler `auto` takes it too.
    assert_estimates(
        &run(&*target, "name = 'bridge'"),
        "log_constant",
        target.truth("log_constant", None).unwrap(),
    );
}

#[test]
fn it_needs_under_half_the_gradients_of_nuts_on_a_correlated_normal() {
    let target = target("family = 'correlated-normal'; dimension = 20; correlation = 0.9; scale_ratio = 100");
    let [hmc, nuts] = [HMC, "name = 'mcmc'; report_cost = true; sampler = 'nuts'"].map(|method| {
        let output = run(&*target, method);
        assert_true_to_target(&*target, &output, method);
        value(&output, "min_ess_bulk") / value(&output, "evaluations")
    });
    assert!(hmc > 2.0 * nuts, "{hmc} against {nuts}");
}

#[test]
fn separate_modes_are_flagged() {
    let output =
        run(&*target("family = 'separated-mixture'; separation = 30"), &format!("{HMC}; spread = 100"));
    assert!(matches!(output.get("mean[x[1]]").unwrap().status, Status::Unreliable(_)));
}

#[test]
fn a_funnel_is_undone_or_else_flagged() {
    let target = target("family = 'funnel'; dimension = 10");
    let output = run(&*target, HMC);
    // The other coordinates' tails are too heavy for their moments to have useful errors.
    for (quantity, truth) in [("mean[x[1]]", 0.0), ("sd[x[1]]", 3.0)] {
        assert_estimates(&output, quantity, truth);
        assert_eq!(output.get(quantity).unwrap().status, Status::Ok);
    }
    let centred = run(
        &*target,
        "name = 'mcmc'; draws = 200; warmup = 100; sampler = { name = 'adaptive-hmc', non_centring = false }",
    );
    assert!(matches!(centred.get("mean[x[1]]").unwrap().status, Status::Unreliable(_)));
}

#[test]
fn a_fallback_weighs_separate_modes_and_is_left_alone_otherwise() {
    let method = format!("{HMC}; spread = 100; fallback = 'fitted-tempering'");
    let modes = target("family = 'separated-mixture'; separation = 12; weight = 0.3");
    let output = run(&*modes, &method);
    assert_eq!(value(&output, "fell_back"), 1.0);
    assert_true_to_target(&*modes, &output, "two modes");
    assert!(run(&*target("family = 'correlated-normal'"), &method).get("fell_back").is_none());
}
