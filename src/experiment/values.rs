//! Turns one written value into a checked setting, with the form that job identities hash.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use super::document::{Item, Node};
use crate::catalog::{About, Catalog, Command, Kind, Param, Value, parse_real};
use crate::data::DataFile;
use crate::error::{Error, Result, unknown_name};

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

    pub fn plain(&mut self, param: &Param, node: &Node) -> Result<Choice> {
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

    pub fn command(&mut self, node: &Node) -> Result<Choice> {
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
