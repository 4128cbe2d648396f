//! Model probabilities against values computed elsewhere, and search against enumeration.

use bayesbench::Status;

use super::*;

fn select(data: &str, prior: &str, settings: &str) -> Output {
    run(&*target(&format!("{data}; prior = '{prior}'")), &format!("select; {settings}"))
}

/// Checks the probabilities of `models`, each to four standard errors and `slack` of its size.
fn assert_probabilities(data: &str, prior: &str, space: &str, models: &[(&str, f64)], slack: f64) -> Output {
    let names: Vec<&str> = models.iter().map(|(model, _)| *model).collect();
    let output = select(data, prior, &format!("space = '{space}'; top = 2; models = '{}'", names.join(";")));
    for (model, expected) in models {
        assert_agrees(output.get(&format!("probability[{model}]")).unwrap(), *expected, slack * expected);
    }
    output
}

#[test]
fn lymphoma_probabilities_under_each_prior() {
    for (prior, expected, slack) in [
        ("dirichlet:1/2", [0.48169, 0.19461, 0.22183, 0.09445], 1e-4),
        ("perks", [0.42434, 0.38129, 0.17768, 0.00926], 1e-3),
        ("jeffreys", [0.43197, 0.12787, 0.18526, 0.25143], 1e-4),
        ("log-normal", [0.457, 0.320, 0.190, 0.027], 0.02),
    ] {
        let models: Vec<_> = ["RC+CS", "RC+S", "RC+RS", "RCS"].into_iter().zip(expected).collect();
        assert_probabilities(LYMPHOMA, prior, "graphical", &models, slack);
    }
}

#[test]
fn the_four_cycle_wins_the_toxaemia_table_at_alpha_one_half_only() {
    let (chain, cycle) = ("HP+PS+SC", "HP+PS+SC+CH");
    assert_probabilities(TOXAEMIA, "dirichlet:1/2", "graphical", &[(cycle, 0.958), (chain, 0.041)], 0.015);
    assert_probabilities(TOXAEMIA, "perks", "graphical", &[(cycle, 0.00054), ("HPS+SC", 1.5e-7)], 0.04);
    assert_probabilities(TOXAEMIA, "log-normal", "graphical", &[(cycle, 0.0042)], 0.02);
    assert_probabilities(TOXAEMIA, "jeffreys", "decomposable", &[("HPS+SC", 0.00005)], 0.1);
}

#[test]
fn a_named_estimator_runs_even_where_the_screen_would_do() {
    let [bridge, importance] = ["bridge", "importance"].map(|estimator| {
        let settings =
            format!("space = 'graphical'; top = 1; models = 'HP+PS+SC'; estimator = '{estimator}'");
        select(TOXAEMIA, "log-normal", &settings).get("log_evidence[HP+PS+SC]").unwrap().clone()
    });
    assert_ne!(bridge.value, importance.value);
    assert_same(&bridge, &importance);
}

#[test]
fn decomposable_models_of_the_heart_table() {
    let models = [("ACE+BC+DE+F", 0.248861), ("ACE+ADE+BC+F", 0.104017), ("ACE+AD+BC+F", 0.101431)];
    let output = assert_probabilities(HEART, "perks", "decomposable", &models, 5e-6);
    assert_eq!(output.get("models_considered").unwrap().value, 18_154.0);
}

#[test]
fn graphical_models_of_the_heart_table_have_the_evidence_that_each_has_alone() {
    let output = select(HEART, "perks", "space = 'graphical'; top = 3");
    assert_eq!(output.get("models_considered").unwrap().value, 32_768.0);
    let leading: Vec<_> = output.estimates().filter(|(name, _)| name.starts_with("log_evidence")).collect();
    assert_eq!(leading[0].0, "log_evidence[A:C + A:E + B:C + B:E + D:E + F]");
    for (name, found) in leading {
        let model = name.trim_start_matches("log_evidence[").trim_end_matches(']');
        assert_same(found, &estimate(&*posterior(model, HEART, "perks"), "factorised", "log_evidence"));
        assert!(found.std_error.unwrap() <= 0.0101);
    }
}

#[test]
fn mc3_agrees_with_enumeration() {
    for (data, prior, space) in [
        (HEART, "perks", "decomposable"),
        (HEART, "log-normal", "graphical"),
        (TOXAEMIA, "dirichlet:1/2", "hierarchical"),
        (LYMPHOMA, "jeffreys", "hierarchical"),
    ] {
        let by = |search| {
            select(data, prior, &format!("space = '{space}'; search = '{search}'; top = 3; tolerance = 0.02"))
        };
        let (all, searched) = (by("enumerate"), by("mc3"));
        let shared = searched
            .estimates()
            .filter(|(name, _)| name.starts_with("prob") || name.starts_with("inclusion"));
        let pairs: Vec<_> = shared.filter_map(|(name, found)| Some((found, all.get(name)?))).collect();
        assert!(pairs.len() >= 6);
        for (found, expected) in pairs {
            assert_eq!(found.status, Status::Ok);
            assert_same(found, expected);
        }
    }
}

