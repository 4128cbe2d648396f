//! Reading users' files. One reader serves every command and experiment.

mod counts;
mod file;
mod sheet;

pub use counts::{Counts, Factor, MAX_CELLS, read_counts};
pub use file::DataFile;
pub use sheet::Sheet;
