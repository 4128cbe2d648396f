//! Reading users' files. One reader serves every command and experiment.
//!
//! A format (`text`, `workbook`, `parquet`) yields rows of cells, `table` finds the header among
//! them, and `sheet` or `counts` gives them meaning. What could be read in two ways is refused.

mod counts;
pub mod draws;
mod file;
mod form;
mod header;
mod levels;
mod lists;
mod names;
mod number;
#[cfg(feature = "parquet")]
mod parquet;
mod row;
mod sheet;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod variables;
mod workbook;

pub use counts::{Counts, Factor, MAX_CELLS, read_counts};
pub use file::DataFile;
pub use lists::{split_names, stands_for};
pub use names::find_name;
pub use sheet::Sheet;
pub use variables::{Values, Variables};
