//! Loading an experiment, running it, and reading its results.

mod listing;
mod load;
mod on_slurm;
mod options;
mod results;
mod running;

pub use listing::{ListedEntry, ListedKey, ListedSection, Listing};
pub use load::{Experiment, LoadOptions};
pub use options::{RunOptions, Slurm};
pub use results::{Results, merge, verify};
