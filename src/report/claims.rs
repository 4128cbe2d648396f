//! Computes each claim's verdict.

use serde::{Deserialize, Serialize};

use super::escape::{csv_line, push_csv};
use super::number::{format_estimate, push_exact};
use super::rows::{Sources, select_changed};
use crate::error::Result;
use crate::experiment::{ClaimCheck, ClaimSpec, Comparison, Condition, Confirmation, Stated, Written};

/// Combined standard errors within which two numbers agree.
const CRITICAL_VALUE: f64 = 4.0;

/// How a published number stands against the computed one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// They agree, within rounding and the simulation error of both.
    Reproduced,
    /// The computed number agrees with a stated correction, which another route confirms.
    Corrected,
    /// The publication omits the data or the settings.
    Unavailable,
    /// Anything else.
    Failed,
}

impl Verdict {
    /// Every verdict, from best to worst.
    pub const ALL: &[Self] = &[Self::Reproduced, Self::Corrected, Self::Unavailable, Self::Failed];

    /// The word in `claims.csv`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Reproduced => "reproduced",
            Self::Corrected => "corrected",
            Self::Unavailable => "unavailable",
            Self::Failed => "failed",
        }
    }
}

/// A published number beside the computed one.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Claim {
    /// The publication.
    pub source: String,
    /// Where in it the number is printed.
    pub locator: String,
    /// The number as printed.
    pub printed: String,
    /// The number as computed.
    pub computed: Option<f64>,
    /// The standard error of `computed`.
    pub std_error: Option<f64>,
    /// Whether they agree.
    pub verdict: Verdict,
    /// The cause of a correction or a failure, or what the publication omits.
    pub note: String,
    /// How a correction changes the publication's conclusion, if it does.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub conclusion: String,
}

type Computed = (f64, Option<f64>);

impl Claim {
    pub(crate) fn judge(spec: &ClaimSpec, sources: &Sources) -> Self {
        let (printed, computed, verdict, finding) = match &spec.check {
            ClaimCheck::Unavailable { printed, reason } => {
                (printed, None, Verdict::Unavailable, reason.clone())
            }
            ClaimCheck::Compare(comparison) => {
                let computed = compute(comparison, &comparison.value, &[], sources);
                let judged = computed.clone().and_then(|computed| verdict(comparison, computed, sources));
                let (verdict, finding) = judged.unwrap_or_else(|error| (Verdict::Failed, error.to_string()));
                (&comparison.printed.text, computed.ok(), verdict, finding)
            }
        };
        Self {
            source: spec.source.clone(),
            locator: spec.locator.clone(),
            printed: printed.clone(),
            computed: computed.map(|(value, _)| value),
            std_error: computed.and_then(|(_, error)| error),
            verdict,
            note: format!("{finding} {}", spec.note).trim().to_owned(),
            conclusion: if verdict == Verdict::Corrected { spec.conclusion.clone() } else { String::new() },
        }
    }

    /// The computed value with its error, for a reader.
    pub fn shown(&self) -> String {
        self.computed.map(|value| format_estimate(value, self.std_error.or(Some(0.0)))).unwrap_or_default()
    }
}

/// Checks the columns that a claim names, before any job has run.
pub fn check(comparison: &Comparison, sources: &Sources) -> Result<()> {
    let changes = match &comparison.correction {
        Some((_, Confirmation::Estimate(changes))) => changes.as_slice(),
        _ => &[],
    };
    select_changed(sources, &comparison.selection, changes)?.find(&comparison.value).map(drop)
}

fn compute(
    comparison: &Comparison,
    value: &Written,
    changes: &[Condition],
    sources: &Sources,
) -> Result<Computed> {
    let frame = select_changed(sources, &comparison.selection, changes)?;
    let column = frame.find(value)?;
    let [row] = frame.rows.as_slice() else {
        return Err(value.place.error(frame.ambiguity(&frame.rows.iter().collect::<Vec<_>>())));
    };
    let number = row.get(column).number().filter(|number| number.is_finite());
    let number =
        number.ok_or_else(|| value.place.error(format!("the chosen row has no finite `{}`", value.name)))?;
    Ok((number, frame.error_column(column).and_then(|errors| row.get(errors).number())))
}

fn agrees(stated: &Stated, (value, std_error): Computed) -> bool {
    let slack = CRITICAL_VALUE * stated.std_error.hypot(std_error.unwrap_or(0.0));
    slack.is_finite() && (stated.low - slack..=stated.high + slack).contains(&value)
}

fn verdict(comparison: &Comparison, computed: Computed, sources: &Sources) -> Result<(Verdict, String)> {
    let failed = |why: String| Ok((Verdict::Failed, why));
    let (corrected, confirmation) = match &comparison.correction {
        None if agrees(&comparison.printed, computed) => return Ok((Verdict::Reproduced, String::new())),
        None => return failed("Disagrees with the print.".to_owned()),
        Some((corrected, _)) if agrees(&comparison.printed, computed) => {
            return Ok((
                Verdict::Reproduced,
                format!("This run cannot tell the print from the correction, {}.", corrected.text),
            ));
        }
        Some(correction) => correction,
    };
    if !agrees(corrected, computed) {
        return failed(format!("Disagrees with the print and with the correction, {}.", corrected.text));
    }
    let (route, second) = match confirmation {
        Confirmation::Elsewhere(route) => (route.trim_end_matches('.').to_owned(), None),
        Confirmation::Truth => {
            let value = &comparison.value;
            let name =
                if value.name == "value" { "truth".to_owned() } else { format!("{}_truth", value.name) };
            (
                "the known truth".to_owned(),
                Some(compute(comparison, &Written::at(&name, &value.place), &[], sources)?),
            )
        }
        Confirmation::Estimate(changes) => {
            let route: Vec<_> = changes
                .iter()
                .map(|change| change.values.join(" or "))
                .filter(|value| !value.is_empty())
                .collect();
            (route.join(", "), Some(compute(comparison, &comparison.value, changes, sources)?))
        }
    };
    let found = second
        .map(|(value, error)| format!(": {}", format_estimate(value, error.or(Some(0.0)))))
        .unwrap_or_default();
    let is_simulated = computed.1.is_some_and(|error| error > 0.0);
    if is_simulated && second == Some(computed) {
        return failed(format!("The correction is not confirmed: {route} gives the very same estimate."));
    }
    if second.is_some_and(|second| !agrees(corrected, second)) {
        return failed(format!("The correction, {}, is not confirmed by {route}{found}.", corrected.text));
    }
    Ok((Verdict::Corrected, format!("Should be {}. Confirmed by {route}{found}.", corrected.text)))
}

/// `claims.csv`, from each claim with the name of its experiment.
pub fn csv<'a>(claims: impl Iterator<Item = (&'a str, &'a Claim)>) -> String {
    let mut text =
        csv_line(["source", "locator", "printed", "computed", "std_error", "verdict", "note", "experiment"]);
    for (experiment, claim) in claims {
        for field in [&claim.source, &claim.locator, &claim.printed] {
            push_csv(&mut text, field);
            text.push(',');
        }
        for number in [claim.computed, claim.std_error] {
            push_exact(&mut text, number);
            text.push(',');
        }
        text += &csv_line([claim.verdict.name(), &claim.note, experiment]);
    }
    text
}
