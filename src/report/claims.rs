//! Computes each claim's verdict.

use super::number::format_estimate;
use super::rows::{Frame, Row, Sources, select_changed};
use super::verdicts::{Claim, ConfirmedBy, Verdict};
use crate::error::Result;
use crate::experiment::{
    Apart, ClaimCheck, ClaimSpec, Comparison, Condition, Confirmation, Printed, Reading, Selection, Stated,
    Written,
};
use crate::numerics::moments::{mean, variance};

/// Combined standard errors within which two numbers agree.
const CRITICAL_VALUE: f64 = 4.0;

type Computed = (f64, Option<f64>);

pub fn judge(spec: &ClaimSpec, sources: &Sources) -> Claim {
    let mut claim = Claim {
        source: spec.source.clone(),
        locator: spec.locator.clone(),
        printed: spec.printed.clone(),
        computed: None,
        std_error: None,
        verdict: Verdict::Failed,
        note: String::new(),
        conclusion: String::new(),
        formula_gives: None,
        measured_error: None,
        confirmed_by: None,
        finding: spec.finding.clone(),
        apart: spec.apart,
    };
    let judged = match &spec.check {
        ClaimCheck::Unavailable { reason, nearest } => {
            nearest.as_ref().map(|nearest| read(nearest, sources)).transpose().map(|nearest| {
                (claim.computed, claim.std_error) =
                    nearest.map_or((None, None), |(x, error)| (Some(x), error));
                (Verdict::Unavailable, reason.clone())
            })
        }
        ClaimCheck::Compare(comparison) => compare(comparison, spec.is_formula, sources, &mut claim),
    };
    let (verdict, remark) = judged.unwrap_or_else(|error| (Verdict::Failed, error.to_string()));
    let cause = spec.finding.as_ref().filter(|_| verdict == Verdict::Corrected).map(|found| &found.cause);
    let parts: Vec<&str> = [&remark, &spec.note].into_iter().chain(cause).map(|part| part.trim()).collect();
    claim.note = parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" ");
    claim.verdict = verdict;
    match verdict {
        Verdict::Corrected => claim.conclusion.clone_from(&spec.conclusion),
        // No failure may hide outside the count.
        Verdict::Failed => claim.apart = None,
        // Only the same number, read another way, is evidence of a cause.
        Verdict::Reproduced if claim.apart == Some(Apart::Duplicate) => {}
        Verdict::Reproduced | Verdict::Unavailable => claim.finding = None,
    }
    claim
}

/// Checks the columns that a claim names, before any job has run.
pub fn check(comparison: &Comparison, sources: &Sources) -> Result<()> {
    let changes = match &comparison.correction {
        Some((_, Confirmation::Estimate(changes))) => changes.as_slice(),
        _ => &[],
    };
    select_changed(sources, &comparison.selection, changes)?.find(&comparison.value)?;
    let mut known =
        comparison.readings().filter(|other| Sources::has_fixed_columns(&other.selection.from.name));
    known.try_for_each(|other| select_changed(sources, &other.selection, &[])?.find(&other.value).map(drop))
}

/// The verdict with its remark. What it computes on the way goes into `claim`.
fn compare(
    comparison: &Comparison,
    is_formula: bool,
    sources: &Sources,
    claim: &mut Claim,
) -> Result<(Verdict, String)> {
    let computed = compute(&comparison.selection, &comparison.value, &[], sources)?;
    (claim.computed, claim.std_error) = (Some(computed.0), computed.1);
    let mut printed = match &comparison.printed {
        Printed::Stated(stated) => stated.clone(),
        Printed::Evaluated(reading) => as_stated(read(reading, sources)?),
    };
    claim.formula_gives = is_formula.then(|| printed.text.clone());
    claim.measured_error = comparison.rerun.as_ref().map(|runs| error_of_a_run(runs, sources)).transpose()?;
    printed.std_error = claim.measured_error.unwrap_or(printed.std_error);

    if agrees(&printed, computed) {
        claim.apart = claim.apart.or(is_weak(&printed, computed).then_some(Apart::Weak));
        let doubt = comparison.correction.as_ref().map(|(corrected, _)| {
            format!("This run cannot tell the print from the correction, {}.", corrected.text)
        });
        return Ok((Verdict::Reproduced, doubt.unwrap_or_default()));
    }
    let failed = |why: String| Ok((Verdict::Failed, why));
    let Some((corrected, confirmation)) = &comparison.correction else {
        return failed("Disagrees with the print.".to_owned());
    };
    let right = &corrected.text;
    if !agrees(corrected, computed) {
        return failed(format!("Disagrees with the print and with the correction, {right}."));
    }
    let (route, second) = second_route(comparison, confirmation, sources)?;
    let Some(second) = second else {
        claim.confirmed_by = Some(ConfirmedBy::Argument);
        return Ok((Verdict::Corrected, format!("Should be {right}. Confirmed by argument alone: {route}.")));
    };
    if computed.1.is_some_and(|error| error > 0.0) && second == computed {
        return failed(format!("The correction is not confirmed: {route} gives the very same estimate."));
    }
    let found = as_stated(second).text;
    if !agrees(corrected, second) {
        return failed(format!("The correction, {right}, is not confirmed by {route}: {found}."));
    }
    claim.confirmed_by = Some(ConfirmedBy::Computation);
    Ok((Verdict::Corrected, format!("Should be {right}. Confirmed by {route}: {found}.")))
}

