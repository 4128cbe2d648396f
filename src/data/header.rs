//! Finding the header among a file's first rows, under any titles and comments.

use std::collections::HashSet;

use super::number::is_number;
use super::row::Row;

/// The header, and the rows around it.
pub struct Layout {
    /// Titles and the like, but no comments.
    pub above: Vec<Row>,
    pub header: Row,
    pub below: Vec<Row>,
}

/// Splits a file's first rows, of which none is blank. `None` if it has no header to offer.
///
/// The header is the first row that fills every column in use, except perhaps the leftmost.
pub fn locate(mut rows: Vec<Row>, last_comment: Option<&Row>) -> Option<Layout> {
    let used = columns_in_use(&rows);
    let at = match used.split_first() {
        Some((_, rest)) => {
            rows.iter().position(|row| rest.iter().all(|&column| !row.cell(column).is_empty()))?
        }
        None => usize::from(matches!(&rows[..], [title, header, _, ..]
            if header.line > title.line + 1 && !header.cells.iter().any(is_number))),
    };
    let mut below = rows.split_off(at);
    let first = below.first()?;
    let all_numbers = first.filled().all(|column| is_number(first.cell(column)));
    let header = if let Some(short) = rows.pop_if(|short| lacks_row_names(short, &below)) {
        Row { line: short.line, cells: std::iter::once("").chain(&short.cells).collect() }
    } else if let Some(gapped) = rows.pop_if(|above| lacks_one_name(above, first, &used)) {
        gapped
    } else if let Some(header) = last_comment.filter(|_| all_numbers).and_then(|row| uncomment(row, first)) {
        header
    } else {
        below.remove(0)
    };
    Some(Layout { above: rows, header, below })
}

/// The columns that most of the later rows fill; none if the file has a single column.
fn columns_in_use(rows: &[Row]) -> Vec<usize> {
    let wide: Vec<&Row> = rows.iter().filter(|row| row.filled().nth(1).is_some()).collect();
    let later = &wide[wide.len() / 2..];
    let mut times = vec![0; later.iter().map(|row| row.cells.len()).max().unwrap_or(0)];
    later.iter().flat_map(|row| row.filled()).for_each(|column| times[column] += 1);
    (0..times.len()).filter(|&column| 2 * times[column] > later.len()).collect()
}

/// Whether `short` is a header as R's `write.table` writes it, with no cell for the row names.
fn lacks_row_names(short: &Row, below: &[Row]) -> bool {
    let Some((first, rest)) = below.split_first() else { return false };
    let width = first.cells.len();
    let recurs = |column| rest.iter().any(|row| row.cell(column) == first.cell(column));
    let is_data = (0..width).any(|column| is_number(first.cell(column))) || (1..width).all(recurs);
    short.filled().count() + 1 == width
        && short.cells.len() + 1 == width
        && short.line + 1 == first.line
        && is_data
        && distinct(below, 0) == below.len()
}

/// Whether `above` is a header with a gap, so that `first`, which fills every column, is data.
fn lacks_one_name(above: &Row, first: &Row, used: &[usize]) -> bool {
    let gaps = |row: &Row| used.iter().filter(|&&column| row.cell(column).is_empty()).count();
    let under_a_name = |&column: &usize| !above.cell(column).is_empty() && is_number(first.cell(column));
    used.len() > 2
        && above.line + 1 == first.line
        && (gaps(above), gaps(first)) == (1, 0)
        && used.iter().any(under_a_name)
}

/// NumPy writes the header as a comment.
fn uncomment(comment: &Row, first: &Row) -> Option<Row> {
    let mut names: Vec<&str> = comment.cells.iter().map(|name| name.trim_start_matches('#')).collect();
    if let [only] = names[..] {
        names = only.split_whitespace().collect();
    }
    (names.len() == first.cells.len()).then(|| Row { line: comment.line, cells: names.into() })
}

/// The number of different cells in a column.
pub fn distinct(rows: &[Row], column: usize) -> usize {
    rows.iter().map(|row| row.cell(column)).collect::<HashSet<_>>().len()
}
