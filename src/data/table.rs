//! A file of any format as a header and a stream of rows that fit it.

use std::collections::HashSet;
use std::io::Read;

use super::format::{Declared, RowSource, TYPED_LINES, Types};
use super::header::{self, Layout};
use super::names::{composed, may_be_a_unit, means_index_level, means_row_names};
use super::number::{Marks, is_number};
use super::row::{Place, Row, Rows, quote};
use super::{DataFile, text, workbook};
use crate::error::Result;
use crate::numerics::checkpoint;

/// A file's layout is judged from so many rows, or fewer if they hold so many cells.
const SAMPLE_ROWS: usize = 1100;
const SAMPLE_CELLS: usize = 200_000;

/// A named column.
#[derive(Debug, Clone)]
pub struct Column {
    pub name: String,
    /// Its position in a row.
    pub index: usize,
    pub declared: Declared,
}

pub struct Table {
    pub place: Place,
    pub marks: Marks,
    pub header_line: u64,
    pub columns: Vec<Column>,
    /// The column of row names, as R and pandas write it.
    pub row_names: Option<Column>,
    /// Further levels of a pandas index that have no names.
    pub index_levels: Vec<Column>,
    /// The row just above the header, which may name a crosstab's columns.
    pub caption: Option<Row>,
    /// The first rows of data. There is at least one.
    pub sample: Vec<Row>,
    pub notes: Vec<String>,
    pub body: Body,
}

/// The rows under the header, checked against it.
pub struct Body {
    rows: Box<dyn Rows>,
    sampled: std::vec::IntoIter<Row>,
    place: Place,
    /// Whether the file opens with a comment, which settles what later `#` lines are.
    has_comments: bool,
    named: Vec<bool>,
    least_width: usize,
    has_gaps: bool,
}

/// A file whose first rows have been read, but not yet given a meaning.
pub struct Opened {
    pub source: RowSource,
    /// The first rows that are not blank.
    pub head: Vec<Row>,
    /// The last of any comments that open the file.
    last_comment: Option<Row>,
}

impl Opened {
    pub fn new(file: &DataFile, sheet: Option<&str>) -> Result<Self> {
        let mut source = source(file, sheet)?;
        let (head, last_comment) = read_head(source.rows.as_mut(), source.header.is_none())?;
        Ok(Self { source, head, last_comment })
    }
}

impl Table {
    pub fn new(Opened { source, head, last_comment }: Opened) -> Result<Self> {
        let RowSource { rows, place, marks, header, mut notes, types, .. } = source;
        if head.is_empty() && header.is_none() {
            return Err(place.error("the file is empty"));
        }
        let (sample, comments): (Vec<Row>, Vec<Row>) = head.into_iter().partition(|row| !row.is_comment());
        let Layout { mut above, header, below: mut sample } = match header {
            Some(header) => Layout { above: Vec::new(), header, below: sample },
            None => header::locate(sample, last_comment.as_ref())
                .ok_or_else(|| place.error("no row names every column; the file needs a header"))?,
        };
        if sample.is_empty() {
            return Err(place.error("the file has a header but no rows of data"));
        }
        if !above.is_empty() {
            notes.push(format!(
                "took {} {} as the header, and skipped what is above it",
                place.unit, header.line
            ));
        }
        if let [units, first, _, ..] = &sample[..]
            && units.filled().all(|index| may_be_a_unit(units.cell(index)) && is_number(first.cell(index)))
            && first.filled().all(|index| !is_number(first.cell(index)) || !units.cell(index).is_empty())
        {
            notes.push(format!(
                "left out {} {}, which holds only units or dashes",
                place.unit,
                sample.remove(0).line
            ));
        }
        let (mut columns, mut index_levels) = name_columns(&header, &sample, &place)?;
        declare(&mut columns, &types, &sample);
        let marks =
            marks.learn(sample.iter().flat_map(|row| columns.iter().map(|column| row.cell(column.index))));
        let least_width =
            columns.iter().chain(&index_levels).map(|column| column.index + 1).max().unwrap_or(0);
        let mut named = vec![false; least_width];
        columns.iter().chain(&index_levels).for_each(|column| named[column.index] = true);
        let row_names = (!index_levels.is_empty()).then(|| index_levels.remove(0));
        let mut sampled = sample.clone();
        sampled.extend(comments.into_iter().filter(|comment| comment.line > header.line));
        sampled.sort_by_key(|row| row.line);
        let body = Body {
            rows,
            sampled: sampled.into_iter(),
            place: place.clone(),
            has_comments: last_comment.is_some(),
            has_gaps: named.contains(&false),
            named,
            least_width,
        };
        sample.iter().try_for_each(|row| body.check(row))?;
        let (header_line, caption) = (header.line, above.pop());
        Ok(Self { place, marks, header_line, columns, row_names, index_levels, caption, sample, notes, body })
    }

    /// The sampled cells of a column.
    pub fn cells(&self, column: &Column) -> impl Iterator<Item = &str> {
        self.sample.iter().map(|row| row.cell(column.index))
    }

    /// Whether at least half of a column's sampled cells are numbers.
    pub fn is_numeric(&self, column: &Column) -> bool {
        2 * self.cells(column).filter(|cell| is_number(cell)).count() >= self.sample.len()
    }

    /// The number of different cells in a column's sample.
    pub fn distinct(&self, column: &Column) -> usize {
        header::distinct(&self.sample, column.index)
    }
}

