//! Recognising a crosstab whose rows or columns nest several factors, as `ftable` and pivot tables print it.
//!
//! ```text
//!              dose  low high        the columns' factors, each with its levels
//! site  cured                        the rows' factors
//! north no            17    7        a blank label repeats the one above
//!       yes           10   11
//! ```

use std::collections::HashSet;
use std::ops::Range;

use super::header::distinct;
use super::names::{may_mean_counts, may_mean_row_names, means_row_names, means_total};
use super::number::is_number;
use super::row::Row;

/// The most factors across the top, and the most down the side.
const MAX_NESTING: usize = 12;
/// The table must start within so many rows.
const MOST_ROWS_ABOVE: usize = 24;

/// Where a crosstab's parts lie among a file's rows.
pub struct Nesting {
    /// The rows' factors, each with the position of its labels.
    pub sides: Vec<(String, usize)>,
    /// The columns' factors, each with the row of its labels. A name may be empty.
    pub heads: Vec<(String, usize)>,
    /// The positions of the counts.
    pub columns: Range<usize>,
    /// The first row of counts.
    pub body: usize,
    /// Whether it is a spreadsheet's pivot table, which leaves a cell with no cases empty.
    pub is_pivot: bool,
}

impl Nesting {
    /// The layout that the rows clearly have. Less is needed if the user has `stated` that it is a crosstab.
    pub fn find(rows: &[Row], stated: bool, is_printed: bool) -> Option<Self> {
        let wide = || rows.iter().filter(|row| row.filled().nth(1).is_some());
        let left = wide().filter_map(|row| row.filled().next()).min()?;
        let right = 1 + wide().skip(wide().count() / 2).filter_map(|row| row.filled().last()).max()?;
        let grid = Grid { rows, left, right };
        let starts = || 0..MOST_ROWS_ABOVE.min(rows.len() - 1);
        let found = starts().find_map(|at| grid.under_names(at, is_printed)).or_else(|| {
            // The counts of a table with no factor across the top may have no name.
            let is_header = |&at: &usize| {
                (left..(right - 1).min(left + 3)).all(|column| !rows[at].cell(column).is_empty())
                    && !is_pivot_caption(rows[at].cell(left))
            };
            grid.under_header(starts().find(is_header)?, stated)
        })?;
        (found.sides.len().max(found.heads.len()) <= MAX_NESTING).then_some(found)
    }
}

struct Grid<'a> {
    rows: &'a [Row],
    left: usize,
    right: usize,
}

