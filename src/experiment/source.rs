//! Where an experiment's text comes from: a file, a folder of files, or the binary itself.

use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

const BUILTIN: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/experiments.rs"));

/// The text of an experiment.
#[derive(Debug, Clone)]
pub struct ExperimentFile {
    /// The file, unless the experiment is built in.
    pub path: Option<PathBuf>,
    /// The name of an experiment that gives none.
    pub stem: String,
    pub text: String,
}

impl ExperimentFile {
    /// The built-in experiments.
    pub fn builtin() -> impl Iterator<Item = Self> {
        BUILTIN.iter().map(|(stem, text)| Self {
            path: None,
            stem: (*stem).to_owned(),
            text: text.replace('\r', ""),
        })
    }

    /// Reads a file, which Windows may have saved with a byte-order mark or as UTF-16.
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = std::fs::read(path).map_err(|cause| Error::reading(path, cause))?;
        let (text, _, malformed) = encoding_rs::UTF_8.decode(&bytes);
        let text = if malformed { encoding_rs::WINDOWS_1252.decode(&bytes).0 } else { text };
        let stem = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Ok(Self { path: Some(path.to_owned()), stem, text: text.replace("\r\n", "\n") })
    }

    /// Reads a file, or every `.toml` file under a folder, in order of name.
    pub fn read_all(path: &Path) -> Result<Vec<Self>> {
        if !path.is_dir() {
            return Ok(vec![Self::read(path)?]);
        }
        let mut files = Vec::new();
        find_toml(path, &mut files).map_err(|cause| Error::reading(path, cause))?;
        if files.is_empty() {
            return Err(Error::input(format!("{} holds no .toml file", path.display())));
        }
        files.sort();
        files.iter().map(|file| Self::read(file)).collect()
    }

    /// The name to show in messages.
    pub fn file_name(&self) -> String {
        self.path.as_ref().map_or_else(|| format!("{}.toml", self.stem), |path| path.display().to_string())
    }

    /// The folder that paths in the experiment are relative to.
    pub fn folder(&self) -> &Path {
        self.path.as_deref().and_then(Path::parent).unwrap_or(Path::new(""))
    }
}

fn find_toml(folder: &Path, files: &mut Vec<PathBuf>) -> std::io::Result<()> {
    for entry in std::fs::read_dir(folder)? {
        let entry = entry?;
        let path = entry.path();
        if entry.file_name().to_string_lossy().starts_with('.') {
            continue;
        }
        if entry.file_type()?.is_dir() {
            find_toml(&path, files)?;
        } else if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) {
            files.push(path);
        }
    }
    Ok(())
}
