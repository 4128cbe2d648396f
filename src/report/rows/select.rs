//! Applies `where`, `minus`, `beside`, `derive`, `filter`, `by`, `sort`, `rank` and `limit` to a source of rows.

use std::cmp::Ordering;
use std::collections::HashMap;

use super::condition::{admits, matching};
use super::expression::Expression;
use super::partner::{MEASURES, partners};
use super::{Cell, Frame, Row, Sources, group_by};
use crate::error::{Result, unknown_name};
use crate::experiment::{Condition, Selection, Written};
use crate::report::summary::Running;

pub fn select(sources: &Sources, selection: &Selection) -> Result<Frame> {
    select_changed(sources, selection, &[])
}

/// The selection, with each row that `where` chooses exchanged for its partner under `changes`.
pub fn select_changed(sources: &Sources, selection: &Selection, changes: &[Condition]) -> Result<Frame> {
    let source = sources.get(&selection.from)?;
    let mut chosen = matching(source, &selection.conditions)?;
    if !changes.is_empty() {
        let others = partners(source, &chosen, changes)?;
        if others.iter().zip(&chosen).any(|(other, row)| other.is_some_and(|other| std::ptr::eq(other, *row)))
        {
            return Err(changes[0].column.place.error("`confirm` chooses the claim's own row, not another"));
        }
        chosen = others.into_iter().flatten().collect();
    }
    // A group that was skipped or failed has no quantity, and nothing to show.
    if let Some(quantity) =
        source.position("quantity").filter(|_| Sources::has_fixed_columns(&selection.from.name))
    {
        chosen.retain(|row| !row.get(quantity).is_blank());
    }
    let mut frame = source.with_rows(chosen.iter().map(|&row| row.clone()).collect());
    if let Some(first) = selection.minus.first() {
        let value = source.find(&Written::at("value", &first.column.place))?;
        for ((row, original), partner) in
            frame.rows.iter_mut().zip(&chosen).zip(partners(source, &chosen, &selection.minus)?)
        {
            subtract(
                source,
                value,
                row,
                partner,
                partner.is_some_and(|partner| std::ptr::eq(partner, *original)),
            );
        }
    }
    for (prefix, changes) in &selection.beside {
        let others = partners(source, &chosen, changes)?;
        for (name, from) in
            MEASURES.split_whitespace().filter_map(|name| Some((name, source.position(name)?)))
        {
            let to =
                frame.ensure(&format!("{prefix}_{}", if name == "std_error" { "value_se" } else { name }));
            for (row, other) in frame.rows.iter_mut().zip(&others) {
                row.set(to, other.map_or(Cell::Missing, |other| other.get(from).clone()));
            }
        }
    }
    for (name, expression) in &selection.derive {
        let cells = Expression::compile(expression)?.evaluate(&frame)?;
        let column = frame.ensure(name);
        frame.rows.iter_mut().zip(cells).for_each(|(row, cell)| row.set(column, cell));
    }
    if let Some(filter) = &selection.filter {
        let mut passes = Expression::compile(filter)?.evaluate(&frame)?.into_iter();
        frame
            .rows
            .retain(|_| passes.next().and_then(|cell| cell.number()).is_some_and(|number| number != 0.0));
    }
    if let Some(by) = &selection.by {
        frame = if selection.worst { worst } else { average }(&frame, &frame.find_all(by)?);
    }
    sort(&mut frame, &selection.sort)?;
    if let Some(within) = &selection.rank {
        let (within, rank, mut counts) = (frame.find_all(within)?, frame.ensure("rank"), HashMap::new());
        for row in &mut frame.rows {
            row.set(rank, *counts.entry(row.key(&within)).and_modify(|count| *count += 1.0).or_insert(1.0));
        }
    }
    frame.rows.truncate(selection.limit.unwrap_or(usize::MAX));
    if frame.rows.is_empty() && sources.has_results() {
        return Err(selection.from.place.error(why_empty(source, &selection.conditions)));
    }
    Ok(frame)
}

/// Whether a view with this selection, which shows the columns `shown`, depends on CPU time.
pub fn uses_time<'a>(selection: &'a Selection, shown: impl Iterator<Item = &'a Written>) -> bool {
    let mut texts = shown.chain(expressions(selection)).chain(&selection.sort);
    texts.any(|written| ["cpu_seconds", "cpu_mse"].iter().any(|name| written.name.contains(name)))
}

