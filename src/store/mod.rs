//! Results on disk: the log of finished jobs, the manifest, the lock, and joining shards.

mod files;
mod log;
mod manifest;
mod merge;
mod record;

pub use files::{FolderLock, MANIFEST, PendingFile, experiment_folders, remove_file, write_file};
pub use log::{Frame, Log};
pub use manifest::{Code, Machine, Manifest, Shard};
pub use merge::{Shards, find_shards};
pub use record::{Finding, Outcome, Record, TrueDensity};
