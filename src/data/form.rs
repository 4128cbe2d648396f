//! Telling the three forms of a contingency table apart: counts, one row a case, and a crosstab.

use std::collections::HashSet;

use super::format::Declared;
use super::names::{may_mean_counts, may_mean_row_names, means_counts, means_index_level, means_total};
use super::number::is_number;
use super::row::{Row, quote};
use super::table::{Column, Table};
use super::{DataFile, find_name};
use crate::error::{Result, unknown_name};

/// From so many rows, a column with no repeats is taken to name the rows.
const ROWS_TO_JUDGE: usize = 8;
/// With more values than this, a column of numbers is unlikely to be a factor's codes.
const MOST_CODES: usize = 12;
const CHOOSE: &str = "set `--count` (in an experiment, `count`) to";

pub enum Form {
    /// A row for each cell with its count, or for each case with none.
    Long { factors: Vec<Column>, count: Option<Column> },
    /// A row for each level of one factor, and a column for each level of the other.
    Crosstab { labels: Column, columns: Vec<Column> },
}

/// The form that `count` states (a column, `none` or `crosstab`), or else that the sample shows.
pub fn detect(file: &DataFile, table: &mut Table, count: Option<&str>) -> Result<Form> {
    let names: Vec<&str> = table.columns.iter().map(|column| column.name.as_str()).collect();
    if let Some(name) = names
        .iter()
        .find(|name| name.to_lowercase().starts_with("structural") && name.to_lowercase().contains("zero"))
    {
        return Err(table
            .place
            .error(format!("column {} marks structural zeros, which are not supported", quote(name))));
    }
    let Some(stated) = count else { return infer(file, table) };
    match (find_name(stated, &names), stated) {
        (Some(position), _) => long(table, Some(position)),
        (None, "none") => long(table, None),
        (None, "crosstab") => crosstab(table).ok_or_else(|| {
            table.place.error("a crosstab needs a column of labels and two or more of counts")
        }),
        (None, _) => Err(table.place.error(unknown_name("column", stated, names))),
    }
}

fn infer(file: &DataFile, table: &mut Table) -> Result<Form> {
    let is_count = |column: &Column| {
        let is_factor = column.declared != Declared::Nothing && cells_repeat(table, column, &table.columns);
        (means_counts(&column.name)
            && table.cells(column).any(is_number)
            && !(is_factor && has_few_values(table, column)))
            || (may_mean_counts(&column.name) && table.is_numeric(column) && !is_factor)
    };
    let candidates: Vec<usize> =
        (0..table.columns.len()).filter(|&at| is_count(&table.columns[at])).collect();
    let name = |at: usize| quote(&table.columns[at].name);
    let doubt = match candidates[..] {
        [] => None,
        [first, second, ..] => Some(format!(
            "both {} and {} could hold the counts; {CHOOSE} one of them",
            name(first),
            name(second)
        )),
        [only] if may_be_a_factor(table, only) => Some(format!(
            "{} could hold counts or a factor's levels; {CHOOSE} its name, to `none` for one row a case, or to `crosstab`",
            name(only)
        )),
        [only] => {
            let form = long(table, Some(only))?;
            warn_of_a_factor(file, table, &form);
            return Ok(form);
        }
    };
    if let Some(doubt) = doubt {
        return Err(table.place.error(doubt));
    }
    if let Some(form) = crosstab(table)
        && is_crosstab(table, &form)?
    {
        return Ok(form);
    }
    let form = long(table, None)?;
    if let Form::Long { factors, .. } = &form
        && let Some(column) = factors.iter().rev().find(|column| may_hold_counts(table, column, factors))
    {
        return Err(table.place.error(format!(
            "no column is named count, Freq, n or weight, but {} looks like counts or measurements; {CHOOSE} \
             its name, to `none` if it is a factor and each row is one case, or to `crosstab`",
            quote(&column.name)
        )));
    }
    Ok(form)
}

/// A table of counts lists each cell once. Where cells repeat, the counts may be a factor such as a weight class.
fn warn_of_a_factor(file: &DataFile, table: &Table, form: &Form) {
    if let Form::Long { factors, count: Some(column) } = form
        && cells_repeat(table, column, factors)
        && (has_few_values(table, column) || !means_counts(&column.name))
    {
        file.warn(format!(
            "took {} as counts, but the same cells recur in several rows, so it may be a factor; {CHOOSE} `none` \
             if each row is one case, or to its name if it holds counts",
            quote(&column.name)
        ));
    }
}

fn has_few_values(table: &Table, column: &Column) -> bool {
    table.distinct(column) <= MOST_CODES.min(table.sample.len() / 2)
}

/// Whether two sampled rows agree in all the factors but `column`, and any that number the rows.
fn cells_repeat(table: &Table, column: &Column, factors: &[Column]) -> bool {
    let is_factor = |other: &&Column| {
        other.index != column.index && !(is_row_number(table, other) && names_rows(table, other, false))
    };
    let others: Vec<&Column> = factors.iter().filter(is_factor).collect();
    let mut seen = HashSet::new();
    !table
        .sample
        .iter()
        .all(|row: &Row| seen.insert(others.iter().map(|other| row.cell(other.index)).collect::<Vec<_>>()))
}

/// `N` may be nitrogen, coded 0 and 1, or the "no" column of a crosstab beside `Y`.
fn may_be_a_factor(table: &Table, position: usize) -> bool {
    let column = &table.columns[position];
    let beside_yes =
        table.columns.iter().any(|other| other.name.eq_ignore_ascii_case("y") && table.is_numeric(other));
    let coded =
        table.distinct(column) == 2 && table.cells(column).all(|cell| ["0", "1", "2"].contains(&cell));
    column.name.eq_ignore_ascii_case("n")
        && ((coded && column.name == "N") || (beside_yes && table.columns.len() <= 3))
}

