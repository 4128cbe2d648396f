//! Methods that average independent draws, with or without weights.

use super::proposals::{FixedProposal, falls_short};
use crate::catalog::{About, Catalog, Job, Method, MethodSpec, SamplerChoice};
use crate::diagnostics::{Weights, pareto_k};
use crate::error::{Error, Result};
use crate::numerics::{Draws, Support};
use crate::output::{Estimate, Output, Series, Status};
use crate::samplers::proposal::weighted_draws;
use crate::samplers::{Ensemble, Schedule, Starts};
use crate::{choices, settings};

pub(super) fn register(catalog: &mut Catalog) {
    catalog
        .add_method(Method::of::<MonteCarlo>())
        .add_method(Method::of::<ImportanceMoments>())
        .add_method(Method::of::<Resampling>());
}

const MOST_PARETO_K: f64 = 0.7;
const FEWEST_EFFECTIVE: f64 = 100.0;
const POINTS_ON_A_CURVE: usize = 200;

choices! {
    enum Normalisation { SelfNormalised = "self-normalised", Plain = "plain" }
}

settings! {
    struct Averages {
        /// Independent draws
        draws: usize = 10000 => range(2.0, 1e9).effort(1000),
        /// Also estimates the chance that the first variable exceeds this
        above: Option<f64>,
    }

    struct MonteCarlo {
        /// One whose draws are independent
        sampler: SamplerChoice = "exact",
        averages: Averages,
    }

    struct ImportanceMoments {
        proposal: FixedProposal,
        averages: Averages,
        /// What they are divided by
        weights: Normalisation = "self-normalised",
    }

    struct Resampling {
        proposal: FixedProposal,
        /// Independent draws
        draws: usize = 10000 => range(2.0, 1e9).effort(1000),
        /// Draws kept; as many as were made by default
        resamples: Option<usize> => range(2.0, 1e9),
    }
}

impl MethodSpec for MonteCarlo {
    const ABOUT: About = About::new("monte-carlo", "Plain Monte Carlo: averages of independent draws.")
        .details(
            "Reports each variable's `mean` and `sd`. With `above`, it adds `probability_above[BOUND]` and \
             the series `running` (`n`, `estimate`, `estimate_se`).",
        );

    fn run(self, job: &Job<'_>) -> Result<Output> {
        let (sampler, Averages { draws, above }) = (self.sampler, self.averages);
        let kernel = || match sampler.kernel(job.target())? {
            kernel if kernel.is_independent() => Ok(kernel),
            _ => Err(Error::not_applicable(format!(
                "the draws of `{}` are not independent; use `mcmc`",
                sampler.name()
            ))),
        };
        let schedule = Schedule { warmup: 0, draws, thin: 1 };
        let kept: Vec<usize> = (0..job.target().density()?.variables().len()).collect();
        let ensemble = Ensemble { chains: 1, schedule, starts: Starts::Dispersed(0.0), kept: &kept };
        let draws = ensemble.run(|| job.target().density(), kernel, job.key())?.draws;
        let (weights, mut output) = (Weights::equal(schedule.draws), Output::default());
        push_moments(&mut output, &draws, &weights, &Status::Ok);
        push_tail(&mut output, above, &draws, &weights, &Status::Ok);
        output.set_draws(draws);
        Ok(output)
    }
}

impl MethodSpec for ImportanceMoments {
    const ABOUT: About =
        About::new("importance-moments", "Importance sampling for moments and tail probabilities.")
            .details(
                "Reports what `monte-carlo` does, with `weight_ess`, (sum w)^2 / sum w^2, and `pareto_k`. \
             Estimates are unreliable if the first is under 100 or the second over 0.7. Plain weights need \
             a target whose constant has a closed form; their proposal need only cover the tail `above`, \
             which is then all that is reported.",
            )
            .citation("Vehtari, Simpson, Gelman, Yao and Gabry (2024), Pareto smoothed importance sampling");

    fn check(&self) -> Result<()> {
        self.proposal.check()
    }

    fn run(self, job: &Job<'_>) -> Result<Output> {
        let (Averages { draws, above }, target) = (self.averages, job.target());
        let (proposal, partial) = self.proposal.fit(target)?;
        let plain = self.weights == Normalisation::Plain;
        let mut density = target.density()?;
        if let Some(reach) = partial {
            let tail = above.map(|low| Support { low, high: f64::INFINITY });
            if !(plain && density.dimension() == 1 && tail.is_some_and(|tail| reach.covers(tail))) {
                return Err(falls_short(reach));
            }
        }
        let log_constant = plain.then(|| known_constant(job)).transpose()?;
        let (draws, log_weights) =
            weighted_draws(&mut *density, &*proposal, draws, &mut job.key().stream(0))?;
        let weights = Weights::new(&log_weights, log_constant)?;
        let mut output = Output::default();
        let status = push_checks(&mut output, &log_weights, &weights);
        if partial.is_none() {
            push_moments(&mut output, &draws, &weights, &status);
        }
        push_tail(&mut output, above, &draws, &weights, &status);
        Ok(output)
    }
}

