//! Choice among terms and among directed graphs, against quadrature, closed forms and `select`.

use bayesbench::Status;
use statrs::function::gamma::ln_gamma;

use super::*;

const CHAINS: &str = "chains = 2; warmup = 50; draws = 1000";

fn get<'a>(output: &'a Output, quantity: &str) -> &'a Estimate {
    output.get(quantity).unwrap_or_else(|| panic!("no {quantity}"))
}

/// The probability of the interaction of a 2 x 2 table with flat priors on the main effects.
/// Summing out one of them leaves two binomials, whose logits are u + 2c and u - 2c for the contrast c.
fn interaction_by_quadrature([a, b, c, d]: [f64; 4], prior: impl Fn(f64) -> f64) -> f64 {
    let grid = |half: i32, step: f64| (-half..=half).map(move |i| f64::from(i) * step);
    let binomial = |logit: f64, yes: f64, no: f64| yes * logit - (yes + no) * logit.exp().ln_1p();
    let likelihood = |contrast: f64| {
        let at = |u: f64| (binomial(u + 2.0 * contrast, a, b) + binomial(u - 2.0 * contrast, c, d)).exp();
        grid(60, 0.1).map(at).sum::<f64>()
    };
    let factor = grid(400, 0.01).map(|x| 0.01 * prior(x) * likelihood(x)).sum::<f64>() / likelihood(0.0);
    factor / (1.0 + factor)
}

#[test]
fn all_three_methods_match_quadrature_under_alberts_cauchy_prior() {
    let table = target("levels = '2x2'; counts = '12, 4, 5, 11'");
    // The smaller scale gives the posterior a second mode at zero.
    for scale in [0.04, 0.5] {
        let cauchy = |x: f64| scale / (std::f64::consts::PI * (scale * scale + x * x));
        let expected = interaction_by_quadrature([12.0, 4.0, 5.0, 11.0], cauchy);
        for method in
            ["select-terms".to_owned(), format!("jump-terms; {CHAINS}"), format!("carlin-chib; {CHAINS}")]
        {
            let found = estimate(&*table, &format!("{method}; scale = {scale}"), "inclusion[A:B]");
            assert_agrees(&found, expected, 0.0);
            assert!(found.std_error.unwrap() < 0.03, "{method}: {found:?}");
        }
    }
}

#[test]
fn evidences_agree_with_jumps_where_several_terms_have_two_modes() {
    let table = target(LYMPHOMA);
    let evidences = run(&*table, "select-terms; scale = 0.03; always = 'SR'; draws = 1000");
    let jumps =
        run(&*table, "jump-terms; scale = 0.03; always = 'SR'; chains = 2; warmup = 100; draws = 3000");
    for term in ["inclusion[C:S]", "inclusion[C:R]", "inclusion[C:S:R]"] {
        assert_eq!(get(&evidences, term).status, Status::Ok);
        assert_same(get(&evidences, term), get(&jumps, term));
    }
}

#[test]
fn hierarchical_choices_of_terms_agree_with_select() {
    let table = target(
        "levels = '3x2x2'; counts = '9, 4, 7, 3, 8, 6, 12, 3, 4, 2, 11, 9'; prior = 'log-normal:0.02'",
    );
    let terms = run(&*table, "select-terms; hierarchical = true; draws = 1500");
    let jumps = run(&*table, "jump-terms; hierarchical = true; chains = 2; warmup = 50; draws = 500");
    let select = run(&*table, "select; space = 'hierarchical'");
    assert_eq!(get(&terms, "models_considered").value, 9.0);
    for term in ["inclusion[A:B]", "inclusion[A:C]", "inclusion[B:C]", "inclusion[A:B:C]"] {
        assert_same(get(&terms, term), get(&select, term));
        assert_same(get(&jumps, term), get(&select, term));
    }
}

#[test]
fn the_chains_find_a_model_that_is_not_hierarchical() {
    // Every two-way margin is nearly uniform, but the three-way contrast is large.
    let table = target("levels = '2x2x2'; counts = '14, 5, 6, 13, 4, 15, 14, 6'; prior = 'log-normal:0.5'");
    let evidences = run(&*table, "select-terms; draws = 1000");
    assert!(get(&evidences, "probability[A:B:C]").value > 0.5);
    for method in ["jump-terms", "carlin-chib"] {
        let chain = run(&*table, &format!("{method}; {CHAINS}"));
        for quantity in ["probability[A:B:C]", "inclusion[A:B]", "inclusion[B:C]"] {
            assert_same(get(&chain, quantity), get(&evidences, quantity));
        }
    }
}

