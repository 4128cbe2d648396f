//! The keys with which tables, plots and claims choose their rows.

use super::document::{Node, Place, Table};
use crate::catalog::parse_real;
use crate::error::Result;

/// Text from the file that can only be checked later, such as a column's name or an expression.
#[derive(Debug, Clone)]
pub struct Written {
    pub name: String,
    pub place: Place,
}

impl Written {
    pub fn read(node: &Node) -> Result<Self> {
        Ok(Self::at(&node.text()?, &node.place))
    }

    pub fn at(name: &str, place: &Place) -> Self {
        Self { name: name.to_owned(), place: place.clone() }
    }
}

/// A column and the values that it may have.
#[derive(Debug, Clone)]
pub struct Condition {
    pub column: Written,
    pub values: Vec<String>,
}

impl Condition {
    pub fn read_all(node: &Node) -> Result<Vec<Self>> {
        let condition = |node: &Node| {
            let values = node.members().iter().map(Node::text).collect::<Result<_>>()?;
            Ok(Self { column: Written::at(&node.key, &node.place), values })
        };
        node.table()?.nodes.iter().map(condition).collect()
    }

    /// Whether `text` is one of the values, as text or as a number.
    pub fn admits(&self, text: &str) -> bool {
        self.values.iter().any(|value| value == text)
            || parse_real(text).is_some_and(|number| self.admits_number(number))
    }

    pub fn admits_number(&self, number: f64) -> bool {
        let mut values = self.values.iter().filter_map(|value| parse_real(value));
        values.any(|value| (value - number).abs() <= 1e-12 * value.abs())
    }
}

/// The steps from a source of rows to the rows shown.
#[derive(Debug, Clone)]
pub struct Selection {
    pub from: Written,
    pub conditions: Vec<Condition>,
    pub minus: Vec<Condition>,
    /// Prefixes, each with the changes that lead to the row whose results it names.
    pub beside: Vec<(String, Vec<Condition>)>,
    /// New columns' names with their expressions.
    pub derive: Vec<(String, Written)>,
    pub filter: Option<Written>,
    pub by: Option<Vec<Written>>,
    pub worst: bool,
    pub sort: Vec<Written>,
    pub rank: Option<Vec<Written>>,
    pub limit: Option<usize>,
}

impl Selection {
    pub fn read(table: &Table, default_source: &str) -> Result<Self> {
        let derived = |node: &Node| {
            node.table()?
                .nodes
                .iter()
                .map(|node| Ok((node.key.clone(), Written::read(node)?)))
                .collect::<Result<_>>()
        };
        let partner = |node: &Node| match Condition::read_all(node)? {
            changes if changes.is_empty() => Err(node.error("must say how the other row differs")),
            changes => Ok((node.key.clone(), changes)),
        };
        if let (Some(node), None) = (table.get("worst"), table.get("by")) {
            return Err(node.error("goes with `by`"));
        }
        Ok(Self {
            from: table
                .read("from", Written::read)?
                .unwrap_or_else(|| Written::at(default_source, &table.place)),
            conditions: table.read("where", Condition::read_all)?.unwrap_or_default(),
            minus: table.read("minus", Condition::read_all)?.unwrap_or_default(),
            beside: table
                .read("beside", |node| node.table()?.nodes.iter().map(partner).collect())?
                .unwrap_or_default(),
            derive: table.read("derive", derived)?.unwrap_or_default(),
            filter: table.read("filter", Written::read)?,
            by: table.read("by", |_| table.read_each("by", Written::read))?,
            sort: table.read_each("sort", Written::read)?,
            worst: table.flag("worst")?,
            rank: table.read("rank", |_| table.read_each("rank", Written::read))?,
            limit: table.read("limit", |node| node.count(1, 1_000_000_000))?,
        })
    }
}
