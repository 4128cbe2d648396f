use bayesbench::{Estimate, Output, Stream, StreamKey};
use nalgebra::{Matrix2, Vector2};

use crate::support::*;

const ROWS: [[f64; 4]; 8] = [
    [0.0, 0.1, 0.9, 0.2],
    [4.0, 0.5, 0.1, 0.8],
    [1.5, 3.0, 0.5, 0.5],
    [0.4, 0.5, 0.0, 0.3],
    [3.6, 0.9, 1.2, 0.1],
    [0.2, -0.3, 0.1, 0.1],
    [4.3, 0.2, 0.1, 0.1],
    [3.9, 0.7, 0.1, 0.1],
];
const ERRORS: &str = "x_error = 'sx'; y_error = 'sy'";
const JUMPS: &str = "name = 'reversible-jump'; draws = 8000; series_draws = 0";
const PRIOR_DRAWS: usize = 150_000;

fn run_on(rows: &[[f64; 4]], keys: &str, method: &str) -> bayesbench::Result<Output> {
    let lines: Vec<String> = rows.iter().map(|[x, y, sx, sy]| format!("{x},{y},{sx},{sy}\n")).collect();
    let (_file, data) = data_file(&format!("x,y,sx,sy\n{}", lines.concat()));
    try_run(&format!("family = 'bivariate-mixture'; {data}; x = 'x'; y = 'y'; {keys}"), method)
}

fn point(row: usize) -> Vector2<f64> {
    Vector2::new(ROWS[row][0], ROWS[row][1])
}

fn normal(covariance: Matrix2<f64>, stream: &mut Stream) -> Vector2<f64> {
    covariance.cholesky().map_or(Matrix2::zeros(), |root| root.l())
        * Vector2::new(stream.normal(), stream.normal())
}

/// A draw from the prior given a training sample, straight from the definitions.
struct Mixture(Vec<(f64, Vector2<f64>, Matrix2<f64>)>);

impl Mixture {
    fn draw(count: usize, training: [Vector2<f64>; 3], stream: &mut Stream) -> Self {
        let centre = training.iter().sum::<Vector2<f64>>() / 3.0;
        let scatter: Matrix2<f64> = training.iter().map(|y| (y - centre) * (y - centre).transpose()).sum();
        let weights: Vec<f64> = (0..count).map(|_| stream.gamma(0.5)).collect();
        let component = |weight: &f64| {
            let root =
                Matrix2::from_columns(&[(); 2].map(|()| normal(scatter.try_inverse().unwrap(), stream)));
            let inverse = root.try_inverse().unwrap();
            let covariance = inverse.transpose() * inverse;
            (weight / weights.iter().sum::<f64>(), centre + normal(covariance / 3.0, stream), covariance)
        };
        Self(weights.iter().map(component).collect())
    }

    fn density(&self, y: Vector2<f64>, noise: Matrix2<f64>) -> f64 {
        let term = |(weight, mean, covariance): &(f64, Vector2<f64>, Matrix2<f64>)| {
            let root = (covariance + noise).cholesky()?;
            Some(weight * (-0.5 * (y - mean).dot(&root.solve(&(y - mean)))).exp() / root.determinant().sqrt())
        };
        self.0.iter().filter_map(term).sum()
    }

    fn sample(&self, stream: &mut Stream) -> Vector2<f64> {
        let (_, mean, covariance) =
            self.0[stream.categorical(&self.0.iter().map(|c| c.0).collect::<Vec<_>>())];
        mean + normal(covariance, stream)
    }
}

/// The chain's odds of k = 2 and 3 against 1 are those of evidences found by averaging `weight`.
fn assert_odds_match(jumps: &Output, mut weight: impl FnMut(usize, &mut Stream) -> f64) {
    let mut stream = StreamKey::from_seed(3).stream(0);
    let log = |value: f64, error: f64| Estimate::simulated(value.ln(), error / value);
    let mut evidence = |count: usize| {
        let weights: Vec<f64> = (0..PRIOR_DRAWS).map(|_| weight(count, &mut stream)).collect();
        let mean = weights.iter().sum::<f64>() / PRIOR_DRAWS as f64;
        log(mean, weights.iter().map(|w| (w - mean).powi(2)).sum::<f64>().sqrt() / PRIOR_DRAWS as f64)
    };
    let probability = |count: usize| {
        let estimate = get(jumps, &format!("probability[{count}]"));
        log(estimate.value, estimate.std_error.unwrap())
    };
    let single = evidence(1).minus(&probability(1));
    for count in [2, 3] {
        let gap = evidence(count).minus(&probability(count)).minus(&single);
        assert!(gap.std_error.unwrap() < 0.06, "{gap:?} is too vague to test anything");
        assert_near(&gap, 0.0, &format!("the log odds of {count} components"));
    }
}