fn why_empty(source: &Frame, conditions: &[Condition]) -> String {
    for condition in conditions {
        let Some(column) = source.position(&condition.column.name) else { continue };
        let groups = group_by(&source.rows, &[column]);
        if !groups.iter().any(|rows| admits(condition, rows[0].get(column))) {
            let known =
                groups.iter().map(|rows| rows[0].get(column).to_string()).filter(|text| !text.is_empty());
            return unknown_name(&condition.column.name, &condition.values.join("`, `"), known);
        }
    }
    "no row matches; its jobs may have been skipped or have failed".to_owned()
}

fn subtract(source: &Frame, value: usize, row: &mut Row, partner: Option<&Row>, is_itself: bool) {
    let nothing = Row::default();
    let partner = partner.unwrap_or(&nothing);
    for (column, name) in source.columns.iter().enumerate() {
        let pair = row.get(column).number().zip(partner.get(column).number());
        match name.as_str() {
            "truth" | "bias" | "error" => row.set(column, pair.map(|(a, b)| a - b)),
            _ if column == value => row.set(column, pair.map(|(a, b)| a - b)),
            "std_error" | "bias_se" if is_itself => row.set(column, 0.0),
            "std_error" | "bias_se" => row.set(column, pair.map(|(a, b)| a.hypot(b))),
            "sd" | "rmse" | "rmse_se" | "coverage" | "coverage_se" | "cpu_mse" | "cpu_mse_se" => {
                row.set(column, None)
            }
            "status" if row.get(column).to_string() == "ok" => row.set(column, partner.get(column).clone()),
            _ => {}
        }
    }
}

/// One row for each group: the mean of each number that varies, with its standard error.
fn average(frame: &Frame, by: &[usize]) -> Frame {
    let mut averaged = frame.with_rows(Vec::new());
    let errors: Vec<usize> =
        (0..frame.columns.len()).filter_map(|column| frame.error_column(column)).collect();
    for rows in group_by(&frame.rows, by) {
        let mut mean = rows[0].clone();
        let varies = |column: &usize| rows.iter().any(|row| row.get(*column) != rows[0].get(*column));
        // `value` comes after `error`, so that the column of errors which they share is its own.
        for column in (0..frame.columns.len()).rev().filter(|column| !errors.contains(column)).filter(varies)
        {
            let mut running = Running::default();
            for row in &rows {
                if let Cell::Number(number) = row.get(column) {
                    running.add(*number);
                }
            }
            mean.set(column, running.mean());
            if running.mean().is_some() {
                mean.set(averaged.ensure(&frame.error_name(column)), running.std_error());
            }
        }
        averaged.rows.push(mean);
    }
    averaged
}

/// One row for each group: each column's largest number, with its own error, or its last word.
fn worst(frame: &Frame, by: &[usize]) -> Frame {
    let errors: Vec<_> = (0..frame.columns.len()).map(|column| frame.error_column(column)).collect();
    let combine = |rows: Vec<&Row>| {
        let mut worst = rows[0].clone();
        // As in `average`, `value` comes last to the column of errors that it shares.
        for column in (0..errors.len()).rev().filter(|&column| !errors.contains(&Some(column))) {
            let filled = rows.iter().filter(|row| !row.get(column).is_blank());
            if let Some(row) = filled.max_by(|a, b| a.get(column).compare(b.get(column))) {
                for column in std::iter::once(column).chain(errors[column]) {
                    worst.set(column, row.get(column).clone());
                }
            }
        }
        worst
    };
    frame.with_rows(group_by(&frame.rows, by).into_iter().map(combine).collect())
}

fn sort(frame: &mut Frame, keys: &[Written]) -> Result<()> {
    for key in keys.iter().rev() {
        let name = key.name.strip_prefix('-');
        let column = frame.find(&Written::at(name.unwrap_or(&key.name), &key.place))?;
        frame.rows.sort_by(|a, b| {
            let (a, b) = (a.get(column), b.get(column));
            let order: Ordering = if name.is_some() { b.compare(a) } else { a.compare(b) };
            a.is_blank().cmp(&b.is_blank()).then(order)
        });
    }
    Ok(())
}

/// Checks the syntax of a selection's expressions.
pub fn check_expressions(selection: &Selection) -> Result<()> {
    expressions(selection).try_for_each(|expression| Expression::compile(expression).map(drop))
}

fn expressions(selection: &Selection) -> impl Iterator<Item = &Written> {
    selection.derive.iter().map(|(_, expression)| expression).chain(&selection.filter)
}
