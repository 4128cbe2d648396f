//! Counts claims, and gathers corrections under their causes.

use serde_json::{Value, json};

use crate::experiment::{Apart, Severity};
use crate::report::number::rounded;
use crate::report::verdicts::{Claim, Verdict};

/// A claim with the name of its experiment.
pub type Placed<'a> = (&'a str, &'a Claim);

pub fn claim_context((experiment, claim): Placed<'_>) -> Value {
    // A page gives a finding's cause once, not with each of its claims.
    let cause = claim.finding.as_ref().map_or("", |finding| finding.cause.trim());
    let two_digits = |error: f64| rounded(error, error.log10().floor().max(-12.0) as i32 - 1);
    json!({
        "experiment": experiment,
        "locator": claim.locator,
        "printed": claim.printed,
        "gives": claim.formula_gives,
        "measured": claim.measured_error.map(two_digits),
        "shown": claim.shown(),
        "verdict": claim.verdict,
        "apart": claim.apart,
        "note": claim.note.strip_suffix(cause).unwrap_or(&claim.note).trim_end(),
    })
}

/// The headline count of each verdict, and how many claims are kept apart from it for each reason.
pub fn score(claims: &[Placed<'_>]) -> Value {
    let count = |is: &dyn Fn(&Claim) -> bool| claims.iter().filter(|(_, claim)| is(claim)).count();
    let verdict = |&verdict: &Verdict| json!({"verdict": verdict, "count": count(&|claim| claim.verdict == verdict && claim.apart.is_none())});
    let apart =
        |reason: Apart| json!({"reason": reason, "count": count(&|claim| claim.apart == Some(reason))});
    json!({
        "verdicts": Verdict::ALL.iter().map(verdict).collect::<Vec<_>>(),
        "apart": ([Apart::Weak, Apart::RandomDraw, Apart::Duplicate].map(apart)),
    })
}

/// One entry for each cause of a correction, the gravest first.
///
/// A correction that names no finding stands under its `conclusion`, or else under its place.
pub fn findings(claims: &[Placed<'_>]) -> Vec<Value> {
    fn heading(claim: &Claim) -> (Option<Severity>, &str, &str) {
        match &claim.finding {
            Some(finding) => (Some(finding.severity), &claim.source, &finding.title),
            None if claim.conclusion.is_empty() => (None, &claim.source, place(&claim.locator)),
            None => (Some(Severity::Conclusion), &claim.source, &claim.conclusion),
        }
    }
    let is_corrected = |(_, claim): &Placed<'_>| claim.verdict == Verdict::Corrected;
    let mut groups: Vec<Vec<Placed<'_>>> = Vec::new();
    for &placed in claims.iter().filter(|placed| is_corrected(placed) || placed.1.finding.is_some()) {
        match groups.iter_mut().find(|group| heading(group[0].1) == heading(placed.1)) {
            Some(group) => group.push(placed),
            None => groups.push(vec![placed]),
        }
    }
    groups.retain(|group| group.iter().any(is_corrected));
    groups.sort_by_key(|group| {
        let severity = heading(group[0].1).0;
        (severity.is_none(), severity)
    });
    let entry = |group: &Vec<Placed<'_>>| {
        let (first, (severity, source, title)) = (group[0].1, heading(group[0].1));
        let of = |verdict| group.iter().copied().filter(move |(_, claim)| claim.verdict == verdict);
        let conclusions = group.iter().map(|(_, claim)| claim.conclusion.as_str());
        let mut conclusions: Vec<_> = conclusions.filter(|text| !text.is_empty() && *text != title).collect();
        conclusions.dedup();
        json!({
            "severity": severity,
            "source": source,
            "title": title,
            "cause": first.finding.as_ref().map(|finding| &finding.cause),
            "effect": first.finding.as_ref().map(|finding| &finding.effect),
            "conclusions": conclusions,
            "claims": of(Verdict::Corrected).map(claim_context).collect::<Vec<_>>(),
            "evidence": of(Verdict::Reproduced).map(claim_context).collect::<Vec<_>>(),
        })
    };
    groups.iter().map(entry).collect()
}

/// A locator up to its first comma.
pub fn place(locator: &str) -> &str {
    locator.split(',').next().unwrap_or(locator).trim()
}
