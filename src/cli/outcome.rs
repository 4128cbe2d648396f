//! Ends a run or a merge: says how each experiment went, and sets the status.

use std::path::Path;

use super::progress::log;
use super::{Outcome, print};
use crate::{Error, Remark, Result, Results, Shard, Verdict};

/// The most reasons of one kind shown for one experiment; its page has more.
const MAX_REMARKS: usize = 5;

/// Prints the notes and warnings that have not been `said`, and returns their lines.
pub fn remarks<'a>(
    notes: impl Iterator<Item = &'a String>,
    warnings: impl Iterator<Item = &'a String>,
    said: &[String],
) -> Vec<String> {
    let mut lines = Vec::new();
    for line in
        notes.map(|note| format!("note: {note}")).chain(warnings.map(|warning| format!("warning: {warning}")))
    {
        if !said.contains(&line) && !lines.contains(&line) {
            log(&line);
            lines.push(line);
        }
    }
    lines
}

pub fn conclude(all: &[Results], said: &[String], out: &Path, shard: Option<Shard>) -> Result<Outcome> {
    remarks(all.iter().flat_map(Results::notes), all.iter().flat_map(Results::warnings), said);
    let header = ["experiment", "done", "skipped", "failed", "flagged", "undefined", "claims"];
    print::columns(&header, &all.iter().map(row).collect::<Vec<_>>())?;
    all.iter().for_each(|results| explain(results, all.len() == 1));
    print::line(match shard {
        Some(shard) => format!("shard {shard} is in {}; `bayesbench merge` joins the shards", out.display()),
        None => format!("report: {}", out.join("index.html").display()),
    })?;
    let problems: Vec<&str> = all.iter().flat_map(Results::problems).map(String::as_str).collect();
    if all.iter().any(|results| results.jobs().failed > 0 || count(results, Verdict::Failed) > 0) {
        problems.iter().for_each(|problem| log(&format!("error: {problem}")));
        Ok(Outcome::Failure)
    } else if problems.is_empty() {
        Ok(Outcome::Success)
    } else {
        Err(Error::input(problems.join("\nerror: ")))
    }
}

fn count(results: &Results, verdict: Verdict) -> usize {
    results.claims().iter().filter(|claim| claim.verdict == verdict).count()
}

fn row(results: &Results) -> Vec<String> {
    let jobs = results.jobs();
    let counts =
        [jobs.done, jobs.skipped, jobs.failed, jobs.flagged, jobs.undefined].map(|count| count.to_string());
    let verdicts = Verdict::ALL.iter().filter(|&&verdict| count(results, verdict) > 0);
    let claims: Vec<String> =
        verdicts.map(|&verdict| format!("{} {}", count(results, verdict), verdict.name())).collect();
    [results.name().to_owned()].into_iter().chain(counts).chain([claims.join(", ")]).collect()
}

fn explain(results: &Results, is_alone: bool) {
    let (name, jobs) = (results.name(), results.jobs());
    let has_nothing = jobs.usable == 0 && jobs.done + jobs.skipped + jobs.failed > 0;
    // Among many experiments, skips are routine and would bury the failures.
    let skips = if is_alone || has_nothing { MAX_REMARKS } else { 0 };
    let kinds: [(&[&str], usize); 4] = [
        (&["failed"], MAX_REMARKS),
        (&["undefined", "not converged"], 1),
        (&["unreliable"], 1),
        (&["skipped"], skips),
    ];
    for (words, most) in kinds {
        let is_of_kind = |remark: &&Remark| words.iter().any(|word| remark.status.starts_with(word));
        for remark in jobs.remarks.iter().filter(is_of_kind).take(most) {
            log(&format!("{name}: {} jobs {} (first: {})", remark.jobs, remark.status, remark.example));
        }
    }
    if has_nothing {
        log(&format!("warning: {name}: no job gave a usable estimate"));
    }
    for claim in results.claims().iter().filter(|claim| claim.verdict == Verdict::Failed) {
        let (locator, printed, computed) = (&claim.locator, &claim.printed, claim.shown());
        log(&format!(
            "{name}: claim failed: {locator}: printed {printed}, computed {computed}. {}",
            claim.note
        ));
    }
}
