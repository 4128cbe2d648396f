//! The text of a program, with its includes.

use std::io::Read;
use std::path::{Path, PathBuf};

use super::stanli::Engine;
use super::syntax::{Program, parse, tokenise};
use crate::data::DataFile;
use crate::error::{Error, Result};

const DEEPEST_INCLUDE: usize = 32;

/// Whether a path names a library built by BridgeStan.
pub fn is_library(path: &Path) -> bool {
    has_extension(path, &["so", "dylib", "dll"])
}

/// Whether a path names a Stan program, as text or as a library.
pub fn is_program(path: &Path) -> bool {
    has_extension(path, &["stan"]) || is_library(path)
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| extensions.iter().any(|known| found.eq_ignore_ascii_case(known)))
}

/// Opens a program. The file of a `.stan` program holds its includes too, and so its hash covers them.
pub fn open_program(written: &Path, folder: &Path) -> Result<DataFile> {
    let file = DataFile::open(written, folder)?;
    if is_library(written) {
        return Ok(file);
    }
    Ok(DataFile::in_memory(file.name(), Source::read(&file)?.text.as_bytes()))
}

/// Text in UTF-8 or UTF-16, or else in Windows-1252, with Unix line ends.
pub fn decode(bytes: &[u8]) -> String {
    let (text, _, malformed) = encoding_rs::UTF_8.decode(bytes);
    let text = if malformed { encoding_rs::WINDOWS_1252.decode(bytes).0 } else { text };
    text.replace("\r\n", "\n").replace('\r', "\n")
}

pub fn contents(file: &DataFile) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.bytes()?.read_to_end(&mut bytes).map(|_| bytes).map_err(|cause| file.error(cause))
}

fn read_text(path: &Path) -> Result<String> {
    std::fs::read(path).map(|bytes| decode(&bytes)).map_err(|cause| Error::reading(path, cause))
}

pub struct Source {
    path: PathBuf,
    /// With the includes expanded.
    text: String,
    /// Where includes are looked for: beside the program, then beside each included file.
    folders: Vec<PathBuf>,
}

impl Source {
    pub fn read(file: &DataFile) -> Result<Self> {
        Self::expanded(PathBuf::from(file.name()), &decode(&contents(file)?))
    }

    fn expanded(path: PathBuf, text: &str) -> Result<Self> {
        let folders = vec![path.parent().unwrap_or(Path::new("")).to_owned()];
        let mut source = Self { path: path.clone(), text: String::new(), folders };
        source.append(&path, text, 0)?;
        Ok(source)
    }

    fn append(&mut self, path: &Path, text: &str, depth: usize) -> Result<()> {
        let mut copied = 0;
        for token in tokenise(text) {
            let Some(written) = token.text.strip_prefix("#include") else { continue };
            let written = written.trim().trim_matches(['"', '<', '>']).trim_start_matches('/');
            let fault = |why: &str| {
                Error::input(format!(
                    "{}, line {}: cannot include `{written}`: {why}",
                    path.display(),
                    token.line
                ))
            };
            if depth == DEEPEST_INCLUDE {
                return Err(fault("it includes itself"));
            }
            let places = [&self.folders[0], path.parent().unwrap_or(Path::new(""))];
            let found = places.iter().map(|folder| folder.join(written)).find(|place| place.is_file());
            let found = found.ok_or_else(|| fault("there is no such file beside the program"))?;
            self.folders.extend(found.parent().map(Path::to_owned));
            self.text += &text[copied..token.bytes.start];
            self.append(&found, &read_text(&found)?, depth + 1)?;
            self.text.push('\n');
            copied = token.bytes.end;
        }
        self.text += &text[copied..];
        Ok(())
    }

    /// Parses the program, once Stan's compiler has accepted it.
    pub fn parse(&self, engine: &Engine) -> Result<Program> {
        let name = self.path.display().to_string();
        if let Err(message) = engine.compile(&self.text, &name, &[]) {
            return Err(Error::input(self.error_in_place(engine, &name).unwrap_or(message)));
        }
        let program = parse(&self.text).map_err(|error| Error::input(format!("{name}, {error}")))?;
        if program.whole().is_empty() {
            return Err(Error::input(format!("{name} holds no program")));
        }
        Ok(program)
    }

    /// Stan's message when it follows the includes itself, which has each file's own line numbers.
    fn error_in_place(&self, engine: &Engine, name: &str) -> Option<String> {
        let written = Some(&self.path).filter(|path| path.is_file()).and_then(|path| read_text(path).ok())?;
        let folders = Self::expanded(self.path.clone(), &written).ok()?.folders;
        let folders: Vec<String> =
            folders.iter().map(|folder| Path::new(".").join(folder).display().to_string()).collect();
        engine.compile(&written, name, &folders).err()
    }
}
