//! Tables with several rows for each draw: long form, with a column of names and one of values, and
//! tables with a row for each element of an array, as tidybayes and xarray write them.

use std::collections::HashMap;

use super::index::{ChainRows, Index};
use super::recording::{Chain, Origin, Recording, check_size};
use super::statistics::is_among;
use crate::data::names::{composed, is_missing};
use crate::data::number::is_number;
use crate::data::row::quote;
use crate::data::{DataFile, Sheet};
use crate::error::Result;

const NAME: &str = "variable variables parameter parameters param par var name key term node";
const VALUE: &str = "value values val estimate freq";
/// The most columns that may index an array.
const MOST_SUBSCRIPTS: usize = 8;

/// The columns of long form.
#[derive(Clone, Copy)]
pub struct Long {
    pub name: usize,
    pub value: usize,
}

impl Long {
    pub fn find(sheet: &Sheet) -> Option<Self> {
        let headers = sheet.headers();
        let named = |words| {
            (0..headers.len()).filter(move |&at| is_among(headers[at].trim_start_matches('.'), words))
        };
        let name = named(NAME).find(|&column| {
            2 * sheet.cells(column).filter(|cell| is_number(cell) || is_missing(cell)).count() < sheet.len()
        })?;
        Some(Self { name, value: named(VALUE).next()? })
    }
}

pub struct Stack<'a> {
    sheet: &'a Sheet,
    long: Option<Long>,
    /// Each row's draw, counted through all the chains.
    draw_of_row: Vec<usize>,
    /// Each chain's label, and the number of each of its draws.
    chains: Vec<(Option<String>, Vec<f64>)>,
    draws: usize,
}

/// The variables in one column, each with its row for every draw.
type Spread = Vec<(String, Vec<usize>)>;

/// Why a column does not spread.
enum Misfit {
    Twice { row: usize, name: String },
    Uneven { name: String, draws: Vec<usize> },
}

impl<'a> Stack<'a> {
    pub fn new(sheet: &'a Sheet, index: &Index, chains: &[ChainRows], long: Option<Long>) -> Self {
        let mut stack = Self { sheet, long, draw_of_row: vec![0; sheet.len()], chains: Vec::new(), draws: 0 };
        let names: Vec<&str> = long.map_or(vec![""; sheet.len()], |long| sheet.cells(long.name).collect());
        for ChainRows { label, rows } in chains {
            // With no column to number them, each variable's draws are in the file's order.
            let mut met = HashMap::<&str, f64>::new();
            let mut number = |row: usize| match &index.order {
                Some((_, numbers)) => numbers[row],
                None => *met.entry(names[row]).and_modify(|count| *count += 1.0).or_insert(1.0),
            };
            let numbers: Vec<f64> = rows.iter().map(|&row| number(row)).collect();
            let mut distinct = numbers.clone();
            distinct.sort_by(f64::total_cmp);
            distinct.dedup();
            for (&row, number) in rows.iter().zip(numbers) {
                stack.draw_of_row[row] = stack.draws + distinct.partition_point(|&other| other < number);
            }
            stack.draws += distinct.len();
            stack.chains.push((label.clone(), distinct));
        }
        stack
    }

    /// The columns that index an array: each of their labels comes equally often in every draw.
    pub fn subscripts(&self, candidates: impl Iterator<Item = usize>) -> Vec<usize> {
        let is_subscript = |&column: &usize| {
            let mut draws_of = HashMap::<&str, Vec<usize>>::new();
            self.sheet
                .cells(column)
                .zip(&self.draw_of_row)
                .for_each(|(cell, &draw)| draws_of.entry(cell).or_default().push(draw));
            draws_of.len() > 1
                && draws_of.into_values().all(|mut draws| {
                    draws.sort_unstable();
                    let each = draws.len() / self.draws;
                    each > 0 && draws.iter().enumerate().all(|(position, &draw)| position / each == draw)
                })
        };
        let is_long = |column: &usize| self.long.is_some_and(|long| [long.name, long.value].contains(column));
        candidates.filter(|column| !is_long(column)).filter(is_subscript).take(MOST_SUBSCRIPTS).collect()
    }

