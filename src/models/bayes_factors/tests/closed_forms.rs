use std::f64::consts::PI;

use nalgebra::{DMatrix, DVector};

use super::super::normal::Region;
use super::*;
use crate::data::Values;
use crate::numerics::quadrature::integrate;
use crate::numerics::special::ln_normal;

const INFINITY: f64 = f64::INFINITY;

fn area(f: impl FnMut(f64) -> f64, low: f64, high: f64) -> f64 {
    integrate(f, low, high, 1e-8).unwrap()
}

/// The integral of the likelihood^power x `prior(effect, sigma)` of `SAMPLE`, over effects in `range`.
fn normal_integral(
    variance: Variance,
    range: Option<(f64, f64)>,
    power: f64,
    prior: impl Fn(f64, f64) -> f64,
) -> f64 {
    let given = |sd: f64| {
        let likelihood = |effect: f64| {
            (power * SAMPLE.iter().map(|&x| ln_normal(x, effect * sd, sd * sd)).sum::<f64>()).exp()
        };
        range.map_or(likelihood(0.0), |(low, high)| {
            area(|effect| likelihood(effect) * prior(effect, sd), low, high)
        })
    };
    match variance {
        Variance::Known(sd) => given(sd),
        _ => area(|log_sd| given(log_sd.exp()), -1.8, 14.0),
    }
}

#[test]
fn normal_marginals_match_quadrature_whole_and_fractional() {
    for variance in VARIANCES {
        // The flat prior on the mean is sigma times one on the effect.
        let flat = |_, sd: f64| if variance == Variance::Jeffreys { 1.0 } else { sd };
        let log_factor = |range, power| {
            (normal_integral(variance, Some(range), power, flat)
                / normal_integral(variance, None, power, flat))
            .ln()
        };
        let family = normal(variance, Hypotheses::ThreeWay);
        let mut comparison = Comparison::new(&family);
        comparison.fraction = Fraction::Given(0.5);
        let fractional = comparison.posterior(Variant::Fractional, None, key()).unwrap().0;
        for (model, range) in [(1, (-INFINITY, 0.0)), (2, (0.0, INFINITY))] {
            assert_close(family.log_formal_factors()[model], log_factor(range, 1.0), 1e-6);
            assert_close(
                fractional.log_factor(model, 0).value,
                log_factor(range, 1.0) - log_factor(range, 0.5),
                1e-6,
            );
        }
        let two_sided = normal(variance, Hypotheses::TwoSided).log_formal_factors()[1];
        assert_close(two_sided, log_factor((-INFINITY, INFINITY), 1.0), 1e-6);
    }
}

#[test]
fn proper_priors_integrate_to_one_and_to_their_bayes_factors() {
    let cases = [
        (Hypotheses::TwoSided, ProperPrior::Intrinsic, (-INFINITY, INFINITY)),
        (Hypotheses::TwoSided, ProperPrior::Cauchy, (-INFINITY, INFINITY)),
        (Hypotheses::Greater, ProperPrior::Intrinsic, (0.0, INFINITY)),
        (Hypotheses::Less, ProperPrior::Intrinsic, (-INFINITY, 0.0)),
    ];
    for variance in VARIANCES {
        for (hypotheses, prior, (low, high)) in cases {
            let family = normal(variance, hypotheses);
            let density = |effect| family.prior_density(prior, 1, effect).unwrap();
            assert_close(integrate(density, low, high, 1e-6).unwrap(), 1.0, 1e-5);
            let likelihood = |effect: f64| {
                let given =
                    |sd: f64| SAMPLE.iter().map(|&x| ln_normal(x, effect * sd, sd * sd)).sum::<f64>().exp();
                if let Variance::Known(sd) = variance {
                    given(sd)
                } else {
                    area(|u| given(u.exp()), -3.0, 8.0)
                }
            };
            let marginal = area(|effect| likelihood(effect) * density(effect), low.max(-8.0), high.min(8.0));
            assert_close(family.proper_weights(prior).unwrap()[1], (marginal / likelihood(0.0)).ln(), 1e-6);
        }
        let family = normal(variance, Hypotheses::TwoSided);
        let by_definition = family.log_factor_by_definition(Region::Free).unwrap();
        assert_close(family.proper_weights(ProperPrior::Intrinsic).unwrap()[1], by_definition, 1e-6);
    }
}

#[test]
fn signal_marginals_match_quadrature() {
    let (waits, b) = ([0.2, 1.1, 0.05, 0.4], 1.5);
    let mut cases = vec![(Signal::from_waits(&waits, b).unwrap(), 4.0, waits.iter().sum())];
    cases.extend([0, 1, 2, 7].map(|count| (Signal::from_count(count, b), count as f64, 1.0)));
    for (family, events, time) in cases {
        let ratio = |s: f64, power: f64| (power * (events * (s / b).ln_1p() - s * time)).exp();
        for power in [1.0, 0.3] {
            let logs = family.all_log_marginals(family.data(), power);
            assert_close(logs[1] - logs[0], area(|s| ratio(s, power) / (s + b), 0.0, INFINITY).ln(), 1e-7);
        }
        let prior = |s| family.prior_density(ProperPrior::Intrinsic, 1, s).unwrap();
        let intrinsic = area(|s| ratio(s, 1.0) * prior(s), 0.0, INFINITY).ln();
        assert_close(family.proper_weights(ProperPrior::Intrinsic).unwrap()[1], intrinsic, 1e-7);
        assert_close(prior(0.7), area(|x| x * (-0.7 * x).exp() * b * (-b * x).exp(), 0.0, INFINITY), 1e-8);
    }
}

