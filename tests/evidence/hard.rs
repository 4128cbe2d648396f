//! The built-in hard posteriors: their gradients, and their truths against other routes.

use std::f64::consts::TAU;

use bayesbench::{Catalog, Density, StreamKey};
use nalgebra::{DMatrix, DVector};

use crate::support::{assert_sound, constant, target};

const DYESTUFF: &str =
    "family = 'random-effects'; data = 'builtin:dyestuff'; response = 'yield'; group = 'batch'";
const HERDS: &str =
    "family = 'mixed-counts'; data = 'builtin:herds'; response = 'cases'; group = 'herd'; trials = 'size'";
const NILE: &str = "family = 'local-level'; data = 'builtin:nile'; first_prior = '1000, 300'; step_scale = 100; noise_scale = 300";

/// Each posterior that the suite also holds as a Stan program, by its name there.
fn twins() -> Vec<(&'static str, String)> {
    vec![
        ("dyestuff-centred", DYESTUFF.into()),
        ("dyestuff-noncentred", format!("{DYESTUFF}; effects = 'non-centred'")),
        ("diets", "family = 'squared-means'; data = 'builtin:diets'; response = 'weight'; group = 'diet'".into()),
        ("nile", NILE.into()),
        ("herds", format!("{HERDS}; predictors = 'period'")),
        ("ticks", "family = 'mixed-counts'; data = 'builtin:ticks'; response = 'ticks'; group = 'brood'; predictors = 'height'; effects = 'centred'".into()),
        ("rainfall", "family = 'finite-mixture'; data = 'builtin:rainfall'; mu_prior = '35, 15'; log_sigma_prior = '2, 1'".into()),
    ]
}

fn truth(settings: &str) -> f64 {
    target(settings).truth("log_evidence", None).unwrap()
}

#[test]
fn truths_agree_with_those_of_the_stan_programs() {
    let table = include_str!("../../suite/truths.csv");
    let rows: Vec<Vec<&str>> = table.lines().map(|line| line.split(',').collect()).collect();
    let column = rows[0].iter().position(|&name| name == "log_evidence").unwrap();
    for (name, settings) in twins() {
        let expected: f64 = rows.iter().find(|row| row[0] == name).unwrap()[column].parse().unwrap();
        let found = truth(&settings);
        assert!((found - expected).abs() < 5e-4, "{name}: {found} against {expected}");
    }
}

#[test]
fn gradients_match_differences() {
    let three = "family = 'finite-mixture'; values = '-3, 0, 1, 4'; components = 3";
    let others = [three.into(), format!("{three}; equal_weights = true"), HERDS.into()];
    let mut stream = StreamKey::from_seed(1).stream(0);
    for settings in twins().into_iter().map(|twin| twin.1).chain(others) {
        let target = target(&settings);
        let mut density = target.density().unwrap();
        assert_eq!(density.variables().len(), density.dimension());
        let x: Vec<f64> = density.start().iter().map(|x| x + 0.5 * stream.normal()).collect();
        let mut gradient = vec![f64::NAN; x.len()];
        assert_eq!(density.gradient(&x, &mut gradient), density.log_density(&x));
        for (i, slope) in gradient.iter().enumerate() {
            let [below, above] = [-1e-5, 1e-5].map(|step| {
                let mut moved = x.clone();
                moved[i] += step;
                density.log_density(&moved)
            });
            assert!(((above - below) / 2e-5 - slope).abs() < 1e-6 * (1.0 + slope.abs()), "{settings}: {i}");
        }
    }
}

