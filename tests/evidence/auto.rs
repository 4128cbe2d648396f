//! The default estimator and its sampler, which have only a density to work from.

use std::f64::consts::{PI, TAU};

use bayesbench::Status;

use crate::support::{Toy, assert_sound, constant, run, target, z_score};

const AUTO: &str = "name = 'auto'";

fn toy(dimension: usize, log_density: fn(&[f64]) -> f64) -> Toy {
    Toy { dimension, log_density, draw: |_, _| unreachable!("auto takes no exact draws") }
}

fn log_normal(x: f64, mean: f64, sd: f64) -> f64 {
    -0.5 * ((x - mean) / sd).powi(2) - sd.ln() - 0.5 * TAU.ln()
}

/// A normalised density with two unequal modes in each coordinate.
fn signs(x: &[f64]) -> f64 {
    let each = |&x: &f64| {
        let (a, b) = (0.4f64.ln() + log_normal(x, -3.0, 0.5), 0.6f64.ln() + log_normal(x, 2.0, 0.3));
        a.max(b) + (-(a - b).abs()).exp().ln_1p()
    };
    x.iter().map(each).sum()
}

#[test]
fn funnels_modes_and_skewed_groups_give_their_known_constants() {
    for settings in [
        "family = 'funnel'; dimension = 30",
        "family = 'banana'; dimension = 4; curvature = 3",
        "family = 'separated-mixture'; dimension = 3; weight = 0.8",
        "family = 'correlated-normal'; dimension = 40; scale_ratio = 1e4",
        "family = 'distribution'; distribution = 'gamma(2, 1)'; dimension = 100",
        "family = 'random-effects'; groups = 40; spread = 0",
        "family = 'random-effects'; groups = 40; spread = 0; effects = 'non-centred'",
        "family = 'squared-means'; data = 'builtin:diets'; response = 'weight'; group = 'diet'",
    ] {
        let target = target(settings);
        let estimate = constant(&*target, AUTO, 1);
        assert_sound(&estimate, target.truth("log_constant", None).unwrap(), settings);
        assert!(estimate.std_error.unwrap() <= 0.05);
    }
}

#[test]
fn the_stated_error_is_the_spread_of_the_estimates() {
    const RUNS: u64 = 30;
    let funnel = target("family = 'random-effects'; groups = 6; spread = 0");
    let truth = funnel.truth("log_constant", None).unwrap();
    let squares: f64 = (0..RUNS).map(|seed| z_score(&constant(&*funnel, AUTO, seed), truth).powi(2)).sum();
    assert!((squares / RUNS as f64 - 1.0).abs() < 4.0 * (2.0 / RUNS as f64).sqrt(), "{squares}");
}

#[test]
fn a_tight_tolerance_is_met() {
    let estimate =
        constant(&toy(3, |x| x.iter().map(|x| x - x.exp()).sum()), "name = 'auto'; tolerance = 0.002", 1);
    assert_sound(&estimate, 0.0, "logs of exponential variables");
    assert!(estimate.std_error.unwrap() <= 0.002);
}

#[test]
fn heavy_tails_kinks_and_walls_are_integrated() {
    assert_sound(
        &constant(&toy(2, |x| x.iter().map(|x| -(x * x).ln_1p()).sum()), AUTO, 1),
        2.0 * PI.ln(),
        "Cauchy",
    );
    assert_sound(&constant(&toy(4, |x| x.iter().map(|x| -2.0 * x.abs()).sum()), AUTO, 1), 0.0, "Laplace");
    let walled = toy(2, |x| if x[0] > -1.0 { -0.5 * (x[0] * x[0] + x[1] * x[1]) } else { f64::NEG_INFINITY });
    assert_sound(&constant(&walled, AUTO, 1), (TAU * 0.841_344_746).ln(), "a wall");
}

