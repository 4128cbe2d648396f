//! Writes an experiment's tables and plots, and checks beforehand that they can be made.

use std::path::Path;

use serde::Serialize;

use super::digest::{Digest, Exhibit};
use super::rows::{Sources, uses_time};
use super::table::Table;
use super::{claims, defaults, plot};
use crate::error::Result;
use crate::experiment::{ClaimCheck, Experiment, FigureFormat, Heading};
use crate::named::Named;
use crate::store::write_file;

/// Views that depend on CPU time change on every run, so they are kept apart.
pub const TIMED: &str = "timed/";

/// A table or plot as its page shows it.
#[derive(Debug, Serialize)]
pub struct View {
    pub anchor: String,
    pub name: String,
    pub caption: String,
    pub locator: String,
    /// From the page's folder, without an extension.
    pub file: String,
    pub table: Option<Table>,
    pub is_timed: bool,
}

/// Checks the columns and expressions that views and claims name, before any job has run.
pub fn check(experiment: &Experiment) -> Result<()> {
    let sources = Sources::new(experiment);
    for spec in experiment.tables.iter().filter(|spec| Sources::has_fixed_columns(&spec.selection.from.name))
    {
        Table::build(spec, &sources)?;
    }
    experiment.plots.iter().try_for_each(|spec| plot::check(spec, &sources))?;
    for claim in &experiment.claims {
        if let ClaimCheck::Compare(comparison) = &claim.check
            && Sources::has_fixed_columns(&comparison.selection.from.name)
        {
            claims::check(comparison, &sources)?;
        }
    }
    experiment.selections().try_for_each(super::rows::check_expressions)
}

/// Writes every view that can be made. Those that cannot become the digest's problems.
/// Plots are written in the formats of `figures` as well as in the experiment's own.
pub fn write(
    experiment: &Experiment,
    figures: &[FigureFormat],
    sources: &Sources,
    folder: &Path,
    digest: &mut Digest,
) -> Result<Vec<View>> {
    let is_bare = experiment.tables.is_empty() && experiment.plots.is_empty();
    let (default_table, default_plot) =
        if is_bare { (defaults::table(sources)?, defaults::plot(sources)?) } else { (None, None) };
    let is_wanted = |format: &&FigureFormat| {
        **format == FigureFormat::Svg || figures.contains(format) || experiment.figures.contains(format)
    };
    let mut views = Vec::new();
    for spec in experiment.plots.iter().chain(&default_plot) {
        let is_timed = spec.layers.iter().any(|layer| {
            let shown =
                layer.x.iter().chain(&layer.y).chain(layer.interval.iter().flatten()).chain(&layer.text);
            uses_time(&layer.selection, shown.chain([&layer.fill]).chain(&layer.grey))
        });
        let files = plot::draw(spec, sources).and_then(|canvas| {
            let formats = FigureFormat::ALL.iter().filter(is_wanted);
            formats.map(|&format| Ok((format.name(), canvas.encode(format)?))).collect()
        });
        match files {
            Ok(files) => views.push(save(&spec.heading, None, is_timed, files, folder, digest)?),
            Err(error) => digest.problems.push(error.to_string()),
        }
    }
    for spec in experiment.tables.iter().chain(&default_table) {
        let (is_timed, caption) =
            (uses_time(&spec.selection, spec.values.iter().chain(&spec.rows)), &spec.heading.caption);
        match Table::build(spec, sources) {
            Ok(table) => {
                let files = vec![
                    ("csv", table.csv().into_bytes()),
                    ("md", table.markdown(caption).into_bytes()),
                    ("tex", table.latex(caption).into_bytes()),
                ];
                views.push(save(&spec.heading, Some(table), is_timed, files, folder, digest)?);
            }
            Err(error) => digest.problems.push(error.to_string()),
        }
    }
    Ok(views)
}

fn save(
    heading: &Heading,
    table: Option<Table>,
    is_timed: bool,
    files: Vec<(&str, Vec<u8>)>,
    folder: &Path,
    digest: &mut Digest,
) -> Result<View> {
    let (page, kind) = (if is_timed { TIMED } else { "" }, if table.is_some() { "table" } else { "plot" });
    let (file, anchor) = (format!("{kind}s/{}", heading.name), format!("{kind}-{}", heading.name));
    for (extension, bytes) in files {
        let path = format!("{page}{file}.{extension}");
        write_file(&folder.join(&path), bytes)?;
        digest.files.push(path);
    }
    let (name, locator) = (heading.name.clone(), heading.locator.clone());
    if !locator.is_empty() {
        digest.exhibits.push(Exhibit {
            locator: locator.clone(),
            name: name.clone(),
            link: format!("{page}index.html#{anchor}"),
        });
    }
    Ok(View { anchor, name, caption: heading.caption.clone(), locator, file, table, is_timed })
}
