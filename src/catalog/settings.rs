//! The validated values of an entry's keys, at one point of a grid.

use std::sync::Arc;

use super::param::Param;
use crate::data::DataFile;
use crate::error::Result;
use crate::foreign::subprocess::Command;
use crate::models::Target;
use crate::samplers::Kernel;

#[derive(Debug, Clone)]
pub(crate) enum Value {
    Count(usize),
    Real(f64),
    Reals(Arc<[f64]>),
    Flag(bool),
    Text(Arc<str>),
    File(Arc<DataFile>),
    Sampler(Arc<SamplerChoice>),
    Samplers(Arc<[SamplerChoice]>),
    Command(Arc<Command>),
}

pub(super) type MakeKernel = for<'t> fn(&Settings, &'t dyn Target) -> Result<Box<dyn Kernel + 't>>;

/// A sampler with its settings.
#[derive(Debug, Clone)]
pub struct SamplerChoice {
    pub(super) make_kernel: MakeKernel,
    pub(crate) settings: Settings,
}

impl SamplerChoice {
    /// The sampler's name.
    pub fn name(&self) -> &'static str {
        self.settings.name
    }

    /// A fresh kernel for one chain on `target`.
    pub fn kernel<'t>(&self, target: &'t dyn Target) -> Result<Box<dyn Kernel + 't>> {
        (self.make_kernel)(&self.settings, target)
    }
}

/// The values of an entry's keys, already checked against its [`Param`]s.
///
/// # Panics
/// A getter panics if the key is not declared with that kind, or is optional and absent.
/// That is a fault in the entry, never in a user's file.
#[derive(Debug, Clone)]
pub struct Settings {
    /// The entry's name and keys.
    pub(crate) name: &'static str,
    pub(crate) params: &'static [Param],
    /// One for each of the entry's params, in their order.
    pub(crate) values: Vec<Option<Value>>,
}

impl Settings {
    /// Whether the key has a value.
    pub fn has(&self, key: &str) -> bool {
        self.get(key).is_some()
    }

    /// A count.
    pub fn count(&self, key: &str) -> usize {
        let Some(Value::Count(count)) = self.get(key) else { self.undeclared(key) };
        *count
    }

    /// A real or positive number.
    pub fn real(&self, key: &str) -> f64 {
        let Some(Value::Real(real)) = self.get(key) else { self.undeclared(key) };
        *real
    }

    /// A vector.
    pub fn reals(&self, key: &str) -> &[f64] {
        let Some(Value::Reals(reals)) = self.get(key) else { self.undeclared(key) };
        reals
    }

    /// A flag.
    pub fn flag(&self, key: &str) -> bool {
        let Some(Value::Flag(flag)) = self.get(key) else { self.undeclared(key) };
        *flag
    }

    /// Text or a choice.
    pub fn text(&self, key: &str) -> &str {
        let Some(Value::Text(text)) = self.get(key) else { self.undeclared(key) };
        text
    }

    /// A data file.
    pub fn file(&self, key: &str) -> &DataFile {
        let Some(Value::File(file)) = self.get(key) else { self.undeclared(key) };
        file
    }

    /// A sampler.
    pub fn sampler(&self, key: &str) -> &SamplerChoice {
        let Some(Value::Sampler(sampler)) = self.get(key) else { self.undeclared(key) };
        sampler
    }

    /// Every key that has a value.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (&'static str, &Value)> {
        let pairs = self.params.iter().zip(&self.values);
        pairs.filter_map(|(param, value)| Some((param.name, value.as_ref()?)))
    }

    pub(super) fn get(&self, key: &str) -> Option<&Value> {
        self.iter().find(|(name, _)| *name == key).map(|(_, value)| value)
    }

    pub(super) fn undeclared(&self, key: &str) -> ! {
        panic!("`{}` has no setting `{key}` of the kind asked for", self.name)
    }
}
