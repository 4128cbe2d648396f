//! How the jobs of an experiment went, with the commonest reasons.

use std::cmp::Reverse;
use std::fmt::{self, Display};

use serde::{Deserialize, Serialize, Serializer};

use crate::output::Status;
use crate::store::Outcome;

const MAX_REMARKS_OF_A_KIND: usize = 100;

/// The `status` of a row of results. It serialises as the text in the CSV files.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum RowStatus {
    /// The method ran, and says this of its estimate.
    Done(Status),
    /// The method does not apply to the target.
    Skipped(String),
    /// The method failed, panicked or ran out of time.
    Failed(String),
}

impl RowStatus {
    /// Whether there is a value to use, even one that the method doubts.
    pub fn is_usable(&self) -> bool {
        matches!(self, Self::Done(status) if status.is_usable())
    }

    pub(super) fn parse(text: &str) -> Option<Self> {
        let (kind, why) = text.split_once(": ").unwrap_or((text, ""));
        let why = why.to_owned();
        Some(match kind {
            "ok" => Self::Done(Status::Ok),
            "unreliable" => Self::Done(Status::Unreliable(why)),
            "not converged" => Self::Done(Status::NotConverged(why)),
            "undefined" => Self::Done(Status::Undefined(why)),
            "skipped" => Self::Skipped(why),
            "failed" => Self::Failed(why),
            _ => return None,
        })
    }

    /// The status of each of a job's rows.
    pub(super) fn of_job(outcome: &Outcome) -> Vec<Self> {
        match outcome {
            Outcome::Done(finding) => {
                finding.output.estimates().map(|(_, estimate)| Self::Done(estimate.status.clone())).collect()
            }
            Outcome::Skipped(why) => vec![Self::Skipped(why.clone())],
            Outcome::Failed(why) => vec![Self::Failed(why.clone())],
        }
    }
}

impl Display for RowStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Done(status) => status.fmt(f),
            Self::Skipped(why) => write!(f, "skipped: {why}"),
            Self::Failed(why) => write!(f, "failed: {why}"),
        }
    }
}

impl Serialize for RowStatus {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// How the jobs of an experiment went. Each is `done`, `skipped` or `failed`.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct JobCounts {
    /// Jobs whose method ran to its end.
    pub done: u64,
    /// Jobs whose method does not apply to their target.
    pub skipped: u64,
    /// Jobs that failed, panicked or ran out of time.
    pub failed: u64,
    /// Of those done, the jobs with an estimate that is undefined or did not converge.
    pub undefined: u64,
    /// Of the others done, the jobs with an estimate that the method doubts.
    pub flagged: u64,
    /// Of those done, the jobs with at least one usable estimate, or with none to give.
    pub usable: u64,
    /// Why jobs were not `ok`, commonest first.
    pub remarks: Vec<Remark>,
}

/// Jobs whose worst status is the same, apart from the numbers in it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Remark {
    /// The status of the first, such as "skipped: needs a log-linear target".
    pub status: String,
    /// How many there are.
    pub jobs: u64,
    /// The target and method of the first.
    pub example: String,
}

impl JobCounts {
    pub(super) fn add(&mut self, rows: &[RowStatus], describe: impl FnOnce() -> String) {
        self.usable += u64::from(rows.is_empty() || rows.iter().any(RowStatus::is_usable));
        let doubted = || rows.iter().find(|status| **status != RowStatus::Done(Status::Ok));
        let Some(worst) = rows.iter().find(|status| !status.is_usable()).or_else(doubted) else {
            return self.done += 1;
        };
        match worst {
            RowStatus::Skipped(_) => self.skipped += 1,
            RowStatus::Failed(_) => self.failed += 1,
            RowStatus::Done(status) => {
                self.done += 1;
                *(if status.is_usable() { &mut self.flagged } else { &mut self.undefined }) += 1;
            }
        }
        let status = worst.to_string();
        let is_of_kind = |remark: &&Remark| remark.status.split(':').next() == status.split(':').next();
        if let Some(remark) =
            self.remarks.iter_mut().find(|remark| wording(&remark.status).eq(wording(&status)))
        {
            remark.jobs += 1;
        } else if self.remarks.iter().filter(is_of_kind).count() < MAX_REMARKS_OF_A_KIND {
            self.remarks.push(Remark { status, jobs: 1, example: describe() });
        }
    }

    pub(super) fn finish(mut self) -> Self {
        self.remarks.sort_by_key(|remark| Reverse(remark.jobs));
        self
    }
}

/// "R-hat is 1.2" and "R-hat is 1.31" are one reason.
fn wording(status: &str) -> impl Iterator<Item = u8> {
    status.bytes().filter(|byte| !b"0123456789.-".contains(byte))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_job_counts_by_its_worst_row_and_reasons_are_joined_across_their_numbers() {
        let mut counts = JobCounts::default();
        for job in [
            "unreliable: few draws",
            "ok|unreliable: R-hat is 1.2",
            "unreliable: R-hat is 11.31|ok",
            "unreliable: few draws|not converged: 2 rounds",
            "undefined: no overlap",
            "ok",
            "skipped: no gradient",
        ] {
            let rows: Vec<_> = job.split('|').map(|text| RowStatus::parse(text).unwrap()).collect();
            counts.add(&rows, String::new);
        }
        let counts = counts.finish();
        assert_eq!(
            [counts.done, counts.flagged, counts.undefined, counts.usable, counts.skipped],
            [6, 3, 2, 5, 1]
        );
        assert_eq!(
            (counts.remarks[0].status.as_str(), counts.remarks[0].jobs),
            ("unreliable: R-hat is 1.2", 2)
        );
    }
}