#[test]
fn the_errors_of_a_search_are_honest() {
    let target = target(HEART);
    let square = |seed| {
        let settings = "select; search = 'mc3'; tolerance = 0.05; top = 1; models = 'ACE+BC+DE+F'";
        let output = try_run(&*target, settings, seed).unwrap();
        let found = output.get("probability[ACE+BC+DE+F]").unwrap();
        ((found.value - 0.248861) / found.std_error.unwrap()).powi(2)
    };
    // Squares of t on 15 degrees of freedom have a mean of 1.15 and a variance of 3.4.
    let mean = (1..=20).map(square).sum::<f64>() / 20.0;
    assert!((0.3..2.8).contains(&mean), "{mean}");
}

#[test]
fn a_whole_space_can_be_listed() {
    let output = select(HEART, "perks", "top = 20000");
    let listed = output.series("models").unwrap().column("probability").unwrap();
    assert!(listed.len() == 18_154 && (listed.iter().sum::<f64>() - 1.0).abs() < 1e-9);
    assert!(listed.is_sorted_by(|a, b| a >= b));
}

#[test]
fn a_search_of_a_sparse_table_of_eight_factors_settles() {
    let data =
        format!("data = '{}/tests/fixtures/loglinear/simulated-sparse.csv'", env!("CARGO_MANIFEST_DIR"));
    let [a, b] =
        [1, 2].map(|seed| try_run(&*target(&data), "select; top = 3; tolerance = 0.02", seed).unwrap());
    for (name, found) in a.estimates().filter(|(name, _)| name.starts_with("probability")) {
        assert_eq!(found.status, Status::Ok);
        assert_same(found, b.get(name).unwrap());
    }
}

#[test]
fn occams_window_drops_models_with_a_better_submodel() {
    // RCS is within a factor of 20 of the best, but holds it; RC+RS and RC+S hold nothing better.
    let output = select(LYMPHOMA, "dirichlet:1/2", "window = 20; models = 'RCS;RC+S'");
    assert_eq!(output.get("probability[RCS]").unwrap().value, 0.0);
    assert_agrees(output.get("probability[RC+S]").unwrap(), 0.19461 / (0.48169 + 0.19461 + 0.22183), 1e-5);
}

#[test]
fn model_averages_weight_each_models_exact_means() {
    let models = ["R+C+S", "RC+S", "RS+C", "CS+R", "RC+CS", "RC+RS", "RS+CS", "RCS"];
    let output = select(LYMPHOMA, "perks", &format!("draws = 20000; models = '{}'", models.join(";")));
    for (series, row, parameters, variable) in
        [("cells", 1, "cells", "p[C=diffuse,S=male,R=no]"), ("interactions", 0, "sum-to-zero", "C:S")]
    {
        let part = |model: &str| {
            let target = target(&format!("{LYMPHOMA}; model = '{model}'; parameters = '{parameters}'"));
            output.get(&format!("probability[{model}]")).unwrap().value
                * target.truth("mean", Some(variable)).unwrap_or(0.0)
        };
        let column = |name| output.series(series).unwrap().column(name).unwrap()[row];
        let expected: f64 = models.into_iter().map(part).sum();
        assert_agrees(&Estimate::simulated(column("mean"), column("mean_se")), expected, 0.0);
        assert!(column("lower") < expected && expected < column("upper"));
    }
}

#[test]
fn a_prior_for_each_cell_is_not_taken_as_symmetric() {
    let prior = "dirichlet:1,2,3,4,.1,.2,.3,.4";
    let output = select(LYMPHOMA, prior, "space = 'hierarchical'; models = 'RC+CS+RS'");
    let alone = estimate(&*posterior("RC+CS+RS", LYMPHOMA, prior), "exact", "log_evidence");
    assert_same(output.get("log_evidence[RC+CS+RS]").unwrap(), &alone);
}

#[test]
fn what_is_too_large_is_refused_with_its_limit_and_an_alternative() {
    let binary = |factors: usize| vec!["2"; factors].join("x");
    for (levels, settings, words) in [
        (
            binary(9),
            "space = 'hierarchical'",
            "limit of 8 for the hierarchical space; the decomposable space takes 16",
        ),
        (binary(11), "space = 'graphical'", "limit of 10"),
        (binary(17), "space = 'decomposable'", "limit of 16"),
        (binary(6), "space = 'hierarchical'; search = 'enumerate'", "use the search `mc3`"),
        ("20x20x20".into(), "space = 'graphical'", "limit of 2048"),
        ("50x50x50".into(), "space = 'decomposable'", "limit of 65536"),
        (binary(3), "models = 'AB+BC+AC'", "is not decomposable"),
    ] {
        let target = target(&format!("levels = '{levels}'; sample_size = 100"));
        let message = try_run(&*target, &format!("select; {settings}"), 1).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}
