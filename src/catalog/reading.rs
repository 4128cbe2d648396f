//! The keys that say how a family reads its data file.

use crate::data::{DataFile, ReadOptions, Sheet};
use crate::error::{Error, Result};
use crate::settings;

settings! {
    pub struct FileKeys {
        /// The sheet of a workbook, by name or by number from 1; by default the first that holds a table
        sheet: Option<String>,
        /// Leaves out rows with a missing value, and says how many
        drop_missing: bool,
    }

    pub struct FactorKeys {
        /// Factors' baselines, as in `batch=b1, site=north`. Their other levels are then sorted
        baseline: Option<String>,
        file: FileKeys,
    }
}

impl FileKeys {
    fn options(&self) -> ReadOptions {
        ReadOptions { sheet: self.sheet.clone(), drop_missing: self.drop_missing, baselines: Vec::new() }
    }

    /// A file's rows and the name of one column, which need not be given if it is the only one.
    pub fn column(&self, file: &DataFile, column: Option<&str>) -> Result<(Sheet, String)> {
        let mut sheet = Sheet::read_sheet(file, self.sheet.as_deref())?;
        let name = match (column, sheet.headers()) {
            (Some(name), _) => name.to_owned(),
            (None, [only]) => only.clone(),
            (None, several) => {
                return Err(Error::setting(
                    "data",
                    format!("`column` must name one of {}", several.join(", ")),
                ));
            }
        };
        sheet.complete(file, &[sheet.position(&name)?], &self.options())?;
        Ok((sheet, name))
    }
}

impl FactorKeys {
    pub fn options(&self) -> Result<ReadOptions> {
        let mut options = self.file.options();
        if let Some(text) = &self.baseline {
            options.choose_baselines(text).map_err(|cause| Error::setting("baseline", cause))?;
        }
        Ok(options)
    }

    /// Refuses the keys where there is no file for them to act on.
    pub fn refuse_without_data(&self) -> Result<()> {
        let given = [
            ("baseline", self.baseline.is_some()),
            ("sheet", self.file.sheet.is_some()),
            ("drop_missing", self.file.drop_missing),
        ];
        given
            .iter()
            .find(|(_, is_given)| *is_given)
            .map_or(Ok(()), |(key, _)| Err(Error::setting(key, "it goes with `data`")))
    }
}