#[test]
fn the_chain_matches_the_enumerated_posterior() {
    for keys in ["max_components = 5", "max_components = 3; weight_prior = 2"] {
        assert_agrees(&run_on(&ROWS, keys, JUMPS).unwrap(), &run_on(&ROWS, keys, EXACT).unwrap(), 7, keys);
    }
}

#[test]
fn measurement_errors_match_an_average_of_the_likelihood_over_the_prior() {
    let jumps = run_on(&ROWS[..5], &format!("max_components = 3; {ERRORS}"), JUMPS).unwrap();
    assert_odds_match(&jumps, |count, stream| {
        let mut rows = [0, 1, 2, 3, 4];
        stream.shuffle(&mut rows);
        // These three lie on a line, so are no training sample.
        if rows[..3].iter().all(|row| [1, 2, 4].contains(row)) {
            return 0.0;
        }
        let mixture = Mixture::draw(count, [0, 1, 2].map(|i| point(rows[i])), stream);
        let noise = |row: usize| Matrix2::new(ROWS[row][2].powi(2), 0.0, 0.0, ROWS[row][3].powi(2));
        (0..5).map(|row| mixture.density(point(row), noise(row))).product()
    });
}

/// The base model's training sample is an affine image of any fixed one. Changing variables from
/// that map to the preimages of the first three observations leaves a proper expectation.
#[test]
fn the_base_model_prior_matches_an_integral_over_affine_maps() {
    let jumps = run_on(&ROWS[..4], "max_components = 3; prior = 'base-model'", &format!("{JUMPS}; thin = 2"))
        .unwrap();
    let edges = |[a, b, c]: [Vector2<f64>; 3]| Matrix2::from_columns(&[b - a, c - a]);
    let observed = [0, 1, 2].map(point);
    assert_odds_match(&jumps, |count, stream| {
        let mixture = Mixture::draw(count, observed, stream);
        let preimages = [(); 3].map(|()| mixture.sample(stream));
        let map = edges(preimages) * edges(observed).try_inverse().unwrap();
        let density = |row| mixture.density(preimages[0] + map * (point(row) - point(0)), Matrix2::zeros());
        map.determinant().abs() * density(3)
    });
}

#[test]
fn without_the_likelihood_k_is_uniform() {
    let output = run_on(&ROWS, &format!("max_components = 5; prior_only = true; {ERRORS}"), JUMPS).unwrap();
    (1..=5).for_each(|k| assert_near(get(&output, &format!("probability[{k}]")), 0.2, "k"));
}

#[test]
fn components_are_recovered_from_behind_large_errors() {
    let mut stream = StreamKey::from_seed(4).stream(0);
    let mut row = |i: usize| {
        let (u, v, centre) =
            (stream.normal(), stream.normal(), if i.is_multiple_of(4) { 100.0 } else { 130.0 });
        [centre + 2.0 * u + 2.0 * stream.normal(), 0.6 * u + 0.8 * v + 0.5 * stream.normal(), 2.0, 0.5]
    };
    let rows: Vec<[f64; 4]> = (0..1200).map(&mut row).collect();
    let output =
        run_on(&rows, ERRORS, "name = 'reversible-jump'; chains = 2; warmup = 300; draws = 500").unwrap();
    // Four sampling errors of a cluster of 900. Ignoring the errors would give 2.83 and 0.38.
    assert_values(&output, &[("mean_x[2]", 130.0), ("sd_x[2]", 2.0)], 0.38);
    assert_values(&output, &[("weight[2]", 0.75), ("sd_y[2]", 1.0), ("correlation[2]", 0.6)], 0.15);
    let (x, y) = (column(&output, "regions", "x_value"), column(&output, "regions", "y_value"));
    let radius = (x[0] - get(&output, "mean_x[1]").value) / get(&output, "sd_x[1]").value;
    assert!((radius - (-2.0 * 0.1f64.ln()).sqrt()).abs() < 0.05 && (y[0] - y[y.len() - 1]).abs() < 1e-9);
    assert!(column(&output, "allocation", "probability").iter().all(|probability| *probability > 0.9));
}

#[test]
fn an_improper_posterior_is_an_error_and_not_an_answer() {
    let blurred = ROWS.map(|[x, y, ..]| [x, y, 5.0, 5.0]);
    let error = run_on(&blurred, &format!("prior = 'base-model'; {ERRORS}"), JUMPS).unwrap_err();
    assert!(error.to_string().contains("improper"), "{error}");
}
