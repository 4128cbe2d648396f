//! Ends a run or a merge: writes the index, says how each experiment went, and sets the status.

use std::path::Path;

use super::{Outcome, print};
use crate::error::{Error, Result};
use crate::report::{self, Digest, Verdict};
use crate::store::Shard;

/// The most reasons shown for one experiment; its page has more.
const MAX_REMARKS: usize = 5;

pub fn conclude(digests: &[Digest], out: &Path, shard: Option<Shard>) -> Result<Outcome> {
    let row = |digest: &Digest| {
        let counts =
            [digest.jobs.done, digest.jobs.skipped, digest.jobs.failed].map(|count| count.to_string());
        let verdicts = Verdict::ALL.into_iter().filter(|&verdict| digest.count(verdict) > 0);
        let claims: Vec<String> =
            verdicts.map(|verdict| format!("{} {}", digest.count(verdict), verdict.name())).collect();
        [digest.name.clone()].into_iter().chain(counts).chain([claims.join(", ")]).collect()
    };
    print::columns(
        &["experiment", "done", "skipped", "failed", "claims"],
        &digests.iter().map(row).collect::<Vec<_>>(),
    )?;
    for digest in digests {
        let (failures, skips): (Vec<_>, Vec<_>) =
            digest.jobs.remarks.iter().partition(|remark| remark.status.starts_with("failed"));
        // Among many experiments, skips are routine and would bury the failures.
        for remark in
            failures.into_iter().chain(skips.into_iter().filter(|_| digests.len() == 1)).take(MAX_REMARKS)
        {
            eprintln!("{}: {} jobs {} (first: {})", digest.name, remark.jobs, remark.status, remark.example);
        }
        for claim in digest.claims.iter().filter(|claim| claim.verdict == Verdict::Failed) {
            let (locator, printed, computed) = (&claim.locator, &claim.printed, claim.shown());
            eprintln!(
                "{}: claim failed: {locator}: printed {printed}, computed {computed}. {}",
                digest.name, claim.note
            );
        }
    }
    match shard {
        Some(shard) => print::line(format!(
            "shard {shard} is in {}; `bayesbench merge` joins the shards",
            out.display()
        ))?,
        None => {
            report::write_index(out)?;
            print::line(format!("report: {}", out.join("index.html").display()))?;
        }
    }
    let problems: Vec<&str> =
        digests.iter().flat_map(|digest| &digest.problems).map(String::as_str).collect();
    if digests.iter().any(|digest| digest.jobs.failed > 0 || digest.count(Verdict::Failed) > 0) {
        problems.iter().for_each(|problem| eprintln!("error: {problem}"));
        Ok(Outcome::Failure)
    } else if problems.is_empty() {
        Ok(Outcome::Success)
    } else {
        Err(Error::input(problems.join("\nerror: ")))
    }
}
