//! Plain Monte Carlo, rejection, importance sampling and resampling.

use bayesbench::{Error, Status};

use crate::{RATS, assert_close, assert_estimates, assert_true_to_target, run, target, try_run, value};

const CAUCHY: &str = "family = 'distribution'; distribution = 'cauchy(0, 1)'";
const BETA: &str = "family = 'distribution'; distribution = 'beta(3, 2)'";

#[test]
fn rejection_finds_the_least_envelope() {
    let normal = "family = 'distribution'; distribution = 'normal(0, 1)'";
    let under_cauchy = (std::f64::consts::TAU / std::f64::consts::E).sqrt();
    for (family, proposal, constant) in [
        (BETA, "uniform(0, 1)", 16.0 / 9.0),
        (BETA, "uniform(-1, 1)", 32.0 / 9.0),
        (normal, "cauchy(0, 1)", under_cauchy),
    ] {
        let target = target(family);
        let output = run(&*target, &format!("name = 'rejection-sampling'; proposal = '{proposal}'"));
        assert_close(value(&output, "envelope_constant"), constant, 1e-5);
        assert_estimates(&output, "acceptance", 1.0 / constant);
        assert_true_to_target(&*target, &output, proposal);
    }
}

#[test]
fn a_proposal_that_cannot_cover_the_target_is_refused() {
    for (family, method) in [
        (CAUCHY, "name = 'rejection-sampling'; proposal = 'normal(0, 3)'"),
        (BETA, "name = 'rejection-sampling'; proposal = 'uniform(0, 0.9)'"),
        (CAUCHY, "name = 'importance-moments'; proposal = 'pareto(2, 1)'; above = 2"),
        (CAUCHY, "name = 'importance-moments'; proposal = 'pareto(2, 1)'; above = 1; weights = 'plain'"),
        (CAUCHY, "name = 'monte-carlo'; sampler = 'slice'"),
    ] {
        assert!(matches!(try_run(&*target(family), method), Err(Error::NotApplicable(_))), "{method}");
    }
}

#[test]
fn importance_sampling_cuts_the_variance_of_the_cauchy_tail() {
    let weighted = "name = 'importance-moments'; proposal = 'pareto(2, 1)'; weights = 'plain'";
    for (method, variance) in [("name = 'monte-carlo'", 0.125_803), (weighted, 9.552_53e-5)] {
        let output = run(&*target(CAUCHY), &format!("{method}; above = 2; draws = 100000"));
        assert_estimates(&output, "probability_above[2]", 0.147_583_6);
        let error = output.get("probability_above[2]").unwrap().std_error.unwrap();
        // A variance of 1e5 draws whose kurtosis is at most 5 has a relative error of 0.0063.
        assert_close(error * error * 1e5 / variance, 1.0, 0.028);
    }
}

#[test]
fn weighted_and_resampled_draws_find_known_moments() {
    for family in
        [RATS, BETA, "family = 'normal-mean'; values = '1'; variance = 1; prior = 'log-normal(0, 1)'"]
    {
        let target = target(family);
        for method in [
            "name = 'importance-moments'",
            "name = 'importance-moments'; weights = 'plain'",
            "name = 'importance-resampling'; resamples = 3000",
        ] {
            let output = run(&*target, method);
            assert_true_to_target(&*target, &output, method);
            assert!(
                output.estimates().all(|(_, estimate)| estimate.status == Status::Ok),
                "{method} on {family}"
            );
        }
    }
}

#[test]
fn heavy_weights_are_doubted_and_deplete_the_resample() {
    let normal = target("family = 'distribution'; distribution = 'normal(0, 1)'; dimension = 5");
    let output = run(&*normal, "name = 'importance-resampling'; proposal = 'normal(0, 0.3)'");
    assert!(value(&output, "pareto_k") > 0.7 && value(&output, "distinct") < 3000.0);
    assert_ne!(output.get("mean[theta[1]]").unwrap().status, Status::Ok);
}

#[test]
fn the_weights_effective_size_has_its_known_limit() {
    let normal = target("family = 'distribution'; distribution = 'normal(0, 1)'");
    let output = run(&*normal, "name = 'importance-moments'; proposal = 'normal(0, 2)'; draws = 100000");
    // sqrt(2 v - 1) / v for a proposal of variance v.
    assert_close(value(&output, "weight_ess") / 1e5, 7f64.sqrt() / 4.0, 0.006);
}

#[test]
fn a_tail_that_no_draw_reached_is_not_called_exact() {
    let output = run(&*target(BETA), "name = 'monte-carlo'; above = 0.99999; draws = 100");
    let estimate = output.get("probability_above[0.99999]").unwrap();
    assert!(estimate.std_error.is_none() && estimate.status != Status::Ok);
}
