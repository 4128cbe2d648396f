//! `[[table]]` sections, and the heading that they share with plots.

use std::collections::BTreeMap;

use super::document::{Node, Place, Table};
use super::keys;
use super::selection::{Selection, Written};
use crate::error::Result;

/// What names and describes a table or a plot.
#[derive(Debug, Clone)]
pub struct Heading {
    pub place: Place,
    pub name: String,
    pub caption: String,
    pub locator: String,
    rename: BTreeMap<String, String>,
}

impl Heading {
    pub fn read(table: &Table, default_name: String) -> Result<Self> {
        let renames = |node: &Node| {
            node.table()?.nodes.iter().map(|node| Ok((node.key.clone(), node.text()?))).collect()
        };
        Ok(Self {
            place: table.place.clone(),
            name: table.read("name", file_name)?.unwrap_or(default_name),
            caption: table.text("caption")?,
            locator: table.text("locator")?,
            rename: table.read("rename", renames)?.unwrap_or_default(),
        })
    }

    /// What `rename` makes of a column's name or a value, if anything.
    pub fn renamed(&self, text: &str) -> Option<&str> {
        self.rename.get(text).map(String::as_str)
    }

    /// A column's name as a reader should see it.
    pub fn title_of(&self, column: &str) -> String {
        let plain = || match column {
            "target_label" => "target".to_owned(),
            "method_label" => "method".to_owned(),
            "rmse" => "RMSE".to_owned(),
            "cpu_seconds" => "CPU seconds".to_owned(),
            "cpu_mse" => "CPU seconds × MSE".to_owned(),
            _ => column.replace('_', " "),
        };
        self.renamed(column).map_or_else(plain, str::to_owned)
    }
}

/// A name that can only be a file or folder directly inside the results.
pub fn file_name(node: &Node) -> Result<String> {
    let name = node.text()?;
    if is_file_name(&name) {
        Ok(name)
    } else {
        Err(node.expected("at most 100 letters, digits, `-`, `_` and `.`, starting with a letter or digit"))
    }
}

pub fn is_file_name(name: &str) -> bool {
    name.starts_with(char::is_alphanumeric)
        && name.chars().all(|c| c.is_alphanumeric() || "-_.".contains(c))
        && !name.ends_with('.')
        && name.len() <= 100
}

#[derive(Debug, Clone)]
pub struct TableSpec {
    pub heading: Heading,
    pub selection: Selection,
    pub rows: Vec<Written>,
    pub columns: Vec<Written>,
    pub values: Vec<Written>,
    pub digits: Option<usize>,
}

impl TableSpec {
    pub const KEYS: &[&[keys::Key]] = &[keys::HEADING, keys::SELECTION, keys::TABLE];

    /// Reads the body of one section.
    pub fn parse(toml: &str) -> Result<Self> {
        Self::read(&super::document::parse("table", toml)?, 1)
    }

    pub fn read(table: &Table, number: usize) -> Result<Self> {
        table.allow_only("table", keys::names(Self::KEYS))?;
        let values = table.read("values", |_| table.read_each("values", Written::read))?;
        Ok(Self {
            heading: Heading::read(table, format!("table-{number}"))?,
            selection: Selection::read(table, "summary")?,
            rows: table.read_each("rows", Written::read)?,
            columns: table.read_each("columns", Written::read)?,
            values: values.unwrap_or_else(|| vec![Written::at("value", &table.place)]),
            digits: table.read("digits", |node| node.count(0, 17))?,
        })
    }
}
