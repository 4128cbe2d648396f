use bayesbench::Error;

use crate::support::*;

const EVENTS: &str = "family = 'change-points'; values = '1, 2, 3'";
const MIXTURE: &str = "family = 'dirichlet-mixture'";

fn assert_refused(target: &str, words: &[&str]) {
    let error = try_run(target, EXACT).expect_err(target);
    assert!(matches!(error, Error::Input(_) | Error::Setting { .. }), "{error:?}");
    assert!(words.iter().all(|word| error.to_string().contains(word)), "{target}: {error}");
}

#[test]
fn a_bad_setting_is_named() {
    assert_refused(&format!("{EVENTS}; window = '5, 0'"), &["window", "lower first"]);
    assert_refused(&format!("{EVENTS}; window = '5, 9'"), &["window", "none of the 3"]);
    assert_refused(&format!("{EVENTS}; window = '0, 5'; rate_prior = '1, -1'"), &["rate_prior", "positive"]);
    assert_refused(
        &format!("{EVENTS}; window = '0, 5'; rho = 1; rho_prior = '1, 1'"),
        &["rho_prior", "either"],
    );
    assert_refused(MIXTURE, &["data", "values"]);
    assert_refused(&format!("{MIXTURE}; values = '1'"), &["2 observations"]);
    assert_refused(&format!("{MIXTURE}; values = '0.1, 0.1, 0.1'"), &["do not vary"]);
    assert_refused(&format!("{MIXTURE}; data = 'builtin:hald'"), &["column", "say which"]);
    for partition in ["1 2 | 2", "1 | 3", "1 2 3 4 5", "a", ""] {
        assert_refused(
            &format!("family = 'dirichlet-process'; size = 4; partition = '{partition}'"),
            &["partition"],
        );
    }
}

#[test]
fn a_bad_value_in_a_file_is_placed() {
    let (_file, data) = data_file("x,y,e,far\n1,2,0.1,1\n2,NA,-0.1,1e200\n3,6,0.1,2\n");
    assert_refused(&format!("{MIXTURE}; {data}; column = 'y'"), &[".csv", "line 3", "`y`"]);
    assert_refused(&format!("{MIXTURE}; {data}; column = 'far'"), &["line 3", "too large"]);
    let bivariate = format!("family = 'bivariate-mixture'; {data}; x = 'x'");
    assert_refused(&format!("{bivariate}; y = 'e'; x_error = 'e'"), &["line 3", "negative"]);
    assert_refused(&format!("{bivariate}; y = 'x'"), &["one line"]);
    assert_refused(&format!("{bivariate}; y = 'e'; prior = 'base-model'; prior_only = true"), &["improper"]);
}

#[test]
fn a_method_that_does_not_apply_says_why() {
    let galaxies = format!("{MIXTURE}; data = 'builtin:galaxies'");
    let events = format!("{EVENTS}; window = '0, 5'");
    let cases = [
        (&*galaxies, EXACT, "up to 10"),
        (&galaxies, "name = 'reversible-jump'", "needs"),
        (&events, "name = 'partition-mcmc'", "dirichlet-mixture"),
        (&events, "name = 'reversible-jump'; proposal = 'matched'", "conditional"),
        (&format!("{events}; rate_prior = '1, 1e-6'"), EXACT, "panels"),
        (
            "family = 'dirichlet-process'; size = 3",
            "name = 'simulate-process'; construction = 'urn'",
            "finite",
        ),
    ];
    for (target, method, word) in cases {
        let error = try_run(target, method).unwrap_err();
        assert!(matches!(&error, Error::NotApplicable(why) if why.contains(word)), "{method}: {error:?}");
    }
}
