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
}

#[cfg(feature = "parquet")]
pub fn frame(table: Columns) -> polars::error::PolarsResult<polars::frame::DataFrame> {
    use polars::prelude::{Column, DataFrame};

    let column = |(name, values): (String, Values)| match values {
        Values::Wholes(values) => Column::new(name.into(), values),
        Values::Numbers(values) => Column::new(name.into(), values),
        Values::Texts(texts) => {
            // An axis of numbers is numeric, as it would be when read from the CSV.
            let number =
                |text: &String| if text.is_empty() { Some(None) } else { text.parse::<f64>().ok().map(Some) };
            match texts
                .iter()
                .map(number)
                .collect::<Option<Vec<_>>>()
                .filter(|numbers| numbers.iter().any(Option::is_some))
            {
                Some(numbers) => Column::new(name.into(), numbers),
                None => Column::new(name.into(), texts),
            }
        }
    };
    DataFrame::new(table.rows, table.columns.into_iter().map(column).collect())
}

#[cfg(feature = "parquet")]
pub fn write(table: Columns, path: &Path) -> Result<()> {
    use polars::prelude::{ParquetCompression, ParquetWriter};

    let mut bytes = Vec::new();
    frame(table)
        .and_then(|mut frame| {
            let writer = ParquetWriter::new(&mut bytes).with_compression(ParquetCompression::Snappy);
            writer.set_parallel(false).finish(&mut frame)
        })
        .map_err(|cause| crate::error::Error::writing(path, cause))?;
    crate::store::write_file(path, bytes)
}

#[cfg(not(feature = "parquet"))]
pub fn write(_table: Columns, path: &Path) -> Result<()> {
    Err(crate::error::Error::writing(path, "this bayesbench was built without the `parquet` feature"))
}
