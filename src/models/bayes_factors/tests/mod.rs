//! The families' closed forms against quadrature, and the engine against definitions.

mod closed_forms;
mod engine;

use super::simulate::Errors;
use super::*;
use crate::named::Named;
use crate::numerics::StreamKey;

const SAMPLE: [f64; 6] = [1.9, -0.4, 0.8, 2.6, 0.3, 1.1];
const VARIANCES: [Variance; 3] = [Variance::Known(1.3), Variance::Reference, Variance::Jeffreys];

fn key() -> StreamKey {
    StreamKey::from_seed(1)
}

fn normal(variance: Variance, hypotheses: Hypotheses) -> NormalMean {
    NormalMean::new(&SAMPLE, 0.0, variance, hypotheses).unwrap()
}

fn simulated(n: usize, coefficients: &[f64]) -> crate::data::Variables {
    Errors { n, outliers: 0, outlier_size: 0.0 }.regression(coefficients, 0.3, &mut key().stream(7))
}

fn regression(variables: &crate::data::Variables) -> Regression {
    Regression::new(CandidatePredictors::new(variables, &[]).unwrap(), ModelPrior::Uniform).unwrap()
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} against {expected}");
}
