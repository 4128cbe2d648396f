//! A data file, on disk or built in, known by the hash of its contents.

use std::fs::File;
use std::io::{Cursor, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::{file_set, gzip};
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
    /// A folder or a pattern, with the folder that holds its members.
    Several(PathBuf),
    /// Known from a manifest alone, which is enough to name its jobs.
    Absent,
}

/// A data file that an experiment or a command names.
#[derive(Debug, Clone)]
pub struct DataFile {
    name: String,
    origin: Origin,
    hash: String,
    /// The files of a folder or a pattern, or the chains of a CODA index.
    members: Vec<DataFile>,
    unpacked: Arc<OnceLock<Result<Arc<[u8]>>>>,
    notes: Arc<Mutex<Vec<String>>>,
}

impl DataFile {
    /// Opens `builtin:NAME`, or a path relative to `folder`. For draws, it may be a folder or a pattern.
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
        let (mut whole, members) = if path.is_dir() {
            (Self::new(path.display(), Origin::Several(path.clone()), ""), file_set::draws_in(&path))
        } else if file_set::is_pattern(&path) && !path.exists() {
            (
                Self::new(path.display(), Origin::Several(path.with_file_name(".")), ""),
                file_set::matching(&path),
            )
        } else {
            (Self::open_one(path.clone())?, Ok(file_set::coda_chains(&path)))
        };
        for member in members.map_err(unreadable)? {
            let member = Self { notes: whole.notes.clone(), ..Self::open(member, Path::new(""))? };
            // The contents and their order make the hash, and no name does.
            whole.hash = blake3::hash((whole.hash + &member.hash).as_bytes()).to_hex().to_string();
            whole.members.push(member);
        }
        if whole.hash.is_empty() {
            let cause = if path.is_dir() {
                "it is a folder, and holds no draws"
            } else {
                "no file fits this pattern"
            };
            return Err(Error::reading(&path, cause));
        }
        Ok(whole)
    }

    fn open_one(path: PathBuf) -> Result<Self> {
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
        let hash = hasher.update_reader(&mut file).map_err(unreadable)?.finalize();
        Ok(Self::new(path.display(), Origin::Disk(path.clone()), &hash.to_hex()))
    }

    fn new(name: impl std::fmt::Display, origin: Origin, hash: &str) -> Self {
        let (name, hash) = (name.to_string(), hash.to_owned());
        Self { name, origin, hash, members: Vec::new(), unpacked: Arc::default(), notes: Arc::default() }
    }

    pub(crate) fn in_memory(name: impl std::fmt::Display, bytes: &[u8]) -> Self {
        Self::new(name, Origin::Memory(bytes.into()), &blake3::hash(bytes).to_hex())
    }

    /// A file of which only the hash is at hand.
    pub(crate) fn absent(name: &str, hash: &str) -> Self {
        Self::new(name, Origin::Absent, hash)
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
            Origin::Disk(path) | Origin::Several(path) => Some(path),
            _ => None,
        }
    }

    /// The BLAKE3 hash of the contents, in hexadecimal.
    pub(crate) fn hash(&self) -> &str {
        &self.hash
    }

    /// The file itself, or each file of a folder or a pattern.
    pub(super) fn each(&self) -> &[Self] {
        if matches!(self.origin, Origin::Several(_)) { &self.members } else { std::slice::from_ref(self) }
    }

    /// The chains that lie beside a CODA index.
    pub(super) fn companions(&self) -> &[Self] {
        &self.members
    }

    /// The bytes from the beginning, unpacked if they are gzip.
    pub(crate) fn bytes(&self) -> Result<Box<dyn Bytes>> {
        let (mut stored, mut magic) = (self.stored_bytes()?, [0; 2]);
        let is_packed = stored.read_exact(&mut magic).is_ok() && magic == gzip::MAGIC;
        let size = stored.seek(SeekFrom::End(0)).and_then(|size| stored.rewind().map(|()| size));
        let size = size.map_err(|cause| self.error(cause))?;
        if !is_packed {
            return Ok(stored);
        }
        let unpack = || gzip::unpack(stored, size).map(Arc::from).map_err(|cause| self.error(cause));
        Ok(Box::new(Cursor::new(self.unpacked.get_or_init(unpack).clone()?)))
    }

    /// The first `count` bytes, or all if there are fewer.
    pub(super) fn head(&self, count: u64) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.bytes()?.take(count).read_to_end(&mut bytes).map_err(|cause| self.error(cause))?;
        Ok(bytes)
    }

    fn stored_bytes(&self) -> Result<Box<dyn Bytes>> {
        match &self.origin {
            Origin::Disk(path) => {
                Ok(Box::new(File::open(path).map_err(|cause| Error::reading(path, cause))?))
            }
            Origin::Memory(bytes) => Ok(Box::new(Cursor::new(Arc::clone(bytes)))),
            Origin::Several(_) => Err(self.error("only draws may be a folder or a pattern; name one file")),
            Origin::Absent => Err(Error::input(format!("{} is not at hand", self.name))),
        }
    }

    /// All the bytes at once, for the formats that cannot be streamed.
    pub(super) fn contents(&self) -> Result<Vec<u8>> {
        self.head(u64::MAX)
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
