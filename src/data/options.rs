//! What a user may say about how to read a file: its sheet, its missing values and its baselines.

use std::fmt;

use serde::Serialize;

use super::names::{find_name, folded};
use super::row::quote;
use crate::error::{Error, unknown_name};

/// Ends a refusal of a missing value.
pub(super) const OR_DROP: &str =
    "or leave out such rows with `--drop-missing` (in an experiment, `drop_missing = true`)";

/// How to read a data file. By default nothing is dropped and nothing is chosen.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// A workbook's sheet, by name or by number from 1. By default, the first that holds a table.
    pub sheet: Option<String>,
    /// Leaves out each row in which a column in use has no value.
    pub drop_missing: bool,
    /// Factors, each with its baseline. Their other levels are sorted, so that the order of the rows
    /// does not matter. Any other factor has its levels in order of first appearance.
    pub baselines: Vec<(String, String)>,
}

/// The level of a factor against which its others are measured.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Baseline {
    /// The factor's name.
    pub factor: String,
    /// The level.
    pub level: String,
    /// Whether the user chose it. If not, it is the first in the file.
    pub chosen: bool,
}

impl fmt::Display for Baseline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}={}", self.factor, self.level)
    }
}

impl Baseline {
    /// The list as a user would write it.
    pub(crate) fn listed<'a>(baselines: impl IntoIterator<Item = &'a Self>) -> String {
        baselines.into_iter().map(Self::to_string).collect::<Vec<_>>().join(", ")
    }

    /// A warning that `what` depends on the baselines that nobody chose, if there are any.
    pub(crate) fn unchosen_warning(baselines: &[Self], what: &str) -> Option<String> {
        let unchosen = Self::listed(baselines.iter().filter(|baseline| !baseline.chosen));
        (!unchosen.is_empty()).then(|| {
            format!(
                "{what}, and the baselines {} are only the first levels met, so the answer depends on the order \
                 of the rows; choose them with `--baseline` (in an experiment, `baseline`), as FACTOR=LEVEL",
                quote(&unchosen)
            )
        })
    }
}

impl ReadOptions {
    /// Adds the baselines in text such as `batch=b1, dose=(0,5]`. A comma divides only before a `=`.
    pub fn choose_baselines(&mut self, text: &str) -> crate::Result<()> {
        let mut items: Vec<(&str, String)> = Vec::new();
        for piece in text.split(',') {
            match (piece.split_once('='), items.last_mut()) {
                (Some((factor, level)), _) => items.push((factor, level.to_owned())),
                (None, Some((_, level))) => level.extend([",", piece]),
                (None, None) => {
                    return Err(Error::input(format!(
                        "write FACTOR=LEVEL, as in batch=b1, not {}",
                        quote(text)
                    )));
                }
            }
        }
        self.baselines
            .extend(items.iter().map(|(factor, level)| (factor.trim().into(), level.trim().into())));
        Ok(())
    }

    /// The baseline that was chosen for each of the columns, if any.
    pub(crate) fn baselines_of<S: AsRef<str>>(&self, columns: &[S]) -> Result<Vec<Option<&str>>, String> {
        let mut chosen = vec![None; columns.len()];
        for (factor, level) in &self.baselines {
            let unknown = || format!("baseline: {}", unknown_name("factor", factor, columns));
            if chosen[find_name(factor, columns).ok_or_else(unknown)?].replace(level.as_str()).is_some() {
                return Err(format!("{} is given two baselines", quote(factor)));
            }
        }
        Ok(chosen)
    }
}

/// Puts the baseline first and sorts the rest, numbers before words. Returns each level's new position.
pub(super) fn rebase(factor: &str, levels: &mut Vec<String>, baseline: &str) -> Result<Vec<usize>, String> {
    let number = |level: &str| level.parse::<f64>().ok();
    let same_number =
        || levels.iter().position(|level| number(level).is_some_and(|n| Some(n) == number(baseline)));
    let first = find_name(baseline, levels).or_else(same_number).ok_or_else(|| {
        format!("the baseline of {}: {}", quote(factor), unknown_name("level", baseline, &*levels))
    })?;
    let keys: Vec<_> =
        levels.iter().map(|level| (number(level).unwrap_or(f64::INFINITY), folded(level))).collect();
    let mut order: Vec<usize> = (0..levels.len()).collect();
    order.sort_by(|&a, &b| {
        (a != first).cmp(&(b != first)).then(keys[a].0.total_cmp(&keys[b].0)).then(keys[a].1.cmp(&keys[b].1))
    });
    let mut positions = vec![0; order.len()];
    order.iter().enumerate().for_each(|(new, &old)| positions[old] = new);
    *levels = order.iter().map(|&old| levels[old].clone()).collect();
    Ok(positions)
}
