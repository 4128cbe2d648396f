//! `[[claim]]` and `[[finding]]` sections: what a publication prints, and corrections to it.

use super::document::{Item, Node, Table};
use super::finding::{Apart, Finding, REASONS_APART, SEVERITIES};
use super::keys;
use super::selection::{Condition, Selection, Written};
use super::stated::Stated;
use crate::error::{Result, unknown_name};

/// A column of some chosen rows, besides the claim's own.
#[derive(Debug, Clone)]
pub struct Reading {
    pub selection: Selection,
    pub value: Written,
    /// The words for what it computes.
    pub route: String,
}

impl Reading {
    /// The claim's own keys, with those of `changes` laid over them.
    fn read(claim: &Table, changes: &Node, default_source: &str) -> Result<Self> {
        changes.table()?.allow_only(&changes.key, keys::names(ClaimSpec::READING_KEYS))?;
        let table = claim.overlaid(changes.table()?);
        let selection = Selection::read(&table, default_source)?;
        Ok(Self { selection, value: value_column(&table)?, route: table.text("route")? })
    }
}

/// The independent route to a correction.
#[derive(Debug, Clone)]
pub enum Confirmation {
    Truth,
    /// The row that these changes to `where` choose.
    Estimate(Vec<Condition>),
    Recomputed(Box<Reading>),
    /// Words, which nothing reruns.
    Argument(String),
}

/// The number that the print stands for.
#[derive(Debug, Clone)]
pub enum Printed {
    Stated(Stated),
    /// What a printed formula gives, as the experiment computes it.
    Evaluated(Box<Reading>),
}

#[derive(Debug, Clone)]
pub enum ClaimCheck {
    /// `nearest` is shown beside the print, and not judged.
    Unavailable {
        reason: String,
        nearest: Option<Box<Reading>>,
    },
    Compare(Box<Comparison>),
}

#[derive(Debug, Clone)]
pub struct Comparison {
    pub selection: Selection,
    pub value: Written,
    pub printed: Printed,
    /// Runs of the author's own method, which measure the print's simulation error.
    pub rerun: Option<Reading>,
    pub correction: Option<(Stated, Confirmation)>,
}

impl Comparison {
    fn read(table: &Table) -> Result<Self> {
        let rerun = table.read("rerun", |node| Reading::read(table, node, "estimates"))?;
        if let Some(node) = table.get("printed_error").filter(|_| rerun.is_some()) {
            return Err(node.error("cannot be given as well as measured by `rerun`"));
        }
        let node = table.require(if table.get("formula").is_some() { "gives" } else { "printed" })?;
        let printed = if node.key == "gives" && matches!(node.item, Item::Table(_)) {
            Printed::Evaluated(Box::new(Reading::read(table, node, "summary")?))
        } else {
            let roundings = table.read("roundings", |node| node.count(1, 100))?.unwrap_or(1);
            Printed::Stated(Stated::read(node, table.get("printed_error"))?.with_roundings(roundings))
        };
        Ok(Self {
            selection: Selection::read(table, "summary")?,
            value: value_column(table)?,
            printed,
            rerun,
            correction: table.read("corrected", |node| {
                Ok((Stated::read(node, table.get("corrected_error"))?, confirmation(table, node)?))
            })?,
        })
    }

    pub fn readings(&self) -> impl Iterator<Item = &Reading> {
        let evaluated = match &self.printed {
            Printed::Evaluated(reading) => Some(&**reading),
            Printed::Stated(_) => None,
        };
        let recomputed = match &self.correction {
            Some((_, Confirmation::Recomputed(reading))) => Some(&**reading),
            _ => None,
        };
        evaluated.into_iter().chain(&self.rerun).chain(recomputed)
    }
}

#[derive(Debug, Clone)]
pub struct ClaimSpec {
    pub source: String,
    pub locator: String,
    /// The number or the formula, as it is printed.
    pub printed: String,
    pub is_formula: bool,
    pub note: String,
    pub conclusion: String,
    pub finding: Option<Finding>,
    pub apart: Option<Apart>,
    pub check: ClaimCheck,
}

impl ClaimSpec {
    pub const KEYS: &[&[keys::Key]] = &[keys::SELECTION, keys::CLAIM, keys::CLAIM_ROWS];
    pub const ROW_KEYS: &[&[keys::Key]] = &[keys::SELECTION, keys::CLAIM];
    pub const READING_KEYS: &[&[keys::Key]] = &[keys::SELECTION, keys::READING];