    /// Spreads each of `columns`, given as its name and values, into a variable for each of its elements.
    pub fn read(
        &self,
        file: &DataFile,
        subscripts: &[usize],
        columns: Vec<(usize, String, Vec<f64>)>,
    ) -> Result<Recording> {
        let cells = |column: usize| self.sheet.cells(column).collect::<Vec<_>>();
        let subscripts: Vec<Vec<&str>> = subscripts.iter().map(|&column| cells(column)).collect();
        let (mut names, mut variables) = (Vec::new(), Vec::new());
        for (column, name, values) in &columns {
            let mut used: Vec<&[&str]> = subscripts.iter().map(Vec::as_slice).collect();
            let spread = if let Some(long) = self.long.filter(|long| long.value == *column) {
                self.spread(&cells(long.name), &used, |_, _| false)
            } else {
                // A variable is repeated along each subscript that it does not have.
                let (stems, repeats) = (vec![name.as_str(); values.len()], |a: usize, b: usize| {
                    values[a].to_bits() == values[b].to_bits()
                });
                for position in (0..used.len()).rev() {
                    let fewer = [&used[..position], &used[position + 1..]].concat();
                    if self.spread(&stems, &fewer, repeats).is_ok() {
                        used = fewer;
                    }
                }
                self.spread(&stems, &used, repeats)
            };
            for (name, rows) in spread.map_err(|misfit| self.explain(file, *column, misfit))? {
                names.push(name);
                variables.push(rows.into_iter().map(|row| values[row]).collect::<Vec<f64>>());
            }
            check_size(file, names.len(), self.draws)?;
        }
        let mut end = 0;
        let chain = |(label, numbers): &(Option<String>, Vec<f64>)| {
            end += numbers.len();
            let columns = variables.iter().map(|values| values[end - numbers.len()..end].to_vec()).collect();
            Chain { origin: Origin::new(file, label.as_deref()), columns }
        };
        Recording::new(file, names, self.chains.iter().map(chain).collect())
    }

    /// `repeats` says whether two rows may both stand for one value.
    fn spread(
        &self,
        stems: &[&str],
        subscripts: &[&[&str]],
        repeats: impl Fn(usize, usize) -> bool,
    ) -> Result<Spread, Misfit> {
        let (mut positions, mut spread, mut name) =
            (HashMap::<String, usize>::new(), Spread::new(), String::new());
        for (row, stem) in stems.iter().enumerate() {
            let labels: Vec<&str> =
                subscripts.iter().map(|cells| cells[row]).filter(|label| !is_missing(label)).collect();
            name.replace_range(.., stem);
            if !labels.is_empty() {
                name += &format!("[{}]", labels.join(","));
            }
            if !name.is_ascii() {
                name = composed(&name);
            }
            if !positions.contains_key(&name) {
                positions.insert(name.clone(), spread.len());
                spread.push((name.clone(), Vec::new()));
            }
            spread[positions[&name]].1.push(row);
        }
        let draw = |row: usize| self.draw_of_row[row];
        for (name, rows) in &mut spread {
            rows.sort_by_key(|&row| draw(row));
            if let Some(pair) =
                rows.windows(2).find(|pair| draw(pair[0]) == draw(pair[1]) && !repeats(pair[0], pair[1]))
            {
                return Err(Misfit::Twice { row: pair[1], name: name.clone() });
            }
            rows.dedup_by_key(|row| draw(*row));
            if rows.len() < self.draws {
                return Err(Misfit::Uneven {
                    name: name.clone(),
                    draws: rows.iter().map(|&row| draw(row)).collect(),
                });
            }
        }
        Ok(spread)
    }

    fn explain(&self, file: &DataFile, column: usize, misfit: Misfit) -> crate::Error {
        let describe = |draw: usize| {
            let mut all = self
                .chains
                .iter()
                .flat_map(|(label, numbers)| numbers.iter().map(move |number| (label, number)));
            all.nth(draw).map_or(String::new(), |(label, number)| match label {
                Some(label) => format!("draw {number} of chain {label}"),
                None => format!("draw {number}"),
            })
        };
        match misfit {
            Misfit::Twice { row, name } => {
                let (name, draw) = (quote(&name), describe(self.draw_of_row[row]));
                let cause =
                    format!("{name} comes twice for {draw}; name each row's chain in a column `chain`");
                self.sheet.error_at(row, &self.sheet.headers()[column], cause)
            }
            Misfit::Uneven { name, draws } => {
                let absent = draws.iter().zip(0..).take_while(|(draw, position)| *draw == position).count();
                file.error(format!("no row gives {} for {}", quote(&name), describe(absent)))
            }
        }
    }
}
