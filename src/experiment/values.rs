//! Turns one written value into a checked setting, with the form that job identities hash.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use super::axes::Axes;
use super::document::{Item, Node, Table};
use crate::catalog::{About, Catalog, Command, Kind, Param, SamplerChoice, Value, parse_real};
use crate::data::DataFile;
use crate::error::{Error, Result, unknown_name};

/// A sampler's own grid is expanded in memory, so it has its own limit.
const MAX_SAMPLER_VARIANTS: u64 = 100_000;

/// One value of one key.
#[derive(Debug, Clone)]
pub struct Choice {
    pub value: Value,
    /// The same text however the value was written.
    pub canonical: String,
    /// The columns that it fills: the key's own, and a sampler's keys.
    pub cells: Vec<(String, Arc<str>)>,
}

/// What reading values needs, and the files that it has met.
pub struct Reader<'a> {
    pub catalog: &'a Catalog,
    pub folder: &'a Path,
    pub quick: bool,
    /// Hashes that stand in for the files themselves.
    pub known_hashes: Option<&'a BTreeMap<String, String>>,
    /// By the path as written.
    pub files: BTreeMap<String, Arc<DataFile>>,
    pub runs_programs: bool,
}

impl<'a> Reader<'a> {
    pub fn new(catalog: &'a Catalog, folder: &'a Path) -> Self {
        Self {
            catalog,
            folder,
            quick: false,
            known_hashes: None,
            files: BTreeMap::new(),
            runs_programs: false,
        }
    }

    /// Every value that `node` gives the key.
    pub fn choices(&mut self, param: &Param, node: &Node) -> Result<Vec<Choice>> {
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
            _ => {
                for member in node.members() {
                    choices.push(self.plain(param, member)?);
                }
            }
        }
        Ok(choices)
    }

    fn plain(&mut self, param: &Param, node: &Node) -> Result<Choice> {
        let (least, most) = param.range;
        let in_range = |value: f64| {
            let range = match (least.is_finite(), most.is_finite()) {
                _ if (least..=most).contains(&value) => return Ok(value),
                (true, true) => format!("from {least} to {most}"),
                (true, false) => format!("at least {least}"),
                (false, _) => format!("at most {most}"),
            };
            Err(node.expected(&range))
        };
        let real = |value: f64| (Value::Real(value), format!("{:?}", value + 0.0));
        let mut shown = node.text()?;
        let (value, canonical) = match param.kind {
            Kind::Count => {
                let count = node.count(least.max(0.0) as usize, most.min(1e15) as usize)?;
                shown = count.to_string();
                (Value::Count(count), shown.clone())
            }
            Kind::Real => real(in_range(node.real()?)?),
            Kind::Positive => real(in_range(node.positive()?)?),
            Kind::Reals => {
                let number =
                    |word| parse_real(word).ok_or_else(|| node.expected("numbers separated by commas"));
                let reals =
                    shown.split(',').map(|word| in_range(number(word)?)).collect::<Result<Vec<_>>>()?;
                let canonical = format!("{reals:?}");
                (Value::Reals(reals.into()), canonical)
            }
            Kind::Flag => (Value::Flag(node.flag()?), shown.clone()),
            Kind::File => {
                let file = self.file(node, &shown)?;
                (Value::File(file.clone()), file.hash().to_owned())
            }
            Kind::Choice(words) if !words.contains(&shown.as_str()) => {
                return Err(node.place.error(unknown_name(&node.key, &shown, words)));
            }
            _ => (Value::Text(shown.as_str().into()), format!("{shown:?}")),
        };
        Ok(Choice { value, canonical, cells: vec![(node.key.clone(), shown.into())] })
    }

    fn file(&mut self, node: &Node, written: &str) -> Result<Arc<DataFile>> {
        if let Some(file) = self.files.get(written) {
            return Ok(file.clone());
        }
        let file = match self.known_hashes.and_then(|hashes| hashes.get(written)) {
            Some(hash) => DataFile::absent(written, hash),
            // A path typed on Windows works everywhere.
            None => DataFile::open(written.replace('\\', "/"), self.folder)
                .map_err(|cause| node.place.error(cause))?,
        };
        Ok(self.files.entry(written.to_owned()).or_insert(Arc::new(file)).clone())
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
                value: Value::Sampler(Arc::new(SamplerChoice { sampler, settings })),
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

    fn command(&mut self, node: &Node) -> Result<Choice> {
        if !matches!(node.item, Item::List(_)) {
            return Err(node.expected("a list of a program and its arguments"));
        }
        let arguments = node.members().iter().map(Node::text).collect::<Result<Vec<_>>>()?;
        let mut canonical = format!("{arguments:?}");
        for argument in &arguments {
            let is_file = match self.known_hashes {
                Some(hashes) => hashes.contains_key(argument),
                None => self.folder.join(argument).is_file(),
            };
            // Editing a script beside the experiment reruns its jobs.
            if is_file && Path::new(argument).is_relative() {
                canonical += self.file(node, argument)?.hash();
            }
        }
        let cells = vec![(node.key.clone(), arguments.join(" ").into())];
        let folder =
            std::path::absolute(self.folder.join(".")).map_err(|cause| Error::reading(self.folder, cause))?;
        Ok(Choice { value: Value::Command(Arc::new(Command { arguments, folder })), canonical, cells })
    }
}

/// The catalog entry that `node` names.
pub fn find<T>(
    entries: &[&'static T],
    about: fn(&T) -> &About,
    what: &str,
    node: &Node,
) -> Result<&'static T> {
    let name = node.text().map_err(|_| node.error(format!("must be the name of one {what}")))?;
    let found = entries.iter().copied().find(|entry| about(entry).name == name);
    found.ok_or_else(|| {
        node.place.error(unknown_name(what, &name, entries.iter().map(|entry| about(entry).name)))
    })
}
