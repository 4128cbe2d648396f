//! Spreadsheets: xlsx, and the xls, xlsb and ods that the same library reads.

use std::io::Cursor;

use calamine::{Data, Range, Reader, SheetVisible, Sheets};

use super::DataFile;
use super::number::Marks;
use super::row::{Place, Row, RowSource, Rows, quote};
use crate::error::Result;

/// Opens the first visible sheet that holds a table, passing over a cover sheet.
pub fn open(file: &DataFile) -> Result<RowSource> {
    let bytes = file.contents()?;
    let mut book = calamine::open_workbook_auto_from_rs(Cursor::new(&bytes[..])).map_err(|_| {
        file.error("the file is not a readable spreadsheet: it is damaged, has a password, or is another kind of archive")
    })?;
    let visible = book.sheets_metadata().iter().filter(|sheet| sheet.visible == SheetVisible::Visible);
    let names: Vec<String> = visible.map(|sheet| sheet.name.clone()).collect();
    let mut chosen: Option<(&String, Range<Data>)> = None;
    for name in &names {
        let range = book.worksheet_range(name).map_err(|cause| file.error(cause))?;
        let is_table = range.width() > 1 && range.height() > 2;
        if is_table || (chosen.is_none() && !range.is_empty()) {
            chosen = Some((name, range));
        }
        if is_table {
            break;
        }
    }
    let (name, mut range) = chosen.ok_or_else(|| file.error("the workbook is empty"))?;
    if let Sheets::Xlsx(book) = &mut book {
        for merged in book.merge_cells_by_sheet_name(name).map_err(|cause| file.error(cause))? {
            fill_down(&mut range, merged);
        }
    }
    let (mut place, mut notes) = (Place { file: file.name().to_owned(), unit: "row" }, Vec::new());
    if names.len() > 1 {
        notes.push(format!("read only the sheet {}, of {}", quote(name), names.len()));
        place.file += &format!(", sheet {}", quote(name));
    }
    let rows = Box::new(Worksheet { range, next: 0 });
    Ok(RowSource { rows, place, marks: Marks::POINT, header: None, notes })
}

/// A label merged over several rows belongs to each. A number may be a count, which must not repeat.
fn fill_down(range: &mut Range<Data>, merged: calamine::Dimensions) {
    let (Some(label @ Data::String(_)), Some((last, _))) =
        (range.get_value(merged.start).cloned(), range.end())
    else {
        return;
    };
    if merged.start.1 == merged.end.1 {
        for row in merged.start.0..=merged.end.0.min(last) {
            range.set_value((row, merged.start.1), label.clone());
        }
    }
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
