use super::*;
use crate::data::{Values, Variables};
use crate::numerics::moments::{mean, sorted, variance};
use crate::output::{Estimate, Status};

fn log_factor(family: &dyn Marginals, variant: Variant) -> f64 {
    Comparison::new(family).posterior(variant, None, key()).unwrap().0.log_factor(1, 0).value
}

#[track_caller]
fn assert_within_error(found: &Estimate, truth: f64) {
    assert_close(found.value, truth, 4.0 * found.std_error.unwrap());
}

#[test]
fn the_lectures_formulae_hold_for_a_known_variance() {
    let values = &SAMPLE[..5];
    let family = NormalMean::new(values, 0.0, Variance::Known(1.0), Hypotheses::TwoSided).unwrap();
    let for_null: Vec<f64> =
        values.iter().map(|x| 5f64.sqrt() * (0.5 * x * x - 2.5 * mean(values).powi(2)).exp()).collect();
    let over = |f: fn(f64) -> f64| mean(&for_null.iter().copied().map(f).collect::<Vec<_>>());
    assert_close(log_factor(&family, Variant::Arithmetic), over(f64::recip).ln(), 1e-12);
    assert_close(log_factor(&family, Variant::Geometric), -over(f64::ln), 1e-12);
    assert_close(log_factor(&family, Variant::Median), -sorted(&for_null)[2].ln(), 1e-12);
    let median = Comparison::new(&family).posterior(Variant::MedianProbability, None, key()).unwrap().0;
    assert_close(median.probability(0).value, 1.0 / (1.0 + 1.0 / sorted(&for_null)[2]), 1e-12);
}

#[test]
fn tied_pairs_are_skipped_and_counted() {
    let values = [2.0, 0.5, 2.0, -1.0, 2.0, 3.0];
    let family = NormalMean::new(&values, 0.0, Variance::Jeffreys, Hypotheses::TwoSided).unwrap();
    let training = Comparison::new(&family).training(None, key()).unwrap();
    assert_eq!((training.size, training.count(), training.improper, training.is_complete), (2, 12, 3, true));
    let pairs = (0..6).flat_map(|i| (0..i).map(move |j| (values[i], values[j]))).filter(|(a, b)| a != b);
    let terms: Vec<f64> =
        pairs.map(|(a, b)| (a - b).powi(2) / (2.0 * std::f64::consts::PI.sqrt() * (a * a + b * b))).collect();
    let formal = (std::f64::consts::TAU / 6.0).sqrt()
        * (1.0 + 6.0 * mean(&values).powi(2) / (5.0 * variance(&values))).powi(3);
    assert_close(log_factor(&family, Variant::Arithmetic), (formal * mean(&terms)).ln(), 1e-12);
}

/// A factor with `levels` levels, of which the first has `extra` more rows than the others' two.
fn grouped(levels: u16, extra: usize) -> Variables {
    let codes: Vec<u16> = (0..levels).chain(0..levels).chain(std::iter::repeat_n(0, extra)).collect();
    let mut variables = simulated(codes.len(), &[0.0]);
    variables.predictors = vec![(
        "g".into(),
        Values::Factor { levels: (0..levels).map(|level| level.to_string()).collect(), codes },
    )];
    variables
}

#[test]
fn singular_designs_are_skipped_and_counted() {
    let training = Comparison::new(&regression(&grouped(4, 0))).training(None, key()).unwrap();
    // One of the four levels twice, and either row of each other level.
    assert_eq!((training.size, training.count(), training.improper), (5, 4 * 8, 56 - 32));
}

