//! Every sampler against exact moments, and against the others where there are none.

use super::*;

/// Checks every mean and standard deviation whose truth is known.
fn assert_exact_moments(settings: &str, sampler: &str) {
    let target = target(settings);
    let output =
        run(&*target, &format!("mcmc; sampler = {sampler}; draws = 2500; warmup = 200; report = 'moments'"));
    let mut checked = 0;
    for (quantity, estimate) in output.estimates() {
        let Some((name, index)) = quantity.strip_suffix(']').and_then(|open| open.split_once('[')) else {
            continue;
        };
        let Some(truth) = target.truth(name, Some(index)) else { continue };
        let z = (estimate.value - truth) / estimate.std_error.unwrap();
        assert!(z.abs() < 4.5, "{settings}, {sampler}: {quantity} is {estimate:?} against {truth}");
        checked += 1;
    }
    assert!(checked >= 5, "{settings}");
}

#[test]
fn dirichlet_samplers_draw_the_hyper_dirichlet() {
    for settings in [
        "model = 'AB+BC'; levels = '2x2x2'; parameters = 'logits'",
        "model = 'AB+BC'; levels = '3x2x4'; prior = 'dirichlet:1/2'; parameters = 'logits'; order = 'C,B,A'",
        "model = 'AB+BC'; levels = '2x2x2'; prior = 'dirichlet:1/4096'; parameters = 'logits'",
        "model = 'RC+CS'; data = 'builtin:lymphoma'; parameters = 'cells'",
        "model = 'HP+PS+SC'; data = 'builtin:toxaemia'; parameters = 'sum-to-zero'",
    ] {
        for sampler in ["'exact'", "'bayesian-ipf'", "'gibbs-ars'"] {
            assert_exact_moments(settings, sampler);
        }
    }
    let settings = "model = 'AB+BC'; levels = '2x3x2'; prior = 'dirichlet:1'";
    assert_exact_moments(settings, "{ name = 'gibbs-ars', coding = 'corner-point' }");
    assert_exact_moments(settings, "{ name = 'gibbs-ars', coding = 'margins' }");
}

#[test]
fn jeffreys_samplers_draw_the_product_of_dirichlets() {
    for sampler in ["'exact'", "'block-independence'", "'bayesian-ipf'", "'nuts'"] {
        assert_exact_moments(
            "model = 'AB+BC'; levels = '2x2x3'; prior = 'jeffreys'; order = 'A,B,C'",
            sampler,
        );
    }
}

#[test]
fn samplers_agree_where_no_moments_are_known() {
    for (prior, samplers) in [
        ("perks", ["gibbs-ars", "bayesian-ipf"]),
        ("log-normal:1/4", ["gibbs-ars", "bayesian-ipf"]),
        ("log-normal", ["gibbs-ars", "nuts"]),
        ("log-normal", ["gibbs", "nuts"]),
        ("jeffreys", ["bayesian-ipf", "nuts"]),
    ] {
        let target = posterior("RC+CS+RS", LYMPHOMA, prior);
        let [a, b] =
            samplers.map(|name| run(&*target, &format!("mcmc; sampler = '{name}'; report = 'moments'")));
        for (quantity, estimate) in
            a.estimates().filter(|(name, _)| name.starts_with("mean") || name.starts_with("sd"))
        {
            assert_same(estimate, b.get(quantity).unwrap());
        }
    }
}

#[test]
fn batches_match_the_plain_density_however_large_the_parameters() {
    let target = target("model = 'ABC+CD'; levels = '2x3x2x2'; sample_size = 30; prior = 'perks'");
    let mut density = target.density().unwrap();
    let d = density.dimension();
    // With equal signs, the last cell's log weight is near its bound.
    for size in [-900.0, -46.0, -45.0, 1.0, 45.0, 46.0, 100.0, 900.0] {
        let points: Vec<f64> = (0..11 * d).map(|i| size + (i as f64).sin()).collect();
        let mut batch = vec![0.0; 11];
        density.log_densities(&points, &mut batch).unwrap();
        for (point, value) in points.chunks(d).zip(batch) {
            assert!((density.log_density(point) / value - 1.0).abs() < 1e-12, "{size}");
        }
    }
}

#[test]
fn gradients_and_batches_match_the_plain_density() {
    for (model, prior) in
        [("AB+BC+AC", "perks"), ("AB+BC+AC", "log-normal"), ("AB+BC+AC", "jeffreys"), ("AB+BC", "jeffreys")]
    {
        let target =
            target(&format!("model = '{model}'; levels = '2x3x2'; sample_size = 30; prior = '{prior}'"));
        let mut density = target.density().unwrap();
        let d = density.dimension();
        let points: Vec<f64> = (0..11 * d).map(|i| (i as f64).sin()).collect();
        let (mut batch, mut gradient) = (vec![0.0; 11], vec![0.0; d]);
        density.log_densities(&points, &mut batch).unwrap();
        for (point, value) in points.chunks(d).zip(batch) {
            assert!((density.gradient(point, &mut gradient) - value).abs() < 1e-10);
            for (j, slope) in gradient.iter().enumerate() {
                let mut moved = point.to_vec();
                moved[j] += 1e-6;
                assert!(
                    ((density.log_density(&moved) - value) / 1e-6 - slope).abs() < 1e-4,
                    "{model} {prior}"
                );
            }
        }
    }
}

#[test]
fn the_first_block_is_rejected_less_often_as_data_arrive() {
    for (size, expected) in [(0, 31.5), (8, 4.0)] {
        let target = target(&format!(
            "model = 'AB+BC'; levels = '2x2x2'; prior = 'jeffreys'; order = 'ABC'; sample_size = {size}"
        ));
        let output = run(&*target, "block-rejections; draws = 20000");
        assert_agrees(output.get("rejection[A]").unwrap(), expected, 0.05);
    }
}
