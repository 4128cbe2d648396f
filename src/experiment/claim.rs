//! `[[claim]]` sections: published numbers, and corrections to them.

use super::document::{Item, Node, Table};
use super::keys;
use super::selection::{Condition, Selection, Written};
use crate::catalog::parse_real;
use crate::error::Result;

/// A number as a publication or a correction states it.
#[derive(Debug, Clone)]
pub struct Stated {
    pub text: String,
    /// The values that would be printed so: a rounding interval, or one side of a bound.
    pub low: f64,
    pub high: f64,
    pub std_error: f64,
}

impl Stated {
    fn read(node: &Node, error: Option<&Node>) -> Result<Self> {
        let Item::Text(text) = &node.item else {
            return Err(node.error("must be in quotes, so that its last digit is known"));
        };
        let (low, high) =
            interval(text).ok_or_else(|| node.expected("a number, or a bound such as \"<1e-6\""))?;
        let std_error = error.map(Node::real).transpose()?.unwrap_or(0.0).abs();
        Ok(Self { text: text.clone(), low, high, std_error })
    }
}

fn interval(text: &str) -> Option<(f64, f64)> {
    let text = text.trim();
    if let Some(bound) = text.strip_prefix('<') {
        return Some((f64::NEG_INFINITY, parse_real(bound.trim_start_matches('='))?));
    }
    if let Some(bound) = text.strip_prefix('>') {
        return Some((parse_real(bound.trim_start_matches('='))?, f64::INFINITY));
    }
    let value = parse_real(text)?;
    let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let decimals = digits.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    // A fraction is exact.
    let rounding = if text.contains('/') {
        0.0
    } else {
        0.5 * 10f64.powf(exponent.parse::<f64>().ok()? - decimals as f64)
    };
    let slack = rounding + 1e-9 * value.abs();
    Some((value - slack, value + slack))
}

/// The independent route to a correction.
#[derive(Debug, Clone)]
pub enum Confirmation {
    Truth,
    /// The row that these changes to `where` choose.
    Estimate(Vec<Condition>),
    Elsewhere(String),
}

#[derive(Debug, Clone)]
pub enum ClaimCheck {
    Unavailable { printed: String, reason: String },
    Compare(Box<Comparison>),
}

#[derive(Debug, Clone)]
pub struct Comparison {
    pub selection: Selection,
    pub value: Written,
    pub printed: Stated,
    pub correction: Option<(Stated, Confirmation)>,
}

#[derive(Debug, Clone)]
pub struct ClaimSpec {
    pub source: String,
    pub locator: String,
    pub note: String,
    pub conclusion: String,
    pub check: ClaimCheck,
}

impl ClaimSpec {
    pub const KEYS: &[&[keys::Key]] = &[keys::SELECTION, keys::CLAIM, keys::CLAIM_ROWS];
    pub const ROW_KEYS: &[&[keys::Key]] = &[keys::SELECTION, keys::CLAIM];

    /// The claim, or one for each of its `rows`.
    pub fn read_all(table: &Table, source: &str) -> Result<Vec<Self>> {
        table.allow_only("claim", keys::names(Self::KEYS))?;
        let locator = table.text("locator")?;
        if table.get("rows").is_none() {
            return Ok(vec![Self::read(table, source, locator)?]);
        }
        table.read_each("rows", |node| {
            let row = node.table()?;
            row.allow_only("claim", keys::names(Self::ROW_KEYS))?;
            let parts = [locator.clone(), row.text("locator")?];
            let parts: Vec<_> = parts.into_iter().filter(|part| !part.is_empty()).collect();
            Self::read(&table.overlaid(row), source, parts.join(", "))
        })
    }

    fn read(table: &Table, source: &str, locator: String) -> Result<Self> {
        if locator.is_empty() {
            return Err(table.place.error("a claim needs a `locator`"));
        }
        let check = match table.read("unavailable", Node::text)? {
            Some(reason) => ClaimCheck::Unavailable { printed: table.text("printed")?, reason },
            None => ClaimCheck::Compare(Box::new(Comparison {
                selection: Selection::read(table, "summary")?,
                value: table
                    .read("value", Written::read)?
                    .unwrap_or_else(|| Written::at("value", &table.place)),
                printed: Stated::read(table.require("printed")?, table.get("printed_error"))?,
                correction: table.read("corrected", |node| {
                    Ok((Stated::read(node, table.get("corrected_error"))?, confirmation(table, node)?))
                })?,
            })),
        };
        Ok(Self {
            source: table.read("source", Node::text)?.unwrap_or_else(|| source.to_owned()),
            locator,
            note: table.text("note")?,
            conclusion: table.text("conclusion")?,
            check,
        })
    }
}

fn confirmation(table: &Table, corrected: &Node) -> Result<Confirmation> {
    match (table.get("confirm"), table.get("confirmed_by")) {
        (Some(node), _) if matches!(node.item, Item::Table(_)) => {
            Ok(Confirmation::Estimate(Condition::read_all(node)?))
        }
        (Some(node), _) => node.word(&[("truth", ())]).map(|()| Confirmation::Truth),
        (None, Some(node)) => Ok(Confirmation::Elsewhere(node.text()?)),
        (None, None) => Err(corrected.error("needs an independent route: `confirm` or `confirmed_by`")),
    }
}

#[cfg(test)]
mod tests {
    use super::interval;

    #[test]
    fn the_last_printed_digit_sets_the_rounding() {
        for (text, low, high) in [
            ("2.30", 2.295, 2.305),
            ("-39", -39.5, -38.5),
            (".9950", 0.99495, 0.99505),
            ("1.5e-7", 1.45e-7, 1.55e-7),
            ("1/4", 0.25, 0.25),
        ] {
            let found = interval(text).unwrap();
            assert!(
                (found.0 / low - 1.0).abs() < 1e-8 && (found.1 / high - 1.0).abs() < 1e-8,
                "{text}: {found:?}"
            );
        }
        assert_eq!(interval("<1e-6"), Some((f64::NEG_INFINITY, 1e-6)));
        assert_eq!(interval("about 3"), None);
    }
}
