//! Finds "the same row, but with this changed", for `minus`, `beside` and `confirm`.

use std::collections::HashMap;

use super::condition::matching;
use super::{Frame, Row};
use crate::error::Result;
use crate::experiment::Condition;

/// Results, which say nothing of which row is which.
pub const MEASURES: &str = "value std_error truth error sd bias bias_se rmse rmse_se coverage coverage_se replicates \
    failures flagged status cpu_seconds cpu_mse cpu_mse_se";

/// For each of `rows`, the row of `source` that meets `changes` and is otherwise most like it.
///
/// Another method has other keys, so likeness is counted there; but the target, the method and the
/// quantity must each be the same unless a change concerns it.
pub fn partners<'a>(source: &'a Frame, rows: &[&Row], changes: &[Condition]) -> Result<Vec<Option<&'a Row>>> {
    let changed = changes.iter().map(|change| source.find(&change.column)).collect::<Result<Vec<_>>>()?;
    let is_untouched = |side: &[usize]| !side.iter().any(|column| changed.contains(column));
    let sides = [&source.target_columns, &source.method_columns];
    let fixed: Vec<usize> = sides.into_iter().filter(|side| is_untouched(side)).flatten().copied().collect();
    let quantity_side: Vec<usize> =
        ["quantity", "stem", "index"].iter().filter_map(|name| source.position(name)).collect();
    let is_changed = |name: &str| source.position(name).is_some_and(|column| changed.contains(&column));
    let kept_part = match (is_changed("quantity"), is_changed("stem"), is_changed("index")) {
        (false, false, false) => source.position("quantity"),
        (false, false, true) => source.position("stem"),
        (false, true, false) => source.position("index"),
        _ => None,
    };

    let mut candidates: HashMap<Vec<String>, Vec<&Row>> = HashMap::new();
    for row in matching(source, changes)? {
        candidates.entry(row.key(&fixed)).or_default().push(row);
    }
    let is_measure = |column: usize| MEASURES.split_whitespace().any(|name| name == source.columns[column]);
    let compared: Vec<usize> = (0..source.columns.len()).filter(|&column| !is_measure(column)).collect();
    let partner_of = |row: &&Row| {
        // A failed group has no quantity. It stays a candidate, lest a neighbour be taken for it.
        let has_failed =
            |other: &Row| quantity_side.first().is_some_and(|&column| other.get(column).is_blank());
        let is_eligible = |other: &&&Row| {
            kept_part.is_none_or(|part| other.get(part) == row.get(part)) || has_failed(other)
        };
        let likeness = |other: &Row| {
            let same = |in_grid: bool| {
                let columns = compared.iter().filter(|&&column| (column < source.grid_width()) == in_grid);
                columns.filter(|&&column| other.get(column) == row.get(column)).count()
            };
            (same(true), same(false))
        };
        let eligible = candidates.get(&row.key(&fixed)).into_iter().flatten().filter(is_eligible);
        let scored: Vec<_> = eligible.map(|other| (likeness(other), *other)).collect();
        let best = scored.iter().map(|(score, _)| *score).max();
        match scored
            .iter()
            .filter(|(score, _)| Some(*score) == best)
            .map(|(_, row)| *row)
            .collect::<Vec<_>>()
            .as_slice()
        {
            [] => Ok(None),
            [only] => Ok(Some(*only)),
            several => Err(changes[0].column.place.error(source.ambiguity(several))),
        }
    };
    rows.iter().map(partner_of).collect()
}