#[test]
fn a_regression_marginal_matches_quadrature() {
    let family = regression(&simulated(9, &[0.5]));
    let (fit, _) = least_squares(&family, &[0, 1]);
    for power in [1.0, 0.7] {
        let given = |sd: f64| {
            let likelihood = |a: f64, b: f64| {
                let term =
                    |row: &[f64]| ln_normal(row[2], fit[0] + sd * a + (fit[1] + sd * b) * row[1], sd * sd);
                (power * (0..9).map(|row| term(family.design.row(row))).sum::<f64>()).exp()
            };
            sd * sd * area(|a| area(|b| likelihood(a, b), -8.0, 8.0), -5.0, 5.0)
        };
        let integral = area(|log_sd| given(log_sd.exp()), -2.5, 5.0);
        assert_close(family.all_log_marginals(family.data(), power)[1], integral.ln(), 1e-6);
    }
}

/// The coefficients, with the log determinant of X'X and the residual sum of squares.
fn least_squares(family: &Regression, columns: &[usize]) -> (DVector<f64>, (f64, f64)) {
    let n = family.design.observations();
    let x = DMatrix::from_fn(n, columns.len(), |row, column| family.design.row(row)[columns[column]]);
    let y = DVector::from_fn(n, |row, _| family.design.row(row)[family.design.columns - 1]);
    let gram = (x.transpose() * &x).cholesky().unwrap();
    let fit = gram.solve(&(x.transpose() * &y));
    let squares = (y - x * &fit).norm_squared();
    (fit, (gram.ln_determinant(), squares))
}

#[test]
fn updating_the_factorisation_equals_refitting_every_model() {
    let mut variables = simulated(30, &[1.0, 0.0, 0.5, 0.2]);
    let group = Values::Factor {
        levels: ["a", "b", "c"].map(String::from).into(),
        codes: (0..30).map(|row| row % 3).collect(),
    };
    variables.predictors.insert(2, ("g".into(), group));
    let family =
        Regression::new(CandidatePredictors::new(&variables, &["x4"]).unwrap(), ModelPrior::Uniform).unwrap();
    let all = family.all_log_marginals(family.data(), 1.0);
    for (model, &found) in all.iter().enumerate() {
        let mut columns = vec![0, 1];
        for (name, more) in [("x1", 2..3), ("x2", 3..4), ("g", 4..6), ("x3", 6..7)] {
            columns.extend(more.filter(|_| family.predictors(model).contains(&name)));
        }
        let ((log_det, squares), half) =
            (least_squares(&family, &columns).1, 0.5 * (30 - columns.len()) as f64);
        assert_close(
            found,
            libm::lgamma(half) - half * (PI * squares).ln() - 0.5 * log_det - 2f64.ln(),
            1e-9,
        );
        assert_eq!(family.log_marginal(family.data(), model), found);
    }
    assert_eq!(all.len(), 16);
}

#[test]
fn the_imaginary_sample_gives_spiegelhalter_and_smiths_formulae() {
    let n = SAMPLE.len() as f64;
    let for_null = |family: &dyn Marginals| {
        Comparison::new(family).posterior(Variant::Imaginary, None, key()).unwrap().0.log_factor(0, 1).value
    };
    let known = normal(VARIANCES[0], Hypotheses::TwoSided);
    assert_close(for_null(&known), 0.5 * (n.ln() - known.t_statistic().powi(2)), 1e-12);
    let unknown = normal(Variance::Reference, Hypotheses::TwoSided);
    assert_close(
        for_null(&unknown),
        0.5 * ((n / 2.0).ln() - n * (unknown.t_statistic().powi(2) / (n - 1.0)).ln_1p()),
        1e-12,
    );
}

#[test]
fn overwhelming_evidence_stays_finite() {
    let values = Errors { n: 3000, outliers: 0, outlier_size: 0.0 }.sample(8.0, &mut key().stream(0));
    for variance in VARIANCES {
        let family = NormalMean::new(&values, 0.0, variance, Hypotheses::ThreeWay).unwrap();
        let trained = Comparison::new(&family).posterior(Variant::Encompassing, Some(50), key()).unwrap().0;
        let sides = family.proper_weights(ProperPrior::Intrinsic).unwrap();
        let two_sided = NormalMean::new(&values, 0.0, variance, Hypotheses::TwoSided)
            .unwrap()
            .proper_weights(ProperPrior::Intrinsic)
            .unwrap();
        assert!(trained.log_factor(2, 0).value > 5000.0 && trained.log_factor(1, 0).value.abs() < 30.0);
        assert!(sides[1] < 0.0, "{sides:?}");
        // Far out, the one-sided prior is about as high as the two-sided.
        assert_close(sides[2], two_sided[1], 0.3);
    }
}
