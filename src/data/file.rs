//! A data file, on disk or built in, known by the hash of its contents.

use std::fs::File;
use std::io::{Cursor, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use crate::error::{Error, Result, unknown_name};

const BUILTIN_PREFIX: &str = "builtin:";
const BUILTIN: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/data.rs"));

const MAX_PIPED_BYTES: u64 = 1 << 30;

/// The contents of a file.
pub(crate) trait Bytes: Read + Seek {}

impl<T: Read + Seek> Bytes for T {}

#[derive(Debug, Clone)]
enum Origin {
    Disk(PathBuf),
    /// Built in, or from a pipe, which can be read only once.
    Memory(Arc<[u8]>),
    /// Known from a manifest alone, which is enough to name its jobs.
    Absent,
}

/// A data file that an experiment or a command names.
#[derive(Debug, Clone)]
pub struct DataFile {
    name: String,
    origin: Origin,
    hash: String,
    notes: Arc<Mutex<Vec<String>>>,
}

impl DataFile {
    /// Opens `builtin:NAME`, or a path relative to `folder`.
    pub(crate) fn open(written: impl AsRef<Path>, folder: &Path) -> Result<Self> {
        let written = written.as_ref();
        if let Some(stem) = written.to_str().and_then(|text| text.strip_prefix(BUILTIN_PREFIX)) {
            let (_, text) = BUILTIN.iter().find(|(name, _)| *name == stem).ok_or_else(|| {
                Error::input(unknown_name("built-in data set", stem, BUILTIN.iter().map(|(name, _)| name)))
            })?;
            return Ok(Self::in_memory(written.display(), text.as_bytes()));
        }
        let path = folder.join(written);
        let unreadable = |cause| Error::reading(&path, cause);
        let mut file = File::open(&path).map_err(unreadable)?;
        if !path.is_file() {
            let mut bytes = Vec::new();
            file.take(MAX_PIPED_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)?;
            if bytes.len() as u64 > MAX_PIPED_BYTES {
                return Err(Error::reading(&path, "a pipe may hold 1 GB at most; save it as a file"));
            }
            return Ok(Self::in_memory(path.display(), &bytes));
        }
        let mut hasher = blake3::Hasher::new();
        let hash = hasher.update_reader(&mut file).map_err(unreadable)?.finalize().to_hex().to_string();
        Ok(Self { name: path.display().to_string(), origin: Origin::Disk(path), hash, notes: Arc::default() })
    }

    pub(crate) fn in_memory(name: impl std::fmt::Display, bytes: &[u8]) -> Self {
        let hash = blake3::hash(bytes).to_hex().to_string();
        Self { name: name.to_string(), origin: Origin::Memory(bytes.into()), hash, notes: Arc::default() }
    }

    /// A file of which only the hash is at hand.
    pub(crate) fn absent(name: &str, hash: &str) -> Self {
        Self { name: name.to_owned(), origin: Origin::Absent, hash: hash.to_owned(), notes: Arc::default() }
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
    pub(crate) fn bytes(&self) -> Result<Box<dyn Bytes>> {
        match &self.origin {
            Origin::Disk(path) => {
                Ok(Box::new(File::open(path).map_err(|cause| Error::reading(path, cause))?))
            }
            Origin::Memory(bytes) => Ok(Box::new(Cursor::new(Arc::clone(bytes)))),
            Origin::Absent => Err(Error::input(format!("{} is not at hand", self.name))),
        }
    }

    /// All the bytes at once, for the formats that cannot be streamed.
    pub(super) fn contents(&self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.bytes()?.read_to_end(&mut bytes).map_err(|cause| self.error(cause))?;
        Ok(bytes)
    }

    /// Records what a reader skipped or assumed. An experiment reads a file many times, but says it once.
    pub(crate) fn note(&self, new: impl IntoIterator<Item = String>) {
        let mut notes = self.notes.lock().unwrap_or_else(PoisonError::into_inner);
        for note in new {
            if !notes.contains(&note) {
                notes.push(note);
            }
        }
    }

    /// What has been noted so far, for a command to tell its user.
    pub(crate) fn notes(&self) -> Vec<String> {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// An error about the file as a whole.
    pub(crate) fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::input(format!("{}: {cause}", self.name))
    }
}
