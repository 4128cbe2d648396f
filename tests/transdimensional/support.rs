use std::io::Write;

use bayesbench::{Catalog, Estimate, Output, Result, Status, StreamKey};
use tempfile::NamedTempFile;

/// Hundreds of estimates are compared, so the bar is a little above four standard errors.
pub const BAR: f64 = 4.5;
pub const EXACT: &str = "name = 'exact'";

/// Keys may be separated by semicolons.
pub fn try_run(target: &str, method: &str) -> Result<Output> {
    let catalog = Catalog::builtin();
    let target = catalog.target(&target.replace("; ", "\n"))?;
    catalog.method(&method.replace("; ", "\n"))?.run(&*target, StreamKey::from_seed(1))
}

pub fn run(target: &str, method: &str) -> Output {
    try_run(target, method).unwrap_or_else(|error| panic!("{method} on {target}: {error}"))
}

pub fn get<'a>(output: &'a Output, quantity: &str) -> &'a Estimate {
    output.get(quantity).unwrap_or_else(|| panic!("no {quantity}"))
}

pub fn assert_values(output: &Output, expected: &[(&str, f64)], tolerance: f64) {
    for (quantity, expected) in expected {
        let found = get(output, quantity).value;
        assert!((found - expected).abs() <= tolerance, "{quantity} is {found}, not {expected}");
    }
}

pub fn assert_near(estimate: &Estimate, expected: f64, what: &str) {
    let allowed = BAR * estimate.std_error.unwrap() + 1e-9;
    assert!((estimate.value - expected).abs() <= allowed, "{what}: {estimate:?} against {expected}");
}

/// Every trusted estimate that has an exact value agrees with it, and there are at least `fewest`.
pub fn assert_agrees(found: &Output, exact: &Output, fewest: usize, what: &str) {
    let mut compared = 0;
    for (quantity, estimate) in found.estimates().filter(|(_, estimate)| estimate.status == Status::Ok) {
        if let Some(exact) = exact.get(quantity) {
            assert_near(estimate, exact.value, &format!("{quantity} of {what}"));
            compared += usize::from(estimate.std_error > Some(0.0));
        }
    }
    assert!(
        compared >= fewest,
        "only {compared} estimates of {what} could be compared: {:?}",
        found.estimates().collect::<Vec<_>>()
    );
}

pub fn column<'a>(output: &'a Output, series: &str, name: &str) -> &'a [f64] {
    output.series(series).and_then(|series| series.column(name)).unwrap()
}

/// A data file, and the key that names it.
pub fn data_file(contents: &str) -> (NamedTempFile, String) {
    let mut file = tempfile::Builder::new().suffix(".csv").tempfile().unwrap();
    file.write_all(contents.as_bytes()).unwrap();
    let key = format!("data = '{}'", file.path().display());
    (file, key)
}
