//! Reading users' files. One reader serves every command and experiment.
//!
//! A format (`text`, `workbook`, `parquet`) yields rows of cells, `table` finds the header among
//! them, and `sheet` or `counts` gives them meaning. What could be read in two ways is refused.

mod aligned;
mod counts;
pub mod draws;
mod file;
mod file_set;
mod form;
mod format;
mod formulas;
mod gzip;
mod header;
mod levels;
mod lists;
mod names;
mod nested;
mod nesting;
mod number;
mod options;
#[cfg(feature = "parquet")]
mod parquet;
mod predictors;
mod remarks;
mod row;
mod sheet;
mod table;
mod tally;
#[cfg(test)]
mod tests;
mod text;
mod variables;
mod workbook;

#[cfg(test)]
pub use counts::read_counts;
pub use counts::{Counts, Factor};
pub use file::DataFile;
pub use lists::{split_names, stands_for};
pub use names::find_name;
pub use options::{Baseline, ReadOptions};
pub use predictors::Values;
pub use sheet::Sheet;
pub use tally::MAX_CELLS;
pub use variables::{Roles, Variables};
