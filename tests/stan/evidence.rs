//! `evidence` and `compare`, against closed forms and quadrature.

use crate::support::{POOLED_EVIDENCE, SCHOOLS_CONSTANT, SCHOOLS_EVIDENCE, Scratch, assert_near, repository};

#[test]
#[ignore = "needs the Stan engine"]
fn the_eight_schools_have_their_evidence_and_probabilities() {
    let scratch = Scratch::new();
    let answer = scratch.json("evidence hierarchical.stan --data schools.json --tolerance 0.01");
    assert_near(&answer, "log_constant", SCHOOLS_CONSTANT);
    assert_near(&answer, "log_evidence", SCHOOLS_EVIDENCE);
    assert!(
        answer["std_error"].as_f64().unwrap() <= 0.01
            && answer["gradient_evaluations"].as_u64().unwrap() > 1000
    );
    assert!(answer["prior"].as_str().unwrap().contains("`tau` has mass 0.5"));
    let vouched =
        scratch.json("evidence hierarchical.stan --data schools.json --trust-prior --tolerance 0.05");
    assert_near(&vouched, "log_evidence", SCHOOLS_EVIDENCE);

    let compared = scratch.json("compare hierarchical.stan pooled.stan --data schools.json");
    let best = &compared["models"][0];
    assert_eq!(best["model"], "pooled.stan");
    assert_near(best, "log_evidence", POOLED_EVIDENCE);
    let truth = 1.0 / (1.0 + (SCHOOLS_EVIDENCE - POOLED_EVIDENCE).exp());
    assert!(
        (best["probability"].as_f64().unwrap() - truth).abs()
            < 4.0 * best["probability_std_error"].as_f64().unwrap()
    );

    let pooled = scratch.read("pooled.stan");
    scratch
        .write("flat.stan", pooled.replace("mu ~ normal(0, 5);", ""))
        .write("fewer.stan", pooled.replace("y ~ normal(mu, sigma)", "y[2:] ~ normal(mu, sigma[2:])"));
    scratch.says(
        "compare pooled.stan flat.stan --data schools.json",
        2,
        &["flat.stan", "`mu`", "--trust-prior"],
    );
    let vouched = scratch.json("evidence flat.stan --data schools.json --trust-prior");
    assert_eq!(vouched["log_evidence"], vouched["log_constant"]);
    scratch.says("compare pooled.stan fewer.stan --data schools.json", 0, &["warning", "different numbers"]);
}

#[test]
#[ignore = "needs the Stan engine"]
fn the_radiata_pines_have_their_bayes_factor() {
    let table = std::fs::read_to_string(repository().join("experiments/data/radiata.csv")).unwrap();
    let rows: Vec<Vec<&str>> =
        table.lines().filter(|line| !line.starts_with('#')).map(|line| line.split(',').collect()).collect();
    let column = |i: usize| {
        format!(
            "{} <- c({})\n",
            rows[0][i],
            rows[1..].iter().map(|row| row[i]).collect::<Vec<_>>().join(", ")
        )
    };
    let scratch = Scratch::new();
    scratch.write("pines.R", (0..rows[0].len()).map(column).collect::<String>());
    for covariate in ["x", "z"] {
        let program = format!(
            "data {{ vector[42] y; vector[42] {covariate}; }}
             transformed data {{ vector[42] centred = {covariate} - mean({covariate}); }}
             parameters {{ real alpha; real beta; real<lower=0> tau; }}
             model {{
               tau ~ gamma(3, 180000);
               alpha ~ normal(3000, inv_sqrt(0.06 * tau));
               beta ~ normal(185, 1 / sqrt(6 * tau));
               y ~ normal(alpha + beta * centred, tau^-0.5);
             }}"
        );
        scratch.write(&format!("{covariate}.stan"), program);
    }
    let compared = scratch.json("compare x.stan z.stan --data pines.R");
    assert_near(&compared["models"][0], "log_evidence", -301.650158);
    assert_near(&compared["models"][1], "log_evidence", -310.507266);
}

/// A file of draws with each number rounded to six figures, as CmdStan used to write them.
fn rounded(draws: &str) -> String {
    let cell = |cell: &str| cell.parse::<f64>().map_or(cell.to_owned(), |value| format!("{value:.5e}"));
    draws.lines().map(|line| line.split(',').map(cell).collect::<Vec<_>>().join(",") + "\n").collect()
}

#[test]
#[ignore = "needs the Stan engine"]
fn imported_draws_are_checked_against_the_program() {
    let scratch = Scratch::new();
    scratch.run("sample hierarchical.stan --data schools.json --chains 2 --out d.csv --stan-csv", 0);
    for name in ["d_1.csv", "d_2.csv"] {
        scratch.write(name, rounded(&scratch.read(name)));
    }
    let draws = "--from-draws d_1.csv d_2.csv";
    assert_near(
        &scratch.json(&format!("evidence hierarchical.stan --data schools.json {draws}")),
        "log_evidence",
        SCHOOLS_EVIDENCE,
    );
    scratch.write("other.json", scratch.read("schools.json").replace("28", "27"));
    scratch.says(
        &format!("evidence hierarchical.stan --data other.json {draws}"),
        2,
        &["other data", "lp__"],
    );
    scratch.says(
        &format!("evidence pooled.stan --data schools.json {draws}"),
        2,
        &["other parameters", "`tau`"],
    );
    scratch.write(
        "more.stan",
        scratch.read("pooled.stan").replace("real mu;", "real mu; real<lower=0, upper=1> nu;"),
    );
    scratch.says(
        &format!("evidence more.stan --data schools.json {draws}"),
        2,
        &["other parameters", "`nu`"],
    );
    for (tau, problem) in [("-0.5", "support"), ("0", "bound")] {
        let good = scratch.read("d_2.csv");
        let mut lines: Vec<Vec<&str>> = good.lines().map(|line| line.split(',').collect()).collect();
        lines[19][2] = tau;
        scratch.write("bad.csv", lines.iter().map(|line| line.join(",") + "\n").collect::<String>());
        scratch.says(
            "evidence hierarchical.stan --data schools.json --from-draws d_1.csv bad.csv",
            2,
            &["bad.csv", "20", "tau", problem],
        );
    }
}

#[test]
#[ignore = "needs the Stan engine"]
fn rounding_does_not_spoil_draws_of_constrained_types() {
    let scratch = Scratch::new();
    scratch.write(
        "p.stan",
        "parameters { array[2] simplex[3] w; cholesky_factor_corr[3] L; cov_matrix[2] S; }
         model { for (i in 1:2) w[i] ~ dirichlet([2, 3, 4]'); L ~ lkj_corr_cholesky(3); S ~ wishart(6, [[2, 1], [1, 2]]); }",
    );
    scratch.run("sample p.stan --chains 1 --draws 2000 --out d.csv --stan-csv", 0);
    scratch.write("d.csv", rounded(&scratch.read("d_1.csv")));
    assert_near(&scratch.json("evidence p.stan --from-draws d.csv"), "log_constant", 0.0);
    scratch
        .write("u.stan", "parameters { unit_vector[3] u; } model {}")
        .run("sample u.stan --draws 100 --out u.csv", 0);
    scratch.says("evidence u.stan --from-draws u.csv", 2, &["unit_vector"]);
}
