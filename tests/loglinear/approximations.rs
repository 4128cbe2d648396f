//! Schwarz, Laplace and their kin against exact evidences.

use bayesbench::Status;

use super::*;

fn error(settings: &str, method: &str) -> f64 {
    let target = target(settings);
    estimate(&*target, method, "log_evidence").value - target.truth("log_evidence", None).unwrap()
}

#[test]
fn schwarz_errors() {
    let settings = "model = 'AB+BC'; levels = '2x2x2'; sample_size = 16; prior = 'jeffreys'";
    assert_agrees(&estimate(&*target(settings), "exact", "log_evidence"), -14.3228, 1e-4);
    assert!((error(settings, "schwarz") + 0.7530).abs() < 1e-4);
    assert!((error(settings, "corrected-schwarz") - 0.1975).abs() < 1e-4);
    assert!((error("levels = '2x2'; sample_size = 20000", "schwarz") - 1.0091).abs() < 2e-4);
}

#[test]
fn every_expansion_but_schwarz_converges_at_rate_one_over_n() {
    let at = |size: u32, prior: &str, method: &str| {
        error(&format!("model = 'RC+CS'; {LYMPHOMA}; sample_size = {size}; prior = '{prior}'"), method)
    };
    for prior in ["jeffreys", "dirichlet:2"] {
        for method in ["laplace-information", "raftery", "raftery; approximation = 'second'"] {
            let ratio = at(30_000, prior, method) / at(300_000, prior, method);
            assert!((ratio - 10.0).abs() < 0.2, "{prior} {method}: {ratio}");
        }
        assert!(at(300_000, prior, "schwarz").abs() > 0.5);
    }
    assert!(at(300_000, "jeffreys", "corrected-schwarz").abs() < 1e-4);
}

#[test]
fn rafterys_approximations_match_their_formulas_for_one_logit() {
    // Counts 2 and 8 give the logit log 4 and F = 1.6. The prior of the logit is N(0, 4K).
    let (logit, information, precision) = (4f64.ln(), 1.6, 1.0 / 8.0);
    let fit = 45f64.ln() + 2.0 * 0.2f64.ln() + 8.0 * 0.8f64.ln() - 0.5 * precision * logit * logit;
    let step = -precision * logit / (information + precision);
    let gain = -precision * logit * step - 0.5 * information * step * step;
    let target = target("levels = '2'; counts = '2, 8'; prior = 'log-normal:2'");
    let first = fit + 0.5 * (precision / (information + precision)).ln() + gain;
    assert_agrees(&estimate(&*target, "raftery", "log_evidence"), first, 1e-9);
    let second = fit + 0.5 * (precision / information).ln();
    assert_agrees(&estimate(&*target, "raftery; approximation = 'second'", "log_evidence"), second, 1e-9);
}

#[test]
fn an_empty_margin_leaves_evidences_finite_and_expansions_doubted() {
    for prior in ["perks", "jeffreys", "log-normal"] {
        let target = target(&format!(
            "model = 'AB+BC+AC'; levels = '2x2x2'; counts = '0,40,20,60,0,10,30,10'; prior = '{prior}'"
        ));
        let found = estimate(&*target, "factorised; tolerance = 0.02", "log_evidence");
        assert!(found.value.is_finite() && found.status == Status::Ok, "{found:?}");
        for method in ["schwarz", "laplace-information", "raftery"] {
            let status = estimate(&*target, method, "log_evidence").status.to_string();
            assert!(status.contains("margin at A=1,B=1 is empty"), "{method}: {status}");
        }
    }
}
