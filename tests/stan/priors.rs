//! Each kind of prior, against its mass worked out by hand.
//!
//! The usual likelihood here ignores the parameters, so the evidence is known whatever the prior, and
//! the integral of the program is a second route to the prior's mass.

use std::f64::consts::{PI, TAU};

use serde_json::Value;

use crate::support::{Scratch, is_near, normal_lpdf, phi};

const FUNCTIONS: &str = "
    real wide_lpdf(real x, real s) { return normal_lpdf(x | 0, s); }
    real kernel_lpdf(real x) { return -0.5 * square(x); }
    real by_hand_lpdf(vector y, real m) { return -0.5 * dot_self(y - m) - 1.5 * log(2 * pi()); }
    real greedy_lpdf(vector y, real m) { return normal_lpdf(y | 0, 1) + normal_lpdf(m | 0, 1); }
    real half_lpdf(real x) { return normal_lpdf(x | 0, 1) + log(2); }
    real backwards_lpdf(real x, real m) { return normal_lpdf(m | x, 1) - square(x); }
    real checked(real x) { if (x > 3) reject(\"too large\"); return x; }
    void positive_lp(real x) { x ~ normal(0, 1); }";
const DATA: &str = "int N; vector[N] y; array[N] int k; real s; real m0;";
const VALUES: &str = r#"{"N": 3, "y": [0.5, -1, 2], "k": [0, 2, 0], "s": 2, "m0": 1}"#;
const TRANSFORMED: &str =
    "vector[N] zeros = rep_vector(0, N); real top = max(y); vector[N] twice = 2 * y; real s2 = s / 2;";

/// A case is `parameters @ transformed parameters @ model`, in which `LIKELIHOOD(v)` is a likelihood that names `v`.
fn with_program(case: &str) -> Scratch {
    let [parameters, transformed, model] = case.splitn(3, " @ ").collect::<Vec<_>>()[..] else {
        panic!("{case}")
    };
    let model = model.replace("LIKELIHOOD(", "y ~ normal(0, 1 + 0 * square(").replace(");;", "));");
    let program = format!(
        "functions {{ {FUNCTIONS} }} data {{ {DATA} }} transformed data {{ {TRANSFORMED} }}
         parameters {{ {parameters} }} transformed parameters {{ {transformed} }} model {{ {model} }}"
    );
    let scratch = Scratch::new();
    scratch.write("p.stan", program).write("d.json", VALUES);
    scratch
}

fn answer(case: &str) -> Value {
    with_program(case).json("evidence p.stan --data d.json --tolerance 0.05")
}

fn of_data() -> f64 {
    [0.5, -1.0, 2.0].iter().map(|&y| normal_lpdf(y, 0.0, 1.0)).sum()
}

fn check_masses(way: &str, cases: &[(&str, f64)]) {
    let is_wrong = |(case, mass): &(&str, f64)| {
        let has_own = case.contains("(y") || case.contains("y ~") || case.contains("LIKELIHOOD");
        let answer = answer(&format!("{case} {}", if has_own { "" } else { "y ~ normal(0, 1);" }));
        let found = answer["log_constant"].as_f64().zip(answer["log_evidence"].as_f64()).map(|(a, b)| a - b);
        let is_exact = way == "simulation" || found.is_some_and(|found| (found - mass.ln()).abs() < 1e-6);
        let is_right = is_exact
            && is_near(&answer, "log_constant", of_data() + mass.ln())
            && is_near(&answer, "log_evidence", of_data())
            && answer["prior"].as_str().unwrap().contains(way);
        (!is_right).then(|| format!("{case}\nshould have log mass {} by {way}: {answer}\n", mass.ln()))
    };
    let wrong: String = cases.iter().filter_map(is_wrong).collect();
    assert!(wrong.is_empty(), "{wrong}");
}

#[test]
#[ignore = "needs the Stan engine"]
fn ordinary_priors_are_established_by_structure() {
    check_masses(
        "structure",
        &[
            ("real a; @  @ a ~ normal(m0, s);", 1.0),
            ("real<lower=0> a; @  @ a ~ cauchy(0, 5);", 0.5),
            ("real<lower=0> a; @  @ a ~ normal(1, s2);", phi(1.0)),
            ("real<lower=-1, upper=2> a; @  @ a ~ std_normal();", phi(2.0) - phi(-1.0)),
            ("real<lower=1> a; @  @ a ~ exponential(2);", (-2f64).exp()),
            ("real<lower=0> a; @  @ a ~ normal(1, 1) T[0, ];", 1.0),
            ("real<lower=1> a; @  @ a ~ normal(0, 1) T[0, ];", 2.0 * phi(-1.0)),
            ("real<lower=0, upper=2 * s> a; @  @ ", 4.0),
            ("real<lower=0, upper=1> a; @  @ a ~ uniform(0, 4);", 0.25),
            ("real<lower=0> a; vector<lower=0>[N] b; @  @ a ~ gamma(9, 9); b ~ normal(0, a);", 0.125),
            ("real a; real<lower=a> b; @  @ a ~ normal(0, 1); b ~ normal(a, 1);", 0.5),
            ("real<lower=0> a; real<lower=0, upper=a> b; @  @ a ~ gamma(9, 9); b ~ uniform(0, a);", 1.0),
            ("real a; vector<lower=0>[2] b; @  @ a ~ normal(0, 0.5); b ~ normal(a, 1) T[0, ];", 1.0),
            (
                "real a; vector<lower=0>[2] b; @  @ a ~ normal(0, 0.5); target += normal_lpdf(b | a, 1) - 2 * normal_lccdf(0 | a, 1);",
                1.0,
            ),
            (
                "real<lower=0> a; @ real prior = student_t_lpdf(a | 3, 0, 2) - 1 * student_t_lccdf(0 | 3, 0, 2); @ target += prior;",
                1.0,
            ),
            ("real<lower=0> a; @  @ a ~ normal(0, 1); target += log(2);", 1.0),
            ("vector[N] a; @  @ a[1] ~ normal(0, 1); for (t in 2:N) a[t] ~ normal(0.5 * a[t - 1], 1);", 1.0),
            (
                "vector[N] a; real<lower=-1, upper=1> r; @  @ a[1] ~ normal(0, inv_sqrt(1 - r^2 / 4)); a[2:] ~ normal(r * a[:N - 1], 1);",
                2.0,
            ),
            ("vector[N] a; @  @ a[N] ~ normal(0, 1); head(a, N - 1) - tail(a, N - 1) ~ normal(0, 1);", 1.0),
            ("matrix[2, N] a; @  @ to_vector(a) ~ normal(0, 1);", 1.0),
            (
                "array[2] vector[2] a; vector[2] b; @  @ b ~ normal(0, 1); a ~ multi_normal(b, [[2, 1], [1, 2]]);",
                1.0,
            ),
            (
                "vector<lower=0>[N] a; @  @ for (i in 1:N) { if (k[i] > 0) a[i] ~ exponential(1); else a[i] ~ normal(0, 1); }",
                0.25,
            ),
            ("real a; real<offset=a, multiplier=s> b; @  @ a ~ normal(0, 1); b ~ normal(a, s);", 1.0),
            (
                "real<lower=0> a; real b; @ real<lower=0> c = sqrt(a); @ a ~ inv_gamma(9, 9); b ~ normal(0, c);",
                1.0,
            ),
            ("real<lower=0> a; @  @ a ~ wide(2);", 0.5),
            ("real<lower=0> a; real b; @  @ a ~ half(); b ~ normal(0, 1);", 1.0),
            (
                "array[2] vector<lower=0>[N] a; @  @ for (j in 1:size(a)) for (i in 1:rows(zeros)) a[j][i] ~ normal(0, 1);",
                1.0 / 64.0,
            ),
            ("real<lower=0> a; @  @ positive_lp(a);", 0.5),
            ("real a; @  @ target += log_mix(0.3, normal_lpdf(a | 0, 1), normal_lpdf(a | 0, 2));", 1.0),
            ("real a; @  @ a ~ normal(0, 1); y ~ by_hand(0 * a);", 1.0),
            ("real a; @  @ y ~ greedy(a);", 1.0),
            (
                "real a; @  @ a ~ normal(0, 1); twice ~ normal(0, 2); target += sum(log(2 + 0 * y)); // (y\n",
                1.0,
            ),
            ("ordered[3] a; @  @ a ~ normal(0, 2);", 1.0 / 6.0),
            ("positive_ordered[2] a; @  @ a ~ normal(0, 2);", 1.0 / 8.0),
            ("real b; ordered[2] a; @  @ b ~ normal(0, 1); a ~ normal(b, 2);", 0.5),
            ("simplex[4] a; @  @ ", 1.0 / 6.0),
            ("array[2] simplex[3] a; @  @ for (i in 1:2) a[i] ~ dirichlet([2, 3, 4]');", 1.0),
            ("corr_matrix[3] a; @  @ ", PI * PI / 2.0),
            ("corr_matrix[3] a; @  @ a ~ lkj_corr(2);", 1.0),
            ("corr_matrix[4] a; @  @ a ~ lkj_corr(1);", 1.0),
            ("cholesky_factor_corr[3] a; @  @ a ~ lkj_corr_cholesky(1);", 1.0),
            ("cholesky_factor_corr[2] a; @  @ a ~ lkj_corr_cholesky(3);", 1.0),
            ("cov_matrix[2] a; @  @ a ~ inv_wishart(6, [[2, 1], [1, 2]]);", 1.0),
            ("cholesky_factor_cov[2] a; @  @ a ~ wishart_cholesky(6, [[2, 0], [1, 2]]);", 1.0),
            ("unit_vector[3] a; @  @ ", TAU.powf(1.5)),
            (
                "real<lower=0, upper=1> w; @  @ for (i in 1:N) target += log_mix(w, normal_lpdf(y[i] | 0, 1), std_normal_lpdf(y[i]));",
                1.0,
            ),
            (
                "simplex[3] w; @  @ for (i in 1:N) { vector[3] parts = log(w); for (j in 1:3) parts[j] += normal_lpdf(y[i] | 0, 1); target += log_sum_exp(parts); }",
                0.5,
            ),
        ],
    );
}

#[test]
#[ignore = "needs the Stan engine"]
fn other_proper_priors_are_integrated() {
    check_masses(
        "quadrature",
        &[
            ("real a; @  @ a ~ normal(0, 1); a ~ normal(1, 1);", normal_lpdf(1.0, 0.0, 2f64.sqrt()).exp()),
            ("vector[2] a; @  @ a ~ normal(0, 1); a[2] ~ normal(0, 1);", (2.0 * TAU).sqrt().recip()),
            ("real<lower=0> a; @  @ log(a) ~ normal(0, 1);", 0.5f64.exp()),
            ("real<lower=0> a; @ real v = square(a); @ v ~ inv_gamma(3, 2); target += log(2 * a);", 1.0),
            ("real a; real b; @  @ a ~ kernel(); b ~ normal(a, 1);", TAU.sqrt()),
            ("real a; @  @ target += -abs(a);", 2.0),
            ("real<lower=0> a; @  @ log(a) ~ normal(m0, s2); target += -log(a);", 1.0),
            ("vector[2] a; @  @ target += -0.5 * dot_self(a);", TAU),
            ("real<lower=7> a; @  @ a ~ wide(1);", phi(-7.0)),
            ("real a; @  @ target += 2 * normal_lpdf(a | 0, 1);", (2.0 * TAU).sqrt().recip()),
            ("real a; @  @ a ~ normal(0, 1); if (a > 2.5) reject(\"no\");", phi(2.5)),
            ("real a; @ real<upper=2.5> b = a; @ a ~ normal(0, 1);", phi(2.5)),
            (
                "real a; @  @ if (a > 0) a ~ normal(0, 1); else target += normal_lpdf(a | 0, 1) + log(0.8);",
                0.9,
            ),
            ("real<lower=7> a; @  @ a ~ normal(0, 1);", phi(-7.0)),
        ],
    );
    check_masses(
        "simulation",
        &[
            ("real<lower=0, upper=1> a; real<lower=0, upper=1 - a> b; @  @ ", 0.5),
            ("real a; real<lower=a> b; @  @ a ~ normal(0, 1); b ~ normal(1, 1);", phi(0.5f64.sqrt())),
            ("ordered[2] a; @  @ a[1] ~ normal(0, 1); a[2] ~ normal(1, 1);", phi(0.5f64.sqrt())),
            (
                "real a; real<lower=0> b; real c; @  @ a ~ normal(1, 1); b ~ normal(a, 1); c ~ normal(b, 1); LIKELIHOOD(b);;",
                phi(0.5f64.sqrt()),
            ),
            ("vector[N] a; @  @ a ~ normal(0, 1); sum(a) ~ normal(0, 1);", normal_lpdf(0.0, 0.0, 2.0).exp()),
            ("sum_to_zero_vector[3] a; @  @ a ~ normal(0, 2);", normal_lpdf(0.0, 0.0, 2.0).exp()),
            ("vector<lower=0>[2] a; @  @ a ~ multi_normal([0, 0]', [[1, 0.5], [0.5, 1]]);", 1.0 / 3.0),
        ],
    );
}

#[test]
#[ignore = "needs the Stan engine"]
fn a_mass_that_is_not_established_gives_no_evidence() {
    let cases = [
        ("real a; @  @ y ~ normal(a, 1);", "`a` is unbounded"),
        ("real<lower=0> a; @  @ y ~ normal(0, a);", "`a` is unbounded"),
        (
            "vector[N] a; @  @ for (i in 2:N) a[i] ~ normal(a[i - 1], 1); y ~ normal(a, 1);",
            "`a[1]` is unbounded",
        ),
        ("vector[N] a; @  @ a[1:2] ~ normal(0, 1); y ~ normal(a, 1);", "`a[3]` is unbounded"),
        ("real a; @  @ if (s > 5) a ~ normal(0, 1); y ~ normal(a, 1);", "`a` is unbounded"),
        ("real a; real b; @  @ a ~ normal(b, 1); b ~ normal(a, 1); y ~ normal(a, 1);", "circle"),
        ("vector[N] a; @  @ a ~ normal(mean(a), 1); y ~ normal(a, 1);", "circle"),
        ("real a; real b; @  @ a + b ~ normal(0, 1); y ~ normal(a, 1);", "no density of its own"),
        ("real<lower=0> a; @  @ target += -log(a); y ~ normal(0, a);", "improper"),
        ("real<lower=0, upper=1> a; @  @ a ~ backwards(m0); y ~ normal(a, 1);", "prior or a likelihood"),
        (
            "real r; vector[2] a; @ matrix[2, 2] L = cholesky_decompose([[1, r], [r, 1]]); @ r ~ normal(0, 1); a ~ normal(0, 1); y[1:2] ~ normal(L * a, 1);",
            "rejects some points",
        ),
        (
            "real<lower=0> a; @  @ log(a) ~ normal(m0, 1); log(a) ~ normal(0, 1); y ~ normal(a, 1);",
            "prior or a likelihood",
        ),
        ("real a; @  @ a ~ normal(0, 1); a ~ normal(N, 1); y ~ normal(a, 1);", "prior or a likelihood"),
        (
            "real w; @  @ w ~ normal(0.5, 1); for (i in 1:N) target += log_mix(w, normal_lpdf(y[i] | 0, 1), normal_lpdf(y[i] | 1, 1));",
            "`w`",
        ),
        ("real a; @  @ a ~ von_mises(0, 1); y ~ normal(a, 1);", "improper"),
        (
            "real<lower=0> a; real b; @  @ a ~ exponential(1); b ~ normal(0, a); b ~ normal(0, a); y ~ normal(b, a);",
            "finite mass",
        ),
        ("real a; @  @ a ~ normal(0, 1); target += -0.5 * dot_self(y - a);", "prior or a likelihood"),
        ("real a; @  @ a ~ normal(0, 1); a ~ normal(m0, 1); y ~ normal(a, 1);", "prior or a likelihood"),
        ("vector[N] a; @  @ a ~ normal(y, 1); a ~ normal(0, 1); k ~ poisson(1);", "prior or a likelihood"),
        ("vector[N] a; @  @ a ~ normal(y, 1);", "backwards"),
        ("real a; @  @ a ~ normal(0, 1); 0 ~ normal(a, 1); y ~ normal(a, 1);", "prior or a likelihood"),
        (
            "vector[N] a; @  @ a ~ normal(0, 1); zeros ~ normal(a, 1); y ~ normal(a, 1);",
            "prior or a likelihood",
        ),
        (
            "real<lower=0, upper=1> a; @  @ for (i in 1:N) target += k[i] > 0 ? log(a) : log1m(a); y ~ normal(a, 1);",
            "prior or a likelihood",
        ),
        ("real<lower=top> a; @  @ a ~ exponential(1); y ~ uniform(-2, a);", "observed data"),
        ("real a; real<lower=m0> b; @  @ a ~ normal(0, 1); b ~ normal(a, 1); y ~ normal(a, 1);", "censored"),
        ("real a; real<lower=0> b; @  @ a ~ normal(0, 1); b ~ normal(a, 1); y ~ normal(a, 1);", "censored"),
        ("real a; @  @ a ~ normal(2, 0.5); y ~ normal(0, a);", "rejects some points"),
        ("real a; @  @ a ~ normal(0, 1); y ~ normal(checked(a), 1);", "reject"),
        ("real a; @  @ a ~ normal(0, 1); y ~ normal(a, 1); target += 3;", "constant"),
        (
            "real a; @  @ a ~ normal(0, 1); for (i in 1:N) target += log_sum_exp(normal_lpdf(y[i] | a, 1), normal_lpdf(y[i] | 0, 1));",
            "do not sum to 1",
        ),
        (
            "real<lower=0> a; sum_to_zero_vector[N] b; @  @ a ~ gamma(9, 9); b ~ normal(0, a); y ~ normal(b, 1);",
            "sums to zero",
        ),
    ];
    let is_wrong = |(case, reason): &(&str, &str)| {
        let said = with_program(case)
            .write("other.stan", "model {}")
            .run("compare p.stan other.stan --data d.json", 2);
        (!said.contains(reason) || !said.contains("not established"))
            .then(|| format!("{case}\nshould say {reason}: {said}\n"))
    };
    let flat = answer(cases[0].0);
    assert!(flat["log_evidence"].is_null() && flat["prior"].as_str().unwrap().contains(cases[0].1), "{flat}");
    assert!(is_near(&flat, "log_constant", of_data() + 3.0 * 0.125 + 0.5 * (TAU / 3.0).ln()), "{flat}");
    let wrong: String = cases.iter().filter_map(is_wrong).collect();
    assert!(wrong.is_empty(), "{wrong}");
}

#[test]
#[ignore = "needs the Stan engine"]
fn terms_of_the_likelihood_are_not_taken_for_the_prior() {
    let likelihoods = [
        "y ~ normal(a, 1) T[-2, ];",
        "target += normal_lpdf(y | a, 1) - N * normal_lccdf(-2 | a, 1);",
        "y ~ normal(a, 1); target += 2 * normal_lccdf(m0 | a, 1);",
        "for (i in 1:N) target += log_diff_exp(normal_lcdf(y[i] + 0.5 | a, 1), normal_lcdf(y[i] - 0.5 | a, 1));",
        "y - a ~ normal(0, 1);",
        "7 ~ binomial(10, a);",
        "for (i in 1:N) { if (k[i] == 0) target += log_sum_exp(log(a), log1m(a) + poisson_lpmf(0 | 2)); else target += log1m(a) + poisson_lpmf(k[i] | 2); }",
        "for (i in 1:N) { if (i < 3 * a) y[i] ~ normal(0, 1); else y[i] ~ normal(0.1, 1); }",
    ];
    for likelihood in likelihoods {
        let answer = answer(&format!("real<lower=0, upper=1> a; @  @ a ~ normal(0, 1); {likelihood}"));
        let found = answer["log_constant"].as_f64().zip(answer["log_evidence"].as_f64()).map(|(a, b)| a - b);
        assert!(
            found.is_some_and(|found| (found - (phi(1.0) - 0.5).ln()).abs() < 1e-9),
            "{likelihood}: {answer}"
        );
    }
}
