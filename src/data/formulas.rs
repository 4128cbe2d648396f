//! Formulas that no spreadsheet program has calculated. Libraries that write workbooks do not calculate.

use std::io::{BufReader, Cursor, Read};

use calamine::{Data, Range};
use quick_xml::events::Event;

/// The most that is read of the part that lists a workbook's sheets and settings.
const MAX_SETTINGS_BYTES: u64 = 1 << 24;

/// Whether an xlsx file asks to be calculated when it is next opened (ECMA-376, `calcPr`).
pub fn awaits_calculation(archive: &mut zip::ZipArchive<Cursor<&[u8]>>) -> bool {
    let Ok(part) = archive.by_name("xl/workbook.xml") else { return false };
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(part.take(MAX_SETTINGS_BYTES)));
    let mut buffer = Vec::new();
    loop {
        match reader.read_event_into(&mut buffer) {
            Ok(Event::Start(tag) | Event::Empty(tag)) if tag.local_name().as_ref() == "calcPr" => {
                return tag.attributes().flatten().any(|setting| {
                    matches!(
                        (setting.key.as_ref(), setting.value.as_ref()),
                        ("fullCalcOnLoad", "1" | "true") | ("calcOnSave" | "calcCompleted", "0" | "false")
                    )
                });
            }
            Ok(Event::Eof) | Err(_) => return false,
            Ok(_) => buffer.clear(),
        }
    }
}

/// The name, such as `C3`, and the text of the first formula with no result.
///
/// openpyxl stores no value. XlsxWriter stores 0 unless it is given one, and asks for a calculation.
pub fn first_uncalculated(
    values: &Range<Data>,
    formulas: &Range<String>,
    awaited: bool,
) -> Option<(String, String)> {
    let (top, left) = formulas.start()?;
    formulas.used_cells().find_map(|(row, column, formula)| {
        let (row, column) = (top + row as u32, left + column as u32);
        let has_no_result = match values.get_value((row, column)) {
            None | Some(Data::Empty) => true,
            Some(Data::Float(value)) => awaited && *value == 0.0,
            Some(Data::DateTime(date)) => awaited && date.as_f64() == 0.0,
            Some(_) => false,
        };
        has_no_result.then(|| (format!("{}{}", letters(column), row + 1), format!("={formula}")))
    })
}

fn letters(column: u32) -> String {
    let before = if column < 26 { String::new() } else { letters(column / 26 - 1) };
    format!("{before}{}", char::from(b'A' + (column % 26) as u8))
}