#[test]
fn narrow_modes_among_many_low_ones_are_found() {
    // The series for I0(40), times the mean over a period of a broad normal: exp(40 cos 9x) under N(0, 1).
    let bessel: f64 =
        (1..200).scan(1.0, |term, k| Some(std::mem::replace(term, *term * 400.0 / f64::from(k * k)))).sum();
    let periodic =
        toy(2, |x| 40.0 * (9.0 * x[0]).cos() + log_normal(x[0], 0.0, 1.0) + log_normal(x[1], 0.0, 1.0));
    assert_sound(&constant(&periodic, AUTO, 1), bessel.ln(), "a periodic likelihood");
}

#[test]
fn a_mode_hidden_among_many_coordinates_is_found() {
    let hidden = toy(30, |x| signs(&x[..1]) + x[1..].iter().map(|&x| log_normal(x, 0.0, 1.0)).sum::<f64>());
    assert_sound(&constant(&hidden, AUTO, 1), 0.0, "one sign among thirty");
}

#[test]
fn a_sign_is_found_beyond_a_funnel() {
    // Normalised: a root, a log scale, and eight effects about the root's square with Student noise.
    let hierarchy = toy(10, |x| {
        let effect = |u: &f64| {
            -3.0 * (((u - x[0] * x[0]) / x[1].exp()).powi(2) / 5.0).ln_1p() - x[1]
                + (8.0 / (3.0 * PI * 5f64.sqrt())).ln()
        };
        let root = (0.7 * log_normal(x[0], 2.0, 0.2).exp() + 0.3 * log_normal(x[0], -2.0, 0.2).exp()).ln();
        root + log_normal(x[1], -1.0, 0.7) + x[2..].iter().map(effect).sum::<f64>()
    });
    for seed in 1..=3 {
        assert_sound(&constant(&hierarchy, AUTO, seed), 0.0, "a squared root");
    }
}

#[test]
fn more_modes_than_can_be_listed_are_flagged() {
    let status = constant(&toy(10, signs), "name = 'auto'; max_evaluations = 20000", 1).status.to_string();
    assert!(status.contains("there may be more"), "{status}");
}

#[test]
fn a_density_with_no_finite_integral_is_never_ok() {
    let improper: [fn(&[f64]) -> f64; 3] = [
        |x| -0.5 * (x[0] + x[1]).powi(2),
        |x| -0.5 * x[0] * x[0],
        |x| -0.5 * x[0] * x[0] - (-x[1]).exp().ln_1p(),
    ];
    for (number, log_density) in improper.into_iter().enumerate() {
        let output = run(&toy(2, log_density), "name = 'auto'; max_evaluations = 200000", 1);
        assert!(
            output.is_err()
                || output.is_ok_and(|output| output.get("log_constant").unwrap().status != Status::Ok),
            "{number}"
        );
    }
}

#[test]
fn an_unscaled_poisson_regression_agrees_with_quadrature() {
    let folder = tempfile::tempdir().unwrap();
    let rows: String = (0..40).map(|i| format!("{},{}\n", 1985 + i, 5 + i / 4 + (i * 7) % 5)).collect();
    let path = folder.path().join("counts.csv");
    std::fs::write(&path, format!("year,cases\n{rows}")).unwrap();
    let target =
        target(&format!("family = 'poisson-regression'; data = '{}'; response = 'cases'", path.display()));
    assert_sound(&constant(&*target, AUTO, 1), target.truth("log_constant", None).unwrap(), "on the year");
}

#[test]
fn the_sampler_reaches_the_neck_of_a_funnel_and_weighs_two_modes() {
    for settings in ["family = 'funnel'; dimension = 10", "family = 'separated-mixture'; weight = 0.8"] {
        let target = target(settings);
        let output =
            run(&*target, "name = 'mcmc'; sampler = 'fitted-tempering'; variables = 'x[1]'", 1).unwrap();
        for summary in ["mean", "sd"] {
            let truth = target.truth(summary, Some("x[1]")).unwrap();
            assert_sound(output.get(&format!("{summary}[x[1]]")).unwrap(), truth, settings);
        }
    }
}
