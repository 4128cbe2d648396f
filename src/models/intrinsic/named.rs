//! Choices that experiments and the command line make by name.

use crate::error::{Error, Result, unknown_name};

pub trait Named: Copy + 'static {
    const NAMES: &[&str];
    /// In the order of the names.
    const ALL: &[Self];

    fn named(name: &str) -> Result<Self> {
        let position = Self::NAMES.iter().position(|known| *known == name);
        position
            .map(|at| Self::ALL[at])
            .ok_or_else(|| Error::input(unknown_name("choice", name, Self::NAMES)))
    }
}
