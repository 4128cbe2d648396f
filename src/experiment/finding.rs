//! What claims add up to: findings, and the reasons to leave a claim out of the count.

use serde::{Deserialize, Serialize};

pub const SEVERITIES: &[(&str, Severity)] = &[
    (Severity::Conclusion.name(), Severity::Conclusion),
    (Severity::Value.name(), Severity::Value),
    (Severity::Misprint.name(), Severity::Misprint),
    (Severity::Digit.name(), Severity::Digit),
];

/// The reasons that a claim may give. Whether it is weak is computed.
pub const REASONS_APART: &[(&str, Apart)] =
    &[(Apart::Duplicate.name(), Apart::Duplicate), (Apart::RandomDraw.name(), Apart::RandomDraw)];

/// How much a finding matters, from most to least.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// What the publication concludes no longer follows.
    Conclusion,
    /// Printed results are wrong, but the conclusions stand.
    Value,
    /// A formula, label or single entry is misprinted, and no other result rests on it.
    Misprint,
    /// A slip in the last digit.
    Digit,
}

impl Severity {
    /// The word in experiments and in `claims.csv`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Conclusion => "conclusion",
            Self::Value => "value",
            Self::Misprint => "misprint",
            Self::Digit => "digit",
        }
    }
}

/// One mistake in a publication, which may move many of its numbers.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// What is wrong. Findings of one publication that share a title are one finding.
    pub title: String,
    /// How much it matters.
    pub severity: Severity,
    /// How it came about, as far as that is known.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub cause: String,
    /// What follows for the publication's conclusions.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub effect: String,
}

/// Why a claim stays out of the headline count.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Apart {
    /// Another claim already counts this printed number.
    Duplicate,
    /// The number is the author's own random draw, and no result.
    RandomDraw,
    /// The range that would agree is as wide as the number, so the claim could hardly fail.
    Weak,
}

impl Apart {
    /// The word in experiments and in `claims.csv`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Duplicate => "duplicate",
            Self::RandomDraw => "random-draw",
            Self::Weak => "weak",
        }
    }
}
