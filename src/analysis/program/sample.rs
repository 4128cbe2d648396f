//! Draws from a Stan program.

use std::path::PathBuf;

use serde::Serialize;

use super::draws_file::{DrawsLayout, check_destination, write_draws};
use super::loaded::{Loaded, open};
use crate::analysis::diagnose::Diagnostics;
use crate::analysis::source::check_range;
use crate::catalog::Catalog;
use crate::error::{Error, Result};
use crate::experiment::{Given, MethodChoice};
use crate::foreign::stan::{Audience, LOG_DENSITY};
use crate::models::Target;
use crate::numerics::{DEFAULT_SEED, Draws, Monitor, StreamKey};

const DEFAULT_SAMPLER: &str = "adaptive-hmc";
/// Slower, but it weighs separate modes and enters any funnel.
const FALLBACK: &str = "fitted-tempering";

/// What [`sample`] is asked.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct SampleRequest {
    /// A `.stan` file, or a library built by BridgeStan.
    pub program: PathBuf,
    /// Its data, as JSON or an R dump.
    pub data: Option<PathBuf>,
    /// The number of chains, which run in parallel.
    pub chains: usize,
    /// The draws kept from each chain.
    pub draws: usize,
    /// The steps of each chain that tune the sampler; by default, those of the method `mcmc`.
    pub warmup: Option<usize>,
    /// A sampler's name in the catalog, or a TOML table such as `{ name = "nuts", acceptance = 0.99 }`.
    pub sampler: String,
    /// Where to write the draws.
    pub out: Option<PathBuf>,
    /// How to write them.
    pub layout: DrawsLayout,
    /// The random seed.
    pub seed: u64,
    /// Hears of progress, and can cancel the work.
    pub monitor: Monitor,
}

impl SampleRequest {
    /// Asks for four chains of 1,000 draws by the default sampler.
    pub fn new(program: impl Into<PathBuf>) -> Self {
        Self {
            program: program.into(),
            data: None,
            chains: 4,
            draws: 1000,
            warmup: None,
            sampler: DEFAULT_SAMPLER.to_owned(),
            out: None,
            layout: DrawsLayout::Table,
            seed: DEFAULT_SEED,
            monitor: Monitor::default(),
        }
    }

    /// The catalog's method that makes the draws.
    fn method(&self, catalog: &Catalog) -> Result<MethodChoice> {
        let is_table = self.sampler.starts_with('{');
        let settings = [
            Some(("report", Given::Text("none"))),
            Some(("chains", Given::Count(self.chains))),
            Some(("draws", Given::Count(self.draws))),
            Some(("sampler", if is_table { Given::Toml(&self.sampler) } else { Given::Text(&self.sampler) })),
            self.warmup.map(|steps| ("warmup", Given::Count(steps))),
            (self.sampler == DEFAULT_SAMPLER).then_some(("fallback", Given::Text(FALLBACK))),
        ];
        catalog.method_with("mcmc", settings.into_iter().flatten())
    }
}

/// A program's draws, and whether they can be trusted.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct SampleAnswer {
    /// Of the parameters, transformed parameters and generated quantities.
    #[serde(flatten)]
    pub diagnostics: Diagnostics,
    /// Every evaluation of the density, with or without its gradient, from start to end.
    pub gradient_evaluations: u64,
    /// The points at which the program met `reject` or a numerical error.
    pub rejected_points: u64,
    /// The draws of those variables, and then of `lp__`, the log density.
    #[serde(skip)]
    pub draws: Draws,
    /// The files that were written.
    #[serde(skip)]
    pub files: Vec<PathBuf>,
    /// What happened along the way.
    #[serde(skip)]
    pub notes: Vec<String>,
}

/// Draws from the posterior of a Stan program. The draws do not depend on the number of threads.
///
/// ```no_run
/// use bayesbench::{Catalog, SampleRequest, sample};
///
/// let mut request = SampleRequest::new("examples/stan/pooled.stan");
/// request.data = Some("examples/stan/schools.json".into());
/// let answer = sample(&request, &Catalog::builtin())?;
/// assert_eq!(answer.diagnostics.variables[0].variable, "mu");
/// # Ok::<(), bayesbench::Error>(())
/// ```
pub fn sample(request: &SampleRequest, catalog: &Catalog) -> Result<SampleAnswer> {
    check_range("chains", request.chains, 1..=10_000)?;
    check_range("draws", request.draws, 1..=1_000_000_000)?;
    let (method, monitor) = (request.method(catalog)?, &request.monitor);
    if let Some(out) = &request.out {
        check_destination(out, [&request.program].into_iter().chain(&request.data))?;
    }
    monitor.watch(|| {
        let mut loaded =
            Loaded::new(&request.program, request.data.as_deref().map(open).transpose()?.as_ref())?;
        if loaded.model.density()?.dimension() == 0 {
            return Err(Error::input(format!("{} has no parameters to sample", loaded.name())));
        }
        let (total, subject) = ((request.chains * request.draws) as u64, loaded.name().to_owned());
        monitor.steps(0, total, "draws", &subject);
        loaded.model.audience = Some(Audience { monitor: monitor.clone(), subject, done: 0.into(), total });
        let output = method.run(&loaded.model, StreamKey::from_seed(request.seed));
        monitor.steps(total, total, "draws", loaded.name());
        let mut output = output?;
        let draws = output.draws.take().ok_or_else(|| Error::failed("the sampler made no draws"))?;
        let mut diagnostics =
            Diagnostics::of(&draws, output.get("divergences").map_or(0, |count| count.value as usize));
        diagnostics.variables.retain(|summary| summary.variable != LOG_DENSITY);
        let files = request.out.as_ref().map(|out| write_draws(&draws, out, request.layout)).transpose()?;
        let (mut notes, rejected_points) = loaded.notes(&output);
        let moved = output.get("moved_chains").map(|count| count.value);
        notes
            .extend(moved.map(|count| {
                format!("warm-up moved {count} of the chains out of a mode of negligible mass")
            }));
        if output.get("fell_back").is_some() {
            notes.push(format!(
                "the chains of {DEFAULT_SAMPLER} diverged or disagreed, so these draws are by {FALLBACK}"
            ));
        }
        let gradient_evaluations = loaded.model.evaluations();
        Ok(SampleAnswer {
            diagnostics,
            gradient_evaluations,
            rejected_points,
            draws,
            files: files.unwrap_or_default(),
            notes,
        })
    })
}
