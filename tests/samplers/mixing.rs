//! Tuning, the honesty of the errors that `mcmc` states, and what its statuses can and cannot see.

use bayesbench::{Catalog, Status, StreamKey};

use crate::{
    RATS, TOLERANCE, assert_close, assert_estimates, assert_true_to_target, errors, lines, run, target,
    value, z_score,
};

const NORMAL: &str = "family = 'distribution'; distribution = 'normal(0, 1)'";

#[test]
fn a_random_walk_on_the_normal_has_its_known_rates() {
    for (variance, acceptance, correlation) in
        [(0.1, 0.900_168, 0.959_902), (1.0, 0.704_833, 0.774_908), (100.0, 0.125_666, 0.838_048)]
    {
        let sampler = format!("sampler = {{ name = 'random-walk', scale = {} }}", f64::sqrt(variance));
        let output =
            run(&*target(NORMAL), &format!("name = 'mcmc'; draws = 20000; report = 'full'; {sampler}"));
        assert_estimates(&output, "acceptance", acceptance);
        assert_estimates(&output, "autocorrelation[theta]", correlation);
    }
}

#[test]
fn pilot_tuning_reaches_the_optimal_rate_from_a_bad_scale() {
    for (dimension, scale, rate) in [(1, 500.0, 0.44), (30, 0.001, 0.241)] {
        let sampler = format!("sampler = {{ name = 'random-walk', scale = {scale}, tuning = 'pilot' }}");
        let normal = target(&format!("{NORMAL}; dimension = {dimension}"));
        let output = run(
            &*normal,
            &format!("name = 'mcmc'; warmup = 4000; draws = 5000; report = 'overall'; {sampler}"),
        );
        // Warm-up learns the rate from 4 x 4000 proposals at best, and half of those are forgotten.
        let learnt = f64::sqrt(rate * (1.0 - rate) / 8000.0);
        let error = output.get("acceptance").unwrap().std_error.unwrap().hypot(learnt);
        assert_close(value(&output, "acceptance"), rate, TOLERANCE * error);
    }
}

#[test]
fn nothing_is_tuned_after_warm_up() {
    let sampler = "sampler = { name = 'random-walk', scale = 10, tuning = 'covariance' }";
    let output = run(&*target(NORMAL), &format!("name = 'mcmc'; warmup = 0; draws = 20000; {sampler}"));
    assert_estimates(&output, "acceptance", 0.125_666);
}

#[test]
fn learning_the_covariance_pays_on_a_narrow_ridge() {
    let ridge = target("family = 'correlated-normal'; dimension = 4; correlation = 0.99; scale_ratio = 100");
    let efficiency = |sampler: &str| {
        let method = format!(
            "name = 'mcmc'; warmup = 4000; draws = 4000; report = 'overall'; sampler = {{ {sampler} }}"
        );
        value(&run(&*ridge, &method), "ess_per_evaluation")
    };
    assert!(efficiency("name = 'random-walk'") > 20.0 * efficiency("name = 'random-walk', tuning = 'pilot'"));
    assert!(efficiency("name = 'nuts'") > 5.0 * efficiency("name = 'nuts', metric = 'diagonal'"));
}

#[test]
fn stated_errors_match_the_spread_over_seeds() {
    let gamma = target("family = 'distribution'; distribution = 'gamma(4, 1)'");
    for sampler in ["random-walk", "nuts"] {
        let method = format!("name = 'mcmc'; sampler = '{sampler}'; warmup = 200; report = 'intervals'");
        let method = Catalog::builtin().method(&lines(&method)).unwrap();
        let runs: Vec<_> = (0..150)
            .map(|seed| errors(&*gamma, &method.run(&*gamma, StreamKey::from_seed(seed)).unwrap()))
            .collect();
        for (position, (quantity, _)) in runs[0].iter().enumerate() {
            let covered = runs.iter().filter(|errors| errors[position].1.abs() < 2.0).count() as f64 / 150.0;
            assert!(
                covered > 0.954 - TOLERANCE * f64::sqrt(0.954 * 0.046 / 150.0),
                "{sampler}: {quantity}: {covered}"
            );
            let sizes: Vec<f64> = runs.iter().map(|errors| errors[position].1.powi(2)).collect();
            assert!(z_score(&sizes, 1.0) > -TOLERANCE, "{sampler}: the errors of {quantity} are overstated");
        }
    }
}

#[test]
fn batch_means_agree_with_the_spectral_error() {
    let output =
        run(&*target(NORMAL), "name = 'mcmc'; sampler = 'random-walk'; draws = 40000; report = 'intervals'");
    let ratio =
        value(&output, "batch_means_error[theta]") / output.get("mean[theta]").unwrap().std_error.unwrap();
    assert_close(ratio, 1.0, TOLERANCE / f64::sqrt(2.0 * 800.0));
}

#[test]
fn a_sampler_stuck_in_one_mode_is_wrong_however_high_its_effective_size() {
    let modes = target("family = 'separated-mixture'; separation = 20");
    let output = run(&*modes, "name = 'mcmc'; sampler = 'nuts'");
    assert!(value(&output, "min_ess_bulk") > 2000.0);
    assert!(errors(&*modes, &output)[0].1.abs() > 100.0);
}