impl Grid<'_> {
    /// The layout in which row `at` holds the names of the rows' factors and nothing else.
    fn under_names(&self, at: usize, is_printed: bool) -> Option<Nesting> {
        let (names, first) = (&self.rows[at], &self.rows[at + 1]);
        let labels = self.left..self.left + names.filled().count();
        let has_spacer = first.cell(labels.end).is_empty() && self.is_spacer(at + 1, labels.end);
        let columns = labels.end + usize::from(has_spacer)..self.right;
        let is_head = |row: &Row| {
            row.filled().filter(|&column| column < columns.start).count() <= 1
                && !row.cell(columns.start).is_empty()
        };
        let top = at - self.rows[..at].iter().rev().take_while(|row| is_head(row)).count();
        let (innermost, outer) = self.rows[top..at].split_last()?;
        // An outer factor's labels span several columns, so a row of counts does not pass for them.
        let spans = |row: &Row| {
            (columns.start + 1..columns.end)
                .any(|column| ["", row.cell(column - 1)].contains(&row.cell(column)))
        };
        // With one factor each way, this could be a plain crosstab whose first row has no counts.
        let is_clear = has_spacer || is_printed || labels.len() > 1 || !outer.is_empty();
        let fits = names.filled().eq(labels.clone())
            && labels.clone().all(|column| !first.cell(column).is_empty() && !is_number(names.cell(column)))
            && columns.len() >= 2
            && columns.clone().any(|column| is_number(first.cell(column)))
            && !innermost.cell(columns.start + 1).is_empty()
            && outer.iter().all(spans)
            && self.are_titles(top);
        let name = |row: &Row| {
            row.filled()
                .find(|&column| column < columns.start)
                .map_or("", |column| row.cell(column))
                .to_owned()
        };
        (fits && is_clear).then(|| Nesting {
            sides: labels.map(|column| (names.cell(column).to_owned(), column)).collect(),
            heads: (top..at).map(|row| (name(&self.rows[row]), row)).collect(),
            columns: columns.clone(),
            body: at + 1,
            is_pivot: false,
        })
    }

    /// The layout in which row `at` holds the names of the rows' factors beside the columns' labels.
    fn under_header(&self, at: usize, stated: bool) -> Option<Nesting> {
        let (header, body) = (&self.rows[at], &self.rows[at + 1..]);
        let caption = self.rows[..at].iter().rposition(|row| is_pivot_caption(row.cell(self.left)));
        let spacer = (self.left + 1..self.right).find(|&column| self.is_spacer(at + 1, column));
        let spacer = spacer.filter(|&column| !header.cell(column).is_empty() && column + 2 < self.right);
        let over = caption.and_then(|row| self.rows[row].filled().nth(1));
        let end = over.or(spacer).or_else(|| self.end_of_labels(body, stated || caption.is_some()))?;
        let (labels, columns) = (self.left..end, end + usize::from(spacer == Some(end))..self.right);
        if labels.is_empty() || columns.is_empty() || labels.len() > MAX_NESTING {
            return None;
        }
        let mut sides: Vec<_> =
            labels.clone().map(|column| (header.cell(column).to_owned(), column)).collect();
        // R's compact form ends the names with both directions' at once, as `cured | dose`.
        let corner = header.cell(end - 1).split_once(['|', '\\']).filter(|_| columns.len() > 1);
        let names_at = spacer.filter(|&column| column == end).or(corner.map(|_| end - 1));
        let mut heads: Vec<(String, usize)> = match (caption.zip(over), names_at) {
            (Some((row, over)), _) => (row + 1..=at)
                .zip(over..)
                .map(|(head, name)| (self.rows[row].cell(name).to_owned(), head))
                .collect(),
            (None, Some(column)) => {
                let above = self.rows[..at].iter().rev().take_while(|row| row.filled().next() == names_at);
                (at - above.count()..=at).map(|row| (self.rows[row].cell(column).to_owned(), row)).collect()
            }
            (None, None) => Vec::from_iter((columns.len() > 1).then(|| (String::new(), at))),
        };
        if let (Some((side, head)), Some(innermost)) =
            (corner.filter(|_| over.is_none() && spacer != Some(end)), heads.last_mut())
        {
            (sides[labels.len() - 1].0, innermost.0) = (side.trim().to_owned(), head.trim().to_owned());
        }
        let is_marked = over.is_some() || spacer == Some(end);
        let top = caption.or(heads.first().map(|(_, row)| *row)).unwrap_or(at);
        let is_row_number = |name: &str| may_mean_row_names(name) && !name.eq_ignore_ascii_case("no");
        let is_count = |column| may_mean_counts(header.cell(column)) || is_row_number(header.cell(column));
        let is_numeric =
            |column| body.iter().all(|row| row.cell(column).is_empty() || is_number(row.cell(column)));
        // Codes repeat more than counts do. A list of cases seldom has each combination of labels just once.
        let is_coded =
            |column, is_complete| distinct(body, column) <= if is_complete { 2 } else { body.len() / 2 };
        let fits = (is_marked || self.are_titles(top))
            && sides.iter().all(|(name, _)| !means_row_names(name))
            && (caption.is_some() || stated || columns.len() == 1 || !columns.clone().any(is_count))
            && (is_marked
                || columns.len() == 1
                || columns.clone().all(|column| !header.cell(column).is_empty()));
        let is_nested = || match shape(body, labels.clone()) {
            Some(Shape { is_outline: true, is_complete }) if is_complete || caption.is_some() || stated => {
                true
            }
            Some(Shape { is_complete, .. }) => {
                columns.len() > 1
                    && (stated
                        || columns.clone().all(|column| is_numeric(column) && !is_coded(column, is_complete)))
            }
            None => false,
        };
        let is_clear = is_marked || (labels.len() > 1 && is_nested());
        (fits && is_clear).then_some(Nesting {
            sides,
            heads,
            columns,
            body: at + 1,
            is_pivot: caption.is_some(),
        })
    }

    /// Past the last column of words; or, if labels are to be expected, past the numbers that complete them.
    fn end_of_labels(&self, body: &[Row], expected: bool) -> Option<usize> {
        let has_words = |&column: &usize| {
            2 * body.iter().filter(|row| is_number(row.cell(column)) || row.cell(column).is_empty()).count()
                <= body.len()
        };
        let blanks = body.iter().filter_map(|row| row.filled().next()).max()?;
        let least = 1 + (self.left..self.right).rfind(has_words).unwrap_or(self.left).max(blanks);
        let completes = |&end: &usize| shape(body, self.left..end).is_some_and(|shape| shape.is_complete);
        let further =
            (least..self.right.min(self.left + MAX_NESTING)).take_while(|_| expected).find(completes);
        Some(further.filter(|_| shape(body, self.left..least).is_none()).unwrap_or(least))
    }

    fn is_spacer(&self, from: usize, column: usize) -> bool {
        self.rows[from..].iter().all(|row| row.cell(column).is_empty())
    }

    /// Whether the rows above `top` are too narrow to be part of the table.
    fn are_titles(&self, top: usize) -> bool {
        self.rows[..top].iter().all(|row| row.filled().count() <= 2 && row.cell(self.right - 1).is_empty())
    }
}

/// The corner of a pivot table, as Excel, LibreOffice and Google Sheets word it.
fn is_pivot_caption(cell: &str) -> bool {
    let cell = cell.to_lowercase();
    ["sum of ", "count of ", "counta of ", "sum - ", "count - "].iter().any(|start| cell.starts_with(start))
}

struct Shape {
    /// Whether a label that repeats is always left blank.
    is_outline: bool,
    /// Whether every combination of labels has its row.
    is_complete: bool,
}

/// How rows are labelled, if each has labels of its own and every factor's levels recur.
fn shape(body: &[Row], labels: Range<usize>) -> Option<Shape> {
    let (mut path, mut paths) = (vec![""; labels.len()], HashSet::new());
    let (mut has_blanks, mut has_repeats) = (false, false);
    for row in body {
        let cells: Vec<&str> = labels.clone().map(|column| row.cell(column)).collect();
        let first = cells.iter().position(|cell| !cell.is_empty())?;
        has_blanks |= first > 0;
        has_repeats |= first + 1 < cells.len() && cells[first] == path[first];
        path[first..].copy_from_slice(&cells[first..]);
        let is_total = path.iter().any(|label| label.is_empty() || means_total(label));
        if !is_total && !paths.insert(path.clone()) {
            return None;
        }
    }
    let sizes: Vec<usize> = (0..labels.len())
        .map(|depth| paths.iter().map(|path| path[depth]).collect::<HashSet<_>>().len())
        .collect();
    let is_complete = sizes.iter().copied().fold(1, usize::saturating_mul) == paths.len();
    (labels.len() == 1 || sizes.iter().all(|&size| size < paths.len()))
        .then_some(Shape { is_outline: has_blanks && !has_repeats, is_complete })
}
