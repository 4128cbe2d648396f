//! Parquet, decoded a batch of rows at a time.

use std::collections::HashSet;
use std::io::Cursor;

use polars::prelude::{ArrowDataType, DataFrame, DataType, ParquetReader, PolarsResult, SerReader};

use super::DataFile;
use super::format::{Declared, RowSource, Types};
use super::number::Marks;
use super::row::{Place, Row, Rows, quote};
use crate::error::Result;

/// About how many cells are held as text at once.
const BATCH_CELLS: usize = 1 << 22;

pub fn open(file: &DataFile) -> Result<RowSource> {
    let place = Place { file: file.name().to_owned(), unit: "row" };
    let bytes = file.contents()?;
    let mut reader = ParquetReader::new(Cursor::new(&bytes[..]));
    let unreadable = |cause| file.error(format!("the Parquet file cannot be read: {cause}"));
    let schema = reader.schema().map_err(unreadable)?;
    if let Some(field) = schema.iter_values().find(|field| !is_readable(&field.dtype)) {
        return Err(file.error(format!(
            "column {} has the type {}; save it as floats, integers or text, or remove it",
            quote(field.name.as_str()),
            quote(&format!("{:?}", field.dtype))
        )));
    }
    let names: csv::StringRecord = schema.iter_values().map(|field| field.name.as_str()).collect();
    let metadata = reader.get_metadata().map_err(unreadable)?.key_value_metadata();
    let pandas = metadata.iter().flatten().find(|entry| entry.key == "pandas");
    let categories =
        pandas.and_then(|entry| entry.value.as_deref()).map(pandas_categories).unwrap_or_default();
    let declared = schema.iter_values().map(|field| match field.dtype {
        _ if categories.contains(field.name.as_str()) => Declared::Categories,
        ArrowDataType::Dictionary(..) => Declared::Categories,
        ArrowDataType::Utf8 | ArrowDataType::LargeUtf8 | ArrowDataType::Utf8View => Declared::Text,
        _ => Declared::Nothing,
    });
    let types = Types::Columns(declared.collect());
    let length = reader.num_rows().map_err(unreadable)?;
    let batch_length = (BATCH_CELLS / names.len().max(1)).max(1);
    let rows = Batches { bytes, length, batch_length, batch: Vec::new(), next: 0, place: place.clone() };
    let header = Some(Row { line: 0, cells: names });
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

/// The columns that pandas marks as categories. Those of numbers are otherwise plain numbers.
fn pandas_categories(metadata: &str) -> HashSet<String> {
    let metadata: serde_json::Value = serde_json::from_str(metadata).unwrap_or_default();
    let columns = metadata["columns"].as_array().into_iter().flatten();
    let categories = columns.filter(|column| column["pandas_type"] == "categorical");
    categories.filter_map(|column| Some(column["field_name"].as_str()?.to_owned())).collect()
}

/// polars panics on a type that it was built without.
fn is_readable(kind: &ArrowDataType) -> bool {
    use ArrowDataType as Type;
    match kind {
        Type::Dictionary(_, values, _) => is_readable(values),
        Type::Int8 | Type::Int16 | Type::Int32 | Type::Int64 | Type::Float32 | Type::Float64 => true,
        Type::UInt8 | Type::UInt16 | Type::UInt32 | Type::UInt64 | Type::Boolean | Type::Null => true,
        Type::Utf8 | Type::LargeUtf8 | Type::Utf8View | Type::Date32 | Type::Timestamp(_, None) => true,
        _ => false,
    }
}

struct Batches {
    bytes: Vec<u8>,
    length: usize,
    batch_length: usize,
    /// Each column of the current batch, as text.
    batch: Vec<csv::StringRecord>,
    next: usize,
    place: Place,
}

impl Batches {
    fn decode(&self) -> PolarsResult<Vec<csv::StringRecord>> {
        let slice = (self.next, self.batch_length.min(self.length - self.next));
        let frame: DataFrame =
            ParquetReader::new(Cursor::new(&self.bytes[..])).with_slice(Some(slice)).finish()?;
        let texts = frame.columns().iter().map(|column| {
            // A null is written out, so that a row of nulls is not skipped as a blank one.
            Ok(column.cast(&DataType::String)?.str()?.iter().map(|cell| cell.unwrap_or("NA")).collect())
        });
        texts.collect()
    }
}

impl Rows for Batches {
    fn advance(&mut self, row: &mut Row) -> Result<bool> {
        if self.next >= self.length {
            return Ok(false);
        }
        let offset = self.next % self.batch_length;
        if offset == 0 {
            self.batch = self
                .decode()
                .map_err(|cause| self.place.error(format!("the Parquet file cannot be read: {cause}")))?;
        }
        row.cells.clear();
        row.cells.extend(self.batch.iter().filter_map(|column| column.get(offset)));
        self.next += 1;
        row.line = self.next as u64;
        Ok(true)
    }
}