#[test]
fn chains_in_different_modes_are_flagged() {
    let modes = target("family = 'separated-mixture'; dimension = 1; separation = 20");
    let output = run(&*modes, "name = 'mcmc'; sampler = 'nuts'; start = '0, 20'; report = 'full'");
    assert!(
        matches!(&output.get("mean[x[1]]").unwrap().status, Status::Unreliable(why) if why.contains("R-hat"))
    );
    assert!(output.series("bgr").unwrap().column("ratio").unwrap().iter().all(|ratio| *ratio > 3.0));
}

#[test]
fn the_interval_ratio_settles_at_one() {
    let output = run(&*target(NORMAL), "name = 'mcmc'; draws = 4000; report = 'full'");
    let last = |column| *output.series("bgr").unwrap().column(column).unwrap().last().unwrap();
    // Each end of the 80% interval of 8000 draws has a standard error of 0.019.
    assert_close(last("pooled"), 2.563_103, TOLERANCE * 0.027);
    assert_close(last("ratio"), 1.0, 0.01);
}

#[test]
fn divergences_are_counted_and_doubted() {
    let output = run(
        &*target("family = 'funnel'; dimension = 5"),
        "name = 'mcmc'; sampler = { name = 'nuts', step_size = 0.7 }",
    );
    assert!(value(&output, "divergences") > 0.0);
    assert!(
        output
            .estimates()
            .filter(|(name, _)| name.starts_with("mean"))
            .all(|(_, mean)| mean.status != Status::Ok)
    );
}

#[test]
fn a_chain_that_never_moves_has_no_effective_size() {
    let frozen = "name = 'mcmc'; start = '0'; draws = 100; sampler = { name = 'random-walk', scale = 1e12 }";
    let output = run(&*target(NORMAL), frozen);
    assert!(!output.get("min_ess_bulk").unwrap().status.is_usable());
    assert_ne!(output.get("mean[theta]").unwrap().status, Status::Ok);
}

#[test]
fn chains_are_reproducible_and_thinning_keeps_every_kth_draw() {
    let column = |settings: &str| {
        let output =
            run(&*target(NORMAL), &format!("name = 'mcmc'; sampler = 'nuts'; warmup = 50; {settings}"));
        output.draws().unwrap().column(0)
    };
    let all = column("chains = 2; draws = 60");
    assert_eq!(column("chains = 1; draws = 60"), all[..60]);
    assert_eq!(
        column("chains = 2; draws = 20; thin = 3"),
        all.iter().copied().skip(2).step_by(3).collect::<Vec<_>>()
    );
}

/// Thinning makes the chain go step by step, and so past the shortcut that fills many rows at once.
#[test]
fn a_regressions_gibbs_draws_are_the_same_in_bulk_as_one_by_one() {
    for prior in ["", "max_sd = 100"] {
        let rats = target(&format!("{RATS}; {prior}"));
        let draws = |settings: &str| {
            let output = run(&*rats, &format!("name = 'mcmc'; sampler = 'gibbs'; chains = 2; {settings}"));
            output.draws().unwrap().clone()
        };
        let (bulk, thinned) = (draws("draws = 9000"), draws("draws = 3000; thin = 3"));
        assert_eq!(bulk.rows().len(), 3 * thinned.rows().len());
        for (one, other) in bulk.rows().skip(2).step_by(3).flatten().zip(thinned.rows().flatten()) {
            assert!((one / other - 1.0).abs() < 1e-12, "{one} against {other}");
        }
    }
}

#[test]
fn every_general_sampler_copes_with_the_scales_of_the_rats() {
    let rats = target(RATS);
    for sampler in ["gibbs", "nuts", "random-walk", "slice", "independence", "mala"] {
        let output = run(&*rats, &format!("name = 'mcmc'; sampler = '{sampler}'; draws = 4000"));
        assert_true_to_target(&*rats, &output, sampler);
        assert_eq!(output.get("mean[sigma2]").unwrap().status, Status::Ok, "{sampler}");
    }
}

#[test]
fn efficiency_peaks_near_the_optimal_acceptance_rates() {
    for (dimension, rate) in [(1, 0.44), (30, 0.234)] {
        let normal =
            target(&format!("family = 'correlated-normal'; correlation = 0; dimension = {dimension}"));
        let [low, middle, high] = [0.5, 1.0, 2.0].map(|factor| {
            let sampler = format!(
                "sampler = {{ name = 'random-walk', per_dimension = true, scale = {} }}",
                2.38 * factor
            );
            run(
                &*normal,
                &format!(
                    "name = 'mcmc'; draws = 10000; thin = {}; variables = '1'; {sampler}",
                    1 + dimension / 3
                ),
            )
        });
        assert_close(value(&middle, "acceptance"), rate, 0.02);
        assert!(
            [low, high]
                .iter()
                .all(|other| value(other, "ess_per_evaluation") < value(&middle, "ess_per_evaluation"))
        );
    }
}
