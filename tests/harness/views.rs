//! Tables, plots, claims and pages.

use crate::support::{Scratch, files_under, number};

/// Under a uniform prior, the evidence of n trials is 1/(n + 1) and the mean is (s + 1)/(n + 2).
const COINS: &str = r#"
name = "coins"
source = "A book"
[[target]]
family = "beta-binomial"
trials = [3, 8]
successes = [1, 2]
[[method]]
name = "exact"
[[method]]
name = "mcmc"
draws = 500
replicates = 2
"#;

fn coins(views: &str) -> Scratch {
    Scratch::with(&[("e.toml", &format!("{COINS}{views}"))])
}

#[test]
fn rows_are_chosen_subtracted_derived_sorted_and_pivoted() {
    let scratch = coins(
        "[[table]]\nname = 't'\nwhere = { method = 'exact', quantity = 'mean' }\nminus = { successes = 1 }\n\
         derive = { percent = '100 * value' }\nfilter = 'successes > 1'\nsort = '-trials'\nrows = 'trials'\n\
         columns = 'index'\nvalues = 'percent'\ndigits = 0\nrename = { p = 'gain' }\n\
         [[table]]\nname = 'u'\nfrom = 'jobs'\nwhere = { method = 'exact' }\nby = 'trials'\nrows = 'trials'\nvalues = 'mean_p'",
    );
    scratch.succeed("run e.toml");
    assert_eq!(
        scratch.read("results/coins/tables/t.md"),
        "| trials | gain |\n| ---: | ---: |\n| 8 | 10 |\n| 3 | 20 |\n"
    );
    let averaged = &scratch.rows("results/coins/tables/u.csv")[0];
    assert!((number(averaged, "mean p") - 0.5).abs() < 1e-12);
    assert!((number(averaged, "mean p (standard error)") - 0.1).abs() < 1e-12);
}

#[test]
fn a_view_that_cannot_be_made_says_why_and_spoils_no_other() {
    let scratch = coins(
        "[[table]]\nwhere = { quantity = 'log_evidense' }\n[[table]]\nrows = 'trials'\nwhere = { quantity = 'log_evidence' }\n\
         values = 'successes'\n[[plot]]\nkind = 'line'\nfrom = 'updat'\nx = 'x'\n[[table]]\nname = 'fine'",
    );
    let ran = scratch.run("run e.toml").exits(2);
    ran.says("did you mean `log_evidence`?")
        .says("they differ in `successes`")
        .says("did you mean `update`?");
    assert!(scratch.path("results/coins/tables/fine.tex").exists());
}

#[test]
fn verdicts_are_computed() {
    let cases = [
        ("printed = '0.40'", "reproduced"),
        ("printed = '0.41'", "failed"),
        ("printed = '0.41', printed_error = 0.002", "reproduced"),
        ("printed = '<0.5'", "reproduced"),
        ("printed = '>0.5'", "failed"),
        ("printed = '0.400', where = { method = 'mcmc' }", "reproduced"),
        ("printed = '0.500', where = { method = 'mcmc' }", "failed"),
        (
            "printed = '0.3', corrected = '2/5', confirm = { method = 'mcmc' }, conclusion = 'The coin is fairer.'",
            "corrected",
        ),
        ("printed = '0.3', corrected = '2/5', confirm = 'truth'", "corrected"),
        ("printed = '0.3', corrected = '2/5', confirm = { successes = 2 }", "failed"),
        ("printed = '0.3', corrected = '2/5', confirm = { method = 'exact' }", "failed"),
        ("printed = '0.3', corrected = '0.5', confirmed_by = 'algebra'", "failed"),
        ("printed = '0.4', where = { successes = [1, 2] }", "failed"),
        ("printed = '0.4', where = { successes = 7 }", "failed"),
        ("unavailable = 'No data.'", "unavailable"),
    ];
    let rows: String = cases.iter().map(|(keys, _)| format!("{{ {keys} }},\n")).collect();
    let scratch = coins(&format!(
        "[[claim]]\nlocator = 'Table 1'\nwhere = {{ quantity = 'mean[p]', method = 'exact', trials = 3, successes = 1 }}\nrows = [\n{rows}]"
    ));
    scratch.run("run e.toml").exits(1).says("claim failed");
    let claims = scratch.rows("results/claims.csv");
    assert_eq!(claims.len(), cases.len());
    for (claim, (keys, verdict)) in claims.iter().zip(cases) {
        assert_eq!(
            (claim["verdict"].as_str(), claim["source"].as_str()),
            (verdict, "A book"),
            "{keys}: {}",
            claim["note"]
        );
    }
    assert!(scratch.read("results/index.html").contains("The coin is fairer."));
}

#[test]
fn a_simulation_cannot_confirm_itself() {
    let scratch = coins(
        "[[method]]\nname = 'mcmc'\nlabel = 'twin'\ndraws = 500\nreplicates = 2\n[[claim]]\nlocator = 'Table 1'\n\
         where = { quantity = 'mean[p]', method_label = 'mcmc', trials = 3, successes = 1 }\n\
         printed = '0.30'\ncorrected = '2/5'\nconfirm = { method_label = 'twin' }",
    );
    scratch.run("run e.toml").exits(1);
    assert!(scratch.rows("results/claims.csv")[0]["note"].contains("the very same estimate"));
}