/// Whether a column of numbers has too many values for codes, or the other columns never repeat.
fn may_hold_counts(table: &Table, column: &Column, factors: &[Column]) -> bool {
    let values = table.distinct(column);
    let are_short_codes =
        values <= 2 && table.sample.len() > 16 && table.cells(column).all(|cell| cell.len() == 1);
    table.is_numeric(column)
        && ((values > MOST_CODES && column.declared == Declared::Nothing)
            || (!are_short_codes && !cells_repeat(table, column, factors)))
}

/// The labels are the one column of text, or else the first column.
fn crosstab(table: &Table) -> Option<Form> {
    let mut columns = table.columns.clone();
    let texts: Vec<usize> = (0..columns.len()).filter(|&at| !table.is_numeric(&columns[at])).collect();
    let labels = match (&texts[..], &table.row_names) {
        (&[only], _) => columns.remove(only),
        (_, Some(row_names)) => row_names.clone(),
        (_, None) => columns.remove(0),
    };
    (columns.len() >= 2).then_some(Form::Crosstab { labels, columns })
}

/// A crosstab and cases with names and coded levels look alike, but codes repeat and counts do not.
fn is_crosstab(table: &Table, form: &Form) -> Result<bool> {
    let Form::Crosstab { labels, columns } = form else { return Ok(false) };
    let rows = table.sample.len();
    if table.distinct(labels) < rows || !columns.iter().all(|column| table.is_numeric(column)) {
        return Ok(false);
    }
    let heads: Option<Vec<f64>> = columns.iter().map(|column| column.name.parse().ok()).collect();
    if !labels.name.is_empty() && heads.is_some_and(|heads| !heads.is_sorted_by(|a, b| a < b)) {
        let cause =
            format!("this looks like a row of data; add a header, or {CHOOSE} `crosstab` if it is one");
        return Err(table.place.at_line(table.header_line, cause));
    }
    let coded = columns.iter().filter(|column| rows >= 4 && 2 * table.distinct(column) <= rows).count();
    let numbered = table.is_numeric(labels) || may_mean_row_names(&labels.name);
    if coded == 0 || (!numbered && (coded < columns.len() || rows < ROWS_TO_JUDGE)) {
        Ok(true)
    } else if numbered && coded == columns.len() && rows >= ROWS_TO_JUDGE {
        Ok(false)
    } else {
        Err(table.place.error(format!(
            "the file could be a crosstab or a list of cases or cells; {CHOOSE} `crosstab`, to `none` for one \
             row a case, or to the column of counts"
        )))
    }
}

fn long(table: &mut Table, count: Option<usize>) -> Result<Form> {
    let mut factors = table.columns.clone();
    let count = count.map(|position| factors.remove(position));
    if let Some(column) = factors.iter().find(|column| is_number(&column.name)).filter(|_| count.is_none()) {
        let cause = format!(
            "the column name {} is a number; add a header that names the columns",
            quote(&column.name)
        );
        return Err(table.place.at_line(table.header_line, cause));
    }
    let rows = table.sample.len();
    let mut left_out = Vec::new();
    let has_no_factor = factors.is_empty();
    for column in table.row_names.iter().chain(&table.index_levels) {
        if let Some(row) = table.sample.iter().find(|row| means_total(row.cell(column.index))) {
            return Err(table.place.at_line(row.line, "this is a row of totals; remove it"));
        }
        let indexes_cases = count.is_none() && means_index_level(&column.name);
        if has_no_factor {
            let name =
                if factors.is_empty() { "row".to_owned() } else { format!("row{}", factors.len() + 1) };
            factors.push(Column { name, ..*column });
        } else if table.is_numeric(column) || table.distinct(column) == rows || indexes_cases {
            left_out.push(format!("left out column {}, which holds row names", column.index + 1));
        } else {
            let cause = format!("column {} holds levels but has no name; name it", column.index + 1);
            return Err(table.place.at_line(table.header_line, cause));
        }
    }
    // A factor with a level for each row is determined by nothing and determines everything.
    while factors.len() > 1
        && let Some(position) = factors.iter().position(|column| names_rows(table, column, count.is_some()))
    {
        let column = factors.remove(position);
        let names_cases =
            count.is_none() && table.cells(&column).all(|cell| cell.starts_with(char::is_alphabetic));
        if !is_row_number(table, &column) && !names_cases {
            return Err(table.place.error(format!(
                "column {} differs in every row, so it is no factor; remove it, or {CHOOSE} its name if it holds the counts",
                quote(&column.name)
            )));
        }
        left_out.push(format!("left out column {}, which names the rows", quote(&column.name)));
    }
    if factors.is_empty() {
        return Err(table.place.error("the file has counts but no factor to classify them"));
    }
    table.notes.extend(left_out);
    Ok(Form::Long { factors, count })
}

fn names_rows(table: &Table, column: &Column, has_counts: bool) -> bool {
    let rows = table.sample.len();
    let least = if is_row_number(table, column) && has_counts { 4 } else { ROWS_TO_JUDGE };
    rows >= least && table.distinct(column) == rows
}

/// R calls the row names `X` when it reads them back.
fn is_row_number(table: &Table, column: &Column) -> bool {
    may_mean_row_names(&column.name) || (column.name == "X" && table.is_numeric(column))
}
