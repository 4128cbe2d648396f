//! The grid of settings that one `[[target]]`, `[[method]]` or sampler spans.

use std::collections::HashSet;
use std::sync::Arc;

use super::document::{Item, Node, Place, Table};
use super::values::{Choice, Reader, find};
use crate::catalog::{About, Kind, Param, Presence, Role, SamplerChoice, Settings, Value};
use crate::error::{Error, Result};

/// `--quick` divides simulation effort by this.
const QUICK_DIVISOR: usize = 10;
/// A sampler's own grid is expanded in memory, so it has its own limit.
const MAX_SAMPLER_VARIANTS: u64 = 100_000;

#[derive(Debug)]
struct Axis {
    /// The key's position among the entry's params.
    param: usize,
    choices: Vec<Choice>,
    default: Option<String>,
    /// Where the file sets the key, if it does.
    written: Option<Place>,
    stride: u64,
}

impl Axis {
    fn at(&self, index: u64) -> &Choice {
        &self.choices[(index / self.stride % self.choices.len() as u64) as usize]
    }
}

/// Every combination of an entry's settings, numbered with the file's first key varying slowest.
#[derive(Debug)]
pub struct Axes {
    pub about: &'static About,
    place: Place,
    /// In order of key, which makes identities independent of the file's order.
    axes: Vec<Axis>,
    len: u64,
}

impl Axes {
    /// Reads the entry's keys from `table`, which may also hold the harness's `own_keys`.
    pub fn read(
        about: &'static About,
        table: &Table,
        own_keys: &[&str],
        reader: &mut Reader<'_>,
    ) -> Result<Self> {
        let keys = about.params.iter().map(|param| param.name);
        let of = format!("`{}`", about.name);
        table.allow_only(&of, keys.clone().chain(own_keys.iter().copied()))?;
        let quick = table.get("quick").map(Node::table).transpose()?;
        if let Some(quick) = quick {
            quick.allow_only(&of, keys.chain(own_keys.iter().copied().filter(|&key| key == "replicates")))?;
        }
        reader.runs_programs |= about.runs_programs;

        let mut axes = Vec::new();
        for (position, param) in about.params.iter().enumerate() {
            let quick_node = quick.and_then(|quick| quick.get(param.name));
            axes.extend(read_axis(position, param, table, quick_node, reader)?);
        }
        let name_of = |axis: &Axis| about.params[axis.param].name;
        axes.sort_by_key(|axis| table.nodes.iter().position(|node| node.key == name_of(axis)));
        let mut len = 1u64;
        for axis in axes.iter_mut().rev() {
            axis.stride = len;
            len = len.saturating_mul(axis.choices.len() as u64);
        }
        axes.sort_by_key(name_of);
        Ok(Self { about, place: table.place.clone(), axes, len })
    }

    /// The number of combinations.
    pub fn len(&self) -> u64 {
        self.len
    }

    /// The settings of one combination, after the entry's own check.
    pub fn settings(&self, index: u64) -> Result<Settings> {
        let mut values = vec![None; self.about.params.len()];
        for axis in &self.axes {
            values[axis.param] = Some(axis.at(index).value.clone());
        }
        let settings = Settings { name: self.about.name, params: self.about.params, values };
        self.about.check.map_or(Ok(()), |check| check(&settings))?;
        Ok(settings)
    }

    /// The text that identifies a combination. It leaves out defaults, so that neither writing
    /// one down nor a later release's new key changes a job's random stream.
    pub fn canonical(&self, index: u64) -> String {
        let mut text = String::with_capacity(128);
        text.extend([self.about.name, "{"]);
        for axis in &self.axes {
            let value = &axis.at(index).canonical;
            if axis.default.as_ref() != Some(value) {
                text.extend([self.about.params[axis.param].name, "=", value, ";"]);
            }
        }
        text + "}"
    }

    /// The text of each key at one combination, defaults included.
    pub fn cells(&self, index: u64) -> impl Iterator<Item = (&str, &Arc<str>)> {
        self.axes.iter().flat_map(move |axis| &axis.at(index).cells).map(|(key, text)| (key.as_str(), text))
    }

    /// The keys that the file sets, with repeats.
    pub fn written_keys(&self) -> impl Iterator<Item = &str> {
        let choices = self.axes.iter().filter(|axis| axis.written.is_some()).flat_map(|axis| &axis.choices);
        choices.flat_map(|choice| &choice.cells).map(|(key, _)| key.as_str())
    }

    /// Gives an error the line of the key that it is about, or else of the entry.
    pub fn locate(&self, error: Error) -> Error {
        let line_of = |key: &str| {
            let axis = self.axes.iter().find(|axis| self.about.params[axis.param].name == key)?;
            axis.written.as_ref()
        };
        match &error {
            Error::Setting { key, .. } => line_of(key).unwrap_or(&self.place).error(&error),
            Error::Input(_) => self.place.error(&error),
            _ => error,
        }
    }
}

