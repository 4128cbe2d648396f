//! Each standard family's derivatives, constant, moments and conditionals agree with its density.

use bayesbench::{Density, StreamKey};

use crate::{RATS, assert_close, assert_true_to_target, run, target, value};

pub const FAMILIES: &[&str] = &[
    "family = 'distribution'; distribution = 'gamma(1/2, 2)'; dimension = 2",
    "family = 'distribution'; distribution = 'inverse-gamma(9, 2)'",
    "family = 'distribution'; distribution = 'log-normal(1, 0.4)'",
    "family = 'distribution'; distribution = 'pareto(2, 9)'",
    "family = 'distribution'; distribution = 'uniform(-1, 3)'",
    "family = 'distribution'; distribution = 't(9, 1, 2)'",
    "family = 'correlated-normal'; correlation = -0.6; scale_ratio = 3",
    "family = 'correlated-normal'; dimension = 4; correlation = 0.5; scale_ratio = 3",
    "family = 'student-t'; degrees = 9; correlation = 0.5; scale_ratio = 2",
    "family = 'banana'; curvature = 0.3",
    "family = 'funnel'; scale = 0.7",
    "family = 'ring'; power = 3",
    "family = 'separated-mixture'; separation = 3; weight = 0.7",
    "family = 'beta-binomial'; trials = 12; successes = 12; prior = 'beta(2, 3)'",
    "family = 'beta-binomial'; trials = 12; successes = 3; prior = 'uniform(0.2, 0.9)'",
    "family = 'beta-geometric'; values = '1, 4, 2'",
    "family = 'gamma-exponential'; values = '0.4, 2.5, 1'",
    "family = 'gamma-poisson'; values = '0, 3, 5'; exposure = 2",
    "family = 'normal-mean'; values = '1, 2, 6'; variance = 4; prior = 'normal(0, 2)'",
    "family = 'normal-mean'; values = '1, 2, 6'; variance = 4; prior = 'log-normal(0, 1)'",
    "family = 'normal-variance'; data = 'builtin:shoshoni'; mean = 0.6; prior = 'inverse-gamma(2, 0.01)'",
    "family = 'normal-mean-vector'; values = '1, 2, 0, 3'; covariance = '2, 1, 1, 3'; prior_mean = '1, -1'; \
     prior_covariance = '4, -1, -1, 1'",
    "family = 'normal-mean-variance'; data = 'builtin:shoshoni'; prior_variance = '0.01'",
    "family = 'normal-mean-variance'; data = 'builtin:shoshoni'; prior_mean = '1'; conjugate = true",
    "family = 'normal-mean-variance'; data = 'builtin:shoshoni'; max_sd = 0.07",
    "family = 'normal-mean-variance'; data = 'builtin:shoshoni'; max_sd = 0.1",
    "family = 'linear-regression'; data = 'builtin:simulated-doses'; response = 'deaths'; \
     predictors = 'dose, tumours'; prior_mean = '0, 1, 2'; prior_variance = '1, 4, 9'; \
     variance_prior = 'inverse-gamma(8, 8)'",
    "family = 'logistic-regression'; data = 'builtin:simulated-doses'; response = 'deaths'; trials = 'animals'; \
     predictors = 'dose'",
    "family = 'poisson-regression'; data = 'builtin:simulated-doses'; response = 'tumours'; exposure = 'weeks'; \
     predictors = 'dose'; scaling = 'standardise'",
];

#[test]
fn derivatives_agree_with_differences() {
    let mut stream = StreamKey::from_seed(1).stream(0);
    for family in FAMILIES {
        let target = target(family);
        let mut density = target.density().unwrap();
        let size = density.dimension();
        let x: Vec<f64> = density.start().iter().map(|x| x + 0.3 * stream.normal()).collect();
        let (mut gradient, mut hessian) = (vec![0.0; size], vec![0.0; size * size]);
        assert_close(density.gradient(&x, &mut gradient), density.log_density(&x), 1e-10);
        density.hessian(&x, &mut hessian);
        for i in 0..size {
            let [above, below] = [1e-5, -1e-5].map(|step| {
                let (mut moved, mut slopes) = (x.clone(), vec![0.0; size]);
                moved[i] += step;
                (density.gradient(&moved, &mut slopes), slopes)
            });
            let agrees = |exact: f64, rise: f64| (exact - rise / 2e-5).abs() < 1e-5 * (1.0 + exact.abs());
            assert!(agrees(gradient[i], above.0 - below.0), "{family}: gradient {i}");
            assert!(
                (0..size).all(|j| agrees(hessian[i * size + j], above.1[j] - below.1[j])),
                "{family}: row {i}"
            );
        }
    }
}

