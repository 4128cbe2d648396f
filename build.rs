//! Embeds the built-in experiments and data, and fingerprints the source for the job cache.

use std::fmt::Write as _;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let root = PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").expect("set by cargo"));
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("set by cargo"));
    for watched in ["src", "experiments", "Cargo.lock"] {
        println!("cargo::rerun-if-changed={watched}");
    }
    let experiments = files_under(&root.join("experiments"))?;
    fs::write(out.join("experiments.rs"), embed(&experiments, "toml"))?;
    fs::write(out.join("data.rs"), embed(&experiments, "csv"))?;
    fs::write(out.join("fingerprint"), fingerprint(&root)?)
}

fn files_under(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            files.extend(files_under(&path)?);
        } else {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}

/// A Rust slice of (file stem, contents) for the files with this extension.
fn embed(files: &[PathBuf], extension: &str) -> String {
    let mut code = String::from("&[\n");
    for file in files.iter().filter(|file| file.extension().is_some_and(|e| e == extension)) {
        let stem = file.file_stem().unwrap_or_default();
        let _ = writeln!(code, "({stem:?}, include_str!({file:?})),");
    }
    code + "]"
}

/// Hashes the code that can change a job's result: all but the report and the commands, which
/// nothing that runs a job imports. `Code::current` adds the dependencies that were really used.
fn fingerprint(root: &Path) -> io::Result<String> {
    let source = root.join("src");
    let mut files = files_under(&source)?;
    files.retain(|file| !["report", "cli"].iter().any(|part| file.starts_with(source.join(part))));
    files.extend(Some(root.join("Cargo.lock")).filter(|lock| lock.exists()));
    let mut hasher = blake3::Hasher::new();
    for file in files {
        let mut bytes = fs::read(file)?;
        // A checkout with Windows line endings is the same code.
        bytes.retain(|&byte| byte != b'\r');
        hasher.update(blake3::hash(&bytes).as_bytes());
    }
    Ok(hasher.finalize().to_hex()[..16].to_owned())
}
