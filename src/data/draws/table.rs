//! Draws in a table of any format: which columns are variables, and how its rows are laid out.

use std::collections::HashMap;

use super::arviz::{self, Heading};
use super::index::{ChainRows, Index, block_count};
use super::recording::{Chain, Origin, Recording, listed};
use super::stacked::{Long, Stack};
use super::statistics::{is_among, may_flag_warmup};
use super::{side_by_side, stan};
use crate::data::names::is_missing;
use crate::data::number::is_number;
use crate::data::row::quote;
use crate::data::{DataFile, Sheet};
use crate::error::Result;

const REMARKS: &str = "note notes remark remarks comment comments";
/// A label on fewer rows than this is no chain's.
const SHORTEST_CHAIN: usize = 6;

/// A column's position in the sheet, the name of what it holds, and its values.
type Column = (usize, String, Vec<f64>);

pub fn read(file: &DataFile) -> Result<Recording> {
    let sheet = Sheet::read(file)?;
    let index = Index::find(&sheet)?;
    let (mut chains, long) = (index.chains(&sheet)?, Long::find(&sheet));
    let mut unread: Vec<usize> =
        (0..sheet.headers().len()).filter(|column| !index.columns.contains(column)).collect();
    let has_repeats =
        index.order.as_ref().is_some_and(|(_, numbers)| first_repeat(&chains, numbers).is_some());
    let stack = (long.is_some() || has_repeats).then(|| Stack::new(&sheet, &index, &chains, long));
    let marks_warmup =
        |column: &usize| may_flag_warmup(&sheet.headers()[*column]) || sheet.cells(*column).any(means_warmup);
    let candidates = unread.iter().copied().filter(|column| !marks_warmup(column));
    // With no column of chains, one that looks like a subscript could be naming them.
    let subscripts =
        stack.as_ref().filter(|_| index.chain.is_some()).map(|stack| stack.subscripts(candidates));
    let subscripts = subscripts.unwrap_or_default();
    unread.retain(|column| !subscripts.contains(column) && long.is_none_or(|long| long.name != *column));
    let columns = read_columns(&sheet, file, &unread, long, index.chain.is_some())?;

    let mut recording = match stack.filter(|_| long.is_some() || !subscripts.is_empty()) {
        Some(stack) => stack.read(file, &subscripts, columns)?,
        None => {
            if index.chain.is_none() && index.order.is_none() {
                chains = split_by_row_names(&sheet, file).unwrap_or(chains);
            }
            drop_other_groups_rows(&sheet, &columns, &mut chains);
            put_in_order(&sheet, &index, &columns, &mut chains)?;
            one_row_a_draw(&sheet, file, columns, &chains)?
        }
    };
    recording.knows_its_chains = index.chain.is_some() || recording.chains.len() > 1;
    if !recording.knows_its_chains {
        recording = side_by_side::separate(recording, file)?;
    }
    let names_groups =
        sheet.headers().iter().any(|header| matches!(arviz::heading(header), Heading::Posterior(_)));
    recording.has_plain_statistics = !names_groups && recording.position(stan::LOG_DENSITY).is_none();
    stan::Header::read(file)?.apply(&mut recording, file);
    Ok(recording)
}

/// The columns of numbers or of true and false. Those of text are left out, with a note.
fn read_columns(
    sheet: &Sheet,
    file: &DataFile,
    unread: &[usize],
    long: Option<Long>,
    has_chains: bool,
) -> Result<Vec<Column>> {
    let (mut columns, mut texts) = (Vec::new(), Vec::new());
    for &column in unread {
        let header = &sheet.headers()[column];
        let (Heading::Plain(name) | Heading::Posterior(name) | Heading::Statistic(name)) =
            arviz::heading(header)
        else {
            continue;
        };
        let parse = |(row, cell): (usize, &str)| {
            sheet
                .marks
                .parse(cell)
                .or_else(|cause| truth(cell).ok_or(cause))
                .map_err(|cause| sheet.error_at(row, header, cause))
        };
        let values: Result<Vec<f64>> = sheet.cells(column).enumerate().map(parse).collect();
        let count = |is: fn(&str) -> bool| sheet.cells(column).filter(|cell| is(cell)).count();
        let is_text = match &values {
            _ if long.is_some_and(|long| long.value == column) => false,
            _ if is_among(header, REMARKS) && 2 * count(is_missing) > sheet.len() => true,
            Ok(_) => sheet.cells(column).all(str::is_empty),
            // A stray word among numbers is a slip, which must not lose the variable.
            Err(_) => {
                2 * count(|cell| is_number(cell) || truth(cell).is_some()) < count(|cell| !is_missing(cell))
            }
        };
        if !is_text {
            let blocks = block_count(sheet, column)
                .filter(|&count| count > 1 && count * SHORTEST_CHAIN <= sheet.len());
            if blocks.is_some() && !has_chains && !name.ends_with("__") && !may_flag_warmup(&name) {
                file.note([format!(
                    "took {} for a variable; if it numbers the chains, name it `chain`",
                    quote(header)
                )]);
            }
            columns.push((column, name, values?));
        } else if sheet.cells(column).any(means_warmup) && count(is_missing) == 0 {
            columns.push((
                column,
                "warmup__".to_owned(),
                sheet.cells(column).map(|cell| f64::from(u8::from(means_warmup(cell)))).collect(),
            ));
        } else if parts_evenly(sheet, column) && !has_chains {
            return Err(file.error(format!(
                "column {} parts the rows into equal groups; name it `chain` if they are chains, or `variable` \
                 beside a column `value` if they are variables, or else remove it",
                quote(header)
            )));
        } else {
            texts.push(header);
        }
    }
    file.note((!texts.is_empty()).then(|| format!("left out the text in {}", listed(&texts))));
    Ok(columns)
}

