//! A data file, on disk or built in, known by the hash of its contents.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result, unknown_name};

const BUILTIN_PREFIX: &str = "builtin:";
const BUILTIN: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/data.rs"));

#[derive(Debug, Clone)]
enum Origin {
    Disk(PathBuf),
    Builtin(&'static str),
    /// Known from a manifest alone, which is enough to name its jobs.
    Absent,
}

/// A data file that an experiment or a command names.
#[derive(Debug, Clone)]
pub struct DataFile {
    name: String,
    origin: Origin,
    hash: String,
}

impl DataFile {
    /// Opens `builtin:NAME`, or a path relative to `folder`.
    pub(crate) fn open(written: impl AsRef<Path>, folder: &Path) -> Result<Self> {
        let written = written.as_ref();
        if let Some(stem) = written.to_str().and_then(|text| text.strip_prefix(BUILTIN_PREFIX)) {
            let (_, text) = BUILTIN.iter().find(|(name, _)| *name == stem).ok_or_else(|| {
                Error::input(unknown_name("built-in data set", stem, BUILTIN.iter().map(|(name, _)| name)))
            })?;
            let hash = blake3::hash(text.as_bytes()).to_hex().to_string();
            return Ok(Self { name: written.display().to_string(), origin: Origin::Builtin(text), hash });
        }
        let path = folder.join(written);
        let mut hasher = blake3::Hasher::new();
        File::open(&path)
            .and_then(|file| hasher.update_reader(file).map(|_| ()))
            .map_err(|cause| Error::reading(&path, cause))?;
        let hash = hasher.finalize().to_hex().to_string();
        Ok(Self { name: path.display().to_string(), origin: Origin::Disk(path), hash })
    }

    /// A file of which only the hash is at hand.
    pub(crate) fn absent(name: &str, hash: &str) -> Self {
        Self { name: name.to_owned(), origin: Origin::Absent, hash: hash.to_owned() }
    }

    /// The names that `builtin:` accepts.
    pub(crate) fn builtin_names() -> impl Iterator<Item = String> {
        BUILTIN.iter().map(|(name, _)| format!("{BUILTIN_PREFIX}{name}"))
    }

    /// The name to show in messages.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Where the file is, unless it is built in.
    pub(crate) fn path(&self) -> Option<&Path> {
        match &self.origin {
            Origin::Disk(path) => Some(path),
            _ => None,
        }
    }

    /// The BLAKE3 hash of the contents, in hexadecimal.
    pub(crate) fn hash(&self) -> &str {
        &self.hash
    }

    /// The bytes, from the beginning.
    pub(crate) fn bytes(&self) -> Result<Box<dyn Read>> {
        match &self.origin {
            Origin::Disk(path) => {
                Ok(Box::new(File::open(path).map_err(|cause| Error::reading(path, cause))?))
            }
            Origin::Builtin(text) => Ok(Box::new(text.as_bytes())),
            Origin::Absent => Err(Error::input(format!("{} is not at hand", self.name))),
        }
    }
}
