//! The levels of a factor, gathered as its cells go by.

use std::collections::HashMap;

use super::names::{composed, folded, is_missing, tidied, unmarked};
use super::options::OR_DROP;
use super::row::quote;

/// The most levels that one factor may have.
pub const MAX_LEVELS: usize = 10_000;
/// Up to this many spellings, comparing each is quicker than hashing.
const FEW: usize = 8;

#[derive(Debug)]
pub struct Level {
    pub label: String,
    /// Where it first appears.
    pub line: u64,
    pub rows: u64,
}

#[derive(Debug, Default)]
pub struct Levels {
    pub levels: Vec<Level>,
    /// One for each spelling that was taken for another.
    pub notes: Vec<String>,
    by_spelling: HashMap<String, u16>,
    by_likeness: HashMap<String, u16>,
}

impl Levels {
    /// The number of a cell's level, or what is wrong with the cell.
    #[inline]
    pub fn code(&mut self, cell: &str, line: u64) -> Result<u16, String> {
        let near = self.levels.iter().take(FEW).position(|level| level.label == cell);
        let code = match near.map(|code| code as u16).or_else(|| self.by_spelling.get(cell).copied()) {
            Some(code) => code,
            None => self.admit(cell, line)?,
        };
        self.levels[usize::from(code)].rows += 1;
        Ok(code)
    }

    pub fn labels(self) -> Vec<String> {
        self.levels.into_iter().map(|level| level.label).collect()
    }

    #[cold]
    fn admit(&mut self, cell: &str, line: u64) -> Result<u16, String> {
        if cell.is_empty() {
            return Err(format!("the value is missing; fill it in, {OR_DROP}"));
        }
        if is_missing(cell) {
            return Err(format!(
                "the value is missing ({}); give the level another name, {OR_DROP}",
                quote(cell)
            ));
        }
        if cell.contains(char::is_control) {
            return Err(format!(
                "{} holds a line break or another control character; remove it, or close the quotation marks",
                quote(cell)
            ));
        }
        let label = composed(cell);
        let likeness = folded(unmarked(&label));
        let likeness = likeness.parse::<f64>().map_or(likeness, |number| number.to_string());
        let code = *self.by_likeness.entry(likeness).or_insert(self.levels.len() as u16);
        match self.levels.get(usize::from(code)) {
            Some(known) if known.label == label => {}
            Some(known) if tidied(&known.label) == tidied(&label) => {
                self.notes.push(format!("took {} for the level {}", quote(&label), quote(&known.label)));
            }
            Some(known) => {
                return Err(format!(
                    "the levels {} and {} differ only in case, markup or spelling; spell them alike, or \
                     clearly apart if they are two levels",
                    quote(&label),
                    quote(&known.label)
                ));
            }
            None if self.levels.len() == MAX_LEVELS => {
                return Err(format!(
                    "a factor may have {MAX_LEVELS} levels at most; remove or group this column"
                ));
            }
            None => self.levels.push(Level { label, line, rows: 0 }),
        }
        self.by_spelling.insert(cell.to_owned(), code);
        Ok(code)
    }
}
