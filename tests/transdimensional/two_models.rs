use bayesbench::{Catalog, Status, StreamKey};

use crate::support::*;

const TOY: &str = "family = 'two-model-toy'";
const SHOSHONI: &str = "family = 'normal-or-skew'; data = 'builtin:shoshoni'; mu_range = '0, 1'";

fn shoshoni(more: &str) -> String {
    format!("{SHOSHONI}; variance_prior = '2, 0.01'; {more}")
}

#[test]
fn the_toy_has_its_known_moments_and_acceptance_rates() {
    let exact = run(TOY, EXACT);
    let moments =
        [("probability[1]", 1.0 / 3.0), ("mean[x]", 11.0 / 18.0), ("sd[x]", (7.0f64 / 162.0).sqrt())];
    assert_values(&exact, &moments, 1e-12);
    assert_values(&exact, &[("acceptance[up]", 0.759365), ("acceptance[down]", 0.379682)], 1e-6);
    assert_agrees(&run(TOY, "name = 'reversible-jump'"), &exact, 6, "the toy");
}

#[test]
fn stated_errors_match_the_spread_over_seeds() {
    let catalog = Catalog::builtin();
    let target = catalog.target(TOY).unwrap();
    let method =
        catalog.method("name = 'reversible-jump'\ndraws = 500\nwarmup = 50\nseries_draws = 0").unwrap();
    let runs: Vec<_> =
        (0..200).map(|seed| method.run(&*target, StreamKey::from_seed(seed)).unwrap()).collect();
    for (name, index) in [("probability", "1"), ("acceptance", "down")] {
        let truth = target.truth(name, Some(index)).unwrap();
        let estimates = runs.iter().map(|output| get(output, &format!("{name}[{index}]")));
        let square =
            estimates.map(|e| ((e.value - truth) / e.std_error.unwrap()).powi(2)).sum::<f64>() / 200.0;
        // A mean of 200 squared standard normals has a standard deviation of 0.1.
        assert!((square - 1.0).abs() < 0.4, "{name}: {square}");
    }
}

#[test]
fn quadrature_gives_the_shoshoni_bayes_factors() {
    let exact = run(&shoshoni(""), EXACT);
    assert_values(&exact, &[("log_evidence[normal]", 15.649973), ("log_evidence[skew]", 17.599237)], 1e-6);
    assert_values(&exact, &[("bayes_factor", 7.02352)], 1e-5);
    let vaguer = run(&format!("{SHOSHONI}; variance_prior = '1, 0.001'"), EXACT);
    assert_values(&vaguer, &[("bayes_factor", 23.26181)], 1e-5);
}

#[test]
fn jumps_and_bridges_agree_with_quadrature() {
    let target = shoshoni("skew_probability = 0.2");
    let exact = run(&target, EXACT);
    assert_agrees(&run(&target, "name = 'bridge-each-model'"), &exact, 6, "the bridge");
    for proposal in ["matched", "prior"] {
        let jumps = run(
            &target,
            &format!("name = 'reversible-jump'; proposal = '{proposal}'; draws = 20000; series_draws = 4000"),
        );
        assert_agrees(&jumps, &exact, 4, proposal);
        let (means, errors) = (column(&jumps, "predictive", "mean"), column(&jumps, "predictive", "mean_se"));
        for (point, exact) in
            column(&exact, "predictive", "mean").iter().enumerate().filter(|(_, p)| **p > 0.1)
        {
            assert!((means[4 * point] - exact).abs() < BAR * errors[4 * point], "{proposal}, point {point}");
        }
    }
}

#[test]
fn without_the_likelihood_the_skew_sampler_returns_its_prior() {
    let target = shoshoni("prior_only = true; skew_probability = 0.3; skew_sd = 0.7");
    for proposal in ["matched", "prior"] {
        let output =
            run(&target, &format!("name = 'reversible-jump'; proposal = '{proposal}'; draws = 20000"));
        // E(sigma) = b^(1/2) Gamma(3/2) / Gamma(2).
        let sigma = 0.1 * std::f64::consts::PI.sqrt() / 2.0;
        let prior = [
            ("probability[skew]", 0.3),
            ("mean[mu]", 0.5),
            ("sd[mu]", 12f64.sqrt().recip()),
            ("mean[sigma]", sigma),
            ("sd[log_xi]", 0.7 * 0.3f64.sqrt()),
        ];
        prior
            .iter()
            .for_each(|(quantity, expected)| assert_near(get(&output, quantity), *expected, quantity));
    }
}

#[test]
fn a_model_that_is_never_visited_has_no_bayes_factor_by_jumps() {
    let mut stream = StreamKey::from_seed(2).stream(0);
    let values: Vec<String> = (0..2000).map(|_| stream.exponential().to_string()).collect();
    let target = format!(
        "family = 'normal-or-skew'; values = '{}'; mu_range = '-5, 5'; variance_prior = '2, 1'",
        values.join(",")
    );
    let jumps = run(&target, "name = 'reversible-jump'; draws = 1000");
    assert!(matches!(get(&jumps, "log_bayes_factor").status, Status::Undefined(_)));
    assert!(matches!(get(&jumps, "probability[skew]").status, Status::Unreliable(_)));
    let truth =
        Catalog::builtin().target(&target.replace("; ", "\n")).unwrap().truth("log_bayes_factor", None);
    assert_near(
        get(&run(&target, "name = 'bridge-each-model'; tolerance = 0.05"), "log_bayes_factor"),
        truth.unwrap(),
        "the bridge",
    );
}
