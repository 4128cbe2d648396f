//! Experiments: parsing, validation, the grid of jobs and their identities.

mod axes;
mod claim;
mod document;
mod entries;
mod finding;
mod grid;
mod keys;
mod pasted;
mod plot;
mod schema;
mod selection;
mod snippet;
mod source;
mod stated;
mod table;
mod values;
mod words;

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;
use std::time::Duration;

pub use claim::{ClaimCheck, ClaimSpec, Comparison, Confirmation, Printed, Reading};
pub use finding::{Apart, Finding, Severity};
pub use grid::{Grid, Group, JobId, NAME_COLUMNS};
pub use plot::{AxisSpec, LayerSpec, PlotSpec};
pub use schema::json_schema;
pub use selection::{Condition, Selection, Written};
pub use snippet::{Given, MethodChoice};
pub use source::ExperimentFile;
pub use stated::Stated;
pub use table::{Heading, TableSpec};
pub use words::{DrawFormat, FigureFormat, PlotKind};

use self::document::{Node, Table};
use self::values::Reader;
use crate::catalog::Catalog;
use crate::data::DataFile;
use crate::error::Result;
use crate::foreign::stan::engine_version;
use crate::named::Named;
use crate::numerics::DEFAULT_SEED;

/// The newest version of the experiment format.
const FORMAT: usize = 1;
/// What the harness itself keeps at the top of a results folder.
const RESERVED_NAMES: [&str; 3] = ["shards", "index.html", "claims.csv"];

/// What a command or a manifest adds to an experiment's text.
#[derive(Debug, Clone, Copy, Default)]
pub struct Options<'a> {
    pub seed: Option<u64>,
    pub quick: bool,
    /// Hashes to take in place of the data files. The jobs can then be named, but not run.
    pub known_hashes: Option<&'a BTreeMap<String, String>>,
}

/// A validated experiment.
#[derive(Debug)]
pub struct Experiment {
    pub source: ExperimentFile,
    pub name: String,
    pub title: String,
    pub question: String,
    pub publication: String,
    pub quick: bool,
    pub grid: Arc<Grid>,
    pub time_limit: Option<Duration>,
    pub save_draws: Option<DrawFormat>,
    pub parquet: Option<bool>,
    pub figures: Vec<FigureFormat>,
    /// By the path as written.
    pub files: BTreeMap<String, Arc<DataFile>>,
    pub runs_programs: bool,
    /// What the Stan engine is, if a job needs it and the experiment is to be run.
    pub stan_engine: Option<String>,
    pub tables: Vec<TableSpec>,
    pub plots: Vec<PlotSpec>,
    pub claims: Vec<ClaimSpec>,
}

impl Experiment {
    pub fn load(source: ExperimentFile, catalog: &Catalog, options: Options<'_>) -> Result<Self> {
        let document = document::parse(&source.file_name(), &source.text)?;
        if let Some(node) = document.get("format")
            && node.count(1, 1_000_000)? > FORMAT
        {
            return Err(node.error(format!("is newer than {FORMAT}, the last that this bayesbench reads")));
        }
        document.allow_only("experiment", keys::names(&[keys::EXPERIMENT]))?;
        let name = read_name(&document, &source)?;
        let seed = options.seed.or(document.read("seed", read_seed)?).unwrap_or(DEFAULT_SEED);

        let mut reader = Reader {
            quick: options.quick,
            known_hashes: options.known_hashes,
            ..Reader::new(catalog, source.folder())
        };
        let grid = entries::read_grid(&document, seed, &mut reader)?;
        let Reader { files, runs_programs, uses_stan_engine, .. } = reader;

        let publication = document.text("source")?;
        let tables = read_numbered(&document, "table", TableSpec::read)?;
        let plots = read_numbered(&document, "plot", PlotSpec::read)?;
        check_distinct(tables.iter().map(|table| &table.heading))?;
        check_distinct(plots.iter().map(|plot| &plot.heading))?;
        let claims = ClaimSpec::read_all(&document, &publication)?;
        let time_limit = document.read("time_limit", Node::positive)?;
        let formats: Vec<_> = FigureFormat::ALL.iter().map(|&format| (format.name(), format)).collect();
        let experiment = Self {
            title: document.read("title", Node::text)?.unwrap_or_else(|| name.clone()),
            question: document.text("question")?,
            quick: options.quick,
            grid: Arc::new(grid),
            time_limit: time_limit.map(|seconds| Duration::from_secs_f64(seconds.min(1e9))),
            save_draws: document.read("save_draws", |node| node.word(words::DRAW_FORMATS))?,
            parquet: document.read("parquet", Node::flag)?,
            figures: document.read_each("figures", |node| node.word(&formats))?,
            source,
            name,
            publication,
            files,
            runs_programs,
            stan_engine: (uses_stan_engine && options.known_hashes.is_none())
                .then(engine_version)
                .transpose()?,
            tables,
            plots,
            claims,
        };
        if !cfg!(feature = "parquet")
            && (experiment.parquet == Some(true) || experiment.save_draws == Some(DrawFormat::Parquet))
        {
            return Err(document.place.error("this bayesbench was built without the `parquet` feature"));
        }
        if options.known_hashes.is_none() {
            entries::check_settings(&experiment.grid)?;
        }
        Ok(experiment)
    }

    /// Every choice of rows that a table, plot or claim makes.
    pub fn selections(&self) -> impl Iterator<Item = &Selection> {
        let of_claims = self.claims.iter().flat_map(ClaimSpec::selections);
        let of_plots = self.plots.iter().flat_map(|plot| &plot.layers).map(|layer| &layer.selection);
        self.tables.iter().map(|table| &table.selection).chain(of_plots).chain(of_claims)
    }

    /// How many replicates, from the first, must keep their draws.
    pub fn replicates_with_draws(&self) -> u64 {
        match self.save_draws {
            Some(_) => u64::MAX,
            None => self.selections().any(|selection| selection.from.name == "draws").into(),
        }
    }
}

fn read_name(document: &Table, source: &ExperimentFile) -> Result<String> {
    let name = match document.get("name") {
        Some(node) => table::file_name(node)?,
        None if table::is_file_name(&source.stem) => source.stem.clone(),
        None => {
            return Err(document.place.error("the file's name cannot name a folder of results; add `name`"));
        }
    };
    if RESERVED_NAMES.contains(&name.to_lowercase().as_str()) {
        let place = document.get("name").map_or(&document.place, |node| &node.place);
        return Err(place.error(format!("the harness uses the name `{name}` itself; choose another")));
    }
    Ok(name)
}

fn read_seed(node: &Node) -> Result<u64> {
    node.text().ok().and_then(|text| text.parse().ok()).ok_or_else(|| node.expected("a whole number from 0"))
}

fn read_numbered<T>(document: &Table, key: &str, read: fn(&Table, usize) -> Result<T>) -> Result<Vec<T>> {
    let sections = document.read_each(key, Node::table)?;
    sections.into_iter().zip(1..).map(|(section, number)| read(section, number)).collect()
}

fn check_distinct<'a>(mut headings: impl Iterator<Item = &'a Heading>) -> Result<()> {
    let mut seen = HashSet::new();
    // Some file systems ignore case.
    match headings.find(|heading| !seen.insert(heading.name.to_lowercase())) {
        Some(heading) => Err(heading.place.error(format!("the name `{}` is used twice", heading.name))),
        None => Ok(()),
    }
}
