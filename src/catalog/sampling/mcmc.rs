//! The method that runs a sampler and says what its draws show.

use super::summary::{Detail, summarise};
use crate::catalog::{About, Job, MethodSpec, SamplerChoice};
use crate::data::split_names;
use crate::diagnostics::{autocorrelation, interval_ratios, mixing_of_all};
use crate::error::{Error, Result, unknown_name};
use crate::numerics::Draws;
use crate::numerics::moments::{mean, variance};
use crate::output::{Estimate, Output, Status};
use crate::samplers::{Ensemble, Run, Schedule, Starts, Step};
use crate::settings;

settings! {
    pub(super) struct Mcmc {
        /// The sampler
        sampler: SamplerChoice = "auto",
        /// Chains, each on its own random stream
        chains: usize = 4 => range(1.0, 1e4),
        /// Steps of each chain that tune the sampler and are discarded
        warmup: usize = 1000 => range(0.0, 1e12).effort(500),
        /// Draws kept from each chain
        draws: usize = 1000 => effort(500),
        /// Steps for each kept draw
        thin: usize = 1 => range(1.0, 1e6),
        /// How far chains start from the target's own start, in each unconstrained coordinate
        spread: f64 = 2 => range(0.0, 1e12),
        /// Unconstrained starting points, one after another, for the chains to take in turn
        start: Option<Vec<f64>>,
        /// Names or numbers of the variables to keep, with commas between; all by default
        variables: Option<String>,
        /// How much to say of each variable
        report: Detail = "diagnostics",
        /// Whether to report all `evaluations` of the density or its gradient, and the `warm_up_evaluations` among them
        report_cost: bool = false,
        /// A sampler to try if the first diverges or its chains disagree. If its draws are used, `fell_back` is 1
        fallback: Option<SamplerChoice>,
    }
}

impl MethodSpec for Mcmc {
    const ABOUT: About = About::new(
        "mcmc",
        "Runs chains of a sampler, and reports moments and diagnostics with their errors.",
    )
    .details(
        "Always reports `acceptance`, and `divergences` and `moved_chains` if there are any. Each level of `report` adds \
             to the one before: `none`, nothing, for draws that are only saved or plotted; `overall`, \
             `max_rhat`, `min_ess_bulk` and `ess_per_evaluation` of the density or its gradient after \
             warm-up; `moments`, each variable's `mean` and `sd`; `diagnostics`, its `rhat`, `ess_bulk` \
             and `ess_tail`; `intervals`, its `median`, the 95% limits `lower`, `upper`, `hpd_lower` and \
             `hpd_upper`, and `batch_means_error`; `full`, its lag-1 `autocorrelation` and the series \
             `bgr` (`variable`, `iteration`, `pooled`, `within`, `ratio`: widths of 80% intervals, after \
             Brooks and Gelman).\n\nAn estimate is unreliable if R-hat passes 1.01, an effective size is \
             under 100 a chain (400 at most), a chain is stuck or a trajectory diverged. No diagnostic \
             sees a mode that no chain found.",
    )
    .citation(
        "Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021), Rank-normalization, folding, and \
             localization",
    );

    fn run(self, job: &Job<'_>) -> Result<Output> {
        let Self { chains, warmup, draws, thin, .. } = self;
        let target = job.target();
        let ensemble = Ensemble {
            chains,
            schedule: Schedule { warmup, draws, thin },
            starts: self.start.as_deref().map_or(Starts::Dispersed(self.spread), Starts::Given),
            kept: &kept_variables(self.variables.as_deref(), &target.density()?.variables())?,
        };
        let mut run = self.sampler.run_chains(&ensemble, target, job.key())?;
        let fell_back = match &self.fallback {
            Some(fallback) => {
                fall_back(&mut run, || fallback.run_chains(&ensemble, target, job.key().child("fallback")))?
            }
            None => false,
        };
        let divergences = run.divergences();
        let Run { draws, batches, evaluations, warm_up_evaluations, moved_chains, independent } = run;
        let doubt = match divergences {
            0 => Status::Ok,
            count => Status::Unreliable(format!("{count} of the trajectories diverged")),
        };
        let history = (self.report == Detail::Full).then(|| history(&draws));
        let mut output = summarise(draws, self.report, independent, &doubt);
        output.push("acceptance", acceptance(&batches));
        if let Some(size) = output.get("min_ess_bulk").filter(|_| evaluations > 0).cloned() {
            output.push("ess_per_evaluation", Estimate { value: size.value / evaluations as f64, ..size });
        }
        if divergences > 0 {
            output.push("divergences", Estimate::approximate(divergences as f64));
        }
        if fell_back {
            output.push("fell_back", Estimate::approximate(1.0));
        }
        if moved_chains > 0 {
            output.push("moved_chains", Estimate::approximate(moved_chains as f64));
        }
        if self.report_cost {
            output.push("evaluations", Estimate::approximate((warm_up_evaluations + evaluations) as f64));
            output.push("warm_up_evaluations", Estimate::approximate(warm_up_evaluations as f64));
        }
        if let Some(history) = history {
            output.estimates.extend(history.estimates);
            output.series.extend(history.series);
        }
        Ok(output)
    }
}

