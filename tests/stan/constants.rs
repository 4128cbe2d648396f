//! The log density has every constant, in programs as people write them.

use bayesbench::Catalog;

use crate::support::{Scratch, normal_lpdf, phi};

/// The log density at x = (0.3, 0.5) and m = 0.1.
fn log_density(functions: &str, model: &str) -> f64 {
    let scratch = Scratch::new();
    let program = format!(
        "functions {{ {functions} }}\ndata {{ array[2] int n; }}\nparameters {{ vector[2] x; real m; }}\nmodel {{\n{model}\n}}"
    );
    scratch.write("p.stan", program).write("d.json", r#"{"n": [2, 3]}"#);
    scratch
        .write("parts/outer.stan", "#include inner.stan\n")
        .write("parts/inner.stan", "m ~ normal(0, 2); // no newline");
    let target = format!(
        "family = 'stan'\nprogram = '{}'\ndata = '{}'",
        scratch.path("p.stan").display(),
        scratch.path("d.json").display()
    );
    Catalog::builtin().target(&target).unwrap().density().unwrap().log_density(&[0.3, 0.5, 0.1])
}

#[test]
#[ignore = "needs the Stan engine"]
fn no_form_of_statement_drops_a_constant() {
    let (of_x, of_m) = (normal_lpdf(0.3, 0.1, 1.0) + normal_lpdf(0.5, 0.1, 1.0), normal_lpdf(0.1, 0.0, 2.0));
    let poisson = |n: i32| f64::from(n) * 0.1 - 0.1f64.exp() - libm::lgamma(f64::from(n) + 1.0);
    let inside = |counts: std::ops::Range<i32>| counts.map(|n| poisson(n).exp()).sum::<f64>().ln();
    let of_n = poisson(2) + poisson(3);
    let cases = [
        ("", "x ~ normal(m, 1);", of_x),
        ("", "for (i in 1:2) x[i] ~ normal(m, 1);", of_x),
        ("", "if (n[1] > 5) m ~ cauchy(0, 1); else m\n ~ /* a ~ b(c); */ normal(0, // ~\n 2);", of_m),
        ("", "if (n[1] > 5) print(\"m ~ normal(0, 1); //\"); profile(\"p\") { m ~ normal(0, 2); }", of_m),
        ("", "target += normal_lupdf(x | m, 1) + poisson_lupmf(n | exp(m));", of_x + of_n),
        ("", "n ~ poisson_log(m);", of_n),
        ("", "-m ~ normal(0, 2); x' - m ~ std_normal();", of_m + of_x),
        ("", "#include \"parts/outer.stan\"", of_m),
        ("real own_lpdf(real y, real s) { return normal_lupdf(y | 0, s); }", "m ~ own(2);", of_m),
        ("real own_lpmf(array[] int y, real a) { return poisson_log_lupmf(y | a); }", "n ~ own(m);", of_n),
        ("void prior_lp(real y) { y ~ normal(0, 2); }", "prior_lp(m);", of_m),
        (
            "real part_lpmf(array[] int y, int from, int to, real a) { return poisson_log_lupmf(y | a); }",
            "target += reduce_sum(part_lupmf, n, 1, m);",
            of_n,
        ),
        ("", "m ~ normal(0, 2) T[0, ];", of_m - 0.5f64.ln()),
        ("", "m ~ normal(0, 2) T[, 1];", of_m - phi(0.5).ln()),
        ("", "m ~ normal(0, 2) T[1, ];", f64::NEG_INFINITY),
        ("", "x ~ normal(m, 1) T[0.4, ];", f64::NEG_INFINITY),
        ("", "x ~ normal(m, 1) T[0, ];", of_x - 2.0 * phi(0.1).ln()),
        ("", "x ~ normal(m, 1) T[-1, 2];", of_x - 2.0 * (phi(1.9) - phi(-1.1)).ln()),
        ("", "x ~ normal(rep_vector(m, 2), {1, 1}) T[-1, 2];", of_x - 2.0 * (phi(1.9) - phi(-1.1)).ln()),
        ("", "for (i in 1:2) x[i] ~ normal(m, 1) T[m, ];", of_x - 2.0 * 0.5f64.ln()),
        ("", "n ~ poisson(exp(m)) T[1, ];", of_n - 2.0 * inside(1..40)),
        ("", "n ~ poisson(exp(m)) T[2, 4];", of_n - 2.0 * inside(2..5)),
        ("", "n[1] ~ poisson(exp(m)) T[0, 4];", poisson(2) - inside(0..5)),
    ];
    for (functions, model, truth) in cases {
        let found = log_density(functions, model);
        assert!(found == truth || (found - truth).abs() < 1e-9, "{model}: {found}, not {truth}");
    }
}
