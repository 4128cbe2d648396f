//! Densities and quantiles against R, where libraries have been known to give NaN or wrong values.

use proptest::prelude::*;

use crate::{assert_close, fixture, run, target, value};

fn named(distribution: &str) -> Box<dyn bayesbench::Truth> {
    target(&format!("family = 'distribution'; distribution = '{distribution}'"))
}

#[test]
fn quantiles_and_densities_agree_with_r() {
    let mut reader = csv::Reader::from_path(fixture("distributions.csv")).unwrap();
    let rows: Vec<(String, f64, f64, f64, f64)> = reader.deserialize().map(Result::unwrap).collect();
    assert_eq!(rows.len(), 18);
    for (name, lower, median, upper, log_density) in rows {
        let distribution = named(&name);
        for (quantity, expected) in [("lower", lower), ("median", median), ("upper", upper)] {
            let found = distribution.truth(quantity, Some("theta")).unwrap();
            assert!((found / expected - 1.0).abs() < 1e-7, "{name}: {quantity} is {found}, not {expected}");
        }
        assert_close(distribution.marginal_density("theta", median).unwrap().ln(), log_density, 1e-7);
    }
}

#[test]
fn a_gamma_density_survives_a_large_shape_and_a_tiny_rate() {
    // 80^80 exp(-80) / Gamma(80) by Stirling's series, over x.
    let expected = (80.0 / std::f64::consts::TAU).sqrt() * (-1.0 / 960.0f64).exp() / 8e6;
    assert_close(named("gamma(80, 1e-5)").marginal_density("theta", 8e6).unwrap() / expected, 1.0, 1e-8);
}

#[test]
fn the_highest_density_interval_reaches_a_bound_or_does_not_exist() {
    let exponential = run(&*named("exponential(2)"), "name = 'exact'");
    assert_eq!(value(&exponential, "hpd_lower[theta]"), 0.0);
    assert_eq!(value(&exponential, "mode[theta]"), 0.0);
    assert_close(value(&exponential, "hpd_upper[theta]"), 20f64.ln() / 2.0, 1e-12);
    assert_eq!(named("beta(1/2, 1/2)").truth("hpd_lower", Some("theta")), None);
    assert_eq!(named("cauchy(0, 1)").truth("mean", Some("theta")), None);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn intervals_hold_their_probability_and_none_is_shorter_than_the_hpd(
        name in prop::sample::select(&["gamma", "inverse-gamma", "beta", "log-normal", "pareto"][..]),
        a in 1.1..6.0f64,
        b in 0.3..4.0f64,
        level in 0.1..0.99f64,
    ) {
        let distribution = named(&format!("{name}({a}, {b})"));
        let [hpd, equal] = ["hpd", "equal-tailed"]
            .map(|kind| run(&*distribution, &format!("name = 'credible-interval'; kind = '{kind}'; level = {level}")));
        prop_assert!(value(&hpd, "width") <= value(&equal, "width") * (1.0 + 1e-9));
        for interval in [hpd, equal] {
            let above = |end| distribution.truth("probability_above", Some(&value(&interval, end).to_string())).unwrap();
            prop_assert!((above("from") - above("to") - level).abs() < 1e-8);
        }
    }
}