    /// An experiment's claims: one for each section, or for each of its `rows`.
    pub fn read_all(document: &Table, source: &str) -> Result<Vec<Self>> {
        let findings = read_findings(document)?;
        let section = |node: &Node| {
            let table = node.table()?;
            table.allow_only("claim", keys::names(Self::KEYS))?;
            let locator = table.text("locator")?;
            if table.get("rows").is_none() {
                return Ok(vec![Self::read(table, source, locator, &findings)?]);
            }
            table.read_each("rows", |node| {
                let row = node.table()?;
                row.allow_only("claim", keys::names(Self::ROW_KEYS))?;
                let parts = [locator.clone(), row.text("locator")?];
                let parts: Vec<_> = parts.into_iter().filter(|part| !part.is_empty()).collect();
                Self::read(&table.overlaid(row), source, parts.join(", "), &findings)
            })
        };
        Ok(document.read_each("claim", section)?.concat())
    }

    fn read(table: &Table, source: &str, locator: String, findings: &[(String, Finding)]) -> Result<Self> {
        if locator.is_empty() {
            return Err(table.place.error("a claim needs a `locator`"));
        }
        let is_formula = table.get("formula").is_some();
        if let Some(node) = table.get(if is_formula { "printed" } else { "gives" }) {
            return Err(node.error("is out of place: a claim has `printed`, or else `formula` and `gives`"));
        }
        let check = match table.read("unavailable", Node::text)? {
            Some(reason) => {
                let nearest = table.read("nearest", |node| Reading::read(table, node, "summary"))?;
                ClaimCheck::Unavailable { reason, nearest: nearest.map(Box::new) }
            }
            None => ClaimCheck::Compare(Box::new(Comparison::read(table)?)),
        };
        let finding = table.read("finding", |node| {
            let name = node.text()?;
            let found = findings.iter().find(|(known, _)| *known == name).map(|(_, finding)| finding.clone());
            let known = findings.iter().map(|(known, _)| known);
            found.ok_or_else(|| node.place.error(unknown_name("finding", &name, known)))
        })?;
        Ok(Self {
            source: table.read("source", Node::text)?.unwrap_or_else(|| source.to_owned()),
            locator,
            printed: table.text(if is_formula { "formula" } else { "printed" })?,
            is_formula,
            note: table.text("note")?,
            conclusion: table.text("conclusion")?,
            finding,
            apart: table.read("apart", |node| node.word(REASONS_APART))?,
            check,
        })
    }

    /// Every choice of rows that it makes.
    pub fn selections(&self) -> Vec<&Selection> {
        match &self.check {
            ClaimCheck::Unavailable { nearest, .. } => nearest.iter().map(|other| &other.selection).collect(),
            ClaimCheck::Compare(own) => {
                own.readings().map(|other| &other.selection).chain([&own.selection]).collect()
            }
        }
    }
}

fn value_column(table: &Table) -> Result<Written> {
    Ok(table.read("value", Written::read)?.unwrap_or_else(|| Written::at("value", &table.place)))
}

fn confirmation(table: &Table, corrected: &Node) -> Result<Confirmation> {
    if let Some(node) = table.get("recompute") {
        node.table()?.require("route")?;
        return Ok(Confirmation::Recomputed(Box::new(Reading::read(table, node, "summary")?)));
    }
    match (table.get("confirm"), table.get("confirmed_by")) {
        (Some(node), _) if matches!(node.item, Item::Table(_)) => {
            Ok(Confirmation::Estimate(Condition::read_all(node)?))
        }
        (Some(node), _) => node.word(&[("truth", ())]).map(|()| Confirmation::Truth),
        (None, Some(node)) => Ok(Confirmation::Argument(node.text()?)),
        (None, None) => {
            Err(corrected.error("needs an independent route: `confirm`, `recompute` or `confirmed_by`"))
        }
    }
}

/// An experiment's findings, by the names that its claims use.
fn read_findings(document: &Table) -> Result<Vec<(String, Finding)>> {
    let mut findings: Vec<(String, Finding)> = Vec::new();
    for table in document.read_each("finding", Node::table)? {
        table.allow_only("finding", keys::names(&[keys::FINDING]))?;
        let name = table.require("name")?.text()?;
        if findings.iter().any(|(other, _)| *other == name) {
            return Err(table.place.error(format!("the name `{name}` is used twice")));
        }
        let finding = Finding {
            title: table.require("title")?.text()?,
            severity: table.require("severity")?.word(SEVERITIES)?,
            cause: table.text("cause")?,
            effect: table.text("effect")?,
        };
        findings.push((name, finding));
    }
    Ok(findings)
}
