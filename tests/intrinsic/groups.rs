//! A fraction for each group, against quadrature and against the fractional factor of a regression.

use super::*;

const GROUPS: [&[f64]; 2] = [&[2.9, 0.4, 1.7, 4.1], &[0.3, -0.8, 1.1, 0.2, -0.4, 0.9, -1.3, 0.5, 0.0]];

fn on_file(target: &str, method: &str) -> Result<Output> {
    let rows = GROUPS
        .iter()
        .zip(0..)
        .flat_map(|(values, group)| values.iter().map(move |y| format!("{y},{group}\n")));
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("groups.csv");
    std::fs::write(&path, format!("y,g\n{}", rows.collect::<String>())).unwrap();
    try_run(&format!("data = '{}'\n{target}", path.display()), method)
}

fn by_parts(compare: &str, fractions: &str) -> Result<f64> {
    let target = format!("family = 'normal-groups-test'\ncolumn = 'y'\ngroup = 'g'\ncompare = '{compare}'");
    let output = on_file(&target, &format!("name = 'fractional-by-parts'\nfractions = '{fractions}'"))?;
    Ok(value(&output, "log_bayes_factor[different]"))
}

/// The marginal of sets of weighted observations, with a mean for each set and one variance, on a grid.
fn quadrature(sets: &[Vec<(f64, f64)>]) -> f64 {
    let given = |sd: f64| {
        let over_mean = |set: &Vec<(f64, f64)>| {
            let centre =
                set.iter().map(|(y, b)| y * b).sum::<f64>() / set.iter().map(|(_, b)| b).sum::<f64>();
            let log = |mean: f64| {
                set.iter().map(|(y, b)| -b * (sd.ln() + 0.5 * ((y - mean) / sd).powi(2))).sum::<f64>()
            };
            (-30..=30).map(|i| 0.2 * sd * log(centre + 0.2 * sd * f64::from(i)).exp()).sum::<f64>()
        };
        sets.iter().map(over_mean).product::<f64>()
    };
    (-40..250).map(|i| 0.1 * given((0.1 * f64::from(i)).exp())).sum::<f64>().ln()
}

#[test]
fn a_fraction_for_each_group_matches_quadrature() {
    let formal = |compare: &str, powers: [f64; 2]| {
        let sets = [0, 1].map(|group| GROUPS[group].iter().map(|&y| (y, powers[group])).collect::<Vec<_>>());
        match compare {
            "means" => quadrature(&sets) - quadrature(&[sets.concat()]),
            _ => quadrature(&sets[..1]) + quadrature(&sets[1..]) - quadrature(&sets),
        }
    };
    for (compare, fractions, powers) in [
        ("means", "own", [1.5 / 4.0, 1.5 / 9.0]),
        ("variances", "own", [2.0 / 4.0, 2.0 / 9.0]),
        ("variances", "0.9, 1/3", [0.9, 1.0 / 3.0]),
    ] {
        let (found, expected) =
            (by_parts(compare, fractions).unwrap(), formal(compare, [1.0; 2]) - formal(compare, powers));
        assert!((found - expected).abs() < 1e-6, "{compare}: {found} against {expected}");
    }
}

#[test]
fn a_common_fraction_is_that_of_the_regression_on_the_group() {
    let target = "family = 'variable-selection'\nresponse = 'y'";
    let regression = on_file(target, "name = 'default-bayes-factor'\nfactor = 'fractional'").unwrap();
    assert!((by_parts("means", "common").unwrap() - value(&regression, "log_bayes_factor[g]")).abs() < 1e-9);
}

#[test]
fn fractions_that_give_no_answer_are_refused() {
    for (fractions, cause) in
        [("1/4, 1/2", "too small"), ("1/2", "has 2 parts"), ("0, 2", "above 0"), ("onw", "`own`")]
    {
        let message = by_parts("variances", fractions).unwrap_err().to_string();
        assert!(message.contains(cause), "{fractions}: {message}");
    }
}
