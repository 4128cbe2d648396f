//! Constants against values computed elsewhere, and estimators against constants.

use bayesbench::Status;

use super::*;

#[test]
fn conditional_dirichlet_constants_are_exact_to_six_places() {
    for (model, levels, alpha, exact, laplace_error) in [
        ("A+B", "2x2", "1/4", 2.289460, Some(-0.4516)),
        ("AB+BC", "2x2x2", "1/8", 9.159450, Some(-1.7922)),
        ("ABC", "2x2x2", "1/8", 16.155347, Some(-3.4845)),
        ("ABC", "3x3x3", "1/2", -5.806223, Some(-4.1363)),
        ("A+B+C+D", "2x2x2x2", "1/16", 4.578920, Some(-0.9032)),
        ("ABCD", "2x2x2x2", "1/16", 43.834106, Some(-10.6419)),
        ("ABCD", "3x3x3x3", "1/2", -62.111515, Some(-12.4255)),
        ("ABCD", "4x4x4x4", "1/2", -345.028023, None),
        ("AB+BC+AC", "2x2x2", "1/8", 12.202851, None),
        ("AB+BC+AC", "2x2x2", "1/2", 0.092235, None),
        (CYCLE, "2x2x2x2", "1/16", 16.070002, None),
        (CYCLE, "2x2x2x2", "1/2", -14.329464, None),
    ] {
        let target = prior(model, levels, &format!("dirichlet:{alpha}"));
        assert_agrees(&estimate(&*target, "exact", "log_constant"), exact, 1e-6);
        assert!((target.truth("log_constant", None).unwrap() - exact).abs() < 1e-6);
        if let Some(error) = laplace_error {
            let laplace = estimate(&*target, "laplace", "log_constant");
            assert_agrees(&laplace, exact + error, 1e-4);
            assert_ne!(laplace.status, Status::Ok);
        }
    }
}

#[test]
fn larger_cycles_agree_with_independent_simulations() {
    for (levels, expected, error) in [
        ("3x2x2x2", 24.585, 0.004),
        ("2x3x2x2", 24.585, 0.004),
        ("3x3x2x2", 36.943, 0.006),
        ("3x3x3x3", 65.604, 0.012),
    ] {
        let found = estimate(&*prior(CYCLE, levels, "perks"), "factorised; tolerance = 0.03", "log_constant");
        assert_agrees(&found, expected, 3.0 * error);
        assert!(found.std_error.unwrap() <= 0.03 && found.status == Status::Ok, "{found:?}");
    }
}

#[test]
fn the_bridge_covers_the_four_cycle_in_nine_seeds_of_ten() {
    let target = prior(CYCLE, "2x2x2x2", "perks");
    let covers = |&seed: &u64| {
        let output = try_run(&*target, "bridge; sampler = 'bayesian-ipf'; draws = 2000", seed).unwrap();
        let found = output.get("log_constant").unwrap();
        (found.value - 16.070002).abs() <= 2.0 * found.std_error.unwrap()
    };
    let covered = (1..=100).filter(covers).count();
    assert!(covered >= 90, "{covered}");
}

#[test]
fn the_path_over_concentration_has_honest_errors() {
    let target = prior(CYCLE, "2x2x2x2", "perks");
    let square = |seed| {
        let output = try_run(&*target, "concentration-path; tolerance = 0.05", seed).unwrap();
        let found = output.get("log_constant").unwrap();
        ((found.value - 16.070002) / found.std_error.unwrap()).powi(2)
    };
    // The central 99.9% of chi-squared on 50 degrees of freedom.
    let total: f64 = (1..=50).map(square).sum();
    assert!((23.5..89.6).contains(&total), "{total}");
}

#[test]
fn the_path_over_concentration_finds_a_saturated_constant_in_63_dimensions() {
    let target = prior("ABCDEF", "2x2x2x2x2x2", "perks");
    let found = estimate(&*target, "concentration-path; tolerance = 0.05", "log_constant");
    assert_agrees(&found, target.truth("log_constant", None).unwrap(), 0.0);
}

#[test]
fn quadrature_agrees_with_simulation_on_uneven_and_sparse_tables() {
    for settings in [
        "model = 'AB+BC+AC'; levels = '2x2x2'; counts = '0, 4, 2, 6, 5, 1, 3, 0'",
        "model = 'AB+BC+AC'; levels = '3x2x2'; counts = '900, 3, 2, 6, 500, 1, 3, 0, 70, 0, 12, 4000'",
        "model = 'AB+BC+AC'; levels = '2x2x2'; counts = '1, 0, 0, 0, 2, 0, 0, 0'; prior = 'dirichlet:1,2,3,4,.1,.2,.3,.4'",
        "model = 'AB+BC+CD+DE+EA+F'; data = 'builtin:heart'; prior = 'dirichlet:1/2'",
    ] {
        let target = target(settings);
        let exact = estimate(&*target, "exact", "log_evidence");
        assert_same(&estimate(&*target, "concentration-path; tolerance = 0.03", "log_evidence"), &exact);
        assert_same(&estimate(&*target, "bridge; draws = 4000", "log_evidence"), &exact);
    }
}

