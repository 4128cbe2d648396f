//! Convergence diagnostics of anybody's draws.

use std::path::{Path, PathBuf};

use serde::{Serialize, Serializer};

use crate::data::DataFile;
use crate::data::draws::{Approximation, read_draws};
use crate::diagnostics::{Diagnosis, diagnose_all, interval_ratios};
use crate::error::{Error, Result, unknown_name};
use crate::numerics::{Draws, Monitor};
use crate::output::{Output, Status};
use crate::report::plot_output;

/// The most variables on a page of plots.
const MOST_PLOTTED: usize = 9;

/// What [`diagnose`] is asked.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct DiagnoseRequest {
    /// Files of draws, or folders or patterns of them.
    pub files: Vec<PathBuf>,
    /// The variables to look at; all if there are none. `theta` names `theta[1]` and Stan's `theta.1` too.
    pub variables: Vec<String>,
    /// A folder for trace, rank, ACF and Brooks-Gelman-Rubin plots of the nine worst variables.
    pub plots: Option<PathBuf>,
    /// Can cancel the work.
    pub monitor: Monitor,
}

impl DiagnoseRequest {
    /// Asks about every variable in `files`.
    pub fn new(files: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self { files: files.into_iter().map(Into::into).collect(), ..Self::default() }
    }
}

/// Whether some draws can be trusted.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Diagnostics {
    /// The number of chains.
    pub chains: usize,
    /// The draws in each chain, after warm-up.
    pub draws: usize,
    /// The transitions that the sampler marked as divergent.
    pub divergences: usize,
    /// What the draws are, if they are no Markov chain. They then have no diagnostics.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub approximation: Option<String>,
    /// In the order of the file.
    pub variables: Vec<VariableSummary>,
    /// What the reader skipped or assumed. It is not serialised, so that equal draws give equal JSON.
    #[serde(skip)]
    pub notes: Vec<String>,
    /// The plots that were written.
    #[serde(skip)]
    pub plots: Vec<PathBuf>,
}

/// One variable's moments, and the diagnostics of Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021).
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct VariableSummary {
    /// Its name.
    pub variable: String,
    /// The mean of all its draws.
    pub mean: f64,
    /// Their standard deviation.
    pub sd: f64,
    /// Rank-normalised split R-hat.
    pub rhat: Option<f64>,
    /// The effective sample size in the bulk of the distribution.
    pub ess_bulk: Option<f64>,
    /// The lesser effective sample size of the 5% and 95% quantiles.
    pub ess_tail: Option<f64>,
    /// The Monte Carlo standard error of the mean.
    pub mcse_mean: Option<f64>,
    /// That of the standard deviation.
    pub mcse_sd: Option<f64>,
    /// Undefined if there are no diagnostics, and unreliable if they find fault.
    #[serde(serialize_with = "in_words")]
    pub status: Status,
    #[serde(skip)]
    is_constant: bool,
}

fn in_words<S: Serializer>(status: &Status, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(status)
}

/// Reads draws as Stan, PyMC, JAGS and other samplers write them, and says whether they can be trusted.
///
/// ```
/// use bayesbench::{DiagnoseRequest, diagnose};
///
/// let diagnostics = diagnose(&DiagnoseRequest::new(["examples/jags/draws.csv"]))?;
/// assert_eq!(diagnostics.divergences, 0);
/// assert!(diagnostics.variables.iter().all(|variable| variable.rhat.is_some_and(|rhat| rhat < 1.05)));
/// # Ok::<(), bayesbench::Error>(())
/// ```
pub fn diagnose(request: &DiagnoseRequest) -> Result<Diagnostics> {
    request.monitor.watch(|| {
        let files: Vec<_> =
            request.files.iter().map(|path| DataFile::open(path, Path::new(""))).collect::<Result<_>>()?;
        let imported = read_draws(&files)?;
        let mut draws = imported.draws;
        if !request.variables.is_empty() {
            draws = subset(&draws, &chosen(&draws, &request.variables)?)?;
        }
        let mut diagnostics = Diagnostics::of(&draws, imported.divergences);
        if let Some(approximation) = imported.approximation {
            diagnostics.withhold(approximation);
        }
        for file in &files {
            diagnostics.notes.extend(file.notes().iter().map(|note| format!("{}: {note}", file.name())));
        }
        if let Some(folder) = &request.plots {
            diagnostics.plots = write_plots(&draws, &diagnostics.variables, folder)?;
            diagnostics
                .notes
                .extend(diagnostics.plots.is_empty().then(|| "no variable has anything to plot".into()));
        }
        Ok(diagnostics)
    })
}