#[test]
fn empty_cells_and_bad_settings_are_refused_or_flagged() {
    let sparse = target("levels = '2x2'; counts = '9, 0, 3, 7'");
    let found = estimate(&*sparse, "select-terms; scale = 1; draws = 500", "inclusion[A:B]");
    assert!(matches!(found.status, Status::Unreliable(why) if why.contains("heavy tails")));
    for (settings, method, cause) in [
        ("levels = '2x2'; counts = '9, 0, 3, 0'", "select-terms; scale = 1", "no maximum likelihood"),
        (LYMPHOMA, "jump-terms", "needs the prior `log-normal`"),
        (LYMPHOMA, "jump-terms; degrees = 3", "goes with `scale`"),
        (LYMPHOMA, "select-terms; scale = 1; always = 'CSR'", "terms to choose among"),
        ("data = 'builtin:lymphoma'; model = 'CS+R'", "select-terms; scale = 1; always = 'CR'", "lacks"),
        (HEART, "carlin-chib; scale = 1", "over 256 models"),
        (LYMPHOMA, "select-directed; order = 'C,S,S'", "each factor once"),
        ("data = 'builtin:lymphoma'; prior = 'jeffreys'", "select-directed", "Dirichlet"),
    ] {
        let message = try_run(&*target(settings), method, 1).unwrap_err().to_string();
        assert!(message.contains(cause), "{method}: {message}");
    }
}

#[test]
fn directed_graphs_and_their_classes_have_their_known_numbers() {
    for (levels, graphs, classes) in
        [("2x3x2", 25.0, 11), ("2x2x2x2", 543.0, 185), ("2x2x2x2x2", 29_281.0, 8782)]
    {
        let output =
            run(&*target(&format!("levels = '{levels}'; sample_size = 1")), "select-directed; top = 10000");
        let of = |stem: &'static str| {
            output.estimates().filter(move |(name, _)| name.starts_with(stem)).map(|(_, each)| each.value)
        };
        assert_eq!(get(&output, "models_considered").value, graphs);
        assert_eq!((of("graphs[").count(), of("graphs[").sum::<f64>()), (classes, graphs));
        assert!((of("probability[").sum::<f64>() - 1.0).abs() < 1e-9);
    }
}

#[test]
fn a_directed_graph_has_the_evidence_of_its_conditional_tables() {
    let counts = [14.0, 5.0, 6.0, 13.0, 4.0, 15.0, 14.0, 6.0];
    let table = "levels = '2x2x2'; counts = '14, 5, 6, 13, 4, 15, 14, 6'";
    let output = run(&*target(table), "select-directed; top = 11");
    let beta = |alpha: f64, yes: f64, no: f64| {
        ln_gamma(alpha + yes) + ln_gamma(alpha + no) - ln_gamma(2.0 * alpha + yes + no)
            + ln_gamma(2.0 * alpha)
            - 2.0 * ln_gamma(alpha)
    };
    let coefficient = ln_gamma(78.0) - counts.iter().map(|n| ln_gamma(n + 1.0)).sum::<f64>();
    let given_both: f64 = (0..4).map(|cell| beta(0.125, counts[cell], counts[cell + 4])).sum();
    let collider = coefficient + beta(0.5, 38.0, 39.0) + beta(0.5, 38.0, 39.0) + given_both;
    assert_agrees(get(&output, "log_evidence[A -> C, B -> C]"), collider, 1e-9);
    let chain = estimate(&*posterior("AB+BC", table, "perks"), "exact", "log_evidence");
    assert_same(get(&output, "log_evidence[A - B, B - C]"), &chain);
    let colliders = ["A -> C, B -> C", "A -> B, C -> B", "B -> A, C -> A"];
    let others: f64 =
        colliders.iter().map(|class| get(&output, &format!("probability[{class}]")).value).sum();
    assert_agrees(get(&output, "decomposable"), 1.0 - others, 1e-12);

    // In an order, the first pair's arrow depends on their own margin alone.
    let ordered = run(&*target(table), "select-directed; order = 'B,A,C'");
    let factor = (beta(0.25, 18.0, 20.0) + beta(0.25, 20.0, 19.0) - beta(0.5, 38.0, 39.0)).exp();
    assert_agrees(get(&ordered, "arrow[B -> A]"), factor / (1.0 + factor), 1e-12);
    assert_eq!([get(&ordered, "arrow[A -> B]").value, get(&ordered, "models_considered").value], [0.0, 8.0]);
}
