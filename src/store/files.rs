//! Writing files whole or not at all, and keeping a second run out of a folder.

use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// The file that marks a folder as one experiment's finished results.
pub const MANIFEST: &str = "manifest.json";

/// Held while a results folder is written. The system releases it however the process ends.
pub struct FolderLock {
    _file: File,
    /// Why the folder could not be locked, if it could not.
    pub warning: Option<String>,
}

impl FolderLock {
    pub fn acquire(folder: &Path) -> Result<Self> {
        let unusable =
            |cause| Error::input(format!("cannot write results into {}: {cause}", folder.display()));
        fs::create_dir_all(folder).map_err(unusable)?;
        let file = File::options().create(true).append(true).open(folder.join(".lock")).map_err(unusable)?;
        match file.try_lock() {
            Err(TryLockError::WouldBlock) => Err(Error::input(format!(
                "another run is writing into {}; wait for it, or choose another --out",
                folder.display()
            ))),
            // Some cluster file systems have no locks, and must still be usable.
            Err(TryLockError::Error(cause)) => {
                let warning =
                    format!("cannot lock {} ({cause}); start no second run on it", folder.display());
                Ok(Self { _file: file, warning: Some(warning) })
            }
            Ok(()) => Ok(Self { _file: file, warning: None }),
        }
    }
}

/// A file that takes its name only once it is complete.
pub struct PendingFile {
    path: PathBuf,
    partial: PathBuf,
    writer: BufWriter<File>,
}

impl PendingFile {
    pub fn create(path: &Path) -> Result<Self> {
        let mut partial = path.as_os_str().to_owned();
        partial.push(".partial");
        let file = path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| File::create(&partial));
        let file = file.map_err(|cause| Error::writing(path, cause))?;
        Ok(Self {
            path: path.to_owned(),
            partial: partial.into(),
            writer: BufWriter::with_capacity(1 << 16, file),
        })
    }

    pub fn write(&mut self, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.writer.write_all(bytes.as_ref()).map_err(|cause| Error::writing(&self.path, cause))
    }

    pub fn finish(mut self) -> Result<()> {
        let renamed = self.writer.flush().and_then(|()| fs::rename(&self.partial, &self.path));
        renamed.map_err(|cause| Error::writing(&self.path, cause))
    }
}

impl Drop for PendingFile {
    fn drop(&mut self) {
        // Only an unfinished file is still there.
        let _ = fs::remove_file(&self.partial);
    }
}

pub fn write_file(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    let mut file = PendingFile::create(path)?;
    file.write(contents)?;
    file.finish()
}

/// Removes a file, if it is there.
pub fn remove_file(path: &Path) -> Result<()> {
    match fs::remove_file(path) {
        Err(cause) if cause.kind() != ErrorKind::NotFound => Err(Error::writing(path, cause)),
        _ => Ok(()),
    }
}

/// The folders of experiments in a results folder, in order of name; or the folder, if it is one.
pub fn experiment_folders(results: &Path) -> Result<Vec<PathBuf>> {
    if results.join(MANIFEST).is_file() {
        return Ok(vec![results.to_owned()]);
    }
    let paths: io::Result<Vec<PathBuf>> =
        fs::read_dir(results).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut folders = paths.map_err(|cause| Error::reading(results, cause))?;
    folders.retain(|folder| folder.join(MANIFEST).is_file());
    folders.sort();
    Ok(folders)
}