impl Diagnostics {
    /// The diagnostics of Markov chains that are at hand.
    pub(crate) fn of(draws: &Draws, divergences: usize) -> Self {
        let summary = |(name, diagnosis): (&String, Diagnosis)| VariableSummary {
            variable: name.clone(),
            mean: diagnosis.mean.value,
            sd: diagnosis.sd.value,
            rhat: diagnosis.rhat,
            ess_bulk: diagnosis.ess_bulk,
            ess_tail: diagnosis.ess_tail,
            mcse_mean: diagnosis.mean.std_error,
            mcse_sd: diagnosis.sd.std_error,
            is_constant: diagnosis.is_constant(),
            status: diagnosis.status,
        };
        Self {
            chains: draws.chains(),
            draws: draws.chain_length(),
            divergences,
            approximation: None,
            variables: draws.variables().iter().zip(diagnose_all(draws)).map(summary).collect(),
            notes: Vec::new(),
            plots: Vec::new(),
        }
    }

    /// Whether these are Markov chains with no divergence, in which every variable that varies passes.
    pub fn is_sound(&self) -> bool {
        let passes = |each: &VariableSummary| each.status == Status::Ok || each.is_constant;
        self.divergences == 0 && self.approximation.is_none() && self.variables.iter().all(passes)
    }

    /// Independent draws pass every check, however poor the approximation that they are of.
    fn withhold(&mut self, approximation: Approximation) {
        self.approximation = Some(approximation.to_string());
        for each in &mut self.variables {
            (each.rhat, each.ess_bulk, each.ess_tail, each.mcse_mean, each.mcse_sd) = Default::default();
            each.status = Status::Undefined(format!("this is no Markov chain, but {approximation}"));
        }
    }
}

/// The positions of the named variables. A name also covers its elements, and the parts of a Stan tuple.
fn chosen(draws: &Draws, wanted: &[String]) -> Result<Vec<usize>> {
    let names = draws.variables();
    let covers = |stem: &String, name: &String| {
        name.strip_prefix(stem).is_some_and(|rest| rest.is_empty() || rest.starts_with(['[', '.', ':']))
    };
    if let Some(absent) = wanted.iter().find(|stem| !names.iter().any(|name| covers(stem, name))) {
        return Err(Error::input(unknown_name("variable", absent, names)));
    }
    Ok((0..names.len()).filter(|&i| wanted.iter().any(|stem| covers(stem, &names[i]))).collect())
}

fn subset(draws: &Draws, positions: &[usize]) -> Result<Draws> {
    let names = positions.iter().map(|&i| draws.variables()[i].clone()).collect();
    let mut kept = Draws::with_capacity(names, draws.chains(), draws.chain_length())?;
    draws.rows().for_each(|row| kept.push(&positions.iter().map(|&i| row[i]).collect::<Vec<_>>()));
    Ok(kept)
}

fn write_plots(draws: &Draws, variables: &[VariableSummary], folder: &Path) -> Result<Vec<PathBuf>> {
    let mut worst: Vec<usize> = (0..variables.len()).filter(|&i| variables[i].rhat.is_some()).collect();
    let badness = |i: usize| (variables[i].status != Status::Ok, variables[i].rhat);
    worst.sort_by(|&a, &b| badness(b).partial_cmp(&badness(a)).unwrap_or(std::cmp::Ordering::Equal));
    worst.truncate(MOST_PLOTTED);
    worst.sort_unstable();
    if worst.is_empty() {
        return Ok(Vec::new());
    }
    let (shown, mut output) = (subset(draws, &worst)?, Output::default());
    let mut plots =
        vec![("trace", "kind = 'trace'"), ("rank", "kind = 'rank'\nfree = 'y'"), ("acf", "kind = 'acf'")];
    if shown.chains() > 1 {
        for (variable, name) in shown.variables().iter().enumerate() {
            output.push_series(interval_ratios(name, &shown.column(variable), shown.chains()));
        }
        let layout = "kind = 'line'\nfrom = 'bgr'\nx = 'iteration'\ny = 'ratio'\nfacet = 'variable'\ny_lines = [1]\n\
            free = 'y'\ny_label = 'pooled over within-chain width'";
        plots.push(("bgr", layout));
    }
    output.set_draws(shown);
    let write = |(name, layout)| {
        let path = folder.join(format!("{name}.svg"));
        plot_output(&output, layout, &path).map(|()| path)
    };
    plots.into_iter().map(write).collect()
}
