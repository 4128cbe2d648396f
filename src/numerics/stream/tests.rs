use statrs::function::gamma::gamma_lr;

use super::*;
use crate::numerics::moments::{mean, sorted, variance};
use crate::numerics::special::{digamma, ln_gamma, normal_cdf};

const COUNT: usize = 100_000;

fn sample(label: &str, mut draw: impl FnMut(&mut Stream) -> f64) -> Vec<f64> {
    let mut stream = StreamKey::from_seed(1).child(label).stream(0);
    (0..COUNT).map(|_| draw(&mut stream)).collect()
}

/// Kolmogorov's statistic, which passes 2 with probability 0.0007.
fn kolmogorov(values: &[f64], cdf: impl Fn(f64) -> f64) -> f64 {
    let count = values.len() as f64;
    let gap = |(rank, &value): (usize, &f64)| (cdf(value) - (rank as f64 + 0.5) / count).abs();
    sorted(values).iter().enumerate().map(gap).fold(0.0, f64::max) * count.sqrt()
}

fn assert_mean(values: &[f64], expected: f64) {
    assert!(values.iter().all(|value| value.is_finite()));
    let error = (variance(values) / values.len() as f64).sqrt();
    assert!((mean(values) - expected).abs() < 4.0 * error, "{} against {expected}", mean(values));
}

/// A change here changes every stored result, so it must be deliberate.
#[test]
fn the_variates_are_pinned() {
    let mut stream = StreamKey::from_seed(DEFAULT_SEED).child("golden").stream(3);
    let drawn = [
        stream.uniform(),
        stream.index(1000) as f64,
        stream.normal(),
        stream.exponential(),
        stream.gamma(0.7),
        stream.gamma(3.5),
        stream.log_gamma(0.001),
        stream.log_beta(1.0, 0.01).1,
        stream.student_t(3.0),
        stream.poisson(2.5).unwrap() as f64,
        stream.poisson(900.0).unwrap() as f64,
        stream.binomial(12, 0.3).unwrap() as f64,
        stream.binomial(5000, 0.4).unwrap() as f64,
        stream.categorical(&[1.0, 2.0, 3.0, 4.0]) as f64,
    ];
    let golden: [f64; 14] = [
        0.148_799_946_805_928_34,
        772.0,
        1.724_056_034_684_186_7,
        0.959_656_039_533_964_7,
        0.380_663_331_014_286_5,
        3.872_536_691_674_436_6,
        -995.931_254_419_623_1,
        -219.402_688_241_214_95,
        3.333_081_400_124_807,
        4.0,
        915.0,
        2.0,
        2043.0,
        2.0,
    ];
    // The platform's exp and log may differ in the last bit.
    assert!(
        drawn.iter().zip(golden).all(|(x, golden)| (x - golden).abs() <= 1e-14 * golden.abs()),
        "{drawn:?}"
    );
}

#[test]
fn continuous_variates_follow_their_distributions() {
    assert!(kolmogorov(&sample("normal", Stream::normal), normal_cdf) < 2.0);
    assert!(kolmogorov(&sample("exponential", Stream::exponential), |x| 1.0 - (-x).exp()) < 2.0);
    let cauchy = |x: f64| 0.5 + x.atan() / std::f64::consts::PI;
    assert!(kolmogorov(&sample("t", |stream| stream.student_t(1.0)), cauchy) < 2.0);
}

#[test]
fn log_gamma_is_right_for_every_shape() {
    for shape in [0.001, 1.0 / 64.0, 0.25, 0.5, 0.99, 1.0, 2.5, 80.0] {
        let logs = sample("gamma", |stream| stream.log_gamma(shape));
        // Near zero the distribution function is x^shape / Gamma(shape + 1).
        let cdf = |log: f64| match log {
            ..-25.0 => (shape * log - ln_gamma(shape + 1.0)).exp(),
            _ => gamma_lr(shape, log.exp()),
        };
        assert!(kolmogorov(&logs, cdf) < 2.0, "{shape}");
        assert_mean(&logs, digamma(shape));
        assert_mean(&logs.iter().map(|log| log.exp()).collect::<Vec<_>>(), shape);
    }
}

#[test]
fn tiny_shapes_leave_beta_and_dirichlet_logs_finite() {
    assert_mean(&sample("beta", |stream| stream.log_beta(1.0, 0.01).1), -100.0);
    let first_of_three = |stream: &mut Stream| {
        let mut logs = [0.0; 3];
        stream.log_dirichlet(&[0.001; 3], &mut logs);
        logs[0]
    };
    assert_mean(&sample("dirichlet", first_of_three), digamma(0.001) - digamma(0.003));
}

#[test]
fn impossible_parameters_never_hang() {
    let mut stream = StreamKey::from_seed(1).stream(0);
    for rate in [800f64.exp(), 1e300, -1.0, f64::NAN] {
        assert!(stream.poisson(rate).is_err());
    }
    for shape in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(stream.log_gamma(shape).is_nan());
    }
    assert!(stream.binomial(3, 1.5).is_err());
}
