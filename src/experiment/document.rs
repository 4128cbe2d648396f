//! A TOML document in which every value knows its line, so that every error can name it.

use std::fmt::{self, Display};
use std::sync::Arc;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::catalog::parse_real;
use crate::error::{Error, Result, unknown_name};

/// A line of a file.
#[derive(Debug, Clone)]
pub struct Place {
    file: Arc<str>,
    line: usize,
}

impl Place {
    pub fn error(&self, message: impl Display) -> Error {
        Error::input(format!("{self}: {message}"))
    }
}

impl Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, line {}", self.file, self.line)
    }
}

#[derive(Debug, Clone)]
pub enum Item {
    /// Wide enough for any seed.
    Integer(i128),
    Float(f64),
    Flag(bool),
    Text(String),
    List(Vec<Node>),
    Table(Table),
}

/// A value, with the key that it stands under.
#[derive(Debug, Clone)]
pub struct Node {
    pub key: String,
    pub place: Place,
    pub item: Item,
}

/// Keys and values in the file's order.
#[derive(Debug, Clone)]
pub struct Table {
    pub place: Place,
    pub nodes: Vec<Node>,
}

pub fn parse(file: &str, text: &str) -> Result<Table> {
    let lines = Lines { file: file.into(), ends: text.match_indices('\n').map(|(at, _)| at).collect() };
    let table = DeTable::parse(text).map_err(|cause| {
        let offset = cause.span().map_or(0, |span| span.start);
        let is_path = cause.message().contains("escape") || cause.message().contains("unicode");
        let hint = if is_path { "; write a Windows path with / or in 'single quotes'" } else { "" };
        lines.place(offset).error(format!("{}{hint}", cause.message()))
    })?;
    lines.table(table.get_ref(), 0)
}

struct Lines {
    file: Arc<str>,
    ends: Vec<usize>,
}

impl Lines {
    fn place(&self, offset: usize) -> Place {
        Place { file: self.file.clone(), line: 1 + self.ends.partition_point(|&end| end < offset) }
    }

    fn table(&self, table: &DeTable<'_>, offset: usize) -> Result<Table> {
        let mut entries: Vec<_> = table.iter().collect();
        entries.sort_by_key(|(key, _)| key.span().start);
        let nodes = entries.into_iter().map(|(key, value)| self.node(key.get_ref(), value));
        Ok(Table { place: self.place(offset), nodes: nodes.collect::<Result<_>>()? })
    }

    fn node(&self, key: &str, value: &Spanned<DeValue<'_>>) -> Result<Node> {
        let place = self.place(value.span().start);
        let too_large = || place.error(format!("`{key}` is too large a number"));
        let item = match value.get_ref() {
            DeValue::String(text) => Item::Text(text.to_string()),
            DeValue::Integer(number) => {
                Item::Integer(i128::from_str_radix(number.as_str(), number.radix()).map_err(|_| too_large())?)
            }
            DeValue::Float(number) => Item::Float(number.as_str().parse().map_err(|_| too_large())?),
            DeValue::Boolean(flag) => Item::Flag(*flag),
            DeValue::Datetime(date) => Item::Text(date.to_string()),
            DeValue::Array(items) => {
                Item::List(items.iter().map(|item| self.node(key, item)).collect::<Result<_>>()?)
            }
            DeValue::Table(table) => Item::Table(self.table(table, value.span().start)?),
        };
        Ok(Node { key: key.to_owned(), place, item })
    }
}

impl Node {
    /// An error about this value, led by its place and key.
    pub fn error(&self, message: impl Display) -> Error {
        self.place.error(format!("`{}` {message}", self.key))
    }

    pub fn expected(&self, what: &str) -> Error {
        let found = match &self.item {
            Item::List(_) => "a list".to_owned(),
            Item::Table(_) => "a table".to_owned(),
            Item::Text(text) => format!("the text `{text}`"),
            _ => format!("`{}`", self.text().unwrap_or_default()),
        };
        self.error(format!("must be {what}, not {found}"))
    }

    /// Any single value, as text.
    pub fn text(&self) -> Result<String> {
        match &self.item {
            Item::Text(text) => Ok(text.clone()),
            Item::Integer(number) => Ok(number.to_string()),
            Item::Float(number) if (1e-6..1e15).contains(&number.abs()) || *number == 0.0 => {
                Ok(number.to_string())
            }
            Item::Float(number) => Ok(format!("{number:e}")),
            Item::Flag(flag) => Ok(flag.to_string()),
            Item::List(_) | Item::Table(_) => Err(self.expected("a single value")),
        }
    }

