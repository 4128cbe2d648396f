//! Typed columns as a polars `DataFrame`, and as Parquet.

use std::path::Path;

use crate::error::Result;

enum Values {
    Texts(Vec<String>),
    Wholes(Vec<i64>),
    Numbers(Vec<Option<f64>>),
}

/// Typed columns, filled a row at a time.
pub struct Columns {
    columns: Vec<(String, Values)>,
    rows: usize,
}

impl Columns {
    /// The columns of `header`, of which those not listed as `wholes` or `numbers` hold text.
    pub fn new(header: &[&str], wholes: &[&str], numbers: &[&str]) -> Self {
        let values = |name: &str| match (wholes.contains(&name), numbers.contains(&name)) {
            (true, _) => Values::Wholes(Vec::new()),
            (_, true) => Values::Numbers(Vec::new()),
            _ => Values::Texts(Vec::new()),
        };
        Self { columns: header.iter().map(|&name| (name.to_owned(), values(name))).collect(), rows: 0 }
    }

    /// Adds a row, given its values of each type in the header's order.
    pub fn push<'a>(
        &mut self,
        texts: impl IntoIterator<Item = &'a str>,
        wholes: impl IntoIterator<Item = i64>,
        numbers: impl IntoIterator<Item = Option<f64>>,
    ) {
        let (mut texts, mut wholes, mut numbers) =
            (texts.into_iter(), wholes.into_iter(), numbers.into_iter());
        for (_, column) in &mut self.columns {
            match column {
                Values::Texts(values) => values.extend(texts.next().map(str::to_owned)),
                Values::Wholes(values) => values.extend(wholes.next()),
                Values::Numbers(values) => values.extend(numbers.next()),
            }
        }
        self.rows += 1;
    }

    pub fn len(&self) -> usize {
        self.rows
    }

    /// The columns, with an axis of numbers made numeric, as it would be when read from the CSV.
    #[cfg(any(feature = "parquet", feature = "polars"))]
    fn typed(self) -> impl Iterator<Item = (String, Values)> {
        let number =
            |text: &String| if text.is_empty() { Some(None) } else { text.parse::<f64>().ok().map(Some) };
        self.columns.into_iter().map(move |(name, values)| {
            let Values::Texts(texts) = &values else { return (name, values) };
            let numbers = texts.iter().map(number).collect::<Option<Vec<_>>>();
            (
                name,
                numbers.filter(|numbers| numbers.iter().any(Option::is_some)).map_or(values, Values::Numbers),
            )
        })
    }
}

#[cfg(feature = "polars")]
pub fn frame(table: Columns) -> polars::error::PolarsResult<polars::frame::DataFrame> {
    use polars::prelude::{Column, DataFrame};

    let column = |(name, values): (String, Values)| match values {
        Values::Wholes(values) => Column::new(name.into(), values),
        Values::Numbers(values) => Column::new(name.into(), values),
        Values::Texts(values) => Column::new(name.into(), values),
    };
    DataFrame::new(table.rows, table.typed().map(column).collect())
}

#[cfg(feature = "parquet")]
pub fn write(table: Columns, path: &Path) -> Result<()> {
    let bytes = encode(table).map_err(|cause| crate::error::Error::writing(path, cause))?;
    crate::store::write_file(path, bytes)
}

#[cfg(feature = "parquet")]
fn encode(table: Columns) -> parquet::errors::Result<Vec<u8>> {
    use parquet::basic::{Compression, LogicalType, Repetition, Type as Physical};
    use parquet::data_type::{ByteArray, ByteArrayType, DoubleType, Int64Type};
    use parquet::file::properties::WriterProperties;
    use parquet::file::writer::SerializedFileWriter;
    use parquet::schema::types::Type;

    let columns: Vec<(String, Values)> = table.typed().collect();
    let field = |(name, values): &(String, Values)| {
        let (physical, logical, repetition) = match values {
            Values::Wholes(_) => (Physical::INT64, None, Repetition::REQUIRED),
            Values::Numbers(_) => (Physical::DOUBLE, None, Repetition::OPTIONAL),
            Values::Texts(_) => (Physical::BYTE_ARRAY, Some(LogicalType::String), Repetition::REQUIRED),
        };
        let builder = Type::primitive_type_builder(name, physical).with_logical_type(logical);
        builder.with_repetition(repetition).build().map(Into::into)
    };
    let schema =
        Type::group_type_builder("root").with_fields(columns.iter().map(field).collect::<Result<_, _>>()?);
    let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).build();
    let mut file = SerializedFileWriter::new(Vec::new(), schema.build()?.into(), properties.into())?;
    let mut group = file.next_row_group()?;
    for (_, values) in columns {
        let Some(mut column) = group.next_column()? else { break };
        match values {
            Values::Wholes(values) => column.typed::<Int64Type>().write_batch(&values, None, None)?,
            Values::Numbers(values) => {
                let is_present: Vec<i16> = values.iter().map(|value| value.is_some().into()).collect();
                let present: Vec<f64> = values.into_iter().flatten().collect();
                column.typed::<DoubleType>().write_batch(&present, Some(&is_present), None)?
            }
            Values::Texts(values) => {
                let texts: Vec<ByteArray> = values.into_iter().map(|text| text.into_bytes().into()).collect();
                column.typed::<ByteArrayType>().write_batch(&texts, None, None)?
            }
        };
        column.close()?;
    }
    group.close()?;
    file.into_inner()
}

#[cfg(not(feature = "parquet"))]
pub fn write(_table: Columns, path: &Path) -> Result<()> {
    Err(crate::error::Error::writing(path, "this bayesbench was built without the `parquet` feature"))
}
