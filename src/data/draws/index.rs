//! The columns of a table that say which chain and which draw each row is of.

use std::collections::BTreeMap;

use super::stan::LOG_DENSITY;
use super::statistics::is_among;
use crate::data::Sheet;
use crate::data::names::is_missing;
use crate::error::Result;

/// R's `posterior` and CmdStanPy use names that no variable can have.
const RESERVED_CHAIN: &str = ".chain chain__";
const RESERVED_ORDER: [&str; 2] = [".iteration iter__", ".draw draw__"];
/// These are compared by their letters alone, so `Chain ID` and `chain_id` are alike.
const CHAIN: &str = "chain chains chainid chainno chainnumber chainnum chainindex chainidx walker";
const ORDER: [&str; 2] = ["iteration", "draw"];
/// A variable could well have one of these names, so its column must count in even steps too.
const PERHAPS_ORDER: &str = "iterations iter draws sample step state gen generation";

pub struct Index {
    pub chain: Option<usize>,
    /// The column that puts a chain's draws in order, and its numbers.
    pub order: Option<(usize, Vec<f64>)>,
    /// These two, and any other that only numbers the draws.
    pub columns: Vec<usize>,
}

/// The rows of one chain.
pub struct ChainRows {
    pub label: Option<String>,
    pub rows: Vec<usize>,
}

impl Index {
    pub fn find(sheet: &Sheet) -> Result<Self> {
        let headers = sheet.headers();
        let named =
            |words: &'static str| (0..headers.len()).filter(move |&column| is_among(&headers[column], words));
        // In Stan's own layout, all that follows `lp__` is the model's unless it plainly is not.
        let is_stans = is_among(&headers[0], LOG_DENSITY);
        let mut columns: Vec<usize> = named(RESERVED_CHAIN).collect();
        if columns.is_empty() {
            let letters = |column: usize| headers[column].replace([' ', '_', '.', '#', '-'], "");
            let names_chains = |&column: &usize| match is_stans {
                true => block_count(sheet, column).is_some() && !is_continuous(sheet, column),
                false => !is_continuous(sheet, column),
            };
            columns.extend(
                (0..headers.len()).filter(|&column| is_among(&letters(column), CHAIN)).find(names_chains),
            );
        }
        // tidybayes leaves these empty where it does not know them.
        let is_known = |column: &usize| !sheet.cells(*column).all(is_missing);
        let chain = columns.first().copied().filter(is_known);
        let mut orders: Vec<usize> = RESERVED_ORDER.into_iter().flat_map(named).collect();
        if orders.is_empty() {
            let has_stans_variables = headers.iter().any(|header| is_among(header, LOG_DENSITY));
            let leads = |column: usize| chain.is_some() && column <= 2;
            for column in ORDER.into_iter().flat_map(named) {
                let needs_proof = is_stans || !orders.is_empty() || (has_stans_variables && !leads(column));
                if counts_evenly(sheet, column) || !(needs_proof || is_continuous(sheet, column)) {
                    orders.push(column);
                }
            }
        }
        if orders.is_empty() {
            orders.extend(named(PERHAPS_ORDER).find(|&column| counts_evenly(sheet, column)));
        }
        let order = orders.iter().copied().find(is_known);
        let order =
            order.map(|column| whole_numbers(sheet, column).map(|numbers| (column, numbers))).transpose()?;
        columns.extend(orders);
        Ok(Self { chain, order, columns })
    }

    /// The chains in the order of their numbers, or else of their names, each with its rows in the file's order.
    pub fn chains(&self, sheet: &Sheet) -> Result<Vec<ChainRows>> {
        let Some(column) = self.chain else {
            return Ok(vec![ChainRows { label: None, rows: (0..sheet.len()).collect() }]);
        };
        let mut by_cell = BTreeMap::<&str, Vec<usize>>::new();
        for (row, cell) in sheet.cells(column).enumerate() {
            if is_missing(cell) {
                return Err(sheet.error_at(row, &sheet.headers()[column], "the chain is missing"));
            }
            by_cell.entry(cell).or_default().push(row);
        }
        let mut by_label = BTreeMap::<_, Vec<usize>>::new();
        for (cell, rows) in by_cell {
            let label = sheet.marks.parse(cell).map_or(cell.to_owned(), |number| number.to_string());
            by_label.entry((label.len(), label.to_lowercase())).or_default().extend(rows);
        }
        let chain = |((_, label), mut rows): (_, Vec<usize>)| {
            rows.sort_unstable();
            ChainRows { label: Some(label), rows }
        };
        Ok(by_label.into_iter().map(chain).collect())
    }
}

/// The number of labels in a column that gives each to one block of rows, all blocks of one length.
pub fn block_count(sheet: &Sheet, column: usize) -> Option<usize> {
    let cells: Vec<&str> = sheet.cells(column).collect();
    let length = cells.iter().take_while(|cell| **cell == cells[0]).count();
    let mut seen = std::collections::HashSet::new();
    let is_regular =
        cells.chunk_by(|a, b| a == b).all(|block| block.len() == length && seen.insert(block[0]));
    (is_regular && length > 1).then_some(cells.len() / length)
}

fn is_continuous(sheet: &Sheet, column: usize) -> bool {
    let is_fractional = |cell: &&str| sheet.marks.parse(cell).is_ok_and(|value| value.fract().abs() > 0.0);
    2 * sheet.cells(column).filter(is_fractional).count() > sheet.len()
}

/// Whether a column holds whole numbers, nearly all of which are equally common and evenly spaced, as
/// a count of draws is however the rows are ordered. A variable of whole numbers has a mode, or few values.
fn counts_evenly(sheet: &Sheet, column: usize) -> bool {
    const FEWEST: usize = 3;
    let Ok(mut numbers) = whole_numbers(sheet, column) else { return false };
    numbers.sort_by(f64::total_cmp);
    let groups: Vec<&[f64]> = numbers.chunk_by(|a, b| a == b).collect();
    let steps: Vec<(f64, usize)> =
        groups.windows(2).map(|pair| (pair[1][0] - pair[0][0], pair[1].len())).collect();
    let typical = steps.get(steps.len() / 2).map(|&(step, _)| (step, groups[0].len()));
    groups.len() >= FEWEST
        && 10 * steps.iter().filter(|&&step| Some(step) == typical).count() >= 9 * steps.len()
}

fn whole_numbers(sheet: &Sheet, column: usize) -> Result<Vec<f64>> {
    let name = &sheet.headers()[column];
    let numbers = sheet.numbers(name)?;
    match numbers.iter().position(|number| number.fract() != 0.0) {
        Some(row) => {
            Err(sheet.error_at(row, name, "a column of this name must count the draws in whole numbers"))
        }
        None => Ok(numbers),
    }
}
