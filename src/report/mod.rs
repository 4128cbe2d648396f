//! From stored records to summaries, tables, plots, claims and pages.

mod claims;
mod data_files;
mod defaults;
mod digest;
mod escape;
mod job_counts;
mod latex;
mod number;
mod pages;
mod parquet;
mod plot;
mod rows;
mod stored;
mod summary;
mod table;
mod verdicts;
mod views;

use std::path::Path;

pub use digest::Digest;
pub use job_counts::{JobCounts, Remark, RowStatus};
pub use number::format_estimate;
pub use pages::write_index;
pub use plot::plot_output;
#[cfg(feature = "polars")]
pub use stored::read_frame;
pub use stored::{EstimateRow, SummaryRow, count_jobs, read_estimates, read_summary};
pub use verdicts::{Claim, ConfirmedBy, Verdict};
pub use views::check;

use self::rows::Sources;
use crate::error::Result;
use crate::experiment::{Experiment, FigureFormat};
use crate::store::{Log, MANIFEST, Manifest, remove_file};

/// Writes an experiment's folder from its log. A shard gets its data files, but no report.
pub fn write_experiment(
    experiment: &Experiment,
    log: &Log,
    manifest: &Manifest,
    folder: &Path,
    figures: &[FigureFormat],
) -> Result<Digest> {
    // The manifest goes first and returns last, so that it never vouches for half-written results.
    remove_file(&folder.join(MANIFEST))?;
    Digest::remove_report(folder)?;
    let mut sources = Sources::new(experiment);
    let mut digest = Digest {
        name: experiment.name.clone(),
        title: experiment.title.clone(),
        question: experiment.question.clone(),
        source: experiment.publication.clone(),
        quick: experiment.quick,
        jobs: data_files::write(experiment, (log, manifest.shard), folder, &mut sources)?,
        ..Digest::default()
    };
    if manifest.shard.is_none() {
        digest.claims = experiment.claims.iter().map(|spec| claims::judge(spec, &sources)).collect();
        let views = views::write(experiment, figures, &sources, folder, &mut digest)?;
        pages::write_experiment(experiment, &views, folder, &mut digest)?;
        digest.write(folder)?;
    }
    manifest.write(folder)?;
    Ok(digest)
}

/// Whether writing the experiment `name` into `results` could replace the file at `path`.
pub fn would_replace(path: &Path, results: &Path, name: &str) -> bool {
    let (Ok(path), Ok(results)) = (path.canonicalize(), results.canonicalize()) else { return false };
    let own =
        ["estimates.csv", "estimates.parquet", "summary.csv", "timings.csv", "tables", "draws", "timed"];
    path == results.join("claims.csv") || own.iter().any(|own| path.starts_with(results.join(name).join(own)))
}