fn truth(cell: &str) -> Option<f64> {
    let [is_false, is_true] =
        ["false f no falsch faux falso", "true t yes wahr vrai verdadero"].map(|words| is_among(cell, words));
    (is_false || is_true).then_some(f64::from(u8::from(is_true)))
}

fn means_warmup(cell: &str) -> bool {
    is_among(cell, "warmup warm-up burnin burn-in tune tuning")
}

/// Whether a column has a few labels, each on as many rows as the others.
fn parts_evenly(sheet: &Sheet, column: usize) -> bool {
    let mut counts = HashMap::<&str, usize>::new();
    sheet.cells(column).for_each(|cell| *counts.entry(cell).or_default() += 1);
    let is_share = |(label, &count): (&&str, &usize)| {
        !is_missing(label) && count >= SHORTEST_CHAIN && count * counts.len() == sheet.len()
    };
    counts.len() > 1 && counts.iter().all(is_share)
}

/// pandas keeps each frame's own row numbers when it stacks them, so they start again with each chain.
fn split_by_row_names(sheet: &Sheet, file: &DataFile) -> Option<Vec<ChainRows>> {
    let names = sheet.row_names()?;
    let length = 1 + names[1..].iter().position(|name| *name == names[0])?;
    if length < SHORTEST_CHAIN || names.chunks(length).any(|chunk| chunk != &names[..length]) {
        return None;
    }
    file.note([format!("took the rows for {} chains, as the row names start again", names.len() / length)]);
    let chain = |number: usize| ChainRows {
        label: Some(number.to_string()),
        rows: ((number - 1) * length..number * length).collect(),
    };
    Some((1..=names.len() / length).map(chain).collect())
}

/// ArviZ adds rows, empty of the posterior, for a group such as the prior that has more draws.
fn drop_other_groups_rows(sheet: &Sheet, columns: &[Column], chains: &mut Vec<ChainRows>) {
    let is_posterior =
        |column: &&Column| matches!(arviz::heading(&sheet.headers()[column.0]), Heading::Posterior(_));
    let posterior: Vec<&Column> = columns.iter().filter(is_posterior).collect();
    if !posterior.is_empty() {
        chains.iter_mut().for_each(|chain| {
            chain.rows.retain(|&row| posterior.iter().any(|column| !column.2[row].is_nan()))
        });
        chains.retain(|chain| !chain.rows.is_empty());
    }
}

/// The first row whose number an earlier row of its chain has.
fn first_repeat(chains: &[ChainRows], numbers: &[f64]) -> Option<usize> {
    chains.iter().find_map(|chain| {
        let mut seen = std::collections::HashSet::new();
        chain.rows.iter().copied().find(|&row| !seen.insert(numbers[row].to_bits()))
    })
}

fn put_in_order(sheet: &Sheet, index: &Index, columns: &[Column], chains: &mut [ChainRows]) -> Result<()> {
    let Some((column, numbers)) = &index.order else { return Ok(()) };
    // The count may start again after warm-up.
    let is_flag = |column: &&Column| {
        may_flag_warmup(&column.1) && column.2.iter().all(|&flag| flag == 0.0 || flag == 1.0)
    };
    let warmup = columns.iter().find(is_flag);
    let key = |&row: &usize| (warmup.is_none_or(|flags| flags.2[row] == 0.0), numbers[row] as i64);
    for ChainRows { rows, .. } in chains {
        rows.sort_by_key(key);
        if let Some(pair) = rows.windows(2).find(|pair| key(&pair[0]) == key(&pair[1])) {
            let cause = format!(
                "{} comes twice in one chain; name each row's chain in a column `chain`, or for long form \
                 give columns `variable` and `value`",
                numbers[pair[1]]
            );
            return Err(sheet.error_at(pair[1], &sheet.headers()[*column], cause));
        }
    }
    Ok(())
}

fn one_row_a_draw(
    sheet: &Sheet,
    file: &DataFile,
    columns: Vec<Column>,
    chains: &[ChainRows],
) -> Result<Recording> {
    let start = |ChainRows { label, rows }: &ChainRows| {
        let lines = Some((sheet.place.clone(), rows.iter().map(|&row| sheet.lines[row]).collect()));
        Chain { origin: Origin { lines, ..Origin::new(file, label.as_deref()) }, columns: Vec::new() }
    };
    let (mut names, mut filled): (_, Vec<Chain>) = (Vec::new(), chains.iter().map(start).collect());
    for (_, name, values) in columns {
        names.push(name);
        for (chain, ChainRows { rows, .. }) in filled.iter_mut().zip(chains) {
            chain.columns.push(rows.iter().map(|&row| values[row]).collect());
        }
    }
    Recording::new(file, names, filled)
}
