//! Delimited text: its encoding, line ends and separator.

use std::collections::HashSet;
use std::io::{self, Cursor, Read};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::DataFile;
use super::format::{RowSource, TYPED_LINES, Types};
use super::number::{Marks, is_number};
use super::row::{Place, Row, Rows};
use crate::error::Result;

/// How much of a file is searched for its separator.
const HEAD_BYTES: u64 = 1 << 22;
const HEAD_ROWS: usize = 100;
/// In order of preference. Commas come late because numbers may hold them.
const SEPARATORS: [u8; 4] = *b"\t;|,";
/// The separator of a file with one column: a byte that text does not hold.
const NO_SEPARATOR: u8 = 0x1f;

pub fn open(file: &DataFile, magic: &[u8]) -> Result<RowSource> {
    let place = Place { file: file.name().to_owned(), unit: "line" };
    let decoded = DecodeReaderBytesBuilder::new()
        .encoding(unmarked_utf16(magic))
        .utf8_passthru(true)
        .strip_bom(true)
        .build(file.bytes()?);
    let mut input = UnixLines { input: decoded, after_return: false };
    let mut head = Vec::new();
    input.by_ref().take(HEAD_BYTES).read_to_end(&mut head).map_err(|cause| place.error(cause))?;
    if head.iter().take(4096).filter(|byte| matches!(byte, 1..=8 | 14..=25)).count() > 2 {
        return Err(place.error("the file is not text, a spreadsheet or Parquet; save it as CSV"));
    }
    let separator = match head[..] {
        [b's', b'e', b'p', b'=', separator, b'\n', ..] => {
            head.drain(..5);
            separator
        }
        _ => find_separator(&head, &place),
    };
    let marks = match separator {
        b',' => Marks::POINT,
        b';' => Marks::LIKELY_COMMA,
        _ => Marks::LIKELY_POINT,
    };
    let types = Types::TextCells(quoted_cells(&head, separator));
    let may_be_printed = [b' ', NO_SEPARATOR].contains(&separator) && (head.len() as u64) < HEAD_BYTES;
    let printed = may_be_printed
        .then(|| String::from_utf8(head.clone()).ok().or_else(|| decode_legacy(&head)))
        .flatten();
    let rows = Box::new(Lines::new(Cursor::new(head).chain(input), separator, place.clone()));
    Ok(RowSource { rows, place, marks, header: None, notes: Vec::new(), types, printed })
}

/// The cells that are quoted though they hold no separator, as R quotes a factor's levels.
fn quoted_cells(head: &[u8], separator: u8) -> HashSet<(u64, usize)> {
    let (mut cells, mut line, mut row_line, mut index) = (HashSet::new(), 1, 1, 0);
    let (mut in_quotes, mut needs_quotes, mut previous) = (false, false, b'\n');
    for &byte in head {
        match byte {
            _ if line > TYPED_LINES => break,
            b'"' => {
                in_quotes = !in_quotes;
                if !in_quotes && !std::mem::take(&mut needs_quotes) {
                    cells.insert((row_line, index));
                }
            }
            b'\n' if in_quotes => line += 1,
            b'\n' => (line, row_line, index) = (line + 1, line + 1, 0),
            _ if byte != separator => {}
            _ if in_quotes => needs_quotes = true,
            _ => index += usize::from(separator != b' ' || !matches!(previous, b' ' | b'\n')),
        }
        previous = byte;
    }
    cells
}

