//! Parquet, decoded a row at a time.

use std::collections::HashSet;
use std::fmt::Write as _;

use parquet::basic::{ConvertedType, LogicalType, Repetition, Type as Physical};
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;
use parquet::record::reader::RowIter;
use parquet::schema::types::Type;

use super::DataFile;
use super::format::{Declared, RowSource, Types};
use super::number::Marks;
use super::row::{Place, Row, Rows, quote};
use crate::error::{Error, Result, catch_panic};

pub fn open(file: &DataFile) -> Result<RowSource> {
    let place = Place { file: file.name().to_owned(), unit: "row" };
    let bytes = bytes::Bytes::from(file.contents()?);
    let reader = decoded(&place, || SerializedFileReader::new(bytes))?;
    let metadata = reader.metadata().file_metadata();
    let pandas = metadata.key_value_metadata().into_iter().flatten().find(|entry| entry.key == "pandas");
    let categories =
        pandas.and_then(|entry| entry.value.as_deref()).map(pandas_categories).unwrap_or_default();
    let fields = if metadata.schema().is_group() { metadata.schema().get_fields() } else { &[] };
    let declare = |field: &Type| match declared(field) {
        Ok(_) if categories.contains(field.name()) => Ok(Declared::Categories),
        found => found.map_err(|kind| {
            let name = quote(field.name());
            file.error(format!(
                "column {name} has the type {}; save it as floats, integers or text, or remove it",
                quote(&kind)
            ))
        }),
    };
    let types = Types::Columns(fields.iter().map(|field| declare(field)).collect::<Result<_>>()?);
    let header = Some(Row { line: 0, cells: fields.iter().map(|field| field.name()).collect() });
    let is_time = |field: &Type| {
        matches!(field.get_basic_info().logical_type_ref(), Some(LogicalType::Timestamp { .. }))
    };
    let times = fields.iter().map(|field| is_time(field)).collect();
    let rows =
        Records { times, records: RowIter::from_file_into(Box::new(reader)), read: 0, place: place.clone() };
    Ok(RowSource {
        rows: Box::new(rows),
        place,
        marks: Marks::POINT,
        header,
        notes: Vec::new(),
        types,
        printed: None,
    })
}

/// The decoder panics on some damaged files.
fn decoded<T>(place: &Place, decode: impl FnOnce() -> parquet::errors::Result<T>) -> Result<T> {
    catch_panic(|| decode().map_err(Error::failed))
        .map_err(|cause| place.error(format!("the Parquet file cannot be read: {cause}")))
}

/// The columns that pandas marks as categories. Those of numbers are otherwise plain numbers.
fn pandas_categories(metadata: &str) -> HashSet<String> {
    let metadata: serde_json::Value = serde_json::from_str(metadata).unwrap_or_default();
    let columns = metadata["columns"].as_array().into_iter().flatten();
    let categories = columns.filter(|column| column["pandas_type"] == "categorical");
    categories.filter_map(|column| Some(column["field_name"].as_str()?.to_owned())).collect()
}

/// What a column's type says of its cells, or the name of a type that cannot be read.
fn declared(field: &Type) -> Result<Declared, String> {
    let about = field.get_basic_info();
    if field.is_group() || about.repetition() == Repetition::REPEATED {
        return Err("List".to_owned());
    }
    match (about.logical_type_ref(), about.converted_type(), field.get_physical_type()) {
        (_, ConvertedType::UTF8 | ConvertedType::ENUM, _) => Ok(Declared::Text),
        (_, ConvertedType::DECIMAL, _) => Err("Decimal".to_owned()),
        (_, _, Physical::BYTE_ARRAY | Physical::FIXED_LEN_BYTE_ARRAY) => Err("Binary".to_owned()),
        (Some(LogicalType::Time { .. }), ..) => Err("Time".to_owned()),
        _ => Ok(Declared::Nothing),
    }
}

struct Records {
    records: RowIter<'static>,
    /// Whether each column holds times. The decoder gives those in nanoseconds as plain numbers.
    times: Vec<bool>,
    read: u64,
    place: Place,
}

impl Rows for Records {
    fn advance(&mut self, row: &mut Row) -> Result<bool> {
        let Some(record) = decoded(&self.place, || self.records.next().transpose())? else {
            return Ok(false);
        };
        let mut text = String::new();
        row.cells.clear();
        for ((_, field), &is_time) in record.get_column_iter().zip(&self.times) {
            text.clear();
            let _ = match field {
                // A null is written out, so that a row of nulls is not skipped as a blank one.
                Field::Null => text.write_str("NA"),
                Field::Str(string) => text.write_str(string),
                Field::Long(count) if is_time => write!(text, "{}", Field::TimestampMicros(count / 1000)),
                Field::Float(number) => write!(text, "{number:?}"),
                Field::Double(number) => write!(text, "{number:?}"),
                other => write!(text, "{other}"),
            };
            row.cells.push_field(&text);
        }
        self.read += 1;
        row.line = self.read;
        Ok(true)
    }
}