#[test]
fn rare_proper_samples_are_still_drawn_uniformly() {
    let (levels, extra, count) = (10, 28, 2000);
    let family = regression(&grouped(levels, extra));
    let training = Comparison::new(&family).training(Some(count), key()).unwrap();
    assert!(training.improper < count * 10, "rejection alone would need millions of tries");
    // The first level has 30 rows. It is the doubled one in 435 x 2^9 samples, against 9 x 30 x 2^8.
    let in_first = |row: &&usize| **row >= 20 || row.is_multiple_of(10);
    let doubled: Vec<f64> = (0..count)
        .map(|sample| f64::from(training.rows(sample).iter().filter(in_first).count() == 2))
        .collect();
    let batches: Vec<f64> = doubled.chunks(50).map(mean).collect();
    assert_close(mean(&batches), 870.0 / 1140.0, 4.0 * (variance(&batches) / 40.0).sqrt());
}

#[test]
fn standard_errors_cover_the_result_of_full_enumeration() {
    let family = regression(&simulated(22, &[0.6, 0.0]));
    let comparison = Comparison::new(&family);
    let variants = [Variant::Arithmetic, Variant::Geometric, Variant::Median, Variant::MedianProbability];
    let summaries = |wanted, key| {
        let posteriors = comparison.intrinsic(&variants, &comparison.training(wanted, key).unwrap()).unwrap();
        let summary = |posterior: &Posterior| {
            [posterior.log_factor(2, 0), posterior.probability(2), family.inclusion(posterior).remove(1)]
        };
        posteriors.iter().flat_map(summary).collect::<Vec<Estimate>>()
    };
    let truths = summaries(None, key());
    let runs: Vec<_> = (0..200u8).map(|run| summaries(Some(400), key().child([run]))).collect();
    for (index, truth) in truths.iter().enumerate() {
        assert_eq!((truth.std_error, &truth.status), (Some(0.0), &Status::Ok));
        // Student's t on 19 degrees of freedom, with four binomial standard errors.
        for (width, nominal) in [(1.0, 0.670), (2.0, 0.940_f64)] {
            let covers = |run: &&Vec<Estimate>| {
                (run[index].value - truth.value).abs() < width * run[index].std_error.unwrap()
            };
            let coverage = runs.iter().filter(covers).count() as f64 / 200.0;
            assert_close(coverage, nominal, 4.0 * (nominal * (1.0 - nominal) / 200.0).sqrt());
        }
    }
}

/// One of Hald's 1,716 subsets is singular. Least squares in floating point misses that, and gives
/// it a ratio of nearly zero; these are the factors that then result.
#[test]
fn halds_singular_subset_accounts_for_the_factors_from_all_subsets() {
    let file = crate::data::DataFile::open("builtin:hald", std::path::Path::new("")).unwrap();
    let variables = Variables::read(
        &file,
        &crate::data::Roles { response: "y", ..Default::default() },
        &Default::default(),
    )
    .unwrap()
    .0;
    let family = regression(&variables);
    let singular = [4, 7, 9, 10, 11, 12];
    for row in singular {
        let share = |(_, values): &(String, Values)| {
            if let Values::Numbers(values) = values { values[row] } else { 0.0 }
        };
        assert_eq!(variables.predictors.iter().map(share).sum::<f64>(), 98.0);
    }
    assert!(family.statistic(&singular).is_none());
    let training = Comparison::new(&family).training(None, key()).unwrap();
    let formal = family.all_log_marginals(family.data(), 1.0);
    for (model, arithmetic, median) in [
        (0b1110, "0.292740", "0.192970"),
        (0b1101, "0.264666", "0.184846"),
        (0b1011, "0.314646", "0.233521"),
        (0b0111, "1.189895", "0.867987"),
        (0b1100, "0.179950", "0.101244"),
        (0b1001, "0.458042", "0.234679"),
        (0b0011, "13.12144", "4.92207"),
    ] {
        let ratio = |sample| family.log_marginal(sample, model) - family.log_marginal(sample, 15);
        let ratios: Vec<f64> = training.statistics.iter().map(ratio).chain([f64::NEG_INFINITY]).collect();
        for (average, expected) in
            [(averages::Average::Arithmetic, arithmetic), (averages::Average::Median, median)]
        {
            let factor = (formal[15] - formal[model] + average.of(&ratios, true).log).exp();
            let decimals = expected.len() - expected.find('.').unwrap() - 1;
            assert_eq!(format!("{factor:.decimals$}"), expected);
        }
    }
}