/// The words for the second route, and the number that it gives unless it is an argument.
fn second_route(
    comparison: &Comparison,
    confirmation: &Confirmation,
    sources: &Sources,
) -> Result<(String, Option<Computed>)> {
    let Comparison { selection, value, .. } = comparison;
    Ok(match confirmation {
        Confirmation::Argument(words) => (words.trim_end_matches('.').to_owned(), None),
        Confirmation::Recomputed(reading) => (reading.route.clone(), Some(read(reading, sources)?)),
        Confirmation::Truth => {
            let name =
                if value.name == "value" { "truth".to_owned() } else { format!("{}_truth", value.name) };
            let truth = compute(selection, &Written::at(&name, &value.place), &[], sources)?;
            ("the known truth".to_owned(), Some(truth))
        }
        Confirmation::Estimate(changes) => {
            let words = changes.iter().map(|change| change.values.join(" or "));
            let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
            (words.join(", "), Some(compute(selection, value, changes, sources)?))
        }
    })
}

fn read(reading: &Reading, sources: &Sources) -> Result<Computed> {
    compute(&reading.selection, &reading.value, &[], sources)
}

fn compute(
    selection: &Selection,
    value: &Written,
    changes: &[Condition],
    sources: &Sources,
) -> Result<Computed> {
    let frame = select_changed(sources, selection, changes)?;
    match frame.rows.as_slice() {
        [row] => number_in(&frame, row, value),
        rows => Err(value.place.error(frame.ambiguity(&rows.iter().collect::<Vec<_>>()))),
    }
}

fn number_in(frame: &Frame, row: &Row, value: &Written) -> Result<Computed> {
    let column = frame.find(value)?;
    let number = row.get(column).number().filter(|number| number.is_finite());
    let number =
        number.ok_or_else(|| value.place.error(format!("the chosen row has no finite `{}`", value.name)))?;
    Ok((number, frame.error_column(column).and_then(|errors| row.get(errors).number())))
}

/// The standard deviation of one run: the larger of the runs' spread and their own stated error,
/// since a few runs can understate the first and a poor method the second.
fn error_of_a_run(runs: &Reading, sources: &Sources) -> Result<f64> {
    let frame = select_changed(sources, &runs.selection, &[])?;
    let rows: Vec<&Row> = frame.rows.iter().collect();
    // The spread of unlike rows would pass for an error, and excuse any print.
    if rows.len() < 2 || !frame.distinguishing(&rows, &[]).is_empty() {
        let found = if rows.len() < 2 { "it chooses one row".to_owned() } else { frame.ambiguity(&rows) };
        let wanted = "`rerun` needs two or more replicates of one target, method and quantity";
        return Err(runs.selection.from.place.error(format!("{wanted}, but {found}")));
    }
    let numbers = rows.iter().map(|row| number_in(&frame, row, &runs.value)).collect::<Result<Vec<_>>>()?;
    let (values, stated): (Vec<f64>, Vec<f64>) =
        numbers.into_iter().map(|(value, error)| (value, error.unwrap_or(0.0).powi(2))).unzip();
    Ok(variance(&values).max(mean(&stated)).sqrt())
}

fn as_stated((value, error): Computed) -> Stated {
    let (text, slack) = (format_estimate(value, error.or(Some(0.0))), 1e-9 * value.abs());
    Stated { text, low: value - slack, high: value + slack, std_error: error.unwrap_or(0.0) }
}

fn slack(stated: &Stated, std_error: Option<f64>) -> f64 {
    CRITICAL_VALUE * stated.std_error.hypot(std_error.unwrap_or(0.0))
}

fn agrees(stated: &Stated, (value, std_error): Computed) -> bool {
    let slack = slack(stated, std_error);
    slack.is_finite() && (stated.low - slack..=stated.high + slack).contains(&value)
}

/// Whether the range that would agree is as wide as the printed number. Of a bound, only the errors count.
fn is_weak(printed: &Stated, (_, std_error): Computed) -> bool {
    let (rounding, size) = match printed.is_bound() {
        true => (0.0, printed.low.abs().min(printed.high.abs())),
        false => (printed.high - printed.low, f64::midpoint(printed.low, printed.high).abs()),
    };
    let width = rounding + 2.0 * slack(printed, std_error);
    width > 0.0 && width >= size
}