fn known_constant(job: &Job<'_>) -> Result<f64> {
    let constant = job.target().exact()?.get("log_constant").map(|estimate| estimate.value);
    constant.ok_or_else(|| Error::not_applicable("plain weights need the target's constant"))
}

impl MethodSpec for Resampling {
    const ABOUT: About = About::new(
        "importance-resampling",
        "Sampling importance resampling: unweighted draws from weighted ones.",
    )
    .details(
        "Reports `mean` and `sd`, with the errors of both stages, `weight_ess`, `pareto_k`, and the \
             number of `distinct` draws that survive.",
    )
    .citation(
        "Rubin (1987), comment on Tanner and Wong, The calculation of posterior distributions by data \
             augmentation",
    );

    fn check(&self) -> Result<()> {
        self.proposal.check()
    }

    fn run(self, job: &Job<'_>) -> Result<Output> {
        let mut stream = job.key().stream(0);
        let (proposal, mut density) = (self.proposal.covering(job.target())?, job.target().density()?);
        let count = self.resamples.unwrap_or(self.draws);
        let mut kept = Draws::with_capacity(density.variables(), 1, count)?;
        let (draws, log_weights) = weighted_draws(&mut *density, &*proposal, self.draws, &mut stream)?;
        let (weights, equal) = (Weights::new(&log_weights, None)?, Weights::equal(count));
        let (mut chosen, rows) = (weights.resample(count, &mut stream), draws.rows().collect::<Vec<_>>());
        chosen.iter().for_each(|&position| kept.push(rows[position]));
        let mut output = Output::default();
        let status = push_checks(&mut output, &log_weights, &weights);
        for (variable, name) in kept.variables().iter().enumerate() {
            for (quantity, summary) in SUMMARIES {
                let first_stage = Estimate { value: 0.0, ..summary(&weights, &draws.column(variable)) };
                let estimate = summary(&equal, &kept.column(variable)).plus(&first_stage);
                output.push_element(quantity, name, estimate.with_status(status.clone()));
            }
        }
        chosen.sort_unstable();
        chosen.dedup();
        output.push("distinct", Estimate::approximate(chosen.len() as f64));
        output.set_draws(kept);
        Ok(output)
    }
}

type Summary = fn(&Weights, &[f64]) -> Estimate;
const SUMMARIES: [(&str, Summary); 2] = [("mean", Weights::mean), ("sd", Weights::sd)];

pub(super) fn push_moments(output: &mut Output, draws: &Draws, weights: &Weights, status: &Status) {
    for (variable, name) in draws.variables().iter().enumerate() {
        let values = draws.column(variable);
        for (quantity, summary) in SUMMARIES {
            output.push_element(quantity, name, summary(weights, &values).with_status(status.clone()));
        }
    }
}

fn push_tail(output: &mut Output, above: Option<f64>, draws: &Draws, weights: &Weights, status: &Status) {
    let Some(bound) = above else { return };
    let beyond: Vec<f64> = draws.rows().map(|row| f64::from(row[0] > bound)).collect();
    let mut estimate = weights.mean(&beyond).with_status(status.clone());
    if estimate.std_error == Some(0.0) {
        estimate.std_error = None;
        estimate =
            estimate.with_status(Status::Unreliable("every draw fell on one side of the bound".to_owned()));
    }
    output.push_element("probability_above", bound, estimate);
    let points = POINTS_ON_A_CURVE.min(beyond.len());
    let ends = || (1..=points).map(|point| point * beyond.len() / points);
    let running: Vec<Estimate> = ends().map(|end| weights.mean(&beyond[..end])).collect();
    output.push_series(
        Series::new("running")
            .numbers("n", ends().map(|end| end as f64))
            .numbers("estimate", running.iter().map(|estimate| estimate.value))
            .numbers("estimate_se", running.iter().map(|estimate| estimate.std_error.unwrap_or(f64::NAN))),
    );
}

/// Reports the weights' diagnostics, and returns their verdict.
fn push_checks(output: &mut Output, log_weights: &[f64], weights: &Weights) -> Status {
    let (size, shape) = (weights.effective_size(), pareto_k(log_weights));
    output.push("weight_ess", Estimate::approximate(size));
    if let Some(shape) = shape {
        output.push("pareto_k", Estimate::approximate(shape));
    }
    match shape {
        Some(k) if k > MOST_PARETO_K => {
            Status::Unreliable(format!("the weights have a heavy tail (Pareto k {k:.2})"))
        }
        _ if size < FEWEST_EFFECTIVE => {
            Status::Unreliable(format!("too few effective draws ({})", size.floor()))
        }
        _ => Status::Ok,
    }
}