impl Body {
    /// Visits every row of data in turn, holding only one.
    pub fn for_each(&mut self, mut visit: impl FnMut(&Row) -> Result<()>) -> Result<()> {
        let mut row = Row::default();
        loop {
            match self.sampled.next() {
                Some(sampled) => row = sampled,
                None if self.rows.advance(&mut row)? => {}
                None => return Ok(()),
            }
            if row.line.is_multiple_of(1 << 14) {
                checkpoint()?;
            }
            if row.is_comment() {
                if !self.has_comments && row.cells.len() > 1 && row.cells.len() == self.least_width {
                    let cause = "this could be a comment or a row of data; remove it, or its `#`";
                    return Err(self.place.at_line(row.line, cause));
                }
            } else if !row.is_blank() {
                self.check(&row)?;
                visit(&row)?;
            }
        }
    }

    fn check(&self, row: &Row) -> Result<()> {
        let (width, least) = (row.cells.len(), self.least_width);
        if width < least {
            let cause = format!(
                "the header has {least} cells, but the row that starts {} has {width}",
                quote(row.cell(0))
            );
            return Err(self.place.at_line(row.line, cause));
        }
        let from = if self.has_gaps { 0 } else { least };
        match (from..width).find(|&index| self.named.get(index) != Some(&true) && !row.cell(index).is_empty()) {
            None => Ok(()),
            Some(index) => Err(self.place.at_line(
                row.line,
                format!(
                    "{} is in column {}, which has no name in the header; name it, or quote a value that holds the separator",
                    quote(row.cell(index)),
                    index + 1
                ),
            )),
        }
    }
}

/// Tells the format from the contents, since extensions often mislead.
fn source(file: &DataFile, sheet: Option<&str>) -> Result<RowSource> {
    let mut magic = Vec::new();
    file.bytes()?.take(8).read_to_end(&mut magic).map_err(|cause| file.error(cause))?;
    match magic[..] {
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => workbook::open(file, sheet),
        _ if sheet.is_some() => Err(file.error("a sheet is named, but the file is not a workbook")),
        #[cfg(feature = "parquet")]
        [b'P', b'A', b'R', b'1', ..0x20, ..] => super::parquet::open(file),
        #[cfg(not(feature = "parquet"))]
        [b'P', b'A', b'R', b'1', ..0x20, ..] => {
            Err(file.error("this bayesbench was built without its `parquet` feature; save the file as CSV"))
        }
        [0x1f, 0x8b, ..] => {
            Err(file.error("the file is compressed, or is R's own format; unpack it, or save it as CSV"))
        }
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            Err(file.error("the encoding is UTF-32; save the file as UTF-8"))
        }
        _ => text::open(file, &magic),
    }
}

/// The first rows that are not blank, and the last of any comments that open the file. In such a
/// file later comments are passed over, since Stan's dense metric alone would fill the sample.
fn read_head(rows: &mut dyn Rows, may_open_with_comments: bool) -> Result<(Vec<Row>, Option<Row>)> {
    let (mut head, mut last_comment, mut row, mut cells) = (Vec::new(), None, Row::default(), 0);
    while head.len() < SAMPLE_ROWS && (cells < SAMPLE_CELLS || head.len() < 20) && rows.advance(&mut row)? {
        if head.is_empty() && may_open_with_comments && row.is_comment() {
            last_comment = Some(row.clone());
        } else if !(row.is_blank() || (last_comment.is_some() && row.is_comment())) {
            cells += row.cells.len();
            head.push(row.clone());
        }
    }
    Ok((head, last_comment))
}

/// Where a file has no types for its columns, one is text if all its numbers are quoted or stored as
/// text while another's are not. A file that quotes everything says nothing by it.
fn declare(columns: &mut [Column], types: &Types, sample: &[Row]) {
    match types {
        Types::Columns(types) => columns.iter_mut().for_each(|column| column.declared = types[column.index]),
        Types::TextCells(cells) if cells.is_empty() => {}
        Types::TextCells(cells) => {
            let has_bare_number = |column: &Column| {
                let is_bare =
                    |row: &&Row| row.line <= TYPED_LINES && !cells.contains(&(row.line, column.index));
                sample.iter().filter(is_bare).any(|row| is_number(row.cell(column.index)))
            };
            if columns.iter().any(has_bare_number) {
                let texts = columns.iter_mut().filter(|column| !has_bare_number(column));
                texts.for_each(|column| column.declared = Declared::Text);
            }
        }
    }
}

/// The named columns, and apart from them those of row names.
fn name_columns(header: &Row, sample: &[Row], place: &Place) -> Result<(Vec<Column>, Vec<Column>)> {
    let leftmost = sample.iter().take(1).chain([header]).filter_map(|row| row.filled().next()).min();
    let (mut columns, mut row_names, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
    for index in 0..header.cells.len() {
        // Spreadsheets wrap long names over several lines.
        let name = composed(&header.cell(index).replace(['\n', '\t'], " "));
        let is_first =
            means_row_names(&name) && row_names.is_empty() && (!name.is_empty() || Some(index) == leftmost);
        let continues = columns.is_empty() && !row_names.is_empty() && name.starts_with("Unnamed: ");
        if is_first || continues || means_index_level(&name) {
            row_names.push(Column { name, index, declared: Declared::Nothing });
        } else if name.contains(char::is_control) {
            return Err(
                place.at_line(header.line, format!("the name {} holds a control character", quote(&name)))
            );
        } else if !name.is_empty() {
            if !seen.insert(name.clone()) {
                let cause =
                    format!("two columns are named {}; the header must name each column once", quote(&name));
                return Err(place.at_line(header.line, cause));
            }
            columns.push(Column { name, index, declared: Declared::Nothing });
        }
    }
    if columns.is_empty() {
        return Err(place.at_line(header.line, "the header names no column of data"));
    }
    Ok((columns, row_names))
}