    pub fn real(&self) -> Result<f64> {
        self.text().ok().as_deref().and_then(parse_real).ok_or_else(|| self.expected("a finite number"))
    }

    pub fn positive(&self) -> Result<f64> {
        Some(self.real()?).filter(|&value| value > 0.0).ok_or_else(|| self.expected("above 0"))
    }

    pub fn count(&self, least: usize, most: usize) -> Result<usize> {
        let value = self.real().ok().filter(|value| value.fract() == 0.0);
        let value = value.filter(|value| (least as f64..=most as f64).contains(value));
        value
            .map(|value| value as usize)
            .ok_or_else(|| self.expected(&format!("a whole number from {least} to {most}")))
    }

    pub fn flag(&self) -> Result<bool> {
        self.text().ok().and_then(|text| text.parse().ok()).ok_or_else(|| self.expected("true or false"))
    }

    /// The meaning of one of a few words.
    pub fn word<T: Copy>(&self, meanings: &[(&str, T)]) -> Result<T> {
        let text = self.text()?;
        let found = meanings.iter().find(|(word, _)| *word == text).map(|(_, meaning)| *meaning);
        found.ok_or_else(|| {
            self.place.error(unknown_name(&self.key, &text, meanings.iter().map(|(word, _)| word)))
        })
    }

    pub fn table(&self) -> Result<&Table> {
        match &self.item {
            Item::Table(table) => Ok(table),
            _ => Err(self.expected("a table")),
        }
    }

    /// The members of a list, or the one value.
    pub fn members(&self) -> &[Node] {
        match &self.item {
            Item::List(members) => members,
            _ => std::slice::from_ref(self),
        }
    }
}

impl Table {
    pub fn get(&self, key: &str) -> Option<&Node> {
        self.nodes.iter().find(|node| node.key == key)
    }

    pub fn require(&self, key: &str) -> Result<&Node> {
        self.get(key).ok_or_else(|| {
            let is_near =
                |node: &&Node| strsim::damerau_levenshtein(&node.key.to_lowercase(), key) <= key.len() / 3;
            match self.nodes.iter().find(is_near) {
                Some(node) => node.place.error(format!("unknown key `{}`; did you mean `{key}`?", node.key)),
                None => self.place.error(format!("`{key}` is missing")),
            }
        })
    }

    /// The key's value as `read` makes it, if the key is there.
    pub fn read<T>(&self, key: &str, read: impl FnOnce(&Node) -> Result<T>) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    /// Each member of the key's list, or its one value; nothing if the key is absent.
    pub fn read_each<'a, T>(&'a self, key: &str, read: impl FnMut(&'a Node) -> Result<T>) -> Result<Vec<T>> {
        self.get(key).map_or(&[][..], Node::members).iter().map(read).collect()
    }

    /// The key's text; empty if the key is absent.
    pub fn text(&self, key: &str) -> Result<String> {
        Ok(self.read(key, Node::text)?.unwrap_or_default())
    }

    pub fn flag(&self, key: &str) -> Result<bool> {
        Ok(self.read(key, Node::flag)?.unwrap_or(false))
    }

    /// Refuses any key that is not known; `of` completes "unknown ... key".
    pub fn allow_only<'a>(&self, of: &str, known: impl Iterator<Item = &'a str> + Clone) -> Result<()> {
        match self.nodes.iter().find(|node| !known.clone().any(|key| key == node.key)) {
            Some(node) => Err(node.place.error(unknown_name(&format!("{of} key"), &node.key, known))),
            None => Ok(()),
        }
    }

    /// This table with the values of `over` in place of its own. Their `where` tables are joined.
    pub fn overlaid(&self, over: &Table) -> Table {
        let mut nodes = self.nodes.clone();
        for node in &over.nodes {
            let Some(old) = nodes.iter_mut().find(|old| old.key == node.key) else {
                nodes.push(node.clone());
                continue;
            };
            *old = match (&old.item, &node.item) {
                (Item::Table(under), Item::Table(above)) if node.key == "where" => {
                    Node { item: Item::Table(under.overlaid(above)), ..node.clone() }
                }
                _ => node.clone(),
            };
        }
        Table { place: over.place.clone(), nodes }
    }
}
