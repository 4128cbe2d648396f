//! The headline figures of the README and the manual are those of `results/`.
//!
//! To hold another figure, work it out and pass the words around it to `Pages::must_say`.
//! `BAYESBENCH_RESULTS` names another folder of results to hold them to.

use std::collections::BTreeSet;
use std::path::PathBuf;

use bayesbench::{Claim, ConfirmedBy, Finding, Results, Severity, Verdict};

use crate::support::{Row, number, repository};

/// Gathers every passage that is out of date, so that one failure gives them all.
#[derive(Default)]
struct Pages(Vec<String>);

impl Pages {
    /// Line breaks and indentation do not matter.
    fn must_say(&mut self, page: &str, passage: &str) {
        let words = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
        if !words(&read_page(page)).contains(&words(passage)) {
            self.0.push(format!("{page} should say:\n{passage}"));
        }
    }

    #[track_caller]
    fn finish(self) {
        assert!(self.0.is_empty(), "\n{}\n", self.0.join("\n\n"));
    }
}

fn read_page(page: &str) -> String {
    std::fs::read_to_string(repository().join(page)).unwrap()
}

/// `None` in the packaged crate, which has no results.
fn results() -> Option<PathBuf> {
    let other = std::env::var_os("BAYESBENCH_RESULTS").map(PathBuf::from);
    other.or_else(|| Some(repository().join("results")).filter(|folder| folder.exists()))
}

fn rows(file: PathBuf) -> Vec<Row> {
    csv::Reader::from_path(file).unwrap().deserialize().map(Result::unwrap).collect()
}

/// A tenth of a percent is shown only where the whole would round to nothing.
fn percent(share: f64) -> String {
    format!("{:.*}%", usize::from(share > 0.0 && share < 0.005), 100.0 * share)
}

#[test]
fn the_counts_of_claims_and_the_findings() {
    let Some(results) = results() else { return };
    let all = Results::open_all(results).unwrap();
    let claims: Vec<&Claim> = all.iter().flat_map(Results::claims).collect();
    let count = |is: &dyn Fn(&Claim) -> bool| claims.iter().filter(|claim| is(claim)).count();
    let of = |verdict| count(&|claim| claim.verdict == verdict && claim.apart.is_none());
    assert_eq!(of(Verdict::Failed), 0, "some claims failed: see claims.csv");

    let mut findings: Vec<(&Finding, Vec<&Claim>)> = Vec::new();
    for &claim in claims.iter().filter(|claim| claim.verdict == Verdict::Corrected) {
        let finding = claim.finding.as_ref().expect("a correction has no finding: run `reproduce`");
        match findings.iter_mut().find(|(other, _)| other.title == finding.title) {
            Some((_, group)) => group.push(claim),
            None => findings.push((finding, vec![claim])),
        }
    }
    findings.sort_by_key(|(finding, _)| finding.severity);
    let grave = findings.iter().filter(|(finding, _)| finding.severity == Severity::Conclusion).count();

    let (mut pages, corrected) = (Pages::default(), of(Verdict::Corrected));
    pages.must_say(
        "README.md",
        &format!(
            "Of {} claims, {} are reproduced, {} lack their data or settings, and {corrected} are corrected. Those come \
             down to [{} findings](docs/corrections.md), of which {grave} change a conclusion.",
            count(&|claim| claim.apart.is_none()),
            of(Verdict::Reproduced),
            of(Verdict::Unavailable),
            findings.len(),
        ),
    );
    let apart = |name: &str| count(&|claim| claim.apart.is_some_and(|apart| apart.name() == name));
    let argued = count(&|claim| claim.confirmed_by == Some(ConfirmedBy::Argument));
    for passage in [
        format!("{} *weak* claims", apart("weak")),
        format!("{} *random draws*", apart("random-draw")),
        format!("{} *duplicates*", apart("duplicate")),
        format!("Of the {corrected} corrections, {argued} rest on an argument"),
        findings.iter().map(|(finding, claims)| finding_row(finding, claims)).collect(),
    ] {
        pages.must_say("docs/corrections.md", &passage);
    }
    pages.finish();
}

fn finding_row(finding: &Finding, claims: &[&Claim]) -> String {
    let author = claims[0].source.split([',', '(']).next().unwrap().trim();
    let places: BTreeSet<&str> = claims.iter().filter_map(|claim| claim.locator.split(',').next()).collect();
    // Stated numbers choose the example, so that simulation noise cannot change it.
    let change = |claim: &&Claim| {
        let right = claim.note.strip_prefix("Should be ")?.split(". ").next()?;
        let size = (claim.printed.parse::<f64>().ok()? - right.parse::<f64>().ok()?).abs();
        Some(((size * 1e9) as u64, format!("{} for {right}", claim.printed)))
    };
    let example = claims.iter().filter_map(change).max().map_or("a formula".to_owned(), |(_, words)| words);
    let words = format!("**{}.** {} {}", finding.title, finding.cause, finding.effect).replace('|', r"\|");
    format!(
        "| {} | {author}: {} | {} | {} | {example} |\n",
        finding.severity.name(),
        Vec::from_iter(places).join(", "),
        words.split_whitespace().collect::<Vec<_>>().join(" "),
        claims.len(),
    )
}

