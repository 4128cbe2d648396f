//! Posterior probabilities of log-linear models for a contingency table.

use std::collections::BTreeSet;

use super::select_answer::{ModelChoice, SelectAnswer, intervals};
use super::source::{ReadTable, TOLERANCES, TableSource, check_range, say_remarks};
use crate::error::{Error, Result};
use crate::models::loglinear::MAX_PARAMETERS;
use crate::models::loglinear::select::{Class, Search, Selection, average, leading_graphs};
use crate::numerics::{DEFAULT_SEED, Monitor, StreamKey};
use crate::output::{Output, Status};

/// What [`select`] is asked.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct SelectRequest {
    /// The table.
    pub table: TableSource,
    /// The models to compare, all equally likely beforehand.
    pub space: Class,
    /// The prior, as for [`evidence`](crate::evidence). Any after the first are a check of sensitivity.
    pub priors: Vec<String>,
    /// How many leading models to report; 10 by default.
    pub top: usize,
    /// How the space is explored.
    pub search: Search,
    /// The chains of a search; 16 by default.
    pub chains: usize,
    /// The standard error allowed in each log evidence and in a search's frequencies; 0.01 by default.
    pub tolerance: f64,
    /// Occam's window: keeps models within this factor of the best, unless a submodel is better.
    pub window: Option<f64>,
    /// Draws for the model averages; 4000 by default, and 0 for none.
    pub draws: usize,
    /// Makes a table too large for model averages an error. By default they are then left out.
    pub require_averages: bool,
    /// The random seed.
    pub seed: u64,
    /// Hears of each prior that is done, and can cancel the work.
    pub monitor: Monitor,
}

impl SelectRequest {
    /// A request with the default for everything else.
    pub fn new(table: impl Into<TableSource>, space: Class, prior: impl Into<String>) -> Self {
        Self {
            table: table.into(),
            space,
            priors: vec![prior.into()],
            top: 10,
            search: Search::Auto,
            chains: 16,
            tolerance: 0.01,
            window: None,
            draws: 4000,
            require_averages: false,
            seed: DEFAULT_SEED,
            monitor: Monitor::default(),
        }
    }

    fn selection(&self) -> Result<Selection> {
        if self.priors.is_empty() {
            return Err(Error::setting("priors", "give at least one"));
        }
        check_range("top", self.top, 1..=usize::MAX)?;
        check_range("chains", self.chains, 4..=1000)?;
        check_range("tolerance", self.tolerance, TOLERANCES)?;
        check_range("window", self.window.unwrap_or(1.0), 1.0..=1e12)?;
        let Self { space: class, search, top, tolerance, chains, window, .. } = *self;
        Ok(Selection { class, search, top, named: Vec::new(), tolerance, estimator: None, chains, window })
    }
}

/// Posterior probabilities of the log-linear models in a space, with averages over them.
///
/// ```
/// use bayesbench::{DataSource, ModelSpace, SelectRequest, select};
///
/// let request = SelectRequest::new(DataSource::file("builtin:lymphoma"), ModelSpace::Decomposable, "perks");
/// let choice = select(&request)?.choice;
/// assert_eq!(choice.models_considered, 8);
/// assert!((choice.models.iter().map(|model| model.probability).sum::<f64>() - 1.0).abs() < 1e-10);
/// # Ok::<(), bayesbench::Error>(())
/// ```
pub fn select(request: &SelectRequest) -> Result<SelectAnswer> {
    let selection = request.selection()?;
    request.monitor.watch(|| {
        let read = request.table.read()?;
        answer(request, &selection, &read).inspect_err(|_| say_remarks(&read.file, &request.monitor))
    })
}

fn answer(request: &SelectRequest, selection: &Selection, read: &ReadTable) -> Result<SelectAnswer> {
    let (table, key) = (&read.table, StreamKey::from_seed(request.seed));
    let priors = request.priors.iter().map(|text| read.prior(text)).collect::<Result<Vec<_>>>()?;
    priors.iter().try_for_each(|prior| selection.plan(table, prior).map(drop))?;
    let (notes, mut warnings) = read.file.remarks();
    let (mut posteriors, mut leading) = (Vec::new(), Vec::new());
    for (text, prior) in request.priors.iter().zip(&priors) {
        request.monitor.steps(posteriors.len() as u64, priors.len() as u64, "priors", text);
        let posterior = selection.run(table, prior, key)?;
        let best = posterior.leading();
        let estimates = best.iter().flat_map(|ranked| [&ranked.probability, &ranked.log_evidence]);
        let doubt = estimates.map(|estimate| &estimate.status).find(|status| **status != Status::Ok);
        warnings.extend(doubt.map(|status| format!("under {text}, the result is {status}")));
        posteriors.push(posterior);
        leading.push(best);
    }
    request.monitor.steps(priors.len() as u64, priors.len() as u64, "priors", "");
    let is_averaged = request.draws > 0 && (request.require_averages || table.counts.len() <= MAX_PARAMETERS);
    let averages =
        is_averaged.then(|| average(&posteriors[0], table, &priors[0], request.draws, key.child("average")));
    let averages = averages.transpose()?;

    let mut seen = BTreeSet::new();
    let anywhere: Vec<_> =
        leading.iter().flatten().map(|ranked| &ranked.model).filter(|&model| seen.insert(model)).collect();
    let compared =
        request.priors.iter().zip(&posteriors).filter(|_| priors.len() > 1).map(|(prior, posterior)| {
            let models: Vec<_> = anywhere.iter().filter_map(|model| posterior.find(model)).collect();
            ModelChoice::new(table, prior, posterior, &models)
        });
    let mut graphs = Output::default();
    leading_graphs(table, &leading[0]).for_each(|series| graphs.push_series(series));
    Ok(SelectAnswer {
        choice: ModelChoice::new(table, &request.priors[0], &posteriors[0], &leading[0]),
        cells: averages.as_ref().map(|averages| intervals(&averages.cells)),
        interactions: averages.as_ref().map(|averages| intervals(&averages.interactions)),
        sensitivity: compared.collect(),
        leading_anywhere: anywhere.iter().map(|model| table.model_name(model)).collect(),
        baselines: read.baselines.clone(),
        notes,
        warnings,
        graphs,
    })
}
