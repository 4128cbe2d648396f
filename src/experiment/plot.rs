//! `[[plot]]` sections.

use super::document::{Node, Place, Table};
use super::keys;
use super::selection::{Selection, Written};
use super::table::Heading;
use super::words::{FREE_AXES, KINDS, PlotKind};
use crate::error::Result;

/// One kind of mark, from one choice of rows.
#[derive(Debug, Clone)]
pub struct LayerSpec {
    pub place: Place,
    pub kind: PlotKind,
    pub selection: Selection,
    /// Several columns are joined into categories.
    pub x: Vec<Written>,
    pub y: Vec<Written>,
    pub interval: Option<[Written; 2]>,
    pub end: Option<[Written; 2]>,
    pub text: Option<Written>,
    pub fill: Written,
    pub grey: Option<Written>,
    pub variables: Vec<Written>,
    pub max_lag: usize,
    pub iterations: Option<usize>,
    pub colour: Vec<Written>,
    pub group: Vec<Written>,
    pub facet: Vec<Written>,
    pub label: String,
    pub dashed: bool,
}

/// What the file says of one axis.
#[derive(Debug, Clone, Default)]
pub struct AxisSpec {
    pub label: Option<String>,
    pub log: bool,
    pub range: Option<(f64, f64)>,
    pub lines: Vec<f64>,
    /// Whether each panel has its own range; by default, as suits the kind.
    pub free: Option<bool>,
}

#[derive(Debug, Clone)]
pub struct PlotSpec {
    pub heading: Heading,
    pub layers: Vec<LayerSpec>,
    pub x: AxisSpec,
    pub y: AxisSpec,
    pub diagonal: bool,
    pub facet_columns: Option<usize>,
    pub show_axes: bool,
}

impl PlotSpec {
    pub const KEYS: &[&[keys::Key]] = &[keys::HEADING, keys::SELECTION, keys::LAYER, keys::FIGURE];

    /// Reads the body of one section.
    pub fn parse(toml: &str) -> Result<Self> {
        Self::read(&super::document::parse("plot", toml)?, 1)
    }

    pub fn read(table: &Table, number: usize) -> Result<Self> {
        table.allow_only("plot", keys::names(Self::KEYS))?;
        let mut layers = table.read_each("layer", |node| {
            node.table()?.allow_only("layer", keys::names(LayerSpec::KEYS))?;
            LayerSpec::read(&table.overlaid(node.table()?))
        })?;
        if layers.is_empty() {
            layers.push(LayerSpec::read(table)?);
        }
        let free = table.read("free", |node| node.word(FREE_AXES))?;
        Ok(Self {
            heading: Heading::read(table, format!("plot-{number}"))?,
            layers,
            x: AxisSpec::read(table, "x", free.map(|free| free[0]))?,
            y: AxisSpec::read(table, "y", free.map(|free| free[1]))?,
            diagonal: table.flag("diagonal")?,
            facet_columns: table.read("facet_columns", |node| node.count(1, 12))?,
            show_axes: table.read("axes", Node::flag)?.unwrap_or(true),
        })
    }
}

impl LayerSpec {
    pub const KEYS: &[&[keys::Key]] = &[keys::SELECTION, keys::LAYER];

    fn read(table: &Table) -> Result<Self> {
        let kind = table.require("kind")?.word(KINDS)?;
        if let Some(key) = kind
            .required_keys()
            .iter()
            .find(|key| table.get(key).is_none_or(|node| node.members().is_empty()))
        {
            return Err(table.place.error(format!("this kind of plot needs `{key}`")));
        }
        if let Some(node) = table.get("grey").filter(|_| kind != PlotKind::Heatmap) {
            return Err(node.error("goes with a heatmap"));
        }
        let pair = |first: &str, second: &str| match (table.get(first), table.get(second)) {
            (Some(first), Some(second)) => Ok(Some([Written::read(first)?, Written::read(second)?])),
            (None, None) => Ok(None),
            _ => Err(table.place.error(format!("`{first}` and `{second}` go together"))),
        };
        let value = Written::at("value", &table.place);
        let y = table.read_each("y", Written::read)?;
        Ok(Self {
            place: table.place.clone(),
            kind,
            selection: Selection::read(table, if kind.shows_draws() { "draws" } else { "summary" })?,
            x: table.read_each("x", Written::read)?,
            y: if y.is_empty() { vec![value.clone()] } else { y },
            interval: pair("low", "high")?,
            end: pair("x_end", "y_end")?,
            text: table.read("text", Written::read)?,
            fill: table.read("fill", Written::read)?.unwrap_or(value),
            grey: table.read("grey", Written::read)?,
            variables: table.read_each("variables", Written::read)?,
            max_lag: table.read("max_lag", |node| node.count(1, 100_000))?.unwrap_or(40),
            iterations: table.read("iterations", |node| node.count(1, 1_000_000_000))?,
            colour: table.read_each("colour", Written::read)?,
            group: table.read_each("group", Written::read)?,
            facet: table.read_each("facet", Written::read)?,
            label: table.text("label")?,
            dashed: table.flag("dashed")?,
        })
    }
}

impl AxisSpec {
    fn read(table: &Table, axis: &str, free: Option<bool>) -> Result<Self> {
        let log = table.flag(&format!("log_{axis}"))?;
        let position = if log { Node::positive } else { Node::real };
        let range = |node: &Node| match node.members() {
            [first, second] => Ok((position(first)?, position(second)?)),
            _ => Err(node.error("must be a list of two numbers")),
        };
        Ok(Self {
            label: table.read(&format!("{axis}_label"), Node::text)?,
            log,
            range: table.read(&format!("{axis}_range"), range)?,
            lines: table.read_each(&format!("{axis}_lines"), position)?,
            free,
        })
    }
}
