//! Judged claims, and `claims.csv`.

use serde::{Deserialize, Serialize};

use super::escape::csv_line;
use super::number::{format_estimate, push_exact};
use crate::experiment::{Apart, Finding};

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

/// The second route to a correction.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ConfirmedBy {
    /// It runs with the experiment.
    Computation,
    /// It is only words.
    Argument,
}

impl ConfirmedBy {
    /// The word in `claims.csv`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Computation => "computation",
            Self::Argument => "argument",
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
    /// The number or the formula, as printed.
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
    /// What a printed formula gives here. This number is ours, not the author's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub formula_gives: Option<String>,
    /// The print's simulation error, as reruns of the author's method measure it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub measured_error: Option<f64>,
    /// The second route to a correction.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub confirmed_by: Option<ConfirmedBy>,
    /// The mistake that it is a case of or, if it is reproduced, evidence for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub finding: Option<Finding>,
    /// Why it stays out of the headline count, if it does.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub apart: Option<Apart>,
}

impl Claim {
    /// The computed value with its error, for a reader.
    pub fn shown(&self) -> String {
        self.computed.map(|value| format_estimate(value, self.std_error.or(Some(0.0)))).unwrap_or_default()
    }
}

/// `claims.csv`, from each claim with the name of its experiment.
pub fn csv<'a>(claims: impl Iterator<Item = (&'a str, &'a Claim)>) -> String {
    const COLUMNS: &str = "source locator printed computed std_error verdict note experiment \
        apart formula_gives measured_error confirmed_by finding severity";
    let exact = |number: Option<f64>| {
        let mut text = String::new();
        push_exact(&mut text, number);
        text
    };
    let line = |(experiment, claim): (&str, &Claim)| {
        csv_line([
            claim.source.as_str(),
            &claim.locator,
            &claim.printed,
            &exact(claim.computed),
            &exact(claim.std_error),
            claim.verdict.name(),
            &claim.note,
            experiment,
            claim.apart.map_or("", Apart::name),
            claim.formula_gives.as_deref().unwrap_or(""),
            &exact(claim.measured_error),
            claim.confirmed_by.map_or("", ConfirmedBy::name),
            claim.finding.as_ref().map_or("", |finding| &finding.title),
            claim.finding.as_ref().map_or("", |finding| finding.severity.name()),
        ])
    };
    std::iter::once(csv_line(COLUMNS.split_whitespace())).chain(claims.map(line)).collect()
}
