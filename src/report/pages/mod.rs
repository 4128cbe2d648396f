//! The HTML report. Its pages open from disk, with no network, and escape every value.

mod findings;
mod index;

use std::path::Path;
use std::sync::LazyLock;

pub use index::write_index;
use minijinja::Environment;
use minijinja::value::Serde;
use serde_json::{Value, json};

use self::findings::{claim_context, findings, score};
use super::digest::Digest;
use super::views::{TIMED, View};
use crate::error::{Error, Result};
use crate::experiment::Experiment;
use crate::store::write_file;

/// A page shows so many rows of a table; its files have them all.
const MAX_SHOWN_ROWS: usize = 500;

static TEMPLATES: LazyLock<Result<Environment<'static>>> = LazyLock::new(|| {
    let mut templates = Environment::new();
    for (name, text) in [
        ("base.html", include_str!("base.html")),
        ("claims.html", include_str!("claims.html")),
        ("finding.html", include_str!("finding.html")),
        ("printed.html", include_str!("printed.html")),
        ("tags.html", include_str!("tags.html")),
        ("index.html", include_str!("index.html")),
        ("experiment.html", include_str!("experiment.html")),
        ("style.css", include_str!("style.css")),
        ("tables.script", include_str!("tables.js")),
    ] {
        templates.add_template(name, text).map_err(Error::failed)?;
    }
    Ok(templates)
});

fn write_page(template: &str, context: &Value, path: &Path) -> Result<()> {
    let template = TEMPLATES.as_ref().map_err(Error::clone)?.get_template(template);
    write_file(path, template.and_then(|template| template.render(Serde(context))).map_err(Error::failed)?)
}

/// Writes an experiment's page and, if any view depends on CPU time, a second page for those.
pub fn write_experiment(
    experiment: &Experiment,
    views: &[View],
    folder: &Path,
    digest: &mut Digest,
) -> Result<()> {
    let (timed, steady): (Vec<&View>, Vec<&View>) = views.iter().partition(|view| view.is_timed);
    let claims: Vec<_> = digest.claims.iter().map(|claim| ("", claim)).collect();
    let mut context = json!({
        "digest": digest,
        "views": steady,
        "timed": timed.iter().map(|view| &view.name).collect::<Vec<_>>(),
        "claims": claims.iter().copied().map(claim_context).collect::<Vec<_>>(),
        "score": score(&claims),
        "findings": findings(&claims),
        "toml": experiment.source.text,
        "command": rerun_command(experiment),
        "max_rows": MAX_SHOWN_ROWS,
    });
    write_page("experiment.html", &context, &folder.join("index.html"))?;
    digest.files.push("index.html".to_owned());
    if !timed.is_empty() {
        context["views"] = json!(timed);
        context["is_timed"] = json!(true);
        let page = format!("{TIMED}index.html");
        write_page("experiment.html", &context, &folder.join(&page))?;
        digest.files.push(page);
    }
    Ok(())
}

fn rerun_command(experiment: &Experiment) -> String {
    let what = match experiment
        .source
        .path
        .as_deref()
        .and_then(Path::file_name)
        .map(|name| name.to_string_lossy())
    {
        Some(file) if file.chars().all(|c| c.is_alphanumeric() || "-_.".contains(c)) => format!("run {file}"),
        Some(file) => format!("run '{}'", file.replace('\'', r"'\''")),
        None => format!("reproduce --only {}", experiment.name),
    };
    format!(
        "bayesbench {what} --seed {}{}",
        experiment.grid.seed,
        if experiment.quick { " --quick" } else { "" }
    )
}
