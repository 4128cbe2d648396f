//! `manifest.json`: everything needed to make an experiment's results again.

use std::collections::BTreeMap;
use std::fmt::{self, Display};
use std::path::{Component, Path, PathBuf};
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::{MANIFEST, write_file};
use crate::catalog::Catalog;
use crate::error::{Error, Result};
use crate::experiment::{Experiment, ExperimentFile, JobId, Options};

/// The newest version of a results folder's format.
const FORMAT_VERSION: u64 = 1;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Manifest {
    pub format_version: u64,
    pub name: String,
    /// The experiment's TOML.
    pub experiment: String,
    /// Its file, relative to the manifest's folder; absent if it is built in.
    pub file: Option<String>,
    pub seed: u64,
    pub quick: bool,
    /// The BLAKE3 hash of each data file, by its path as the experiment writes it.
    pub data: BTreeMap<String, String>,
    pub code: Code,
    pub machine: Machine,
    pub shard: Option<Shard>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Code {
    pub version: String,
    /// `SOURCE-BUILD`, two hashes. The first release wrote the source's alone.
    pub fingerprint: String,
    /// The Stan engine, if the experiment uses it. It counts as source in the fingerprint.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stan_engine: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Machine {
    pub os: String,
    pub arch: String,
    pub cpu: String,
}

/// One of `count` parts of a grid. A job's identity alone decides its part.
/// It is parsed from text such as `0/4`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    pub(crate) index: u64,
    pub(crate) count: u64,
}

impl Manifest {
    /// The manifest of an experiment whose results go in `folder`.
    pub fn new(experiment: &Experiment, folder: &Path, code: Code, shard: Option<Shard>) -> Self {
        Self {
            format_version: FORMAT_VERSION,
            name: experiment.name.clone(),
            experiment: experiment.source.text.clone(),
            file: experiment.source.path.as_ref().map(|file| relative_path(file, folder)),
            seed: experiment.grid.seed,
            quick: experiment.quick,
            data: experiment
                .files
                .iter()
                .map(|(name, file)| (name.clone(), file.hash().to_owned()))
                .collect(),
            code,
            machine: Machine::current(),
            shard,
        }
    }

    pub fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(MANIFEST);
        let bytes = std::fs::read(&path).map_err(|cause| Error::reading(&path, cause))?;
        let json: serde_json::Value =
            serde_json::from_slice(&bytes).map_err(|cause| Error::reading(&path, cause))?;
        if let Some(version) = json["format_version"].as_u64().filter(|&version| version > FORMAT_VERSION) {
            return Err(Error::reading(&path, format!("format {version} needs a newer bayesbench")));
        }
        serde_json::from_value(json).map_err(|cause| Error::reading(&path, cause))
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        write_file(&folder.join(MANIFEST), serde_json::to_string_pretty(self).map_err(Error::failed)? + "\n")
    }

    /// The stored text, placed where its file was, given the folder that the manifest is in.
    pub fn source(&self, folder: &Path) -> ExperimentFile {
        let path = self.file.as_ref().map(|file| resolve(folder, file));
        ExperimentFile { path, stem: self.name.clone(), text: self.experiment.clone(), repairs: None }
    }

    /// The experiment as it was run. It names the same jobs without needing the data.
    pub fn stored_experiment(&self, folder: &Path, catalog: &Catalog) -> Result<Experiment> {
        let options = Options { seed: Some(self.seed), quick: self.quick, known_hashes: Some(&self.data) };
        Experiment::load(self.source(folder), catalog, options)
    }
}

fn real_path(path: &Path) -> PathBuf {
    path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.to_owned())
}

/// A relative path survives moving the project, and says nothing of the user's home folder.
fn relative_path(file: &Path, folder: &Path) -> String {
    // The file itself may be a link; its data lie beside the link.
    let parent = file.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let (file, folder) = (real_path(parent).join(file.file_name().unwrap_or_default()), real_path(folder));
    let shared = file.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    up.chain(file.components().skip(shared)).collect::<PathBuf>().to_string_lossy().replace('\\', "/")
}

fn resolve(folder: &Path, relative: &str) -> PathBuf {
    let mut path = real_path(folder);
    for part in Path::new(relative).components() {
        if part == Component::ParentDir {
            path.pop();
        } else {
            path.push(part);
        }
    }
    path
}

impl Code {
    /// The code now running. A catalog with outside entries is known by its whole executable.
    pub fn current(catalog: &Catalog, experiment: &Experiment) -> Result<Self> {
        let mut fingerprint = include_str!(concat!(env!("OUT_DIR"), "/fingerprint")).to_owned();
        if catalog.extended {
            let mut hasher = blake3::Hasher::new();
            std::env::current_exe()
                .and_then(std::fs::File::open)
                .and_then(|program| hasher.update_reader(program))
                .map_err(|cause| Error::failed(format!("cannot fingerprint this program: {cause}")))?;
            fingerprint = hasher.finalize().to_hex()[..fingerprint.len()].to_owned();
        }
        let stan_engine = experiment.stan_engine.clone();
        if let Some(engine) = &stan_engine {
            fingerprint = blake3::hash(format!("{fingerprint} {engine}").as_bytes()).to_hex()
                [..fingerprint.len()]
                .to_owned();
        }
        // Cargo.lock binds neither an install without `--locked` nor a crate that depends on this
        // one. But cargo mixes the compiler, and the version and features of every dependency, into
        // a crate's identity, of which the identity of each of its types is a hash.
        let build = blake3::hash(format!("{:?}", std::any::TypeId::of::<Self>()).as_bytes()).to_hex();
        let fingerprint = format!("{fingerprint}-{}", &build[..8]);
        Ok(Self { version: env!("CARGO_PKG_VERSION").to_owned(), fingerprint, stan_engine })
    }

    /// Whether the two differ, if at all, only in their dependencies, compiler or platform.
    pub fn has_source_of(&self, other: &Self) -> bool {
        self.version == other.version
            && self.fingerprint.split('-').next() == other.fingerprint.split('-').next()
    }
}

impl Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", self.version, self.fingerprint)?;
        self.stan_engine.iter().try_for_each(|engine| write!(f, " with {engine}"))
    }
}

impl Machine {
    pub fn current() -> Self {
        let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
        let model = info.lines().find_map(|line| line.strip_prefix("model name")?.split_once(':'));
        let cpu = model.map_or("unknown", |(_, name)| name.trim()).to_owned();
        Self { os: std::env::consts::OS.to_owned(), arch: std::env::consts::ARCH.to_owned(), cpu }
    }
}

impl Display for Machine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} on {} ({})", self.os, self.arch, self.cpu)
    }
}

impl Shard {
    pub(crate) fn holds(self, id: JobId) -> bool {
        id.number().checked_rem(self.count) == Some(self.index)
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers =
            text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
        match numbers {
            Some((index, count)) if index < count => Ok(Self { index, count }),
            _ => Err("expected I/N with I from 0 to N - 1, as in 0/4".to_owned()),
        }
    }
}

impl Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}
