//! The front page and `claims.csv`, which cover every experiment in a results folder.

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::{Value, json};

use super::findings::{claim_context, findings, place, score};
use super::write_page;
use crate::error::Result;
use crate::report::digest::Digest;
use crate::report::verdicts::{self, Claim, Verdict};
use crate::store::{experiment_folders, write_file};

/// Writes `index.html` and `claims.csv` from the experiments' digests.
pub fn write_index(results: &Path) -> Result<()> {
    let mut digests = Vec::new();
    for folder in experiment_folders(results)? {
        // Links follow the folder, which a user may have renamed.
        let name = folder.file_name().unwrap_or_default().to_string_lossy().into_owned();
        digests.extend(Digest::read(&folder)?.map(|digest| Digest { name, ..digest }));
    }
    let all_claims =
        || digests.iter().flat_map(|digest| digest.claims.iter().map(|claim| (digest.name.as_str(), claim)));
    write_file(&results.join("claims.csv"), verdicts::csv(all_claims()))?;

    let mut sources: Vec<&str> = all_claims().map(|(_, claim)| claim.source.as_str()).collect();
    sources.extend(
        digests.iter().filter(|digest| !digest.exhibits.is_empty()).map(|digest| digest.source.as_str()),
    );
    sources.sort_unstable();
    sources.dedup();
    let publication = |source: &&str| {
        let claims: Vec<_> = all_claims().filter(|(_, claim)| claim.source == *source).collect();
        json!({
            "source": if source.is_empty() { "Other claims" } else { source },
            "score": score(&claims),
            "findings": findings(&claims).len(),
            "entries": entries(&claims, digests.iter().filter(|digest| digest.source == *source)),
        })
    };
    let context = json!({
        "publications": sources.iter().map(publication).collect::<Vec<_>>(),
        "findings": findings(&all_claims().collect::<Vec<_>>()),
        "failures": all_claims().filter(|(_, claim)| claim.verdict == Verdict::Failed).map(claim_context).collect::<Vec<_>>(),
        "experiments": digests,
        "quick": digests.iter().any(|digest| digest.quick),
    });
    write_page("index.html", &context, &results.join("index.html"))
}

#[derive(Default)]
struct Entry<'a> {
    links: Vec<Value>,
    claims: Vec<(&'a str, &'a Claim)>,
}

/// One row for each table, figure or passage of a publication: its outputs, its claims' verdicts,
/// and why anything in it is unavailable.
fn entries<'a>(claims: &[(&'a str, &'a Claim)], digests: impl Iterator<Item = &'a Digest>) -> Vec<Value> {
    let mut entries: BTreeMap<_, Entry<'_>> = BTreeMap::new();
    for digest in digests {
        for exhibit in &digest.exhibits {
            let link = json!({"href": format!("{}/{}", digest.name, exhibit.link), "text": exhibit.name});
            entries.entry(order(&exhibit.locator)).or_default().links.push(link);
        }
    }
    for &(experiment, claim) in claims {
        entries.entry(order(&claim.locator)).or_default().claims.push((experiment, claim));
    }
    let row = |((_, _, locator), entry): (Order<'_>, Entry<'_>)| {
        let unavailable = entry.claims.iter().filter(|(_, claim)| claim.verdict == Verdict::Unavailable);
        let mut reasons: Vec<&str> = unavailable.map(|(_, claim)| claim.note.as_str()).collect();
        reasons.dedup();
        json!({
            "locator": locator,
            "links": entry.links,
            "experiment": entry.claims.first().map(|(experiment, _)| experiment),
            "score": score(&entry.claims),
            "reasons": reasons,
        })
    };
    entries.into_iter().map(row).collect()
}

type Order<'a> = ((bool, &'a str), Vec<u64>, &'a str);

/// A locator up to its first comma, sorted so that figures and tables lead and 2.9 precedes 2.10.
fn order(locator: &str) -> Order<'_> {
    let head = place(locator);
    let word = head.split(' ').next().unwrap_or(head);
    let numbers =
        head.split(|c: char| !c.is_ascii_digit()).filter_map(|digits| digits.parse().ok()).collect();
    ((!["Figure", "Table"].contains(&word), word), numbers, head)
}
