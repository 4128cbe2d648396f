//! Reading a crosstab whose rows or columns nest several factors. Its totals are checked and left out.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::aligned;
use super::names::{composed, folded, may_mean_total, means_total};
use super::nesting::Nesting;
use super::row::{Place, Row, quote};
use super::table::Opened;
use super::tally::{MAX_CELLS, Tally};
use crate::error::Result;

/// The most kinds of total, each of which takes a pass over the cells.
const MAX_MARGINS: usize = 64;

/// A row's or a column's label for each factor, with `None` where it sums over that factor.
type Labels<'a> = Vec<Option<&'a str>>;

struct Cell<'a> {
    labels: Labels<'a>,
    count: f64,
    line: u64,
}

/// The counts, if the file is laid out as such a crosstab. If it is not, nothing more is read of it.
pub fn tally(opened: &mut Opened, stated: bool) -> Result<Option<Tally>> {
    let Some((rows, nesting)) = read_rows(opened, stated)? else { return Ok(None) };
    let (Nesting { sides, mut heads, columns, body, is_pivot }, place) = (nesting, &opened.source.place);
    // pandas heads the columns with what was summed, which is no factor.
    let depth = heads.len();
    heads.retain(|(name, row)| {
        let labels: HashSet<&str> =
            columns.clone().map(|column| rows[*row].cell(column)).filter(|label| !label.is_empty()).collect();
        labels.len() > 1 || (depth == 1 && !name.is_empty())
    });
    let side = |row| sides.iter().map(|(_, column)| label(row, *column)).collect();
    let head = |column| heads.iter().map(|(_, row)| label(&rows[*row], column)).collect();
    let (mut down, mut across) = (nest(rows[body..].iter().map(side)), nest(columns.clone().map(head)));
    if down.iter().chain(&across).flatten().any(Option::is_none) {
        // pandas's margins. Where there are no other totals, `All` may be a true level.
        down.iter_mut()
            .chain(&mut across)
            .flatten()
            .for_each(|label| _ = label.take_if(|label| *label == "All"));
    }
    let (mut cells, mut totals) = (Vec::new(), Vec::new());
    for (row, side) in rows[body..].iter().zip(&down) {
        if let Some(stray) =
            row.filled().find(|&at| !columns.contains(&at) && sides.iter().all(|(_, side)| *side != at))
        {
            return Err(place.at_line(
                row.line,
                format!("{} lies outside the crosstab; remove it", quote(row.cell(stray))),
            ));
        }
        for (column, head) in columns.clone().zip(&across) {
            let labels = [side.as_slice(), head].concat();
            let is_total = labels.contains(&None);
            let count = match row.cell(column) {
                "" if is_total => continue,
                "" if is_pivot => 0.0,
                cell => opened
                    .source
                    .marks
                    .count(cell)
                    .map_err(|cause| place.at_cell(row.line, &named(head), cause))?,
            };
            if is_total { &mut totals } else { &mut cells }.push(Cell { labels, count, line: row.line });
        }
    }
    let names = factor_names(&sides, &heads);
    let tally = add_up(&names, &cells, place)?;
    check_totals(&cells, &totals, place)?;
    let listed: Vec<String> = names.iter().map(|name| quote(name)).collect();
    let but = if totals.is_empty() { "" } else { ", and left out its totals, which add up" };
    opened.source.notes.push(format!("read a crosstab of {}{but}", listed.join(" by ")));
    Ok(Some(tally))
}

fn read_rows(Opened { source, head, .. }: &mut Opened, stated: bool) -> Result<Option<(Vec<Row>, Nesting)>> {
    let printed = source.printed.as_deref().and_then(aligned::cut);
    if let Some(found) =
        printed.and_then(|rows| Nesting::find(&rows, stated, true).map(|nesting| (rows, nesting)))
    {
        return Ok(Some(found));
    }
    let mut rows: Vec<Row> =
        source.header.iter().chain(&*head).filter(|row| !row.is_comment()).cloned().collect();
    let Some(nesting) = Nesting::find(&rows, stated, false) else { return Ok(None) };
    let mut row = Row::default();
    loop {
        if (rows.len() - nesting.body) * nesting.columns.len() > 2 * MAX_CELLS {
            return Err(source.place.error(format!("the crosstab passes the limit of {MAX_CELLS} cells")));
        } else if !source.rows.advance(&mut row)? {
            return Ok(Some((rows, nesting)));
        } else if !row.is_blank() && !row.is_comment() {
            rows.push(row.clone());
        }
    }
}

