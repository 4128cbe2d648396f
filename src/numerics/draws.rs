//! Draws of several variables from chains of equal length.

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

/// The most numbers that one set of draws may hold: 2 GB.
pub const MAX_STORED_VALUES: usize = 250_000_000;

/// Draws, stored a row at a time, one chain after another.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Draws {
    variables: Vec<String>,
    chains: usize,
    values: Vec<f64>,
}

impl Draws {
    /// Room for `chains` chains of `length` draws. Refuses, before allocating, what is too large.
    pub fn with_capacity(variables: Vec<String>, chains: usize, length: usize) -> Result<Self> {
        let width = variables.len();
        if width == 0 || chains == 0 {
            return Err(Error::not_applicable("draws need at least one variable and one chain"));
        }
        let size = width.saturating_mul(chains).saturating_mul(length);
        if size > MAX_STORED_VALUES {
            return Err(Error::input(format!(
                "{chains} chains of {length} draws of {width} variables pass the limit of \
                 {MAX_STORED_VALUES} stored values; take fewer draws, or thin them"
            )));
        }
        Ok(Self { variables, chains, values: Vec::with_capacity(size) })
    }

    /// Appends a draw. All of the first chain comes first.
    ///
    /// # Panics
    /// If `row` does not hold one value for each variable.
    pub fn push(&mut self, row: &[f64]) {
        assert_eq!(row.len(), self.variables.len(), "a draw has one value for each variable");
        self.values.extend_from_slice(row);
    }

    /// Makes room for `length` draws in each chain, and gives each chain's rows to be filled.
    pub(crate) fn chains_mut(&mut self, length: usize) -> impl Iterator<Item = &mut [f64]> {
        let each = length * self.variables.len();
        self.values = vec![0.0; self.chains * each];
        self.values.chunks_exact_mut(each.max(1))
    }

    /// The variables' names.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    /// The number of chains.
    pub fn chains(&self) -> usize {
        self.chains
    }

    /// The number of draws in each chain.
    pub fn chain_length(&self) -> usize {
        self.rows().len() / self.chains
    }

    /// Every draw, chain after chain.
    pub fn rows(&self) -> std::slice::ChunksExact<'_, f64> {
        self.values.chunks_exact(self.variables.len())
    }

    /// The values of one variable, chain after chain.
    pub fn column(&self, variable: usize) -> Vec<f64> {
        self.rows().map(|row| row[variable]).collect()
    }

    /// All rows as one slice.
    pub(crate) fn values(&self) -> &[f64] {
        &self.values
    }
}