#[test]
fn a_large_sample_in_two_cells_is_no_obstacle_to_the_log_normal_prior() {
    let target = target(
        "model = 'AB+BC+AC'; levels = '2x2x2'; counts = '5000,0,0,0,0,0,0,5000'; prior = 'log-normal'",
    );
    let found = estimate(&*target, "bridge; draws = 4000", "log_evidence");
    assert!(found.status == Status::Ok && found.std_error.unwrap() < 0.05, "{found:?}");
}

#[test]
fn heart_bayes_factors() {
    let evidence = |model| estimate(&*posterior(model, HEART, "perks"), "factorised", "log_evidence");
    let best = evidence("AC+BC+AD+AE+CE+DE+F");
    for (model, expected) in [
        ("AC+BC+AD+AE+BE+DE+F", 0.33),
        ("AC+BC+AD+AE+BE+CE+DE+F", 1.69),
        ("AC+BC+AD+AE+CE+DE+BF", 1.58),
        ("BC+ACE+ADE+F", 7.94),
    ] {
        assert_agrees(&best.minus(&evidence(model)), expected, 0.02);
    }
}

#[test]
fn jeffreys_constants_in_closed_form() {
    for (levels, expected) in [
        ("2x2x2", 3.644208),
        ("2x2x3", 4.173454),
        ("2x2x4", 4.259691),
        ("2x3x4", 3.622253),
        ("3x2x4", 4.853476),
        ("3x3x4", 3.856849),
    ] {
        assert_agrees(
            &estimate(&*prior("AB+BC", levels, "jeffreys"), "exact", "log_constant"),
            expected,
            1e-6,
        );
    }
    // The ordering has to be found: C, then A or D, then the rest.
    let target = prior("ACD+BC+ACE", "2x3x2x2x2", "jeffreys");
    let bridge = estimate(&*target, "bridge; sampler = 'block-independence'", "log_constant");
    assert_same(&bridge, &estimate(&*target, "exact", "log_constant"));
}

#[test]
fn jeffreys_constants_without_a_closed_form() {
    for (model, levels, expected, slack) in [
        ("AB+BC+CD", "2x2x2x2", 5.019, 0.002),
        ("AB+BC+CD", "3x3x2x2", 5.621, 0.002),
        ("AB+BC+CD", "3x3x3x3", 6.046, 0.002),
        ("AB+BC+AC", "2x2x2", 3.83, 0.02),
        (CYCLE, "2x2x2x2", 5.51, 0.04),
    ] {
        let target = prior(model, levels, "jeffreys");
        assert_eq!(target.truth("log_constant", None), None);
        assert_agrees(&estimate(&*target, "factorised; tolerance = 0.005", "log_constant"), expected, slack);
    }
}

#[test]
fn the_log_normal_prior_integrates_to_one() {
    let target = prior("AB+BC", "3x2x4", "log-normal:3");
    assert_agrees(&estimate(&*target, "laplace", "log_constant"), 0.0, 1e-9);
}

#[test]
fn the_evidences_of_all_tables_of_a_size_add_up_to_one() {
    for (prior, slack) in [("dirichlet:0.3", 1e-12), ("jeffreys", 1e-12), ("log-normal", 0.01)] {
        let tables = (0..4)
            .flat_map(|a| (a..4).map(move |b| [0, 1, 2, 3].map(|c| u8::from(a == c) + u8::from(b == c))));
        let probability = |[a, b, c, d]: [u8; 4]| {
            let target = target(&format!(
                "model = 'A+B'; levels = '2x2'; counts = '{a},{b},{c},{d}'; prior = '{prior}'"
            ));
            estimate(&*target, "factorised", "log_evidence").value.exp()
        };
        assert!((tables.map(probability).sum::<f64>() - 1.0).abs() < slack, "{prior}");
    }
}

#[test]
fn concentration_changes_both_the_bayes_factor_and_the_posterior() {
    let at = |alpha: &str| {
        let target = |model| posterior(model, LYMPHOMA, &format!("dirichlet:{alpha}"));
        let evidence = |model| estimate(&*target(model), "factorised", "log_evidence").value;
        let mean = estimate(&*target("RC+S"), "mcmc; report = 'moments'", "mean[C:R]").value;
        (evidence("RC+S") - evidence("R+C+S"), mean)
    };
    let (weak, strong) = (at("1/8"), at("10/8"));
    assert!((weak.0 - strong.0).abs() > 0.1 && (weak.1 - strong.1).abs() > 0.1, "{weak:?} {strong:?}");
}