/// The log integral over one or two coordinates, by the trapezoid rule in asinh of the distance from the start.
fn log_integral(density: &mut dyn Density) -> f64 {
    const STEP: f64 = 0.02;
    let (start, size) = (density.start(), density.dimension());
    let nodes: Vec<(f64, f64)> = (-400..=400)
        .map(|i| f64::from(i) * STEP)
        .map(|t| (0.05 * t.sinh(), 0.05 * STEP * t.cosh()))
        .collect();
    let (peak, mut total) = (density.log_density(&start), 0.0);
    for first in &nodes {
        for second in if size == 2 { &nodes[..] } else { &[(0.0, 1.0)] } {
            let point = [start[0] + first.0, start[size - 1] + second.0];
            total += first.1 * second.1 * (density.log_density(&point[..size]) - peak).exp();
        }
    }
    peak + total.ln()
}

#[test]
fn constants_agree_with_brute_force() {
    for family in FAMILIES {
        let target = target(family);
        let mut density = target.density().unwrap();
        if density.dimension() <= 2 {
            let (integral, truth) =
                (log_integral(&mut *density), target.truth("log_constant", None).unwrap());
            assert!((integral - truth).abs() < 1e-6, "{family}: {integral}, not {truth}");
        }
    }
}

#[test]
fn moments_and_intervals_agree_with_every_route_to_draws() {
    for family in FAMILIES {
        let target = target(family);
        let own = [
            ("exact", target.exact_kernel().is_ok()),
            ("gibbs", target.gibbs_kernel().is_ok()),
            ("slice", true),
        ];
        for (sampler, _) in own.into_iter().filter(|sampler| sampler.1) {
            let output = run(
                &*target,
                &format!("name = 'mcmc'; sampler = '{sampler}'; draws = 5000; report = 'intervals'"),
            );
            // An interval that ends on a bound has no error of the usual kind.
            let on_bound =
                ["gamma(1/2", "pareto", "uniform(0.2", "max_sd"].iter().any(|kind| family.contains(kind));
            let mut judged = bayesbench::Output::default();
            for (quantity, estimate) in
                output.estimates().filter(|(name, _)| !(on_bound && name.starts_with("hpd")))
            {
                judged.push(quantity, estimate.clone());
            }
            assert_true_to_target(&*target, &judged, &format!("{sampler} on {family}"));
        }
    }
}

#[test]
fn conditionals_are_the_density_with_the_right_constant() {
    let mut stream = StreamKey::from_seed(1).stream(0);
    for family in FAMILIES {
        let target = target(family);
        let (Ok(mut conditionals), Ok(mut density)) = (target.conditionals(), target.density()) else {
            continue;
        };
        for (block, range) in conditionals.blocks().into_iter().enumerate() {
            let mut x = density.start();

            let at_start = density.log_density(&x) - conditionals.log_conditional(block, &x);
            conditionals.draw(block, &mut x, &mut stream);
            assert_close(density.log_density(&x) - conditionals.log_conditional(block, &x), at_start, 1e-8);
            if range.len() == 1 {
                let centre = x[range.start];
                let ordinate = |i: i32| {
                    x[range.start] = centre + 0.005 * f64::from(i);
                    0.005 * conditionals.log_conditional(block, &x).exp()
                };
                assert_close((-5000..5000).map(ordinate).sum(), 1.0, 1e-6);
            }
        }
    }
}

#[test]
fn likelihoods_have_every_constant() {
    let poisson = target("family = 'gamma-poisson'; values = '0, 3'; exposure = 2");
    assert_close(poisson.log_likelihood(&[0.0]).unwrap(), -4.0 + (8.0f64 / 6.0).ln(), 1e-12);
    let normal = target("family = 'normal-mean-variance'; values = '1, 3'");
    assert_close(normal.log_likelihood(&[0.0, 0.0]).unwrap(), -std::f64::consts::TAU.ln() - 5.0, 1e-12);
    let binomial = target("family = 'beta-binomial'; trials = 9; successes = 4");
    assert_close(binomial.truth("log_evidence", None).unwrap(), 0.1f64.ln(), 1e-12);
}

