//! The examples of Berger's lecture, against values that were recomputed independently.

use bayesbench::Error;

use super::*;

const CEMENT: &str = "family = 'variable-selection'\ndata = 'builtin:hald'\nresponse = 'y'";
const TRIAL: &str = "family = 'normal-mean-test'\ndata = 'builtin:hypotensive'\ncolumn = 'difference'";

fn factor(target: &str, factor: &str, more: &str) -> Result<Output> {
    try_run(target, &format!("name = 'default-bayes-factor'\nfactor = '{factor}'\n{more}"))
}

/// Against NumPy's least squares on each of the 1,715 subsets that exact arithmetic shows proper.
#[test]
fn hald_under_every_variant() {
    let outputs =
        ["arithmetic", "geometric", "median", "fractional"].map(|name| factor(CEMENT, name, "").unwrap());
    for row in [
        "x1+x2+x3+x4 0.04994 0.03190 1 1 1 1",
        "x1+x2+x3 0.17048 0.16520 0.292911 0.160509 0.193111 0.296316",
        "x1+x2+x4 0.18857 0.17241 0.264820 0.147025 0.185041 0.293354",
        "x1+x3+x4 0.15861 0.13616 0.314829 0.188836 0.234291 0.359348",
        "x2+x3+x4 0.04194 0.03675 1.190589 0.726582 0.867992 1.325589",
        "x1+x2 0.27734 0.31478 0.180054 0.081601 0.101346 0.243435",
        "x1+x4 0.10896 0.13583 0.458309 0.201026 0.234874 0.595354",
        "x3+x4 0.00380 0.00648 13.129087 4.602962 4.922958 11.85550",
    ] {
        let cells: Vec<&str> = row.split(' ').collect();
        assert_rounds_to(value(&outputs[0], &format!("probability[{}]", cells[0])), cells[1]);
        assert_rounds_to(value(&outputs[2], &format!("probability[{}]", cells[0])), cells[2]);
        for (output, expected) in outputs.iter().zip(&cells[3..]) {
            let log = |model: &str| value(output, &format!("log_bayes_factor[{model}]"));
            assert_rounds_to((log("x1+x2+x3+x4") - log(cells[0])).exp(), expected);
        }
    }
    assert_eq!((value(&outputs[0], "training_size"), value(&outputs[0], "proper_samples")), (6.0, 1715.0));
    assert_eq!(value(&outputs[0], "improper_samples"), 1.0);
    assert_eq!(value(&outputs[3], "fraction"), 6.0 / 13.0);
    assert_eq!(factor(CEMENT, "encompassing", "").unwrap(), outputs[0]);
}

#[test]
fn the_sequential_trial_at_the_twelfth_pair() {
    let target = format!("{TRIAL}\nhypotheses = 'three-way'\nfirst = 12");
    assert_rounds_to(value(&try_run(&target, "name = 'exact'").unwrap(), "t_statistic"), "2.047165");
    let output = factor(&target, "encompassing", "").unwrap();
    for (model, expected) in [("null", "0.202864"), ("negative", "0.058450"), ("positive", "0.738686")] {
        assert_rounds_to(value(&output, &format!("probability[{model}]")), expected);
    }
    // Without the null hypothesis, the two sides keep their odds.
    let sides = factor(&target.replace("three-way", "one-sided"), "arithmetic", "").unwrap();
    assert_rounds_to(value(&sides, "probability[negative]"), "0.0733");
}

#[test]
fn the_poisson_signal() {
    for (events, expected) in [(7, "0.007505936"), (0, "2.710919")] {
        let target = format!("family = 'poisson-signal-test'\nevents = {events}\nbackground = 1.2");
        let output = try_run(&target, "name = 'intrinsic-prior'").unwrap();
        assert_rounds_to((-value(&output, "log_bayes_factor[signal]")).exp(), expected);
        assert!(matches!(factor(&target, "median", ""), Err(Error::NotApplicable(_))));
    }
}

#[test]
fn the_fraction_follows_its_rule() {
    for (rule, expected) in [("minimal", 2.0), ("ohagan", 15f64.sqrt()), ("log", 15f64.ln()), ("1/3", 5.0)] {
        let output = factor(TRIAL, "fractional", &format!("fraction = '{rule}'")).unwrap();
        assert!((value(&output, "fraction") - expected / 15.0).abs() < 1e-15);
    }
    assert_eq!(
        value(&factor(TRIAL, "fractional", "fraction = 1").unwrap(), "log_bayes_factor[alternative]"),
        0.0
    );
    assert!(
        factor(CEMENT, "fractional", "fraction = '5/13'").unwrap_err().to_string().contains("too little")
    );
    assert!(factor(CEMENT, "fractional", "fraction = 1.5").is_err());
}

#[test]
fn data_that_give_no_test_are_refused() {
    for (target, cause) in [
        ("family = 'normal-mean-test'\nvalues = '2, 2, 2'".to_owned(), "two different observations"),
        ("family = 'normal-mean-test'".to_owned(), "either `data` or `values`"),
        (format!("{TRIAL}\nfirst = 16"), "only 15 observations"),
        (
            TRIAL.replace("normal-mean", "exponential-signal") + "\nbackground = 1",
            "line 3, column `difference`",
        ),
    ] {
        let message = factor(&target, "median", "").unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
