//! The arguments that several commands share: how to read a data file, and a contingency table.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::{DataSource, Error, Named, Result, TableSource};

pub const PRIOR_HELP: &str = "dirichlet:ALPHA (as in dirichlet:1/2), perks, jeffreys or log-normal[:K]";

/// How to read a data file.
#[derive(Debug, clap::Args)]
pub struct ReadArgs {
    /// A workbook's sheet, by name or by number from 1 [default: the first that holds a table]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// Leave out rows with a missing value, and say how many
    #[arg(long)]
    drop_missing: bool,
    /// A factor's baseline level; its other levels are then sorted [default: the first in the file]
    #[arg(long, value_name = "FACTOR=LEVEL")]
    baseline: Vec<String>,
}

impl ReadArgs {
    pub fn source(self, path: PathBuf) -> Result<DataSource> {
        let mut source = DataSource::file(path);
        (source.options.sheet, source.options.drop_missing) = (self.sheet, self.drop_missing);
        for text in &self.baseline {
            source
                .options
                .choose_baselines(text)
                .map_err(|cause| Error::input(format!("--baseline: {cause}")))?;
        }
        Ok(source)
    }
}

/// How to read a contingency table. Its path is the command's own argument.
#[derive(Debug, clap::Args)]
pub struct TableArgs {
    /// The column of counts; or `none` for one row a case, or `crosstab` [default: detected]
    #[arg(long, value_name = "COLUMN")]
    count: Option<String>,
    #[command(flatten)]
    read: ReadArgs,
}

impl TableArgs {
    pub fn source(self, path: PathBuf) -> Result<TableSource> {
        let mut table = TableSource::from(self.read.source(path)?);
        table.count = self.count;
        Ok(table)
    }
}

/// Reads a standard error to aim for.
pub fn read_tolerance(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|value| (1e-5..=1e3).contains(value)).ok_or("give a number from 0.00001 to 1000")
}

/// Reads one of the given words for a choice, and lists them in the help.
pub fn one_of<T: Named + Send + Sync>(words: &'static [&'static str]) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(words).try_map(|word| T::named(&word))
}
