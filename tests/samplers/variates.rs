//! The variates of a stream: their exact values, their distributions and their extremes.

use bayesbench::{Stream, StreamKey};

use crate::{TOLERANCE, fixture, z_score};

/// A variate, with its mean and variance.
type Variate = (&'static str, fn(&mut Stream) -> f64, f64, f64);

const EULER: f64 = 0.577_215_664_901_532_9;
/// The variance of the log of an exponential variate.
const ZETA_2: f64 = 1.644_934_066_848_226_4;

/// Every variate, in each range of its parameters that has an algorithm of its own.
const VARIATES: &[Variate] = &[
    ("uniform", Stream::uniform, 0.5, 1.0 / 12.0),
    ("index", |stream| stream.index(7) as f64, 3.0, 4.0),
    ("normal", Stream::normal, 0.0, 1.0),
    ("exponential", Stream::exponential, 1.0, 1.0),
    ("gamma small", |stream| stream.gamma(0.3), 0.3, 0.3),
    ("gamma large", |stream| stream.gamma(4.5), 4.5, 4.5),
    ("log gamma", |stream| stream.log_gamma(1.0), -EULER, ZETA_2),
    ("log gamma tiny", |stream| stream.log_gamma(0.001), -1000.0 - EULER, 1e6 + ZETA_2),
    ("log beta", |stream| stream.log_beta(1.0, 0.01).1, -100.0, 1e4),
    ("log dirichlet", first_of_dirichlet, -2.0, 4.0),
    ("student t", |stream| stream.student_t(10.0), 0.0, 1.25),
    ("poisson small", |stream| stream.poisson(3.5).unwrap() as f64, 3.5, 3.5),
    ("poisson large", |stream| stream.poisson(400.0).unwrap() as f64, 400.0, 400.0),
    ("binomial small", |stream| stream.binomial(12, 0.25).unwrap() as f64, 3.0, 2.25),
    ("binomial large", |stream| stream.binomial(1000, 0.6).unwrap() as f64, 600.0, 240.0),
    ("categorical", |stream| stream.categorical(&[1.0, 0.0, 3.0]) as f64, 1.5, 0.75),
    ("shuffle", first_after_shuffle, 2.0, 2.0),
];

fn first_of_dirichlet(stream: &mut Stream) -> f64 {
    let mut logs = [0.0; 3];
    stream.log_dirichlet(&[0.5, 0.25, 0.75], &mut logs);
    logs[0]
}

fn first_after_shuffle(stream: &mut Stream) -> f64 {
    let mut items = [0.0, 1.0, 2.0, 3.0, 4.0];
    stream.shuffle(&mut items);
    items[0]
}

fn draws(name: &str, variate: fn(&mut Stream) -> f64, count: usize) -> Vec<f64> {
    let mut stream = StreamKey::from_seed(2001).child(name).stream(3);
    (0..count).map(|_| variate(&mut stream)).collect()
}

fn checksum(values: impl IntoIterator<Item = f64>) -> u64 {
    values.into_iter().fold(0, |sum: u64, value| sum.rotate_left(7).wrapping_add(value.to_bits()))
}

/// Tells apart system libraries whose `exp` or `log` differ in a last place.
fn system_mathematics() -> u64 {
    let points = (1..100_000).map(|index| std::hint::black_box(f64::from(index) / 9973.0));
    checksum(points.flat_map(|x| [(-x).exp(), x.ln(), x.ln_1p()]))
}

/// If this fails, every stored result has changed: a dependency or a feature is different. The
/// checksums cover the rare branches too, but hold only under the mathematics that made them.
#[test]
fn every_variate_keeps_its_exact_values() {
    let mut found = format!("system mathematics {:016x}\n", system_mathematics());
    for &(name, variate, ..) in VARIATES {
        let draws = draws(name, variate, 20_000);
        found += &format!("{name}: {:?} {:016x}\n", &draws[..4], checksum(draws.iter().copied()));
    }
    let pinned = std::fs::read_to_string(fixture("variates.txt")).unwrap();
    if found.lines().next() == pinned.lines().next() {
        assert!(found.lines().eq(pinned.lines()), "the variates are now\n{found}");
    }
    let first_draws = |text: &str| -> Vec<f64> {
        let lists = text.split(['[', ']']).skip(1).step_by(2);
        lists.flat_map(|list| list.split(", ")).map(|draw| draw.parse().unwrap()).collect()
    };
    let (now, then) = (first_draws(&found), first_draws(&pinned));
    assert_eq!(now.len(), then.len());
    let is_same = |(now, then): (&f64, &f64)| (now - then).abs() <= 1e-13 * then.abs().max(1.0);
    assert!(now.iter().zip(&then).all(is_same), "the variates are now\n{found}");
}

#[test]
fn every_variate_has_its_mean_and_variance() {
    for &(name, variate, mean, variance) in VARIATES {
        let draws = draws(name, variate, 100_000);
        let squares: Vec<f64> = draws.iter().map(|draw| (draw - mean).powi(2)).collect();
        assert!(z_score(&draws, mean).abs() < TOLERANCE, "the mean of {name}");
        assert!(z_score(&squares, variance).abs() < TOLERANCE, "the variance of {name}");
    }
}

#[test]
fn tiny_shapes_give_finite_logs() {
    let (mut stream, mut logs) = (StreamKey::from_seed(1).stream(0), [0.0; 8]);
    for _ in 0..10_000 {
        let (log, log_rest) = stream.log_beta(1.0, 0.01);
        stream.log_dirichlet(&[0.001; 8], &mut logs);
        assert!(logs.iter().chain(&[stream.log_gamma(0.001), log, log_rest]).all(|log| log.is_finite()));
        assert!((logs.iter().map(|log| log.exp()).sum::<f64>() - 1.0).abs() < 1e-9);
    }
}

#[test]
fn impossible_parameters_are_errors_and_never_hang() {
    let mut stream = StreamKey::from_seed(1).stream(0);
    for rate in [800f64.exp(), 1e300, -1.0, f64::NAN] {
        assert!(stream.poisson(rate).is_err(), "{rate}");
    }
    assert!(stream.binomial(3, 1.5).is_err());
    assert!([0.0, -1.0, f64::NAN, f64::INFINITY].into_iter().all(|shape| stream.log_gamma(shape).is_nan()));
}