#[test]
fn radiata_pines_have_their_known_evidence() {
    for (predictor, evidence) in [("x", -310.507_266), ("z", -301.650_158)] {
        let pines = target(&format!(
            "family = 'linear-regression'; data = 'builtin:radiata'; response = 'y'; predictors = '{predictor}'; \
             scaling = 'centre'; conjugate = true; prior_mean = '3000, 185'; prior_variance = '1/0.06, 1/6'; \
             variance_prior = 'inverse-gamma(3, 180000)'"
        ));
        assert_close(pines.truth("log_evidence", None).unwrap(), evidence, 1e-6);
    }
}

#[test]
fn rats_have_their_known_posteriors() {
    let vague = [
        [242.649, 1.326, 240.046, 245.252],
        [68.462, 1.483, 65.552, 71.372],
        [263.81, 31.09, 209.82, 331.43],
    ];
    let firmer = [
        [242.224, 1.331, 239.603, 244.828],
        [68.312, 1.487, 65.391, 71.227],
        [265.84, 31.46, 211.23, 334.30],
    ];
    for (prior, table) in [("", vague), ("prior_variance = '1000'; max_sd = 100", firmer)] {
        let exact = run(&*target(&format!("{RATS}; {prior}")), "name = 'exact'");
        for ((variable, unit), row) in
            [("intercept", 0.001), ("day", 0.001), ("sigma2", 0.01)].into_iter().zip(table)
        {
            for (quantity, expected) in ["mean", "sd", "lower", "upper"].into_iter().zip(row) {
                assert_close(value(&exact, &format!("{quantity}[{variable}]")), expected, unit);
            }
        }
    }
}

#[test]
fn quadrature_finds_both_peaks_when_prior_and_data_conflict() {
    for family in [
        "family = 'normal-mean'; values = '8'; variance = 1; prior = 'cauchy(0, 0.000001)'",
        "family = 'normal-mean-variance'; values = '9, 10, 11, 10, 9.5, 10.5'; prior_variance = '3'",
    ] {
        let target = target(family);
        let mut density = target.density().unwrap();
        let size = density.dimension();
        // In asinh of the mean, which resolves the prior's spike, and along the log variance.
        let mut total = 0.0;
        for t in (-9000..9000).map(|i| f64::from(i) * 0.002) {
            for (u, weight) in
                (-40..160).map(|j| (f64::from(j) * 0.1, if size == 2 { 0.1 } else { 1.0 / 200.0 }))
            {
                total += 0.002
                    * 1e-6
                    * t.cosh()
                    * weight
                    * density.log_density(&[1e-6 * t.sinh(), u][..size]).exp();
            }
        }
        assert_close(target.truth("log_constant", None).unwrap(), total.ln(), 1e-5);
    }
}

#[test]
fn more_coefficients_than_rows_and_text_predictors_are_fine() {
    let wide = target(
        "family = 'linear-regression'; data = 'builtin:lymphoma'; response = 'count'; conjugate = true; \
         prior_variance = '4'; variance_prior = 'inverse-gamma(5, 5)'",
    );
    assert_eq!(wide.density().unwrap().variables().len(), 5);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("wide.csv");
    std::fs::write(&path, "y,a,b,c\n1,2,4,5\n3,1,2,-1\n").unwrap();
    let singular = target(&format!(
        "family = 'linear-regression'; data = '{}'; response = 'y'; prior_variance = '1'; \
         variance_prior = 'inverse-gamma(9, 9)'",
        path.display()
    ));
    for target in [wide, singular] {
        assert_true_to_target(&*target, &run(&*target, "name = 'mcmc'; sampler = 'nuts'"), "nuts");
    }
}

#[test]
fn predictors_keep_the_order_in_which_they_are_listed() {
    let variables = |keys: &str| {
        let doses = target(&format!(
            "family = 'poisson-regression'; data = 'builtin:simulated-doses'; response = 'Tumours'; {keys}"
        ));
        doses.density().unwrap().variables().join(" ")
    };
    assert_eq!(variables("predictors = 'weeks, dose'"), "intercept weeks dose");
    assert_eq!(variables("exposure = 'weeks'"), "intercept dose animals deaths");
    assert!(
        variables("predictors = 'deaths'; categorical = 'deaths'")
            .starts_with("intercept deaths[2] deaths[4]")
    );
}
