//! The files that one name stands for: a folder, a pattern, or a CODA index with its chains.

use std::io;
use std::path::{Path, PathBuf};

const MOST_FILES: usize = 10_000;
const DRAWS_EXTENSIONS: [&str; 5] = ["csv", "tsv", "parquet", "nc", "xlsx"];
/// CmdStan's interfaces write these beside the draws, under names that end in a chain's number.
const NOT_DRAWS: [&str; 2] = ["-diagnostic", "-profile"];

/// Whether a path's last part has `*` for any text or `?` for any one character.
pub fn is_pattern(path: &Path) -> bool {
    plain_name(path).contains(['*', '?'])
}

pub fn matching(pattern: &Path) -> io::Result<Vec<PathBuf>> {
    let letters =
        |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().chars().collect::<Vec<_>>();
    let wanted = letters(pattern);
    files_in(folder_of(pattern), |path| fits(&wanted, &letters(path)))
}

/// A folder's CODA indexes if it has any, and otherwise its tables and NetCDF files.
pub fn draws_in(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let indexes = files_in(folder, |path| !coda_chains(path).is_empty())?;
    if !indexes.is_empty() {
        return Ok(indexes);
    }
    files_in(folder, |path| {
        let name = plain_name(path);
        name.rsplit_once('.').is_some_and(|(_, extension)| DRAWS_EXTENSIONS.contains(&extension))
            && !NOT_DRAWS.iter().any(|word| name.contains(word))
    })
}

/// The chains beside a CODA index, by the names that JAGS and BUGS give them. None for any other file.
pub fn coda_chains(index: &Path) -> Vec<PathBuf> {
    let name = plain_name(index);
    let (starts, extension) = match (name.strip_suffix("index.txt"), name.strip_suffix(".ind")) {
        (Some("coda"), _) => (vec!["codachain".to_owned(), "coda".to_owned()], ".txt"),
        (Some(stem), _) => (vec![format!("{stem}chain")], ".txt"),
        (_, Some(stem)) => (vec![stem.to_owned()], ".out"),
        (None, None) => return Vec::new(),
    };
    let is_chain = |path: &Path| {
        let name = plain_name(path);
        let mut numbers = starts.iter().filter_map(|start| name.strip_prefix(start)?.strip_suffix(extension));
        numbers.any(|number| number.bytes().all(|byte| byte.is_ascii_digit()))
    };
    files_in(folder_of(index), is_chain).unwrap_or_default()
}

/// The files that are `wanted` and not hidden, with chain 9 before chain 10.
fn files_in(folder: &Path, wanted: impl Fn(&Path) -> bool) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in std::fs::read_dir(if folder.as_os_str().is_empty() { Path::new(".") } else { folder })? {
        let path = folder.join(entry?.file_name());
        if !plain_name(&path).starts_with('.') && wanted(&path) && path.is_file() {
            files.push(path);
        }
        if files.len() > MOST_FILES {
            return Err(io::Error::other(format!("it names over {MOST_FILES} files")));
        }
    }
    files.sort_by_cached_key(|path| (plain_name(path).len(), path.clone()));
    Ok(files)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

/// A file's name in lower case, as it was before any gzip.
fn plain_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    name.strip_suffix(".gz").unwrap_or(&name).to_owned()
}

fn fits(pattern: &[char], name: &[char]) -> bool {
    // Whether the pattern so far fits each beginning of the name.
    let mut fitted: Vec<bool> = (0..=name.len()).map(|length| length == 0).collect();
    for &wanted in pattern {
        let shortest = fitted.iter().position(|&fits| fits);
        let extends = |length: usize| match wanted {
            '*' => shortest.is_some_and(|shortest| length >= shortest),
            _ => length > 0 && fitted[length - 1] && (wanted == '?' || wanted == name[length - 1]),
        };
        fitted = (0..=name.len()).map(extends).collect();
    }
    fitted[name.len()]
}