/// UTF-16 without a byte-order mark shows in the zero byte of every ASCII character.
fn unmarked_utf16(magic: &[u8]) -> Option<&'static Encoding> {
    match magic {
        [1..=127, 0, 1..=127, 0, ..] => Some(UTF_16LE),
        [0, 1..=127, 0, 1..=127, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// The separator that gives the longest run of rows of one width.
fn find_separator(head: &[u8], place: &Place) -> u8 {
    let split = |separator| {
        let (mut lines, mut row, mut rows) =
            (Lines::new(head, separator, place.clone()), Row::default(), vec![]);
        while rows.len() < HEAD_ROWS && lines.advance(&mut row).unwrap_or(false) {
            if !row.is_blank() && !row.is_comment() {
                rows.push(row.clone());
            }
        }
        rows
    };
    let whole = split(NO_SEPARATOR);
    if is_one_column_with_decimal_commas(&whole) {
        return NO_SEPARATOR;
    }
    let longest_run = |rows: &[Row]| {
        let runs = rows.chunk_by(|a, b| a.cells.len() == b.cells.len());
        runs.filter(|run| run[0].cells.len() > 1).map(<[Row]>::len).max().unwrap_or(0)
    };
    let score = |separator: u8| {
        let rows = split(separator);
        let (run, wide) = (longest_run(&rows), rows.iter().filter(|row| row.cells.len() > 1).count());
        (2 * wide > rows.len() || (run > 1 && rows.last()?.cells.len() > 1)).then_some((run, separator))
    };
    if let Some((_, separator)) = SEPARATORS.into_iter().rev().filter_map(score).max_by_key(|&(run, _)| run) {
        return separator;
    }
    // Spaces also occur within labels, so they separate only where numbers or quotes show it.
    let rows = split(b' ');
    let numbers = rows.last().is_some_and(|row| row.cells.iter().any(is_number));
    let aligned = rows.len() > 1 && rows[0].cells.len() > 1 && longest_run(&rows) + 1 >= rows.len();
    let quoted = head.windows(3).any(|bytes| bytes == b"\" \"");
    if (aligned && numbers) || quoted { b' ' } else { NO_SEPARATOR }
}

fn is_one_column_with_decimal_commas(lines: &[Row]) -> bool {
    // R's row names and one column, `"1",5`, look the same, but count up from 1.
    let numbered = |(index, row): (usize, &Row)| row.cell(0).starts_with(&format!("{},", index + 1));
    lines.split_first().is_some_and(|(header, rest)| {
        !header.cell(0).contains(SEPARATORS.map(char::from))
            && rest.iter().any(|row| row.cell(0).contains(','))
            && rest.iter().all(|row| is_number(row.cell(0)) || !row.cell(0).contains(','))
            && !rest.iter().enumerate().all(numbered)
    })
}

/// Turns CRLF and CR into LF, so that lines are counted alike on every system.
struct UnixLines<R> {
    input: R,
    after_return: bool,
}

impl<R: Read> Read for UnixLines<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let length = self.input.read(buffer)?;
            if length == 0 || !(self.after_return || buffer[..length].contains(&b'\r')) {
                return Ok(length);
            }
            let mut kept = 0;
            for index in 0..length {
                let byte = buffer[index];
                buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                kept += usize::from(!(self.after_return && byte == b'\n'));
                self.after_return = byte == b'\r';
            }
            if kept > 0 {
                return Ok(kept);
            }
        }
    }
}

struct Lines<R> {
    reader: csv::Reader<io::Chain<R, &'static [u8]>>,
    /// The buffer that changes places with the caller's, so that no row allocates.
    spare: Option<csv::ByteRecord>,
    separator: u8,
    place: Place,
}

impl<R: Read> Lines<R> {
    fn new(input: R, separator: u8, place: Place) -> Self {
        let mut builder = csv::ReaderBuilder::new();
        builder.has_headers(false).flexible(true).delimiter(separator).buffer_capacity(1 << 16);
        Self { reader: builder.from_reader(input.chain(&b"\n"[..])), spare: None, separator, place }
    }
}

impl<R: Read> Rows for Lines<R> {
    fn advance(&mut self, row: &mut Row) -> Result<bool> {
        let mut bytes = self.spare.take().unwrap_or_default();
        let before = self.reader.position().line();
        if !self.reader.read_byte_record(&mut bytes).map_err(|cause| self.place.error(cause))? {
            return Ok(false);
        }
        // The parser's own position lies before any blank lines, so count back from the row's end.
        let after = self.reader.position().line();
        let breaks =
            if after == before + 1 { 0 } else { bytes.as_slice().iter().filter(|&&b| b == b'\n').count() };
        row.line = after.saturating_sub(1 + breaks as u64).max(before);
        let mut cells = match csv::StringRecord::from_byte_record(bytes) {
            Ok(cells) => cells,
            Err(fault) => {
                fault.into_byte_record().iter().map(decode_legacy).collect::<Option<_>>().ok_or_else(
                    || {
                        self.place.at_line(
                            row.line,
                            "the encoding is not UTF-8, UTF-16 or Windows-1252; save the file as UTF-8",
                        )
                    },
                )?
            }
        };
        if self.separator == b' ' {
            cells = match cells.get(0) {
                Some("#") => [cells.iter().collect::<Vec<_>>().join(" ")].iter().collect(),
                _ => cells.iter().filter(|cell| !cell.is_empty()).collect(),
            };
        }
        self.spare = Some(std::mem::replace(&mut row.cells, cells).into_byte_record());
        Ok(true)
    }
}

/// Reads as Windows-1252 the bytes that are not UTF-8. Western words do not have four accented
/// letters together, so such a run shows some other code page, which cannot be told for sure.
fn decode_legacy(bytes: &[u8]) -> Option<String> {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        if !chunk.invalid().is_empty() && bytes.split(u8::is_ascii).any(|run| run.len() >= 4) {
            return None;
        }
        text += chunk.valid();
        text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
    }
    Some(text)
}
