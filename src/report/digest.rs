//! `digest.json`: what the index needs to know of one experiment, without its records.

use std::path::{Component, Path};

use serde::{Deserialize, Serialize};

use super::job_counts::JobCounts;
use super::verdicts::Claim;
use crate::error::{Error, Result};
use crate::store::{remove_file, write_file};

const DIGEST: &str = "digest.json";

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Digest {
    pub name: String,
    pub title: String,
    pub question: String,
    pub source: String,
    pub quick: bool,
    pub jobs: JobCounts,
    pub claims: Vec<Claim>,
    pub exhibits: Vec<Exhibit>,
    /// The tables and plots that could not be made, with the reasons.
    pub problems: Vec<String>,
    /// The pages, tables and plots written, so that the next run can remove those it lacks.
    pub files: Vec<String>,
}

/// A table or plot that regenerates a published one.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Exhibit {
    pub locator: String,
    pub name: String,
    /// From the experiment's folder.
    pub link: String,
}

impl Digest {
    /// `None` if the folder has no report, as a shard's has not.
    pub fn read(folder: &Path) -> Result<Option<Self>> {
        let path = folder.join(DIGEST);
        match std::fs::read(&path) {
            Err(cause) if cause.kind() == std::io::ErrorKind::NotFound => Ok(None),
            bytes => {
                let bytes = bytes.map_err(|cause| Error::reading(&path, cause))?;
                serde_json::from_slice(&bytes).map(Some).map_err(|cause| Error::reading(&path, cause))
            }
        }
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        write_file(&folder.join(DIGEST), serde_json::to_string(self).map_err(Error::failed)? + "\n")
    }

    /// Removes an earlier report's files, and nothing that a user put beside them.
    pub fn remove_report(folder: &Path) -> Result<()> {
        let files = Self::read(folder).ok().flatten().map(|digest| digest.files).unwrap_or_default();
        let is_inside =
            |file: &&String| Path::new(file).components().all(|part| matches!(part, Component::Normal(_)));
        files.iter().filter(is_inside).try_for_each(|file| remove_file(&folder.join(file)))?;
        remove_file(&folder.join(DIGEST))
    }
}
