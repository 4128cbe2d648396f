//! Each estimator against constants known in closed form or by quadrature.

use bayesbench::Status;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::support::{assert_sound, constant, run, target, z_score};

const SIMULATING: [&str; 9] = [
    "name = 'bridge'",
    "name = 'bridge'; proposal = 'normal'",
    "name = 'bridge'; proposal = 'student-t'",
    "name = 'bridge'; proposal = 'warp-3'",
    "name = 'importance'",
    "name = 'reciprocal-importance'",
    "name = 'stepping-stones'",
    "name = 'path-sampling'",
    "name = 'tempered-smc'",
];
const FOUR_CYCLE: &str = "family = 'log-linear'; model = 'AB+BC+CD+DA'; levels = '2x2x2x2'; prior = 'perks'";

fn radiata(predictor: &str) -> String {
    format!(
        "family = 'linear-regression'; data = 'builtin:radiata'; response = 'y'; predictors = '{predictor}'; \
         scaling = 'centre'; conjugate = true; prior_mean = '3000, 185'; prior_variance = '1/0.06, 1/6'; \
         variance_prior = 'inverse-gamma(3, 180000)'"
    )
}

#[test]
fn every_estimator_finds_the_evidence_of_the_radiata_pair() {
    for (predictor, truth) in [("x", -310.507_266), ("z", -301.650_158)] {
        let model = target(&radiata(predictor));
        let others = ["name = 'chib'", "name = 'bridge'; proposal = 'laplace'; sampler = 'gibbs'"];
        for method in SIMULATING.into_iter().chain(others) {
            assert_sound(run(&*model, method, 1).unwrap().get("log_evidence").unwrap(), truth, method);
        }
    }
}

#[test]
fn the_harmonic_mean_is_far_too_high_and_says_not_to_trust_it() {
    let output = run(&*target(&radiata("x")), "name = 'harmonic-mean'", 1).unwrap();
    let estimate = output.get("log_evidence").unwrap();
    assert!(estimate.value > -310.507 + 1.0 && matches!(estimate.status, Status::Unreliable(_)));
}

#[test]
fn the_harmonic_mean_is_right_where_the_prior_outweighs_the_data() {
    for settings in [
        "family = 'beta-binomial'; trials = 3; successes = 1; prior = 'beta(20, 20)'",
        "family = 'log-linear'; levels = '2x2'; counts = '1, 0, 2, 1'; prior = 'dirichlet:20'",
    ] {
        let model = target(settings);
        let output = run(&*model, "name = 'harmonic-mean'", 1).unwrap();
        let truth = model.truth("log_evidence", None).unwrap();
        assert!(z_score(output.get("log_evidence").unwrap(), truth).abs() < 4.0, "{settings}");
    }
}

#[test]
fn chib_handles_many_blocks() {
    let normal = target("family = 'correlated-normal'; dimension = 5; correlation = 0.6");
    assert_sound(
        &constant(&*normal, "name = 'chib'", 1),
        normal.truth("log_constant", None).unwrap(),
        "chib",
    );
}

#[test]
fn on_each_hard_target_each_estimator_is_right_or_says_that_it_may_not_be() {
    for family in ["correlated-normal", "student-t", "banana", "funnel", "separated-mixture"] {
        let hard = target(&format!("family = '{family}'; dimension = 4"));
        let truth = hard.truth("log_constant", None).unwrap();
        assert_sound(&constant(&*hard, "name = 'bridge'", 1), truth, family);
        let laplace = constant(&*hard, "name = 'laplace'", 1);
        assert!(laplace.status != Status::Ok || (laplace.value - truth).abs() < 0.1, "{family}: {laplace:?}");
        for (method, sampler) in SIMULATING.iter().flat_map(|method| [(method, "exact"), (method, "nuts")]) {
            let estimate = constant(&*hard, &format!("{method}; sampler = '{sampler}'; draws = 4000"), 1);
            let is_honest = estimate.status != Status::Ok || z_score(&estimate, truth).abs() < 4.0;
            assert!(is_honest, "{family}, {method}, {sampler}: {estimate:?} against {truth}");
        }
    }
}

#[test]
fn bridge_errors_cover_the_constant_of_the_four_cycle() {
    let cycle = target(FOUR_CYCLE);
    for sampler in ["gibbs-ars", "bayesian-ipf"] {
        let method = format!("name = 'bridge'; sampler = '{sampler}'; draws = 3000; warmup = 50");
        let covers = |seed: &u64| z_score(&constant(&*cycle, &method, *seed), 16.070_002).abs() <= 2.0;
        let covered = (1..=100).filter(covers).count();
        assert!(covered >= 90, "{sampler} covers in {covered} of 100");
    }
}

#[test]
fn bridge_errors_allow_for_a_slow_chain() {
    let normal = target("family = 'correlated-normal'; dimension = 2; correlation = 0.5");
    let truth = normal.truth("log_constant", None).unwrap();
    let method = "name = 'bridge'; proposal = 'student-t'; proposal_ratio = 1; sampler = { name = 'random-walk', scale = 0.4 }";
    let covers = |seed: &u64| z_score(&constant(&*normal, method, *seed), truth).abs() <= 2.0;
    let covered = (1..=600).filter(covers).count();
    // Four binomial standard errors below 95%.
    assert!(covered >= 549, "{covered}");
}

#[test]
fn the_skewed_proposal_reaches_a_sparse_prior_that_a_normal_cannot() {
    let saturated = target("family = 'log-linear'; levels = '2x2x2x2x2x2'; prior = 'perks'");
    let estimate = constant(&*saturated, "name = 'bridge'", 1);
    assert_sound(&estimate, saturated.truth("log_constant", None).unwrap(), "auto");
    assert!(estimate.std_error.unwrap() < 0.1);
    assert_ne!(constant(&*saturated, "name = 'bridge'; proposal = 'normal'", 1).status, Status::Ok);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// A proposal that was not normalised would shift the estimate by the log of its mass.
    #[test]
    fn every_proposal_is_normalised_whatever_the_scale_and_skew(
        shape in 0.05..50.0_f64,
        log_rate in -20.0..20.0_f64,
        dimension in 1..9_usize,
        proposal in select(&["auto", "normal", "student-t", "warp-3", "skewed", "laplace"][..]),
    ) {
        let distribution = format!("gamma({shape}, {})", log_rate.exp());
        let gamma = target(&format!("family = 'distribution'; distribution = '{distribution}'; dimension = {dimension}"));
        let estimate = constant(&*gamma, &format!("name = 'bridge'; proposal = '{proposal}'; draws = 3000"), 1);
        assert_sound(&estimate, gamma.truth("log_constant", None).unwrap(), proposal);
    }
}