#[test]
fn degenerate_series_and_ranges_still_give_plots() {
    let mut views = String::new();
    for kind in ["line", "step", "scatter", "bar", "heatmap"] {
        for (y, axes) in [
            ("1", ""),
            ("log(0 - 1)", ""),
            ("exp(1000)", ""),
            ("0", "log_y = true"),
            ("value", "y_range = [1, -1]\nx_range = [5, 5]"),
            ("1e300 * value", ""),
        ] {
            views += &format!(
                "[[plot]]\nkind = '{kind}'\nwhere = {{ quantity = 'mean' }}\nderive = {{ y = '{y}' }}\nx = 'trials'\ny = 'y'\n{axes}\n"
            );
        }
    }
    for kind in ["density", "histogram", "trace", "acf", "rank", "pairs"] {
        for y in ["1.5", "log(0 - 1)", "p"] {
            views += &format!(
                "[[plot]]\nkind = '{kind}'\nwhere = {{ trials = 3, successes = 1 }}\nderive = {{ y = '{y}' }}\nvariables = ['y', 'p']\n"
            );
        }
    }
    let scratch = coins(&views);
    scratch.succeed("run e.toml");
    let plots = files_under(&scratch.path("results/coins/plots"));
    assert_eq!(plots.len(), 48);
    for svg in plots.iter().map(|plot| std::fs::read_to_string(plot).unwrap()) {
        assert!(
            svg.ends_with("</svg>\n")
                && !svg.contains("NaN")
                && !svg.contains("2147483")
                && svg.len() < 150_000
        );
    }
    assert!(scratch.read("results/coins/plots/plot-2.svg").contains("no values to show"));
}

#[test]
fn users_text_stays_text() {
    let text = r"=cmd|<script>alert(1)</script>&\input{x}";
    let experiment = COINS
        .replace("source = \"A book\"", &format!("source = '{text}'\ntitle = '{text}'\nquestion = '{text}'"));
    let scratch = Scratch::with(&[(
        "e.toml",
        &format!(
            "{experiment}label = '{text}'\n[[table]]\ncaption = '{text}'\nlocator = '{text}'\n[[plot]]\nkind = 'scatter'\nx = 'method_label'\n\
             colour = 'method_label'\ncaption = '\"{text}'\n[[claim]]\nlocator = '{text}'\nunavailable = '{text}'"
        ),
    )]);
    scratch.succeed("run e.toml");
    let mut checked = 0;
    for path in files_under(&scratch.path("results")) {
        let contents = String::from_utf8_lossy(&std::fs::read(&path).unwrap()).into_owned();
        let is_raw = match path.extension().and_then(|extension| extension.to_str()) {
            Some("html" | "svg" | "md") => contents.contains("<script>alert"),
            Some("tex") => contents.contains(r"\input"),
            Some("csv") => contents
                .lines()
                .flat_map(|line| line.split(','))
                .any(|field| field.trim_start_matches('"').starts_with('=')),
            _ => continue,
        };
        assert!(!is_raw, "{}", path.display());
        checked += usize::from(contents.contains("cmd"));
    }
    assert_eq!(checked, 9);
}

#[test]
fn views_of_cpu_time_are_kept_apart() {
    let scratch = coins(
        "[[table]]\nname = 'speed'\nfrom = 'jobs'\nderive = { rate = '1 / cpu_seconds' }\nby = 'method'\nvalues = 'rate'",
    );
    scratch.succeed("run e.toml");
    assert!(scratch.read("results/coins/timed/index.html").contains("tables&#x2f;speed.csv"));
    assert!(
        scratch.path("results/coins/timed/tables/speed.csv").exists()
            && !scratch.path("results/coins/tables").exists()
    );
}

#[test]
fn adding_a_plot_of_draws_reruns_only_the_jobs_that_it_needs() {
    let scratch = coins("");
    scratch.succeed("run e.toml");
    scratch.write("e.toml", format!("{COINS}[[plot]]\nkind = 'density'"));
    scratch.succeed("run e.toml").says("8 stored, 4 to run");
    assert!(scratch.read("results/coins/plots/plot-1.svg").contains("true density"));
}

#[test]
fn saved_draws_and_parquet_read_back() {
    for format in ["csv", "parquet"].into_iter().take(1 + usize::from(cfg!(feature = "parquet"))) {
        let scratch = Scratch::with(&[("e.toml", &format!("save_draws = '{format}'\n{COINS}"))]);
        scratch.succeed("run e.toml");
        let rows = scratch.rows("results/coins/estimates.csv");
        let row = rows.iter().find(|row| row["method"] == "mcmc" && row["quantity"] == "mean[p]").unwrap();
        let diagnosis =
            scratch.run(&format!("diagnose results/coins/draws/{}.{format} --json", row["job"])).stdout;
        let variable = &serde_json::from_str::<serde_json::Value>(&diagnosis).unwrap()["variables"][0];
        assert_eq!(variable["variable"], "p");
        assert!((variable["mean"].as_f64().unwrap() - number(row, "value")).abs() < 1e-12);
        assert_eq!(scratch.path("results/coins/estimates.parquet").exists(), cfg!(feature = "parquet"));
    }
}
