//! An experiment's results: reading them, joining them from shards, and verifying them.

use std::path::{Path, PathBuf};

use crate::catalog::Catalog;
use crate::error::{Error, Result};
use crate::experiment::{Experiment, FigureFormat};
use crate::numerics::Monitor;
use crate::report::{self, Claim, Digest, EstimateRow, JobCounts, SummaryRow};
use crate::run::verify::{Verification, VerifyOptions};
use crate::store::{FolderLock, Log, Manifest, Shards, experiment_folders, find_shards};

/// One experiment's folder of results. Its rows are read when they are asked for.
///
/// ```
/// use bayesbench::Results;
/// # std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/format-1"))?;
///
/// let results = Results::open("results/stored")?;
/// let summary = results.summary()?;
/// let exact = summary.iter().find(|row| row.method == "exact" && row.quantity == "mean[mu]").unwrap();
/// assert!((exact.mean.unwrap() - 17.0 / 30.0).abs() < 1e-12);
/// assert_eq!(results.jobs().skipped, 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Results {
    folder: PathBuf,
    manifest: Manifest,
    digest: Digest,
    pub(super) notes: Vec<String>,
    pub(super) warnings: Vec<String>,
}

impl Results {
    /// Opens one experiment's folder, or a results folder that holds just one. It needs neither
    /// the experiment's file, its data nor its catalog.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self> {
        match finished(folder.as_ref())?.as_slice() {
            [only] => Self::read(only.clone()),
            several => Err(Error::input(format!(
                "{} holds {} experiments; open one, such as {}",
                folder.as_ref().display(),
                several.len(),
                several[0].display()
            ))),
        }
    }

    /// Opens every experiment in a results folder, in order of name.
    pub fn open_all(folder: impl AsRef<Path>) -> Result<Vec<Self>> {
        finished(folder.as_ref())?.into_iter().map(Self::read).collect()
    }

    fn read(folder: PathBuf) -> Result<Self> {
        let manifest = Manifest::read(&folder)?;
        let digest =
            Digest { jobs: report::count_jobs(&folder)?, ..Digest::read(&folder)?.unwrap_or_default() };
        Self::new(folder, manifest, digest)
    }

    pub(super) fn write(
        experiment: &Experiment,
        log: &Log,
        manifest: Manifest,
        folder: PathBuf,
        figures: &[FigureFormat],
    ) -> Result<Self> {
        let digest = report::write_experiment(experiment, log, &manifest, &folder, figures)?;
        Self::new(folder, manifest, digest)
    }

    fn new(folder: PathBuf, manifest: Manifest, digest: Digest) -> Result<Self> {
        let folder = std::path::absolute(&folder).map_err(|cause| Error::reading(&folder, cause))?;
        Ok(Self { folder, manifest, digest, notes: Vec::new(), warnings: Vec::new() })
    }

    pub(super) fn join(shards: &Shards, out: &Path, figures: &[FigureFormat]) -> Result<Self> {
        let folder = out.join(&shards.experiment.name);
        let (log, manifest) = shards.join_into(&folder)?;
        Ok(Self {
            warnings: shards.warnings.clone(),
            ..Self::write(&shards.experiment, &log, manifest, folder, figures)?
        })
    }

    /// The experiment's name.
    pub fn name(&self) -> &str {
        &self.manifest.name
    }

    /// Where its files are.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// How its jobs went, whether they ran just now or were stored.
    pub fn jobs(&self) -> &JobCounts {
        &self.digest.jobs
    }

    /// Its claims, with their verdicts. A shard has none.
    pub fn claims(&self) -> &[Claim] {
        &self.digest.claims
    }

    /// Why each table or plot that could not be made could not.
    pub fn problems(&self) -> &[String] {
        &self.digest.problems
    }

    /// What the run mended, skipped or assumed in reading its files. A folder does not store these.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// What the run or the merge found that could change the answers. A folder does not store these.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// A row for each job and quantity, in the grid's order.
    pub fn estimates(&self) -> Result<Vec<EstimateRow>> {
        self.still_ours(report::read_estimates(&self.folder))
    }

    /// A row for each target, method and quantity, over the replicates.
    pub fn summary(&self) -> Result<Vec<SummaryRow>> {
        self.still_ours(report::read_summary(&self.folder))
    }

    /// The [`estimates`](Self::estimates), with a column for each setting. An axis of numbers is numeric.
    ///
    /// ```
    /// # std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/format-1"))?;
    /// let frame: bayesbench::polars::frame::DataFrame = bayesbench::Results::open("results")?.estimates_frame()?;
    /// assert_eq!(frame.column("variance")?.f64()?.get(0), Some(1.0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[cfg(feature = "polars")]
    pub fn estimates_frame(&self) -> Result<polars::frame::DataFrame> {
        self.still_ours(report::read_frame(&self.folder.join("estimates.csv")))
    }

    /// The [`summary`](Self::summary), with a column for each setting.
    #[cfg(feature = "polars")]
    pub fn summary_frame(&self) -> Result<polars::frame::DataFrame> {
        self.still_ours(report::read_frame(&self.folder.join("summary.csv")))
    }

    /// Keeps a later run's rows, as with another seed, from passing for these.
    fn still_ours<T>(&self, rows: Result<T>) -> Result<T> {
        if Manifest::read(&self.folder)? == self.manifest {
            rows
        } else {
            Err(Error::reading(
                &self.folder,
                "another run has replaced these results; give each run its own folder",
            ))
        }
    }
}

fn finished(results: &Path) -> Result<Vec<PathBuf>> {
    let folders = Some(experiment_folders(results)?).filter(|folders| !folders.is_empty());
    folders.ok_or_else(|| {
        Error::input(format!("{} holds no results: there is no manifest.json", results.display()))
    })
}

/// Joins the shards in some results folders, and writes the results and the report into `out`.
///
/// ```
/// use bayesbench::{Catalog, Monitor};
/// # std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/format-1"))?;
/// # let out = tempfile::tempdir()?;
///
/// let merged = bayesbench::merge(&["shard-0", "shard-1"], &out, &Catalog::builtin(), &Monitor::default())?;
/// assert_eq!(merged[0].jobs().done, 6);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn merge(
    folders: &[impl AsRef<Path>],
    out: impl AsRef<Path>,
    catalog: &Catalog,
    monitor: &Monitor,
) -> Result<Vec<Results>> {
    let (folders, out): (Vec<PathBuf>, _) =
        (folders.iter().map(|folder| folder.as_ref().into()).collect(), out.as_ref());
    let experiments = find_shards(&folders, catalog, monitor)?;
    let lock = FolderLock::acquire(out)?;
    lock.warning.iter().for_each(|warning| monitor.say(format!("warning: {warning}")));
    let results =
        monitor.watch(|| experiments.iter().map(|shards| Results::join(shards, out, &[])).collect())?;
    report::write_index(out).map(|()| results)
}

/// Reruns each experiment in a results folder from its manifest, as the iterator reaches it, and
/// changes nothing there. An error concerns that experiment alone.
///
/// ```
/// use bayesbench::{Agreement, VerifyOptions};
/// # std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/format-1"))?;
///
/// for verification in bayesbench::verify("results".as_ref(), &VerifyOptions::default())? {
///     assert_ne!(verification?.agreement, Agreement::Different);
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn verify(
    results: &Path,
    options: &VerifyOptions,
) -> Result<impl Iterator<Item = Result<Verification>> + use<>> {
    let options = options.clone();
    Ok(finished(results)?.into_iter().map(move |folder| crate::run::verify::verify(&folder, &options)))
}
