//! The keys that these families and methods share.

use crate::catalog::{Job, Param, Settings};
use crate::data::Sheet;
use crate::error::{Error, Result};
use crate::models::transdimensional::{GammaPrior, Plan};

/// Squares of larger numbers, summed, could overflow.
pub const LARGEST: f64 = 1e100;

pub const DATA: Param = Param::file("data", "A file with one observation a row.").optional();
pub const COLUMN: Param = Param::text("column", "The column to use, if there are several.").optional();
pub const VALUES: Param =
    Param::reals("values", "The observations, in place of `data`.").range(-LARGEST, LARGEST).optional();
pub const PRIOR_ONLY: Param =
    Param::flag("prior_only", "Switches the likelihood off, which leaves the prior.");

pub const CHAINS: Param =
    Param::count("chains", "Chains, each from its own start.").default("4").range(1.0, 1000.0);
pub const WARMUP: Param =
    Param::count("warmup", "Sweeps discarded from each chain.").default("1000").range(0.0, 1e12);
pub const DRAWS: Param =
    Param::count("draws", "Draws kept from each chain.").default("10000").range(16.0, 1e8).effort(1000);
pub const THIN: Param = Param::count("thin", "Sweeps for each kept draw.").default("1");
pub const TOP: Param =
    Param::count("top", "The most models whose probabilities are reported.").default("20").range(0.0, 1e6);
pub const SERIES_DRAWS: Param =
    Param::count("series_draws", "The most draws that curves are made from; 0 for none.")
        .default("1000")
        .range(0.0, 1e5);

pub fn plan(job: &Job<'_>) -> Plan {
    let count = |key| job.settings().count(key);
    Plan {
        chains: count("chains"),
        warmup: count("warmup"),
        draws: count("draws"),
        thin: count("thin"),
        series_draws: count("series_draws"),
        top: count("top"),
        key: job.key(),
    }
}

/// The observations that [`DATA`] and [`COLUMN`], or [`VALUES`], give: at least `fewest`.
pub fn observations(settings: &Settings, fewest: usize) -> Result<Vec<f64>> {
    let (key, values) = match (settings.has("data"), settings.has("values")) {
        (true, true) => return Err(Error::setting("values", "give either this or `data`")),
        (false, false) => return Err(Error::setting("data", "give a file, or the observations as `values`")),
        (false, true) if settings.has("column") => return Err(Error::setting("column", "needs `data`")),
        (false, true) => ("values", settings.reals("values").to_vec()),
        (true, false) => {
            let sheet = Sheet::read(settings.file("data"))?;
            let name = match sheet.headers() {
                _ if settings.has("column") => settings.text("column"),
                [only] => only,
                all => return Err(Error::setting("column", format!("say which to use: {}", all.join(", ")))),
            };
            ("data", column(&sheet, name)?)
        }
    };
    if values.len() < fewest {
        return Err(Error::setting(
            key,
            format!("needs {fewest} observations or more, not {}", values.len()),
        ));
    }
    Ok(values)
}

/// A column of numbers that are safe to square.
pub fn column(sheet: &Sheet, name: &str) -> Result<Vec<f64>> {
    let values = sheet.numbers(name)?;
    match values.iter().position(|value| value.abs() > LARGEST) {
        Some(row) => {
            Err(sheet.error_at(row, name, format!("{:e} is too large; change the units", values[row])))
        }
        None => Ok(values),
    }
}

/// A key written as "low, high".
pub fn interval(settings: &Settings, key: &str) -> Result<(f64, f64)> {
    match *settings.reals(key) {
        [low, high] if low < high => Ok((low, high)),
        _ => Err(Error::setting(key, "needs two numbers, the lower first, as in \"0, 1\"")),
    }
}

/// A key written as the two parameters of a gamma or inverse gamma distribution.
pub fn gamma_prior(settings: &Settings, key: &str) -> Result<GammaPrior> {
    match *settings.reals(key) {
        [shape, rate] if (1e-6..=1e6).contains(&shape) && (1.0 / LARGEST..=LARGEST).contains(&rate) => {
            Ok(GammaPrior { shape, rate })
        }
        _ => Err(Error::setting(
            key,
            "needs two positive numbers, as in \"2, 0.5\", the first from 1e-6 to 1e6",
        )),
    }
}

/// Refuses two keys that each decide the same thing.
pub fn at_most_one(settings: &Settings, first: &str, second: &str) -> Result<()> {
    if settings.has(first) && settings.has(second) {
        return Err(Error::setting(second, format!("give either this or `{first}`")));
    }
    Ok(())
}

/// The value of an optional count.
pub fn optional_count(settings: &Settings, key: &str) -> Option<usize> {
    settings.has(key).then(|| settings.count(key))
}