/// The log integral of a density that is normal given two log sds, which a grid covers.
fn integrate_given_scales(density: &mut dyn Density, scales: [usize; 2]) -> f64 {
    let free: Vec<usize> = (0..density.dimension()).filter(|i| !scales.contains(i)).collect();
    let mut total = 0.0;
    for node in 0..50 * 50 {
        let mut x = vec![0.0; density.dimension()];
        (x[scales[0]], x[scales[1]]) = (0.3 * f64::from(node / 50) - 11.0, 0.3 * f64::from(node % 50) - 11.0);
        let mut slopes = |moved: Option<usize>| {
            let (mut x, mut gradient) = (x.clone(), x.clone());
            moved.inspect(|&i| x[i] = 1.0);
            density.gradient(&x, &mut gradient);
            DVector::from_iterator(free.len(), free.iter().map(|&i| gradient[i]))
        };
        let slope = slopes(None);
        let columns: Vec<_> = free.iter().map(|&i| &slope - slopes(Some(i))).collect();
        let precision = DMatrix::from_columns(&columns).lu();
        free.iter().zip(&precision.solve(&slope).unwrap()).for_each(|(&i, &mode)| x[i] = mode);
        let volume = (TAU.powi(free.len() as i32) / precision.determinant()).sqrt();
        total += 0.09 * volume * density.log_density(&x).exp();
    }
    total.ln()
}

/// The truths integrate marginal densities, so this ties them to the densities that methods see.
#[test]
fn each_density_integrates_to_its_truth() {
    for (settings, scales) in [
        ("family = 'random-effects'; groups = 3; spread = 2", [0, 2]),
        ("family = 'random-effects'; groups = 3; spread = 0; effects = 'non-centred'; scale = 1", [0, 2]),
        ("family = 'local-level'; values = '0, 2, 5, 4'; step_scale = 3; noise_scale = 0.5", [0, 1]),
    ] {
        let found = integrate_given_scales(&mut *target(settings).density().unwrap(), scales);
        assert!((found - truth(settings)).abs() < 5e-4, "{settings}: {found}");
    }
    for settings in ["family = 'squared-means'; groups = 3; spread = 0; root_prior = '1.5, 0.3'", HERDS] {
        let estimate = constant(&*target(settings), "name = 'bridge'; sampler = 'nuts'; draws = 4000", 1);
        assert_sound(&estimate, truth(settings), settings);
    }
}

#[test]
fn three_components_match_a_sum_over_allocations() {
    let sample = [-12.0, -11.5, 0.0, 0.4, 11.0, 12.0];
    let normal = |x: f64, variance: f64| (-0.5 * x * x / variance).exp() / (TAU * variance).sqrt();
    let given = |log_sigma: f64, allocation: usize| {
        let (noise, mut means, mut density) = ((2.0 * log_sigma).exp(), [(0.0, 25.0); 3], 1.0);
        for (place, y) in (0..).zip(sample) {
            let (mean, variance) = &mut means[allocation / 3usize.pow(place) % 3];
            density *= normal(y - *mean, *variance + noise) / 3.0;
            let gain = *variance / (*variance + noise);
            (*mean, *variance) = (*mean + gain * (y - *mean), gain * noise);
        }
        density * normal(log_sigma, 0.04)
    };
    let nodes = (-30..=30).map(|node| 0.1 * f64::from(node));
    let expected: f64 = nodes.flat_map(|u| (0..729).map(move |allocation| 0.1 * given(u, allocation))).sum();
    let found = truth(
        "family = 'finite-mixture'; values = '-12, -11.5, 0, 0.4, 11, 12'; components = 3; equal_weights = true; \
         mu_prior = '0, 5'; log_sigma_prior = '0, 0.2'",
    );
    assert!((found - expected.ln()).abs() < 5e-4, "{found} against {}", expected.ln());
}

#[test]
fn bad_settings_name_their_cause() {
    for (settings, cause) in [
        (format!("{DYESTUFF}; groups = 5"), "give either"),
        (format!("{DYESTUFF}; mu_prior = '0, 0'"), "positive standard deviation"),
        (HERDS.replace("'size'", "'period'"), "2 exceeds its 0 trials"),
        (
            "family = 'mixed-counts'; data = 'builtin:diets'; response = 'weight'; group = 'diet'".into(),
            "not a count",
        ),
        (
            "family = 'random-effects'; data = 'builtin:diets'; response = 'diet'; group = 'diet'".into(),
            "improper",
        ),
    ] {
        let error = Catalog::builtin().target(&settings.replace("; ", "\n")).err().unwrap().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
