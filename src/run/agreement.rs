//! Whether a job's stored estimates agree with those of a rerun.

use std::collections::HashMap;
use std::fmt::{self, Display};
use std::path::Path;

use serde::Deserialize;

use crate::error::{Error, Result};
use crate::experiment::JobId;
use crate::store::{Outcome, Record};

/// Exact values may differ by this much, relatively, between platforms' maths libraries.
const ROUNDING: f64 = 1e-7;
/// A draw's last bit can break a tie of ranks, which moves a diagnostic while no mean moves.
const BROKEN_TIES: f64 = 1e-3;

/// How stored estimates compare with those of a rerun, from best to worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[non_exhaustive]
pub enum Agreement {
    /// Every value, error and truth has the same bits.
    Identical,
    /// Simulated values agree within their standard errors, and exact ones to rounding.
    WithinError,
    /// Anything else.
    Different,
}

impl Display for Agreement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Identical => "identical",
            Self::WithinError => "within Monte Carlo error",
            Self::Different => "different",
        })
    }
}

/// A row of `estimates.csv`.
#[derive(Debug, Deserialize)]
pub(super) struct Row {
    job: String,
    quantity: String,
    value: Option<f64>,
    std_error: Option<f64>,
    truth: Option<f64>,
    status: String,
}

pub(super) fn read_rows(path: &Path, jobs: impl Iterator<Item = JobId>) -> Result<HashMap<String, Vec<Row>>> {
    let mut rows: HashMap<String, Vec<Row>> = jobs.map(|id| (id.to_string(), Vec::new())).collect();
    for row in csv::Reader::from_path(path).map_err(|cause| Error::reading(path, cause))?.into_deserialize() {
        let row: Row = row.map_err(|cause| Error::reading(path, cause))?;
        if let Some(of_job) = rows.get_mut(&row.job) {
            of_job.push(row);
        }
    }
    Ok(rows)
}

pub(super) fn rows_of(record: &Record) -> Vec<Row> {
    let row = |quantity: &str, status| Row {
        job: String::new(),
        quantity: quantity.to_owned(),
        value: None,
        std_error: None,
        truth: None,
        status,
    };
    match &record.outcome {
        Outcome::Done(finding) if !finding.truths.is_empty() => {
            let with_truths = finding.output.estimates().zip(&finding.truths);
            let rows = with_truths.map(|((quantity, estimate), &truth)| Row {
                value: Some(estimate.value).filter(|value| !value.is_nan()),
                std_error: estimate.std_error,
                truth,
                ..row(quantity, estimate.status.to_string())
            });
            rows.collect()
        }
        outcome => vec![row("", outcome.status())],
    }
}

/// How one job's rows agree, with a description of the worst.
pub(super) fn compare(before: &[Row], now: &[Row], critical: f64, is_same_code: bool) -> (Agreement, String) {
    let by_quantity: HashMap<&str, &Row> = now.iter().map(|row| (row.quantity.as_str(), row)).collect();
    let pairs: Vec<_> = before
        .iter()
        .map(|old| (old, by_quantity.get(old.quantity.trim_start_matches('\'')).copied()))
        .collect();
    let is_simulated = |row: &Row| row.std_error.is_some_and(|error| error > 0.0);
    let simulates = before.iter().any(is_simulated);
    // Once a job's simulation has taken another path, values without errors move too, unjudged.
    let has_diverged =
        pairs.iter().any(|(old, new)| is_simulated(old) && new.is_some_and(|new| new.value != old.value));
    let is_close = |a: Option<f64>, b: Option<f64>, slack: f64| match a.zip(b) {
        Some((a, b)) => a == b || (a - b).abs() <= slack + ROUNDING * a.abs().max(b.abs()).max(1e-3),
        None => a == b,
    };
    let kind = |row: &Row| row.status.split(':').next().map(str::to_owned);
    let judge = |old: &Row, new: &Row| {
        let slack = match old.std_error {
            None if simulates => BROKEN_TIES * old.value.unwrap_or(0.0).abs(),
            error => critical * error.unwrap_or(0.0).hypot(new.std_error.unwrap_or(0.0)),
        };
        let is_unjudged = has_diverged && old.std_error.is_none();
        let is_same_kind = kind(old) == kind(new);
        if is_same_kind && (old.value, old.std_error, old.truth) == (new.value, new.std_error, new.truth) {
            Agreement::Identical
        } else if (is_same_kind || has_diverged)
            && (is_unjudged || is_close(old.value, new.value, slack))
            && (old.truth.is_none() || is_close(old.truth, new.truth, 0.0))
        {
            Agreement::WithinError
        } else {
            Agreement::Different
        }
    };
    let shown = |row: &Row| match row.value {
        Some(value) => format!(
            "{value}{} ({}){}",
            row.std_error.filter(|error| *error > 0.0).map(|error| format!(" ± {error}")).unwrap_or_default(),
            row.status,
            row.truth.map(|truth| format!(" against {truth}")).unwrap_or_default()
        ),
        None => row.status.clone(),
    };
    let verdicts = pairs.iter().map(|&(old, new)| match new {
        Some(new) => {
            (judge(old, new), format!("`{}` was {}, and is {}", old.quantity, shown(old), shown(new)))
        }
        // A simulation that lists what it visited may now list something else.
        None if has_diverged => (Agreement::WithinError, format!("`{}` is no longer reported", old.quantity)),
        None => (
            Agreement::Different,
            format!(
                "`{}` was {}, and is no longer reported; the job is {}",
                old.quantity,
                shown(old),
                now[0].status
            ),
        ),
    });
    // Other code may report more, but the same code may not.
    let lacks_rows = before.is_empty() || (is_same_code && !has_diverged && before.len() < now.len());
    match verdicts.rev().max_by_key(|(agreement, _)| *agreement) {
        Some(worst) if !lacks_rows => worst,
        _ => (Agreement::Different, "rows are missing from estimates.csv".to_owned()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rows(mean_error: f64, rhat: f64) -> [Row; 2] {
        [("mean", 0.6, Some(mean_error)), ("rhat", rhat, None)].map(|(quantity, value, std_error)| Row {
            job: String::new(),
            quantity: quantity.to_owned(),
            value: Some(value),
            std_error,
            truth: None,
            status: "ok".to_owned(),
        })
    }

    #[test]
    fn a_broken_tie_may_move_a_diagnostic_a_little_but_only_in_a_simulation() {
        let verdict = |error, rhat| compare(&rows(error, 1.002_327_8), &rows(error, rhat), 4.0, true).0;
        assert_eq!(verdict(0.002, 1.002_327_8), Agreement::Identical);
        assert_eq!(verdict(0.002, 1.002_320_6), Agreement::WithinError);
        assert_eq!(verdict(0.002, 1.01), Agreement::Different);
        assert_eq!(verdict(0.0, 1.002_320_6), Agreement::Different);
    }
}