#[test]
fn no_base_model_gives_the_printed_hald_table() {
    let Some(results) = results() else { return };
    let bases = rows(results.join("berger-hald/tables/bases.csv"));
    assert_eq!(bases.len(), 16);
    let worst_miss = |base: &Row| {
        base.keys()
            .filter(|model| *model != "base")
            .map(|model| number(base, model).abs())
            .fold(0.0, f64::max)
    };
    let nearest = bases.iter().map(worst_miss).fold(f64::INFINITY, f64::min);
    let mut pages = Pages::default();
    pages.must_say(
        "docs/corrections.md",
        &format!("the nearest of the 16 still misses an entry by {nearest:.3}"),
    );
    pages.finish();
}

const VALIDATION: [&str; 2] = ["validation-estimators", "validation-high-dimensions"];

#[test]
fn the_coverage_of_the_estimators() {
    let Some(results) = results() else { return };
    let mut pages = Pages::default();
    let tables = VALIDATION.map(|name| rows(results.join(name).join("tables/honesty.csv")));
    for estimator in tables[0].iter().map(|row| &row["estimator"]) {
        let cells = tables.iter().flat_map(|table| {
            let row = table.iter().find(|row| row["estimator"] == *estimator);
            ["covered", "flagged", "silently wrong"]
                .map(|column| row.map(|row| percent(number(row, column))).unwrap_or_default())
        });
        pages.must_say(
            "docs/estimators.md",
            &format!("| {estimator} | {} |", Vec::from_iter(cells).join(" | ")),
        );
    }

    let estimates = VALIDATION.map(|name| rows(results.join(name).join("estimates.csv"))).concat();
    let is_run = |row: &&Row| row["method_label"] == "default" && row["quantity"] == "log_constant";
    let targets =
        estimates.iter().filter(is_run).map(|run| &run["target_label"]).collect::<BTreeSet<_>>().len();
    pages.must_say("docs/estimators.md", &format!("on {targets} targets with known constants"));
    pages.finish();
}

#[test]
fn the_coverage_with_no_exact_draws() {
    let Some(results) = results() else { return };
    let table = rows(results.join("hard-evidence/tables/honesty.csv"));
    let auto = table.iter().find(|row| row["estimator"] == "auto").unwrap();
    assert_eq!(number(auto, "silently wrong"), 0.0);
    let (mut pages, [ok, covered]) =
        (Pages::default(), ["ok", "covered"].map(|share| percent(number(auto, share))));
    pages.must_say(
        "docs/hard-posteriors.md",
        &format!("{ok} of its runs are `ok`, and {covered} lie within two errors"),
    );
    // The suite needs Stan, so its runs are no part of `results/`, and the README is held to the manual.
    let manual = read_page("docs/hard-posteriors.md");
    let row = |start: &str| {
        manual.lines().find_map(|line| line.strip_prefix(start)?.split(['|', '(']).next()).unwrap().trim()
    };
    pages.must_say("README.md", &format!("[{} of its runs]", row("| Within two stated errors |")));
    pages.must_say(
        "README.md",
        &format!(
            "{} times that of Stan with bridgesampling",
            row("| Stan with bridgesampling, the 22 on which its RMSE is under 0.05 |")
        ),
    );
    pages.finish();
}

#[test]
fn the_size_of_a_whole_run() {
    let Some(results) = results() else { return };
    let all = Results::open_all(results).unwrap();
    let jobs: u64 = all.iter().map(Results::jobs).map(|jobs| jobs.done + jobs.skipped + jobs.failed).sum();
    let (mut pages, jobs) = (Pages::default(), format!("{},{:03}", jobs / 1000, jobs % 1000));
    pages.must_say(
        "docs/performance.md",
        &format!("All {jobs} jobs of the {} built-in experiments", all.len()),
    );
    pages.finish();
}

/// Times are no part of `results/`, so the README is held to the manual's table of them.
#[test]
fn the_range_of_speeds_beside_r() {
    let page = read_page("docs/performance.md");
    let table = page.split("\n\n").find(|block| block.starts_with("| Work |") && block.contains("| Ratio |"));
    let ratio =
        |line: &str| line.rsplit('|').nth(1)?.split_whitespace().next()?.replace(',', "").parse().ok();
    let ratios: BTreeSet<u32> = table.unwrap().lines().skip(2).map(|line| ratio(line).unwrap()).collect();
    let (mut pages, least, most) = (Pages::default(), ratios.first().unwrap(), ratios.last().unwrap());
    pages.must_say("README.md", &format!("[{least} to {most} times as efficient]"));
    pages.finish();
}
