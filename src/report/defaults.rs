//! The table and plot of an experiment that declares none, written as a user would write them.

use serde_json::json;

use super::rows::{Frame, Row, Sources, group_by};
use crate::error::Result;
use crate::experiment::{PlotSpec, TableSpec};

const MAX_TABLE_ROWS: usize = 500;
const MAX_PLOTTED_QUANTITIES: usize = 9;
const MAX_PLOTTED_ROWS: usize = 160;
const MAX_COLOURS: usize = 7;

fn with_values(frame: &Frame) -> Vec<&Row> {
    frame
        .rows
        .iter()
        .filter(|row| frame.position("value").is_some_and(|value| !row.get(value).is_blank()))
        .collect()
}

// JSON strings and lists of them are valid TOML.
fn names(frame: &Frame, columns: &[usize]) -> serde_json::Value {
    columns.iter().map(|&column| frame.columns[column].as_str()).collect()
}

pub fn table(sources: &Sources) -> Result<Option<TableSpec>> {
    let frame = sources.summary();
    let rows = with_values(frame);
    let mut keys = frame.distinguishing(&rows, frame.position("quantity").as_slice());
    keys.sort_by_key(|column| (frame.method_columns.contains(column), *column));
    keys.extend(frame.position("quantity"));
    let is_cut = sources.is_abridged || rows.len() > MAX_TABLE_ROWS;
    let cut = if is_cut { " These are the first rows of summary.csv." } else { "" };
    let toml = format!(
        "name = 'summary'\ncaption = 'Means over replicates. Coverage is how often two stated errors reach the truth.{cut}'\n\
         rows = {}\nvalues = ['value', 'truth', 'bias', 'rmse', 'coverage', 'failures']\nlimit = {MAX_TABLE_ROWS}",
        names(frame, &keys)
    );
    (!rows.is_empty()).then(|| TableSpec::parse(&toml)).transpose()
}

/// Each quantity in a panel, the targets along it and the methods in colours.
pub fn plot(sources: &Sources) -> Result<Option<PlotSpec>> {
    let frame = sources.summary();
    let (Some(quantity), Some(bias)) = (frame.position("quantity"), frame.position("bias")) else {
        return Ok(None);
    };
    let mut groups = group_by(with_values(frame), &[quantity]);
    let has_truth = |rows: &Vec<&Row>| rows.iter().any(|row| !row.get(bias).is_blank());
    let shows_bias = groups.iter().any(has_truth);
    groups.retain(|rows| !shows_bias || has_truth(rows));
    groups.truncate(MAX_PLOTTED_QUANTITIES);
    let quantities: Vec<String> = groups.iter().map(|rows| rows[0].get(quantity).to_string()).collect();
    let rows = groups.concat();

    let varying = frame.distinguishing(&rows, &[quantity]);
    let (mut colour, mut along): (Vec<usize>, Vec<usize>) =
        varying.into_iter().partition(|column| frame.method_columns.contains(column));
    if along.is_empty() || group_by(rows.iter().copied(), &colour).len() > MAX_COLOURS {
        along.append(&mut colour);
    }
    if along.is_empty() {
        along.extend(frame.position("method_label"));
    }
    let words: Vec<String> =
        along.iter().map(|&column| frame.columns[column].replace("_label", "")).collect();
    let (y, what) = if shows_bias { ("'bias'\ny_lines = [0]", "Bias") } else { ("'value'", "The mean") };
    let cut =
        if rows.len() > MAX_PLOTTED_ROWS { " Only the first rows of summary.csv are shown." } else { "" };
    let toml = format!(
        "name = 'summary'\ncaption = '{what} over replicates, with two standard errors.{cut}'\nkind = 'scatter'\n\
         where = {{ quantity = {} }}\nx = {}\nx_label = {}\ny = {y}\ncolour = {}\nfacet = 'quantity'\nfree = 'y'\nlimit = {MAX_PLOTTED_ROWS}",
        json!(quantities),
        names(frame, &along),
        json!(words.join(", ")),
        names(frame, &colour),
    );
    (!rows.is_empty()).then(|| PlotSpec::parse(&toml)).transpose()
}
