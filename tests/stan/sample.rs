//! `sample`.

use crate::support::Scratch;

#[test]
#[ignore = "needs the Stan engine"]
fn draws_have_the_right_moments_and_the_same_bytes_on_any_threads() {
    let scratch = Scratch::new();
    let ending = "generated quantities { real noise = normal_rng(mu, 3); matrix[1, 2] m = [[mu, 2 * mu]]; }";
    scratch.write("p.stan", scratch.read("pooled.stan") + ending);
    let answers = [1, 3].map(|jobs| {
        scratch.json(&format!("sample p.stan --data schools.json --out {jobs}.csv --jobs {jobs}"))
    });
    assert_eq!(answers[0], answers[1]);
    assert_eq!(scratch.read("1.csv"), scratch.read("3.csv"));
    assert!(
        scratch.read("1.csv").starts_with(".chain,.iteration,.draw,mu,noise,\"m[1,1]\",\"m[1,2]\",lp__\n")
    );
    assert!(answers[0]["gradient_evaluations"].as_u64().unwrap() >= 4000);

    let (y, sigma) =
        ([28.0, 8.0, -3.0, 7.0, -1.0, 1.0, 18.0, 12.0], [15f64, 10.0, 16.0, 11.0, 9.0, 11.0, 10.0, 18.0]);
    let precision = 1.0 / 25.0 + sigma.iter().map(|s| s.powi(-2)).sum::<f64>();
    let mean = y.iter().zip(sigma).map(|(y, s)| y / (s * s)).sum::<f64>() / precision;
    let diagnosed = scratch.json("diagnose 1.csv");
    for (i, variance) in [1.0 / precision, 1.0 / precision + 9.0].into_iter().enumerate() {
        let (summary, field) =
            (&answers[0]["variables"][i], |name: &str| answers[0]["variables"][i][name].as_f64().unwrap());
        assert!((field("mean") - mean).abs() < 4.0 * field("mcse_mean"), "{summary}");
        assert!((field("sd") - variance.sqrt()).abs() < 4.0 * field("mcse_sd"), "{summary}");
        assert_eq!(*summary, diagnosed["variables"][i]);
    }
}

#[test]
#[ignore = "needs the Stan engine"]
fn every_chain_and_seed_sees_the_same_transformed_data() {
    let scratch = Scratch::new();
    scratch.write("p.stan", "transformed data { real c = normal_rng(0, 1); } parameters { real a; } model { a ~ normal(c, 1); } generated quantities { real seen = c; }");
    let seen = [1, 2].map(|seed| {
        scratch.json(&format!("sample p.stan --draws 50 --jobs 2 --seed {seed}"))["variables"][1].clone()
    });
    assert!(seen[0]["sd"].as_f64().unwrap() < 1e-12);
    assert_eq!(seen[0]["mean"], seen[1]["mean"]);
}

#[test]
#[ignore = "needs the Stan engine"]
fn rejections_are_counted_and_printing_leaves_the_json_whole() {
    let scratch = Scratch::new();
    scratch.write(
        "p.stan",
        "parameters { real a; } model { print(\"hello\"); if (a > 1) reject(\"too far\"); a ~ normal(0, 1); }
         generated quantities { real b = normal_rng(0, a); }",
    );
    assert!(scratch.json("sample p.stan --draws 200")["rejected_points"].as_u64().unwrap() > 0);
    scratch.says(
        "sample p.stan --draws 200",
        0,
        &["were rejected", "too far", "hello", "generated quantities are NaN"],
    );
}