fn label(row: &Row, column: usize) -> &str {
    unquoted(row.cell(column))
}

/// R's `format` leaves its own quotation marks within a cell, and `write.table` escapes them with backslashes.
fn unquoted(cell: &str) -> &str {
    let escaped = || Some(cell.strip_prefix('\\')?.split_once("\\\"")?.0);
    cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).or_else(escaped).unwrap_or(cell)
}

/// Blanks before a label repeat the labels of the entry before. Blanks after one mark a total.
fn nest<'a>(entries: impl Iterator<Item = Vec<&'a str>>) -> Vec<Labels<'a>> {
    let mut nested: Vec<Labels<'a>> = Vec::new();
    for entry in entries {
        let first = entry.iter().position(|label| !label.is_empty()).unwrap_or(0);
        let before = |depth: usize| nested.last().map_or(Some(""), |labels| labels[depth]);
        let read = |(depth, &label): (usize, &&'a str)| {
            let ends_early = entry.get(depth + 1).is_some_and(|next| next.is_empty());
            // A spreadsheet's subtotal is `north Total`.
            let subtotal =
                |group: &&str| label.strip_prefix(group).is_some_and(|rest| folded(rest) == "total");
            match label {
                _ if depth < first => before(depth),
                _ if label.is_empty() || means_total(label) => None,
                _ if ends_early => {
                    before(depth).filter(subtotal).or((!may_mean_total(label)).then_some(label))
                }
                _ => Some(label),
            }
        };
        let labels = entry.iter().enumerate().map(read).collect();
        nested.push(labels);
    }
    nested
}

fn named(labels: &Labels<'_>) -> String {
    let labels: Vec<&str> = labels.iter().map(|label| label.unwrap_or("total")).collect();
    if labels.is_empty() { "count".to_owned() } else { labels.join(", ") }
}

/// Factors that the file does not name are `row`, `column`, `column2` and so on.
fn factor_names(sides: &[(String, usize)], heads: &[(String, usize)]) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for (default, factors) in [("row", sides), ("column", heads)] {
        for (position, (name, _)) in factors.iter().enumerate() {
            let is_unnamed = ["", "Row Labels", "Column Labels"].contains(&name.as_str());
            let mut name = if is_unnamed {
                default.to_owned()
            } else {
                composed(&unquoted(name).replace(char::is_control, " "))
            };
            while names.contains(&name) {
                name += &(position + 1).to_string();
            }
            names.push(name);
        }
    }
    names
}

fn add_up(names: &[String], cells: &[Cell<'_>], place: &Place) -> Result<Tally> {
    let (mut tally, mut seen) = (Tally::new(names.iter().cloned(), place), HashSet::new());
    for Cell { labels, count, line } in cells {
        if !seen.insert(labels) {
            let cause = format!(
                "the cell {} appears twice; give each factor its own column, as a pivot table's tabular form does",
                quote(&named(labels))
            );
            return Err(place.at_line(*line, cause));
        }
        tally.add(labels.iter().flatten().copied(), *line, *count)?;
    }
    if cells.is_empty() { Err(place.error("the crosstab holds nothing but totals")) } else { Ok(tally) }
}

/// A total that does not add up may be a level, or a row whose label is missing, so it cannot be left out.
fn check_totals(cells: &[Cell<'_>], totals: &[Cell<'_>], place: &Place) -> Result<()> {
    let mut margins: BTreeMap<Vec<bool>, Vec<&Cell<'_>>> = BTreeMap::new();
    for total in totals {
        margins.entry(total.labels.iter().map(Option::is_some).collect()).or_default().push(total);
    }
    if margins.len() > MAX_MARGINS {
        return Err(place
            .error(format!("the crosstab passes the limit of {MAX_MARGINS} kinds of total; remove them")));
    }
    for (kept, totals) in margins {
        let mut sums: HashMap<Labels<'_>, f64> = HashMap::new();
        for cell in cells {
            let labels = cell.labels.iter().zip(&kept).map(|(label, kept)| label.filter(|_| *kept));
            *sums.entry(labels.collect()).or_default() += cell.count;
        }
        for Cell { labels, count, line } in totals {
            let sum = sums.get(labels).copied().unwrap_or(0.0);
            if sum != *count {
                let cause = format!(
                    "{} reads as one of the totals, but is {count} where its cells add up to {sum}; correct or remove it, \
                     or give each factor its own column and each row its labels",
                    quote(&named(labels))
                );
                return Err(place.at_line(*line, cause));
            }
        }
    }
    Ok(())
}
