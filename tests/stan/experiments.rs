//! `family = "stan"` and `family = "posteriordb"` in a grid.

use std::io::Write;

use crate::support::Scratch;

#[test]
#[ignore = "needs the Stan engine"]
fn includes_and_the_engine_decide_what_is_rerun() {
    let scratch = Scratch::new();
    scratch.write("prior.stan", "mu ~ normal(0, 5);");
    scratch.write("p.stan", scratch.read("pooled.stan").replace("mu ~ normal(0, 5);", "#include prior.stan"));
    scratch.write(
        "e.toml",
        "[[target]]\nfamily = 'stan'\nprogram = ['p.stan', 'hierarchical.stan']\ndata = 'schools.json'\n\
         [[method]]\nname = ['bridge', 'importance']\ndraws = 1000\n[[method]]\nname = 'mcmc'\nsampler = ['nuts', 'slice']\ndraws = 100\nwarmup = 100",
    );
    scratch.says("run e.toml --out a --jobs 1", 0, &["8 to run"]);
    for shard in 0..2 {
        scratch.run(&format!("run e.toml --out s{shard} --shard {shard}/2 --jobs 3"), 0);
    }
    scratch.run("merge s0 s1 --out b", 0);
    assert_eq!(scratch.read("a/e/estimates.csv"), scratch.read("b/e/estimates.csv"));
    assert!(
        scratch.read("a/e/estimates.csv").contains("log_evidence")
            && scratch.read("a/e/manifest.json").contains("stanli 0.")
    );
    scratch.says("verify a", 0, &["identical"]);
    scratch.write("prior.stan", "mu ~ normal(0, 6);").says("run e.toml --out a", 0, &["4 to run"]);
}

#[test]
#[ignore = "needs the Stan engine"]
fn an_endless_loop_meets_the_time_limit() {
    let scratch = Scratch::new();
    scratch.write("early.stan", "transformed data { real c = 1; while (c > 0) c = 1; } parameters { real a; } model { a ~ normal(c, 1); }");
    scratch.write(
        "late.stan",
        "parameters { real a; } model { real b = a; while (b < 1e9) b = b * 1; a ~ normal(b, 1); }",
    );
    scratch.write(
        "e.toml",
        "time_limit = 3\n[[target]]\nfamily = 'stan'\nprogram = ['pooled.stan', 'early.stan', 'late.stan']\ndata = 'schools.json'\n[[method]]\nname = 'laplace'",
    );
    scratch.run("run e.toml --out a --jobs 3", 1);
    let estimates = scratch.read("a/e/estimates.csv");
    assert!(estimates.contains("time limit") && estimates.contains("log_evidence"), "{estimates}");
}

#[test]
#[ignore = "needs the Stan engine"]
fn a_reference_becomes_the_truth() {
    let scratch = Scratch::new();
    let put = |path: &str, bytes: &[u8]| scratch.write(&format!("db/posterior_database/{path}"), bytes);
    let zipped = |text: &str| {
        let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
        archive.start_file("inner.json", zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
        archive.finish().unwrap().into_inner()
    };
    for (name, reference) in [("with", "\"with\""), ("without", "null")] {
        let entry =
            format!(r#"{{"model_name": "m", "data_name": "d", "reference_posterior_name": {reference}}}"#);
        put(&format!("posteriors/{name}.json"), entry.as_bytes());
    }
    put(
        "models/stan/m.stan",
        b"data { real c; } parameters { vector[2] a; } model { a ~ normal(c, 0.001); }",
    );
    put("data/data/d.json.zip", &zipped(r#"{"c": 3}"#));
    // The means are 1 and 3, and the standard deviations 2.
    put(
        "reference_posteriors/draws/draws/with.json.zip",
        &zipped(r#"[{"a[1]": [-1, 1], "a[2]": [1, 3]}, {"a[1]": [3], "a[2]": [5]}]"#),
    );
    let experiment = "[[target]]\nfamily = 'posteriordb'\ndatabase = 'db'\nposterior = 'references'\n[[method]]\nname = 'mcmc'\ndraws = 200";
    scratch.write("e.toml", experiment).says("run e.toml --out a", 0, &["1 to run"]);
    let estimates = scratch.read("a/e/estimates.csv");
    let cells = |quantity: &str| {
        estimates
            .split(&format!(",{quantity},"))
            .nth(1)
            .unwrap()
            .split(',')
            .take(3)
            .map(|cell| cell.parse().unwrap_or(f64::NAN))
            .collect::<Vec<f64>>()
    };
    assert_eq!((cells("mean[a[1]]")[2], cells("sd[a[2]]")[2]), (1.0, 2.0));
    assert!(
        (cells("worst_mean_error")[0] - 1.0).abs() < 1e-3
            && (cells("average_mean_error")[0] - 0.5).abs() < 1e-3
    );
    // The squares of a[1] are 1, 1 and 9.
    assert!((cells("worst_second_moment_error")[0] - 2.0 / 3f64.sqrt()).abs() < 1e-3);
    scratch.says("verify a", 0, &["identical"]);
    std::fs::rename(scratch.path("db"), scratch.path("moved")).unwrap();
    scratch.write("e.toml", experiment.replace("'db'", "'moved'").replace("references", "all")).says(
        "run e.toml --out a",
        0,
        &["1 stored, 1 to run"],
    );
    scratch.write("e.toml", experiment.replace("'db'", "'moved'").replace("references", "withot")).says(
        "run e.toml",
        2,
        &["did you mean `without`"],
    );
}
