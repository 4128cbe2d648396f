//! What an experiment can name, in words.

use serde::Serialize;

use crate::catalog::{About, Catalog, Kind, Param, Presence};
use crate::data::DataFile;
use crate::error::{Error, Result, unknown_name};
use crate::experiment::{ExperimentFile, json_schema};

/// A catalog's entries, with the built-in experiments and data.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Listing {
    /// The families of targets, the methods and the samplers.
    pub sections: Vec<ListedSection>,
    /// The names of the built-in experiments.
    pub experiments: Vec<String>,
    /// The built-in data sets, as an experiment names them.
    pub data: Vec<String>,
}

/// The entries of one kind.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ListedSection {
    /// Their kind, such as "Methods".
    pub title: &'static str,
    /// In the catalog's order.
    pub entries: Vec<ListedEntry>,
}

/// A family of targets, a method or a sampler.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ListedEntry {
    /// Its name in TOML.
    pub name: &'static str,
    /// What it is, in a line.
    pub summary: &'static str,
    /// Its formula and its limits; it may be empty.
    pub details: &'static str,
    /// Where it was published; it may be empty.
    pub citation: &'static str,
    /// Its settings.
    pub keys: Vec<ListedKey>,
}

/// One setting of an entry.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ListedKey {
    /// Its name in TOML.
    pub name: &'static str,
    /// The kind of its value, or the words to choose from.
    pub value: String,
    /// Its default; "(required)" or empty if it has none.
    pub default: &'static str,
    /// What it sets.
    pub meaning: &'static str,
}

impl Catalog {
    /// Describes everything that an experiment can name.
    ///
    /// ```
    /// let listing = bayesbench::Catalog::builtin().listing();
    /// let (section, bridge) = listing.named("bridge")?[0];
    /// assert!(section.title == "Methods" && bridge.keys.iter().any(|key| key.name == "draws"));
    /// # Ok::<(), bayesbench::Error>(())
    /// ```
    pub fn listing(&self) -> Listing {
        let sections = vec![
            section("Families of targets", self.families.iter().map(|family| &family.about)),
            section("Methods", self.methods.iter().map(|method| &method.about)),
            section("Samplers", self.samplers.iter().map(|sampler| &sampler.about)),
        ];
        let experiments = ExperimentFile::builtin().map(|file| file.stem).collect();
        Listing { sections, experiments, data: DataFile::builtin_names().collect() }
    }

    /// The JSON Schema with which editors complete and check experiment files.
    ///
    /// ```
    /// assert!(bayesbench::Catalog::builtin().json_schema().contains("\"bridge\""));
    /// ```
    pub fn json_schema(&self) -> String {
        json_schema(self).to_string()
    }
}

impl Listing {
    /// The entries with this name, of which each section may have one. An error suggests the nearest.
    pub fn named(&self, name: &str) -> Result<Vec<(&ListedSection, &ListedEntry)>> {
        let all = || {
            self.sections.iter().flat_map(|section| section.entries.iter().map(move |entry| (section, entry)))
        };
        let found: Vec<_> = all().filter(|(_, entry)| entry.name == name).collect();
        if found.is_empty() {
            return Err(Error::input(unknown_name("name", name, all().map(|(_, entry)| entry.name))));
        }
        Ok(found)
    }
}

fn section<'a>(title: &'static str, abouts: impl Iterator<Item = &'a About>) -> ListedSection {
    let entry = |about: &About| ListedEntry {
        name: about.name,
        summary: about.summary,
        details: about.details,
        citation: about.citation,
        keys: about.params.iter().map(key).collect(),
    };
    ListedSection { title, entries: abouts.map(entry).collect() }
}

fn key(param: &Param) -> ListedKey {
    let kind = match param.kind {
        Kind::Count => "whole number",
        Kind::Real => "number",
        Kind::Positive => "positive number",
        Kind::Reals => "numbers in text",
        Kind::Flag => "true or false",
        Kind::Text => "text",
        Kind::Choice(words) => &words.join(", "),
        Kind::File => "file",
        Kind::Sampler => "sampler",
        Kind::Samplers => "list of samplers",
        Kind::Command => "list of arguments",
    };
    let default = match param.presence {
        Presence::Required => "(required)",
        Presence::Optional => "",
        Presence::Default(value) => value,
    };
    ListedKey { name: param.name, value: kind.to_owned(), default, meaning: param.help }
}