fn read_axis(
    position: usize,
    param: &Param,
    table: &Table,
    quick_node: Option<&Node>,
    reader: &mut Reader<'_>,
) -> Result<Option<Axis>> {
    let node_of = |text: String| Node {
        key: param.name.to_owned(),
        place: table.place.clone(),
        item: Item::Text(text),
    };
    let default = match param.presence {
        Presence::Default(text) => Some(reader.choices(param, &node_of(text.to_owned()))?),
        _ => None,
    };
    let written = table.get(param.name);
    let mut choices = match (written, &default, param.presence) {
        (Some(node), ..) => distinct(reader.choices(param, node)?, node)?,
        (None, Some(default), _) => default.clone(),
        (None, None, Presence::Required) => {
            return Err(table.place.error(format!("`{}` is missing: {}", param.name, param.help)));
        }
        (None, None, _) => Vec::new(),
    };
    // Read even when unused, so that a mistake in it shows on any run.
    let quick_choices = quick_node.map(|node| distinct(reader.choices(param, node)?, node)).transpose()?;
    if reader.quick {
        let is_axis = written.is_some_and(|node| matches!(node.item, Item::List(_)));
        match (quick_choices, param.quick_floor, choices.as_slice()) {
            (Some(quick_choices), ..) => choices = quick_choices,
            (None, Some(floor), &[Choice { value: Value::Count(full), .. }]) if !is_axis => {
                let cut = (full / QUICK_DIVISOR).max(floor).max(param.range.0 as usize).min(full);
                choices = reader.choices(param, &node_of(cut.to_string()))?;
            }
            _ => {}
        }
    }
    let default = default.and_then(|mut default| default.pop()).map(|choice| choice.canonical);
    let written = written.map(|node| node.place.clone());
    Ok((!choices.is_empty()).then_some(Axis { param: position, choices, default, written, stride: 1 }))
}

fn distinct(choices: Vec<Choice>, node: &Node) -> Result<Vec<Choice>> {
    let mut seen = HashSet::new();
    // Two files may hold the same bytes without any mistake in the experiment.
    let mut named = choices.iter().filter(|choice| !matches!(choice.value, Value::File(_)));
    match named.find(|choice| !seen.insert(&choice.canonical)) {
        Some(repeated) => Err(node.error(format!("lists `{}` twice", repeated.cells[0].1))),
        None => Ok(choices),
    }
}

// A sampler is one value of a key, and has axes of its own.
impl Reader<'_> {
    /// Every value that `node` gives the key.
    fn choices(&mut self, param: &Param, node: &Node) -> Result<Vec<Choice>> {
        if node.members().is_empty() {
            return Err(node.error("is an empty list"));
        }
        let mut choices = Vec::new();
        match param.kind {
            Kind::Samplers => choices.push(self.sampler_list(node)?),
            Kind::Command => choices.push(self.command(node)?),
            Kind::Sampler => {
                for member in node.members() {
                    choices.extend(self.samplers(member)?);
                }
            }
            _ if param.role == Role::Posterior => {
                for member in node.members() {
                    choices.extend(self.posteriors(member)?);
                }
            }
            _ => {
                for member in node.members() {
                    choices.push(self.plain(param, member)?);
                }
            }
        }
        Ok(choices)
    }

    fn samplers(&mut self, node: &Node) -> Result<Vec<Choice>> {
        let bare = Table { place: node.place.clone(), nodes: Vec::new() };
        let (name, table) = match &node.item {
            Item::Table(table) => (table.require("name")?, table),
            _ => (node, &bare),
        };
        let sampler = find(&self.catalog.samplers, |sampler| &sampler.about, "sampler", name)?;
        let axes = Axes::read(&sampler.about, table, &["name"], self)?;
        if axes.len() > MAX_SAMPLER_VARIANTS {
            return Err(node.error(format!("has more than {MAX_SAMPLER_VARIANTS} combinations of settings")));
        }
        let choice = |index: u64| {
            let settings = axes.settings(index).map_err(|error| axes.locate(error))?;
            let own = axes.cells(index).filter(|(key, _)| axes.written_keys().any(|written| written == *key));
            let own = own.map(|(key, text)| (format!("{}_{key}", node.key), text.clone()));
            Ok(Choice {
                value: Value::Sampler(Arc::new(sampler.with(settings))),
                canonical: axes.canonical(index),
                cells: [(node.key.clone(), sampler.about.name.into())].into_iter().chain(own).collect(),
            })
        };
        (0..axes.len()).map(choice).collect()
    }

    fn sampler_list(&mut self, node: &Node) -> Result<Choice> {
        let (mut samplers, mut canonical, mut shown) = (Vec::new(), Vec::new(), Vec::new());
        for member in node.members() {
            let choices = self.samplers(member)?;
            let [Choice { value: Value::Sampler(sampler), canonical: form, cells }] = choices.as_slice()
            else {
                return Err(member.error("cannot hold an axis; list several such samplers instead"));
            };
            samplers.push(SamplerChoice::clone(sampler));
            canonical.push(form.clone());
            let settings: Vec<&str> = cells[1..].iter().map(|(_, text)| &**text).collect();
            let settings =
                if settings.is_empty() { String::new() } else { format!("({})", settings.join(", ")) };
            shown.push(format!("{}{settings}", sampler.name()));
        }
        let cells = vec![(node.key.clone(), shown.join(" + ").into())];
        Ok(Choice {
            value: Value::Samplers(samplers.into()),
            canonical: format!("[{}]", canonical.join(",")),
            cells,
        })
    }
}