#[test]
fn expected_posterior_priors_from_the_null_model_are_the_intrinsic_priors() {
    let normals = VARIANCES.into_iter().flat_map(|variance| {
        [normal(variance, Hypotheses::TwoSided), normal(variance, Hypotheses::ThreeWay)]
    });
    let mut families: Vec<Box<dyn Effect>> = normals.map(|family| Box::new(family) as _).collect();
    families.extend(
        [(0, 0.4), (0, 3.0), (7, 1.2), (3, 9.0)]
            .map(|(count, b)| Box::new(Signal::from_count(count, b)) as _),
    );
    families.push(Box::new(Signal::from_waits(&[0.2, 1.1, 0.05], 1.5).unwrap()));
    for (index, family) in families.iter().enumerate() {
        let (key, priors) = (key().child([index as u8]), &**family as &dyn Priors);
        let simulated = expected_posterior::from_null_model(priors, 10_000, key).unwrap();
        for (model, &truth) in
            priors.proper_weights(ProperPrior::Intrinsic).unwrap().iter().enumerate().skip(1)
        {
            assert_within_error(&simulated.log_factor(model, 0), truth);
            let effect = if family.name(model) == "negative" { -0.8 } else { 0.8 };
            let density =
                expected_posterior_density(&**family, (model, &[effect]), None, (10_000, &mut key.stream(1)))
                    .unwrap();
            assert_within_error(
                &density[0],
                family.prior_density(ProperPrior::Intrinsic, model, effect).unwrap(),
            );
        }
    }
}

#[test]
fn the_expected_posterior_factor_of_two_groups_matches_quadrature() {
    // Every minimal design has two rows of one group and one of the other, so the variance of the
    // difference is 3/2 of the error's: a g-prior with g = (3/2) (n/4) / w.
    let mut variables = simulated(12, &[0.0]);
    variables.predictors[0].1 = Values::Numbers((0..12).map(|row| f64::from(row % 2)).collect());
    variables.response.iter_mut().step_by(2).for_each(|y| *y += 1.5);
    let family = regression(&variables);
    let bic = family.schwarz_weights(family.data()).unwrap();
    let ratio = (-(bic[1] - bic[0] + 0.5 * 12f64.ln()) / 6.0).exp();
    let fit = scale_mixture::Fit::Residuals { added: 1.0, null_degrees: 11.0, ratio };
    let truth = scale_mixture::Mixing::Arcsine { size: 8.0 / 3.0 }.log_factor(12.0, fit).unwrap();
    assert_within_error(
        &expected_posterior::from_null_model(&family, 40_000, key()).unwrap().log_factor(1, 0),
        truth,
    );
}

#[test]
fn the_empirical_prior_gives_its_bayes_factor() {
    let sd = 1.3;
    let family = normal(Variance::Known(sd), Hypotheses::TwoSided);
    let training = Comparison::new(&family).training(None, key()).unwrap();
    let term = |effect: f64| {
        let prior =
            expected_posterior_density(&family, (1, &[effect]), Some(&training), (0, &mut key().stream(0)))
                .unwrap();
        prior[0].value * (6.0 * effect * (mean(&SAMPLE) / sd - 0.5 * effect)).exp()
    };
    let truth = crate::numerics::quadrature::integrate(term, -9.0, 9.0, 1e-10).unwrap().ln();
    assert_close(
        expected_posterior::empirical(&family, &training).unwrap().log_factor(1, 0).value,
        truth,
        1e-8,
    );
}

