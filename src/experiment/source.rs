//! Where an experiment's text comes from: a file, a folder of files, or the binary itself.

use std::path::{Path, PathBuf};

use super::pasted;
use crate::error::{Error, Result, unknown_name};

const BUILTIN: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/experiments.rs"));

/// The text of an experiment.
#[derive(Debug, Clone, Default)]
pub struct ExperimentFile {
    /// The file, unless the experiment is built in.
    pub path: Option<PathBuf>,
    /// The name of an experiment that gives none.
    pub stem: String,
    pub text: String,
    /// What was mended to make the file's text TOML.
    pub repairs: Option<String>,
}

impl ExperimentFile {
    /// The built-in experiments.
    pub fn builtin() -> impl Iterator<Item = Self> {
        BUILTIN.iter().map(|(stem, text)| Self {
            path: None,
            stem: (*stem).to_owned(),
            text: text.replace('\r', ""),
            repairs: None,
        })
    }

    /// The error for a name that no built-in experiment has.
    pub fn unknown_builtin(name: &str) -> Error {
        Error::input(unknown_name("built-in experiment", name, BUILTIN.iter().map(|(stem, _)| stem)))
    }

    /// Reads a file, which may have a byte-order mark, be UTF-16, or have been pasted from a page.
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = std::fs::read(path).map_err(|cause| Error::reading(path, cause))?;
        let (text, _, malformed) = encoding_rs::UTF_8.decode(&bytes);
        let text = if malformed { encoding_rs::WINDOWS_1252.decode(&bytes).0 } else { text };
        let stem = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let text = text.replace("\r\n", "\n");
        let (text, repairs) =
            pasted::mend(&text).map_or((text, None), |(text, repairs)| (text, Some(repairs)));
        Ok(Self { path: Some(path.to_owned()), stem, text, repairs })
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
