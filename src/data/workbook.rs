//! Spreadsheets: xlsx, and the xls, xlsb and ods that the same library reads.

use std::collections::HashSet;
use std::io::Cursor;

use calamine::{Data, Dimensions, Range, Reader, SheetVisible, Sheets};

use super::format::{RowSource, TYPED_LINES, Types};
use super::number::Marks;
use super::row::{Place, Row, Rows, quote};
use super::{DataFile, find_name, formulas};
use crate::error::{Result, unknown_name};

/// The most that a workbook may unpack to. A sheet is held in memory whole.
const MAX_UNPACKED_BYTES: u128 = 2_000_000_000;

type Book<'a> = Sheets<Cursor<&'a [u8]>>;

/// Opens the `wanted` sheet, or else the first visible one that holds a table.
pub fn open(file: &DataFile, wanted: Option<&str>) -> Result<RowSource> {
    let bytes = file.contents()?;
    let mut archive = zip::ZipArchive::new(Cursor::new(&bytes[..])).ok();
    if archive
        .as_ref()
        .and_then(zip::ZipArchive::decompressed_size)
        .is_some_and(|size| size > MAX_UNPACKED_BYTES)
    {
        return Err(file.error("the workbook unpacks to more than the limit of 2 GB; save the sheet as CSV"));
    }
    let mut book = calamine::open_workbook_auto_from_rs(Cursor::new(&bytes[..])).map_err(|_| {
        file.error("the file is not a readable spreadsheet: it is damaged, has a password, or is another kind of archive")
    })?;
    let visible = book.sheets_metadata().iter().filter(|sheet| sheet.visible == SheetVisible::Visible);
    let names: Vec<String> = visible.map(|sheet| sheet.name.clone()).collect();
    let (name, mut range) = match wanted {
        Some(wanted) => named_sheet(&mut book, &names, wanted),
        None => first_table(&mut book, &names),
    }
    .map_err(|cause| file.error(cause))?;
    let (mut place, mut notes) = (Place { file: file.name().to_owned(), unit: "row" }, Vec::new());
    if names.len() > 1 {
        place.file += &format!(", sheet {}", quote(&name));
        notes.extend(wanted.is_none().then(|| {
            let (name, count) = (quote(&name), names.len());
            format!("read only the sheet {name}, of {count}; `--sheet` (in an experiment, `sheet`) chooses another")
        }));
    }
    let awaited = archive.as_mut().is_some_and(formulas::awaits_calculation);
    // A formula that cannot be parsed matters only where its result is in doubt.
    let written = book
        .worksheet_formula(&name)
        .or_else(|cause| if awaited { Err(place.error(cause)) } else { Ok(Range::default()) })?;
    if let Some((cell, formula)) = formulas::first_uncalculated(&range, &written, awaited) {
        return Err(place.error(format!(
            "cell {cell} holds the formula {}, which was never calculated; open the workbook in a spreadsheet \
             program, recalculate and save it, or write values in place of formulas",
            quote(&formula)
        )));
    }
    if let Sheets::Xlsx(book) = &mut book {
        fill_down(&mut range, book.merge_cells_by_sheet_name(&name).map_err(|cause| file.error(cause))?);
    }
    let types = Types::TextCells(text_cells(&range));
    let rows = Box::new(Worksheet { range, next: 0 });
    Ok(RowSource { rows, place, marks: Marks::POINT, header: None, notes, types, printed: None })
}

/// A sheet by its name, or by its number among the `visible`.
fn named_sheet(
    book: &mut Book<'_>,
    visible: &[String],
    wanted: &str,
) -> Result<(String, Range<Data>), String> {
    let names = book.sheet_names();
    let by_number = || visible.get(wanted.parse::<usize>().ok()?.checked_sub(1)?);
    let name = find_name(wanted, &names).map(|at| &names[at]).or_else(by_number);
    let name = name.ok_or_else(|| unknown_name("sheet", wanted, &names))?;
    Ok((name.clone(), book.worksheet_range(name).map_err(|cause| cause.to_string())?))
}

/// Passes over a cover sheet.
fn first_table(book: &mut Book<'_>, names: &[String]) -> Result<(String, Range<Data>), String> {
    let mut chosen = None;
    for name in names {
        let range = book.worksheet_range(name).map_err(|cause| cause.to_string())?;
        if range.width() > 1 && range.height() > 2 {
            return Ok((name.clone(), range));
        }
        if chosen.is_none() && !range.is_empty() {
            chosen = Some((name.clone(), range));
        }
    }
    chosen.ok_or_else(|| "the workbook is empty".to_owned())
}

/// A label merged over several rows belongs to each. A number may be a count, which must not repeat,
/// so it is a label only in the first column or beside another merged label, as in a nested index.
fn fill_down(range: &mut Range<Data>, mut merges: Vec<Dimensions>) {
    let (Some((_, left)), Some((bottom, _))) = (range.start(), range.end()) else { return };
    merges.retain(|merged| merged.start.1 == merged.end.1);
    merges.sort_by_key(|merged| merged.start.1);
    let mut filled = HashSet::new();
    for Dimensions { start: (top, column), end: (last, _) } in merges {
        let Some(label) = range.get_value((top, column)).cloned() else { continue };
        if matches!(label, Data::String(_)) || column == left || filled.contains(&(top, column - 1)) {
            // Merged cells never overlap, so a second visit shows a damaged file and would only cost time.
            for row in (top..=last.min(bottom)).take_while(|&row| filled.insert((row, column))) {
                range.set_value((row, column), label.clone());
            }
        }
    }
}

fn text_cells(range: &Range<Data>) -> HashSet<(u64, usize)> {
    let first_line = range.start().map_or(0, |(top, _)| u64::from(top)) + 1;
    let cells = range.used_cells().map(|(row, column, cell)| (first_line + row as u64, column, cell));
    let early = cells.take_while(|(line, ..)| *line <= TYPED_LINES);
    early
        .filter(|(.., cell)| matches!(cell, Data::String(_)))
        .map(|(line, column, _)| (line, column))
        .collect()
}

struct Worksheet {
    range: Range<Data>,
    next: usize,
}

impl Rows for Worksheet {
    fn advance(&mut self, row: &mut Row) -> Result<bool> {
        if self.next >= self.range.height() {
            return Ok(false);
        }
        row.cells = self.range[self.next].iter().map(text).collect();
        self.next += 1;
        row.line = self.range.start().map_or(0, |(top, _)| u64::from(top)) + self.next as u64;
        Ok(true)
    }
}

/// A date is written out, so that its serial number cannot pass for a measurement.
fn text(cell: &Data) -> String {
    match cell {
        Data::DateTime(date) if date.is_datetime() => match date.to_ymd_hms_milli() {
            (year, month, day, 0, 0, 0, _) => format!("{year}-{month:02}-{day:02}"),
            (year, month, day, hour, minute, second, _) => {
                format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
            }
        },
        Data::Bool(flag) => flag.to_string().to_uppercase(),
        other => other.to_string(),
    }
}