#[test]
fn the_arithmetic_factor_approaches_that_of_the_intrinsic_prior() {
    let n = 20_000;
    let values = Errors { n, outliers: 0, outlier_size: 0.0 }.sample(0.5, &mut key().stream(0));
    let family = NormalMean::new(&values, 0.0, Variance::Jeffreys, Hypotheses::TwoSided).unwrap();
    let gap =
        log_factor(&family, Variant::Arithmetic) - family.proper_weights(ProperPrior::Intrinsic).unwrap()[1];
    // A term's standard deviation is about its mean, and the data err more than the 50,000 pairs do.
    assert_close(gap, 0.0, 4.0 * (1.0 / n as f64 + 1.0 / 50_000.0).sqrt());
}

#[test]
fn no_variant_depends_on_the_units_or_origins_of_the_data() {
    let probabilities = |family: &dyn Marginals| -> Vec<f64> {
        let posteriors = Variant::ALL
            .iter()
            .filter_map(|&variant| Comparison::new(family).posterior(variant, Some(60), key()).ok());
        posteriors
            .flat_map(|(posterior, _)| {
                (0..family.candidates()).map(move |model| posterior.probability(model).value)
            })
            .collect()
    };
    let mut stream = key().stream(3);
    for _ in 0..10 {
        let scale = 10f64.powf(300.0 * stream.uniform() - 150.0);
        let moved = |values: &[f64], shift: f64| {
            values.iter().map(|value| scale * (value + shift)).collect::<Vec<_>>()
        };
        let mut variables = simulated(12, &[0.7, 0.0]);
        let mut pairs = vec![];
        let before = probabilities(&regression(&variables));
        variables.response = moved(&variables.response, 1e4);
        if let Values::Numbers(values) = &mut variables.predictors[0].1 {
            values.iter_mut().for_each(|value| *value = (50.0 - *value) / scale);
        }
        pairs.push((before, probabilities(&regression(&variables))));
        for (variance, scaled) in
            VARIANCES.into_iter().zip([Variance::Known(1.3 * scale), VARIANCES[1], VARIANCES[2]])
        {
            let family =
                NormalMean::new(&moved(&SAMPLE, 5.0), 5.0 * scale, scaled, Hypotheses::ThreeWay).unwrap();
            pairs.push((probabilities(&normal(variance, Hypotheses::ThreeWay)), probabilities(&family)));
        }
        let waits = |waits: &[f64], b| probabilities(&Signal::from_waits(waits, b).unwrap());
        pairs.push((waits(&SAMPLE[2..], 0.5), waits(&moved(&SAMPLE[2..], 0.0), 0.5 / scale)));
        for (before, after) in pairs {
            assert!(before.len() >= 12 && before.len() == after.len());
            before.into_iter().zip(after).for_each(|(before, after)| assert_close(after, before, 1e-8));
        }
    }
}

#[test]
fn with_shared_samples_the_geometric_and_fractional_factors_alone_are_coherent() {
    let family = regression(&simulated(14, &[0.5, 0.5]));
    let gap = |variant, shared| {
        checks::incoherence(&family, (variant, Fraction::Minimal), shared, None, key()).unwrap().value.abs()
    };
    for variant in [Variant::Geometric, Variant::Fractional] {
        assert!(gap(variant, true) < 1e-10 && gap(variant, false) > 1e-3);
    }
    assert!(gap(Variant::Arithmetic, true) > 1e-3 && gap(Variant::Bic, false) < 1e-10);
}

#[test]
fn instability_is_the_jackknife_error_of_the_correction() {
    // The geometric correction is the mean of -x^2 / 2, whose jackknife error is the usual one.
    let family = normal(Variance::Known(1.0), Hypotheses::TwoSided);
    let found = checks::instability(&Comparison::new(&family), Variant::Geometric, key()).unwrap();
    assert_close(found.value, (variance(&SAMPLE.map(|x| 0.5 * x * x)) / 6.0).sqrt(), 1e-12);
}
