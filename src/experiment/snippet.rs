//! One target, method or sampler from a few lines of TOML, for programs, tests and benchmarks.

use std::path::Path;

use super::axes::Axes;
use super::document::{self, Item, Node, Table};
use super::values::{Reader, find};
use crate::catalog::{About, Catalog, Job, Method, SamplerChoice, Settings};
use crate::error::Result;
use crate::models::{Target, Truth};
use crate::numerics::{DEFAULT_SEED, StreamKey};
use crate::output::Output;

/// The value of a setting, from a command rather than a file.
pub enum Given<'a> {
    Count(usize),
    Real(f64),
    Text(&'a str),
    /// A value that the user wrote in TOML.
    Toml(&'a str),
}

/// A method with its settings.
#[derive(Debug, Clone)]
pub struct MethodChoice {
    method: &'static Method,
    settings: Settings,
}

impl MethodChoice {
    /// Runs the method on `target`, with all its randomness from `key`.
    pub fn run(&self, target: &dyn Target, key: StreamKey) -> Result<Output> {
        self.method.run(&Job { target, target_settings: None, settings: &self.settings, key })
    }
}

impl Catalog {
    /// The target that the body of a `[[target]]` section describes.
    ///
    /// ```
    /// use bayesbench::{Catalog, StreamKey};
    ///
    /// let catalog = Catalog::builtin();
    /// let target = catalog.target("family = 'log-linear'\nmodel = 'A+B'\nlevels = '2x2'\nprior = 'perks'")?;
    /// let output = catalog.method("name = 'bridge'")?.run(&*target, StreamKey::from_seed(1))?;
    /// let estimate = output.get("log_constant").unwrap();
    /// let truth = target.truth("log_constant", None).unwrap();
    /// assert!((estimate.value - truth).abs() < 4.0 * estimate.std_error.unwrap());
    /// # Ok::<(), bayesbench::Error>(())
    /// ```
    pub fn target(&self, toml: &str) -> Result<Box<dyn Truth>> {
        let table = document::parse("target", toml)?;
        let family = find(&self.families, |family| &family.about, "family", table.require("family")?)?;
        let settings = self.one_combination(&family.about, &table, "family")?;
        family.build(&settings, StreamKey::from_seed(DEFAULT_SEED).child("data"))
    }

    /// The method that the body of a `[[method]]` section describes.
    pub fn method(&self, toml: &str) -> Result<MethodChoice> {
        let table = document::parse("method", toml)?;
        let method = find(&self.methods, |method| &method.about, "method", table.require("name")?)?;
        Ok(MethodChoice { method, settings: self.one_combination(&method.about, &table, "name")? })
    }

    /// The method of this name, with some settings and the defaults of the rest.
    pub(crate) fn method_with<'a>(
        &self,
        name: &str,
        settings: impl IntoIterator<Item = (&'a str, Given<'a>)>,
    ) -> Result<MethodChoice> {
        let mut table = document::parse("method", "")?;
        let node = |key: &str, item| Node { key: key.to_owned(), place: table.place.clone(), item };
        let method = find(
            &self.methods,
            |method| &method.about,
            "method",
            &node("name", Item::Text(name.to_owned())),
        )?;
        let mut nodes = Vec::new();
        for (key, given) in settings {
            match given {
                Given::Count(count) => nodes.push(node(key, Item::Integer(count as i128))),
                Given::Real(real) => nodes.push(node(key, Item::Float(real))),
                Given::Text(text) => nodes.push(node(key, Item::Text(text.to_owned()))),
                Given::Toml(value) => nodes.extend(document::parse(key, &format!("{key} = {value}"))?.nodes),
            }
        }
        table.nodes = nodes;
        Ok(MethodChoice { method, settings: self.one_combination(&method.about, &table, "name")? })
    }

    /// A method with its defaults, but for its `tolerance` if it has one.
    pub(crate) fn method_to_tolerance(
        &self,
        method: &Method,
        tolerance: Option<f64>,
    ) -> Result<MethodChoice> {
        let tolerance =
            tolerance.filter(|_| method.about.params.iter().any(|param| param.name == "tolerance"));
        self.method_with(method.about.name, tolerance.map(|tolerance| ("tolerance", Given::Real(tolerance))))
    }

    /// The sampler with this `name` and settings.
    pub fn sampler(&self, toml: &str) -> Result<SamplerChoice> {
        let table = document::parse("sampler", toml)?;
        let sampler = find(&self.samplers, |sampler| &sampler.about, "sampler", table.require("name")?)?;
        Ok(sampler.with(self.one_combination(&sampler.about, &table, "name")?))
    }

    fn one_combination(&self, about: &'static About, table: &Table, name_key: &str) -> Result<Settings> {
        let axes = Axes::read(about, table, &[name_key], &mut Reader::new(self, Path::new("")))?;
        if axes.len() > 1 {
            return Err(table.place.error("a list makes a grid, which only an experiment can run"));
        }
        axes.settings(0)
    }
}
