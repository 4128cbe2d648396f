//! `bayesbench regress`.

use super::*;

/// Hald's data with one more column.
fn with_column(name: &str, cell: impl Fn(usize, &[f64]) -> String) -> String {
    let row = |(index, line): (usize, &str)| {
        let values: Vec<f64> = line.split(',').map(|text| text.parse().unwrap()).collect();
        format!("{line},{}\n", cell(index, &values))
    };
    format!("x1,x2,x3,x4,y,{name}\n") + &HALD.lines().skip(1).enumerate().map(row).collect::<String>()
}

fn probabilities(list: &Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|entry| entry["probability"].as_f64().unwrap()).collect()
}

#[test]
fn json_lists_every_model_best_first() {
    let found = json(&regress("builtin:hald", "--factor median --json"));
    let models = probabilities(&found["models"]);
    assert_eq!((models.len(), &found["models"][0]["predictors"]), (16, &serde_json::json!(["x1", "x2"])));
    assert_rounds_to(models[0], "0.31478");
    assert!(models.is_sorted_by(|a, b| a >= b) && (models.iter().sum::<f64>() - 1.0).abs() < 1e-12);
    for (term, inclusion) in probabilities(&found["inclusion"]).into_iter().enumerate() {
        let holds =
            |at: &usize| found["models"][at]["predictors"].to_string().contains(&format!("x{}", term + 1));
        assert!(((0..16).filter(holds).map(|at| models[at]).sum::<f64>() - inclusion).abs() < 1e-12);
    }
}

#[test]
fn the_variants_stand_side_by_side_with_bic() {
    let text = String::from_utf8(regress("builtin:hald", "").stdout).unwrap();
    let words = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ");
    let lines: Vec<String> = text.lines().map(words).collect();
    assert!(
        lines.contains(
            &"model arithmetic geometric median median-probability fractional imaginary bic".into()
        ),
        "{text}"
    );
    assert!(text.contains("all 1715 proper training samples of size 6, skipping 1 improper"), "{text}");
    // R's BIC() gives 69.2264 for the full model and 66.5722 for x1+x2.
    let bic = json(&regress("builtin:hald", "--factor bic --json"));
    let log_factor = |size: usize| {
        let models = bic["models"].as_array().unwrap();
        models.iter().find(|model| model["predictors"].as_array().unwrap().len() == size).unwrap()["log_bayes_factor"].as_f64().unwrap()
    };
    assert_rounds_to(2.0 * (log_factor(2) - log_factor(4)), "2.6542");
}

#[test]
fn a_text_column_enters_as_one_factor_however_it_is_coded() {
    let by = |labels: [&'static str; 3], options| {
        let text = with_column("g", |row, _| labels[row % 3].to_owned());
        let reversed: Vec<&str> = text
            .lines()
            .take(1)
            .chain(text.lines().rev().take(13).skip(1))
            .chain(text.lines().last())
            .collect();
        [text.clone(), reversed.join("\n")].map(|text| json(&regress_text(&text, options)))
    };
    let [words, other_baseline] = by(["a", "b", "c"], "--json");
    assert_eq!((&words["models_considered"], &words["training"]["size"]), (&32.into(), &8.into()));
    assert!(words["training"]["improper"].as_u64().unwrap() > 0);
    for other in [other_baseline, by(["7", "1", "3"], "--json --categorical g")[0].clone()] {
        let pairs = probabilities(&words["inclusion"]).into_iter().zip(probabilities(&other["inclusion"]));
        pairs.for_each(|(a, b)| assert!((a - b).abs() < 1e-9));
    }
}

#[test]
fn keeping_a_predictor_conditions_on_it_and_the_model_prior_reweights() {
    let all = json(&regress("builtin:hald", "--json"));
    let kept = json(&regress("builtin:hald", "--json --always x1"));
    let expected = probabilities(&all["models"])[0] / probabilities(&all["inclusion"])[0];
    assert!((probabilities(&kept["models"])[0] - expected).abs() < 1e-12);
    let by_size = json(&regress("builtin:hald", "--json --model-prior beta-binomial"));
    // The full model is one of 1 of its size, and x1+x2 one of 6.
    let odds = probabilities(&by_size["models"]);
    assert_eq!(by_size["models"][0]["predictors"].as_array().unwrap().len(), 4);
    let pair =
        (0..16).find(|&at| by_size["models"][at]["predictors"] == all["models"][0]["predictors"]).unwrap();
    assert_rounds_to(odds[0] / odds[pair] / 6.0, "0.180054");
}

/// Numbers with no structure, from a fixed stream.
fn noise(rows: usize, predictors: usize) -> String {
    let mut stream = StreamKey::from_seed(1).stream(0);
    let header: String = (1..=predictors).map(|column| format!("x{column},")).collect();
    let mut row =
        |_| (0..=predictors).map(|_| stream.normal().to_string()).collect::<Vec<_>>().join(",") + "\n";
    header + "y\n" + &(0..rows).map(&mut row).collect::<String>()
}

#[test]
fn random_training_samples_follow_the_seed_and_not_the_threads() {
    let text = noise(60, 9);
    let run = |options: &str| json(&regress_text(&text, &format!("--json --training-samples 100 {options}")));
    let one = run("--jobs 1");
    assert_eq!(one, run("--jobs 3"));
    assert_ne!(one, run("--seed 5"));
    assert!(one["models"][0]["std_error"].as_f64().unwrap() > 0.0 && one["training"]["complete"] == false);
}

#[test]
fn data_that_cannot_be_analysed_are_refused_with_the_cause() {
    for (text, cause) in [
        (
            with_column("z", |_, x| (0.1 * x[0] - 3.0 * x[2] + 7.0).to_string()),
            "`z` is collinear with `x1`, `x3`;",
        ),
        (with_column("z", |_, _| "4.2".into()), "`z` is constant"),
        (with_column("z", |_, x| (2.0 * x[4]).to_string()), "exact linear function of `z`"),
        (
            with_column("z", |row, _| if row == 3 { "NA".into() } else { (row * row).to_string() }),
            "line 5, column `z`: the value is missing",
        ),
        (with_column("z", |row, _| format!("level {}", row % 9)), "`z` has 9 levels"),
        (HALD.lines().take(7).collect::<Vec<_>>().join("\n"), "too few rows"),
        (HALD.replace("y\n", "heat\n"), "unknown column `y`"),
        ("x,y\n1,2\n2,2\n3,2\n5,2".into(), "the response is constant"),
        ("x,y\n1,a\n2,b\n3,a\n5,b".into(), "`a` is not a number"),
        ("y\n1\n2\n4".into(), "no predictors"),
        (noise(30, 21), "the limit is 20 predictors"),
    ] {
        assert_refused(&regress_text(&text, ""), cause);
    }
    let remarks = with_column("z", |_, _| "same".into());
    assert_refused(&regress_text(&remarks, "--predictors x1,z"), "`z` is constant");
    assert_refused(&regress("builtin:hald", "--predictors x1,y"), "is the response");
    assert_refused(&regress_text(&noise(60, 18), "--training-samples 1000000"), "too many");
}
