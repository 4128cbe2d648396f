//! Turns one written value into a checked setting, with the form that job identities hash.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use super::document::{Item, Node};
use crate::catalog::{About, Catalog, Command, Kind, Param, Role, Value, parse_real};
use crate::data::DataFile;
use crate::error::{Error, Result, unknown_name};
use crate::foreign::stan::{self, posteriordb};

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
    /// Whether a job needs the Stan engine.
    pub uses_stan_engine: bool,
    /// The copy of posteriordb that was last named.
    pub database: String,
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
            uses_stan_engine: false,
            database: String::new(),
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
                let is_library = param.role == Role::StanProgram && stan::is_library(Path::new(&shown));
                self.runs_programs |= is_library;
                self.uses_stan_engine |= param.role == Role::StanProgram && !is_library;
                let file = match param.role {
                    Role::StanProgram => self.opened(node, &shown, stan::open_program)?,
                    _ => self.file(node, &shown)?,
                };
                (Value::File(file.clone()), file.hash().to_owned())
            }
            Kind::Choice(words) if !words.contains(&shown.as_str()) => {
                return Err(node.place.error(unknown_name(&node.key, &shown, words)));
            }
            _ if param.role == Role::Database => {
                self.database = shown.replace('\\', "/");
                (Value::Text(shown.as_str().into()), String::new())
            }
            _ => (Value::Text(shown.as_str().into()), format!("{shown:?}")),
        };
        Ok(Choice { value, canonical, cells: vec![(node.key.clone(), shown.into())] })
    }

    /// The posteriors of posteriordb that one value names.
    pub fn posteriors(&mut self, node: &Node) -> Result<Vec<Choice>> {
        let (word, database) = (node.text()?, self.folder.join(&self.database));
        self.uses_stan_engine = true;
        // A manifest lists the members of a set under its word, so that they are known without the database.
        let is_set = ["references", "all"].contains(&word.as_str());
        let prefix =
            if is_set { format!("{}/{word}/", self.database) } else { format!("{}/", self.database) };
        let names = match self.known_hashes {
            _ if !is_set => vec![word],
            Some(hashes) => {
                hashes.keys().filter_map(|key| key.strip_prefix(&prefix)).map(String::from).collect()
            }
            None => posteriordb::names(&database, word == "references")
                .map_err(|cause| node.place.error(cause))?,
        };
        if names.is_empty() {
            return Err(node.error("names no posterior of this database"));
        }
        let choice = |name: String| {
            let file =
                self.opened(node, &format!("{prefix}{name}"), |_, _| posteriordb::open(&database, &name))?;
            let canonical = file.hash().to_owned();
            Ok(Choice { value: Value::File(file), canonical, cells: vec![(node.key.clone(), name.into())] })
        };
        names.into_iter().map(choice).collect()
    }

    fn file(&mut self, node: &Node, written: &str) -> Result<Arc<DataFile>> {
        self.opened(node, written, |path, folder| DataFile::open(path, folder))
    }

    fn opened(
        &mut self,
        node: &Node,
        written: &str,
        open: impl FnOnce(&Path, &Path) -> Result<DataFile>,
    ) -> Result<Arc<DataFile>> {
        if let Some(file) = self.files.get(written) {
            return Ok(file.clone());
        }
        let file = match self.known_hashes.and_then(|hashes| hashes.get(written)) {
            Some(hash) => DataFile::absent(written, hash),
            // A path typed on Windows works everywhere.
            None => open(Path::new(&written.replace('\\', "/")), self.folder)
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