/// Replaces a `run` that diverged, or whose chains plainly disagree, if `other` does better. The run that is not
/// used counts as warm-up.
fn fall_back(run: &mut Run, other: impl FnOnce() -> Result<Run>) -> Result<bool> {
    /// In shorter chains R-hat is large by chance.
    const FEWEST_DRAWS: usize = 100;
    const PLAIN_DISAGREEMENT: f64 = 1.05;
    let rhat = |run: &Run| mixing_of_all(&run.draws).iter().filter_map(|each| each.0).fold(1.0, f64::max);
    // Disagreement outranks divergences.
    let faults = |run: &Run| (rhat(run).max(PLAIN_DISAGREEMENT), run.divergences());
    let first = faults(run);
    if first.1 == 0 && (first.0 == PLAIN_DISAGREEMENT || run.draws.chain_length() < FEWEST_DRAWS) {
        return Ok(false);
    }
    let mut other = match other() {
        Err(Error::NotApplicable(_)) => return Ok(false),
        other => other?,
    };
    let is_better = faults(&other) < first;
    if is_better {
        std::mem::swap(run, &mut other);
    }
    run.warm_up_evaluations += other.warm_up_evaluations + other.evaluations;
    Ok(is_better)
}

fn kept_variables(wanted: Option<&str>, names: &[String]) -> Result<Vec<usize>> {
    let Some(wanted) = wanted else { return Ok((0..names.len()).collect()) };
    let mut kept = Vec::new();
    for name in split_names(wanted) {
        let numbered =
            || name.parse::<usize>().ok()?.checked_sub(1).filter(|position| *position < names.len());
        let position = names.iter().position(|known| known == name).or_else(numbered);
        let position =
            position.ok_or_else(|| Error::setting("variables", unknown_name("variable", name, names)))?;
        if !kept.contains(&position) {
            kept.push(position);
        }
    }
    if kept.is_empty() { Err(Error::setting("variables", "names no variable")) } else { Ok(kept) }
}

/// The ratio of all acceptances to all proposals, with its error from the batches' residuals.
fn acceptance(batches: &[Step]) -> Estimate {
    let total = |count: fn(&Step) -> u64| batches.iter().map(count).sum::<u64>() as f64;
    let proposed = total(|batch| batch.proposed);
    if proposed == 0.0 {
        return Estimate::undefined("the sampler made no proposals");
    }
    let rate = total(|batch| batch.accepted) / proposed;
    let residuals: Vec<f64> =
        batches.iter().map(|batch| batch.accepted as f64 - rate * batch.proposed as f64).collect();
    let error = (variance(&residuals) * batches.len() as f64).sqrt() / proposed;
    Estimate { std_error: Some(error).filter(|error| error.is_finite()), ..Estimate::approximate(rate) }
}

/// How the chains behaved as they ran.
fn history(draws: &Draws) -> Output {
    let (chains, length) = (draws.chains(), draws.chain_length());
    let mut output = Output::default();
    for (variable, name) in draws.variables().iter().enumerate() {
        let values = draws.column(variable);
        output.push_element("autocorrelation", name, lag_one(&values, length));
        if chains > 1 {
            output.push_series(interval_ratios(name, &values, chains));
        }
    }
    output
}

/// The lag-1 autocorrelation, with its error from its spread over tenths of each chain.
fn lag_one(values: &[f64], length: usize) -> Estimate {
    let over = |length: usize| -> Vec<f64> {
        values.chunks_exact(length.max(2)).map(|part| autocorrelation(part, 1)[1]).collect()
    };
    let (value, tenths) = (mean(&over(length)), over(length / 10));
    if value.is_nan() {
        return Estimate::undefined("a chain never moves");
    }
    let error = (variance(&tenths) / tenths.len() as f64).sqrt();
    Estimate { std_error: Some(error).filter(|error| error.is_finite()), ..Estimate::approximate(value) }
}
