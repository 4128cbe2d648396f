//! An experiment, read and checked.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use crate::catalog::Catalog;
use crate::error::Result;
use crate::experiment::{self, ExperimentFile};
use crate::report;

/// What a caller adds to an experiment's text.
///
/// ```
/// use bayesbench::{Catalog, Experiment, LoadOptions};
///
/// let mut options = LoadOptions::default();
/// options.catalog = Catalog::builtin(); // with your own families, methods and samplers added
/// options.quick = true;
/// let experiments = Experiment::builtin(&["berger-hald"], &options)?;
/// assert_eq!(experiments[0].name(), "berger-hald");
/// # Ok::<(), bayesbench::Error>(())
/// ```
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct LoadOptions {
    /// What the experiment may name; by default, what is built in.
    pub catalog: Catalog,
    /// Replaces the experiment's own seed.
    pub seed: Option<u64>,
    /// Shorter simulations and fewer replicates, with wider errors.
    pub quick: bool,
}

/// A grid of targets and methods that has been checked, and is ready to run.
///
/// ```
/// use bayesbench::{Experiment, RunOptions};
/// # let folder = tempfile::tempdir()?;
/// # std::env::set_current_dir(&folder)?;
/// # std::fs::write("grid.toml", "[[target]]\nfamily = 'log-linear'\nmodel = 'AB'\nlevels = '2x2'\n\
/// #     prior = ['perks', 'dirichlet:1']\n[[method]]\nname = 'bridge'")?;
///
/// let results = Experiment::load("grid.toml")?.run(&RunOptions::default())?;
/// for row in results.estimates()? {
///     println!("{}: {} = {:?} ({})", row.settings["prior"], row.quantity, row.value, row.status);
/// }
/// assert_eq!(results.jobs().usable, 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Experiment {
    pub(super) checked: Arc<experiment::Experiment>,
    pub(super) options: LoadOptions,
}

impl Experiment {
    /// Reads and checks an experiment's file. No job runs, and nothing is written.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_with(path, &LoadOptions::default())
    }

    /// As [`load`](Self::load), with another catalog, seed or effort.
    pub fn load_with(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Self> {
        Self::check(ExperimentFile::read(path.as_ref())?, options)
    }

    /// Loads each file, and every `.toml` file under each folder.
    pub fn load_all(paths: &[impl AsRef<Path>], options: &LoadOptions) -> Result<Vec<Self>> {
        let files =
            paths.iter().map(|path| ExperimentFile::read_all(path.as_ref())).collect::<Result<Vec<_>>>()?;
        files.into_iter().flatten().map(|file| Self::check(file, options)).collect()
    }

    /// The built-in experiments with these names; all of them if none is given. A name that no
    /// experiment has stands for those that begin with it and a hyphen.
    pub fn builtin(names: &[&str], options: &LoadOptions) -> Result<Vec<Self>> {
        let files: Vec<ExperimentFile> = ExperimentFile::builtin().collect();
        let chooses = |name: &str, file: &ExperimentFile| {
            let is_whole = || files.iter().any(|other| other.stem == name);
            file.stem == name || (file.stem.starts_with(&format!("{name}-")) && !is_whole())
        };
        if let Some(name) = names.iter().find(|name| !files.iter().any(|file| chooses(name, file))) {
            return Err(ExperimentFile::unknown_builtin(name));
        }
        let chosen =
            files.iter().filter(|file| names.is_empty() || names.iter().any(|name| chooses(name, file)));
        chosen.map(|file| Self::check(file.clone(), options)).collect()
    }

    /// The TOML of a built-in experiment, to copy and change.
    ///
    /// ```
    /// assert!(bayesbench::Experiment::builtin_text("berger-hald")?.contains("[[target]]"));
    /// # Ok::<(), bayesbench::Error>(())
    /// ```
    pub fn builtin_text(name: &str) -> Result<String> {
        let file = ExperimentFile::builtin().find(|file| file.stem == name);
        file.map(|file| file.text).ok_or_else(|| ExperimentFile::unknown_builtin(name))
    }

    fn check(file: ExperimentFile, options: &LoadOptions) -> Result<Self> {
        let added = experiment::Options { seed: options.seed, quick: options.quick, known_hashes: None };
        let checked = experiment::Experiment::load(file, &options.catalog, added)?;
        report::check(&checked)?;
        Ok(Self { checked: Arc::new(checked), options: options.clone() })
    }

    /// The name of the experiment, and of its folder among the results.
    pub fn name(&self) -> &str {
        &self.checked.name
    }

    /// What was mended, skipped or assumed in reading the experiment and its data.
    pub fn notes(&self) -> Vec<String> {
        let source = &self.checked.source;
        let repairs = source.repairs.iter().map(|repairs| format!("{}: {repairs}", source.file_name()));
        // How the built-in data are laid out is nothing that a user need check.
        let own_files = self.checked.files.values().filter(|file| file.path().is_some());
        repairs.chain(own_files.flat_map(|file| file.remarks().0)).collect()
    }

    /// The assumptions about the data on which the answers depend, and which nobody chose.
    pub fn warnings(&self) -> Vec<String> {
        self.checked.files.values().flat_map(|file| file.remarks().1).collect()
    }
}

impl fmt::Debug for Experiment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Experiment").field("name", &self.name()).finish_non_exhaustive()
    }
}
