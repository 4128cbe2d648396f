//! What one file holds, chain by chain, whatever its layout.

use std::collections::HashSet;
use std::fmt::Display;
use std::ops::Range;

use super::approximation::Approximation;
use crate::data::DataFile;
use crate::data::row::{Place, quote};
use crate::error::{Error, Result};
use crate::numerics::MAX_STORED_VALUES;

const MOST_VARIABLES: usize = 1_000_000;

pub struct Recording {
    pub file: String,
    pub names: Vec<String>,
    /// There is at least one.
    pub chains: Vec<Chain>,
    /// Whether the file says which chain each draw is of, or its format holds just one.
    pub knows_its_chains: bool,
    /// Whether a name that does not end in `__` could be one of the sampler's statistics.
    pub has_plain_statistics: bool,
    pub approximation: Option<Approximation>,
    pub divergences: usize,
}

pub struct Chain {
    pub origin: Origin,
    /// One for each name, all of one length.
    pub columns: Vec<Vec<f64>>,
}

/// Where a chain's draws are, for messages.
#[derive(Debug, Clone)]
pub struct Origin {
    /// The file, and the chain's label in it.
    pub chain: String,
    /// Each draw's line, where a draw is a row and a variable is a column.
    pub lines: Option<(Place, Vec<u64>)>,
}

impl Origin {
    pub fn new(file: &DataFile, label: Option<&str>) -> Self {
        let chain = label.map_or(file.name().to_owned(), |label| format!("{}, chain {label}", file.name()));
        Self { chain, lines: None }
    }

    pub fn error_at(&self, draw: usize, variable: &str, cause: impl Display) -> Error {
        match &self.lines {
            Some((place, lines)) => place.at_cell(lines[draw], variable, cause),
            None => {
                Error::input(format!("{}, draw {} of {}: {cause}", self.chain, draw + 1, quote(variable)))
            }
        }
    }
}

impl Chain {
    pub fn len(&self) -> usize {
        self.columns.first().map_or(0, Vec::len)
    }

    pub fn part(&self, draws: Range<usize>) -> Self {
        let lines =
            self.origin.lines.as_ref().map(|(place, lines)| (place.clone(), lines[draws.clone()].to_vec()));
        let columns = self.columns.iter().map(|column| column[draws.clone()].to_vec()).collect();
        Self { origin: Origin { chain: self.origin.chain.clone(), lines }, columns }
    }

    pub fn skip(&mut self, count: usize) {
        *self = self.part(count.min(self.len())..self.len());
    }
}

impl Recording {
    pub fn new(file: &DataFile, names: Vec<String>, chains: Vec<Chain>) -> Result<Self> {
        let mut seen = HashSet::new();
        if let Some(twice) = names.iter().find(|name| !seen.insert(*name)) {
            return Err(file.error(format!("two variables are named {}", quote(twice))));
        }
        if let Some(name) = names.iter().find(|name| name.contains(char::is_control)) {
            return Err(file.error(format!("the name {} holds a control character", quote(name))));
        }
        if chains.is_empty() {
            return Err(file.error("there are no draws"));
        }
        let file = file.name().to_owned();
        Ok(Self {
            file,
            names,
            chains,
            knows_its_chains: true,
            has_plain_statistics: false,
            approximation: None,
            divergences: 0,
        })
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        self.names.iter().position(|known| known == name)
    }

    /// A column's values, chain after chain.
    pub fn values(&self, column: usize) -> impl Iterator<Item = f64> {
        self.chains.iter().flat_map(move |chain| chain.columns[column].iter().copied())
    }

    pub fn keep_columns(&mut self, kept: &[bool]) {
        fn keep<T>(items: &mut Vec<T>, kept: &[bool]) {
            let mut kept = kept.iter();
            items.retain(|_| kept.next() == Some(&true));
        }
        keep(&mut self.names, kept);
        self.chains.iter_mut().for_each(|chain| keep(&mut chain.columns, kept));
    }

    pub fn has_same_draws(&self, other: &Self) -> bool {
        let bits = |recording, column| Self::values(recording, column).map(f64::to_bits);
        self.names == other.names
            && (0..self.names.len()).all(|column| bits(self, column).eq(bits(other, column)))
    }
}

/// Refuses, before room is made for them, more values than draws may hold.
pub fn check_size(file: &DataFile, variables: usize, draws: usize) -> Result<()> {
    if variables > MOST_VARIABLES || variables.saturating_mul(draws) > MAX_STORED_VALUES {
        return Err(file.error(format!(
            "{draws} draws of {variables} variables pass the limit of {MOST_VARIABLES} variables or \
             {MAX_STORED_VALUES} values"
        )));
    }
    Ok(())
}

/// A few names for a note.
pub fn listed<S: AsRef<str>>(names: &[S]) -> String {
    const MOST_LISTED: usize = 20;
    let shown: Vec<String> = names.iter().take(MOST_LISTED).map(|name| quote(name.as_ref())).collect();
    shown.join(", ") + if names.len() > MOST_LISTED { ", ..." } else { "" }
}
