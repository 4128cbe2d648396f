use crate::support::*;

const EIGHT: &str = "family = 'dirichlet-mixture'; values = '9.2, 9.8, 18.4, 19.5, 20.8, 22.3, 24.1, 32.8'";
const GALAXIES: &str = "family = 'dirichlet-mixture'; data = 'builtin:galaxies'";
const ALGORITHMS: [&str; 4] = ["'auxiliary'", "'collapsed'", "'split-merge'", "'split-merge'; scans = 0"];

fn assert_each_sampler_agrees(target: &str, draws: usize, fewest: usize) {
    let exact = run(target, EXACT);
    for algorithm in ALGORITHMS {
        let method =
            format!("name = 'partition-mcmc'; algorithm = {algorithm}; draws = {draws}; series_draws = 0");
        assert_agrees(&run(target, &method), &exact, fewest, &format!("{algorithm} on {target}"));
    }
}

#[test]
fn the_restaurant_has_its_known_counts_and_partition_probabilities() {
    for (size, mean) in [(10, 2.928968), (20, 3.597740), (82, 4.990020)] {
        assert_values(
            &run(&format!("family = 'dirichlet-process'; size = {size}"), EXACT),
            &[("mean[K]", mean)],
            1e-6,
        );
    }
    let pairs = "family = 'dirichlet-process'; size = 4; partition = '3 4 | 1, 2'";
    assert_values(
        &run(pairs, EXACT),
        &[("partition_probability", 1.0 / 24.0), ("variance[G]", 0.125)],
        1e-12,
    );
    assert_values(
        &run(&format!("{pairs}; components = 5"), EXACT),
        &[("partition_probability", 0.048)],
        1e-12,
    );
}

#[test]
fn every_construction_gives_the_same_process() {
    let process = "family = 'dirichlet-process'; size = 9; concentration = 1.7; base_probability = 0.3; partition = '1 3 | 2'";
    for (components, constructions) in
        [("", ["stick-breaking", "restaurant"]), ("components = 4", ["multinomial", "urn"])]
    {
        let target = format!("{process}; {components}");
        for (construction, fewest) in constructions.into_iter().zip([8, 6]) {
            let found = run(
                &target,
                &format!("name = 'simulate-process'; construction = '{construction}'; draws = 40000"),
            );
            assert_agrees(&found, &run(&target, EXACT), fewest, construction);
        }
    }
}

#[test]
fn the_multinomial_process_nears_its_limit_as_one_over_m() {
    let distance = |components: usize| {
        let target = format!("family = 'dirichlet-process'; size = 20; components = {components}");
        get(&run(&target, EXACT), "distance_to_limit").value
    };
    assert!((distance(1000) / distance(10_000) - 10.0).abs() < 0.1);
}

#[test]
fn two_points_have_the_evidence_of_student_densities() {
    let target = "family = 'dirichlet-mixture'; values = '0, 2'; base_units = 'data'; base_weight = 1; variance_prior = '1, 1'";
    // Alone, each is t with 2 degrees and squared scale 2. After 0, the second has 3 degrees and squared scale 1.
    let alone = |y: f64| 0.25 * (1.0 + y * y / 4.0).powf(-1.5);
    let after = 2.0 / (std::f64::consts::PI * 3f64.sqrt()) / (1.0 + 4.0 / 3.0f64).powi(2);
    let evidence = alone(0.0) * f64::midpoint(alone(2.0), after);
    let expected = [("log_evidence", evidence.ln()), ("together[1:2]", after / (after + alone(2.0)))];
    assert_values(&run(target, EXACT), &expected, 1e-12);
}

#[test]
fn every_sampler_matches_the_enumerated_posterior() {
    for keys in [
        "",
        "components = 3; concentration = 2",
        "concentration_prior = '2, 1'",
        "components = 5; concentration_prior = '0.5, 0.5'",
    ] {
        assert_each_sampler_agrees(&format!("{EIGHT}; {keys}"), 5000, 25);
    }
}

#[test]
fn without_the_likelihood_every_sampler_returns_its_prior() {
    let twenty = (1..=20).map(|i| i.to_string()).collect::<Vec<_>>().join(",");
    assert_each_sampler_agrees(
        &format!("family = 'dirichlet-mixture'; values = '{twenty}'; prior_only = true"),
        4000,
        7,
    );
    let target = format!("{EIGHT}; prior_only = true; components = 4; concentration_prior = '3, 2'");
    assert_values(&run(&target, EXACT), &[("mean[concentration]", 1.5), ("log_evidence", 0.0)], 1e-7);
    assert_each_sampler_agrees(&target, 4000, 25);
}

#[test]
fn the_mean_density_is_the_ratio_of_evidences() {
    for prior in ["concentration = 2", "components = 3"] {
        let target = |more: &str| {
            format!(
                "family = 'dirichlet-mixture'; values = '-1, -0.8, 0.5, 2{more}'; base_units = 'data'; {prior}"
            )
        };
        let found = run(&target(""), "name = 'partition-mcmc'; draws = 2000; series_draws = 4000");
        let evidence = |more: &str| get(&run(&target(more), EXACT), "log_evidence").value;
        for point in [0, 20, 80, 150] {
            let exact =
                (evidence(&format!(", {}", column(&found, "density", "x")[point])) - evidence("")).exp();
            let (mean, error) =
                (column(&found, "density", "mean")[point], column(&found, "density", "mean_se")[point]);
            assert!((mean - exact).abs() < BAR * error, "{prior}, point {point}: {mean} against {exact}");
        }
    }
}

#[test]
fn the_samplers_agree_on_the_galaxies_and_series_change_no_estimate() {
    let sample =
        |keys: &str| run(GALAXIES, &format!("name = 'partition-mcmc'; draws = 2500; warmup = 300; {keys}"));
    let collapsed = sample("algorithm = 'collapsed'");
    for other in ["algorithm = 'auxiliary'", "algorithm = 'split-merge'"] {
        assert_near(&get(&sample(other), "mean[K]").minus(get(&collapsed, "mean[K]")), 0.0, other);
    }
    assert!(collapsed.estimates().eq(sample("algorithm = 'collapsed'; series_draws = 0").estimates()));
    let together = column(&collapsed, "coclustering", "together");
    // The slowest galaxy is with itself always, with the third slowest mostly, and with the median hardly ever.
    assert!(together[0] == 1.0 && together[1] > 0.8 && together[20] < 0.05);
}

#[test]
fn vague_priors_and_wild_outliers_leave_everything_finite() {
    let target = "family = 'dirichlet-mixture'; values = '0, 0, 0, 1, 1e9'; base_units = 'data'; \
                  variance_prior = '0.001, 0.001'; concentration_prior = '0.001, 0.001'";
    for keys in ["", "components = 1", "components = 2"] {
        for algorithm in ALGORITHMS {
            let output = run(
                &format!("{target}; {keys}"),
                &format!("name = 'partition-mcmc'; algorithm = {algorithm}; draws = 200; series_draws = 50"),
            );
            assert!(
                get(&output, "mean[K]").value.is_finite()
                    && get(&output, "mean[concentration]").value.is_finite()
            );
            assert!(column(&output, "density", "mean").iter().all(|density| density.is_finite()));
        }
    }
}
