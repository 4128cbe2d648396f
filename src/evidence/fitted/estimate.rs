//! The log constant to a tolerance: tuning for as long as it pays, then a run on a fixed reference.

use super::plan::{Plan, ReferenceForm};
use super::record::MOST_STEPS;
use super::tuning::{Densities, Tempered};
use crate::error::Result;
use crate::evidence::doubt::doubt;
use crate::numerics::StreamKey;
use crate::output::{Estimate, Status};

const LADDERS: usize = 4;
const MOST_ROUNDS: usize = 8;
/// The last run spends at least about so many evaluations, within these numbers of sweeps, so that
/// rare large ratios show in its error.
const LEAST_EVALUATIONS: f64 = 40_000.0;
const LEAST_SWEEPS: (f64, f64) = (500.0, 8000.0);

/// An estimate, and how it was reached.
#[derive(Debug, Clone)]
pub struct Fitted {
    pub log_constant: Estimate,
    /// Whether a plain Markov chain could miss the reason for doubt: other modes, an infinite integral, or a
    /// funnel deeper than rounding allows.
    pub is_beyond_a_chain: bool,
    /// The reference and the ladder, in words.
    pub route: String,
    pub evaluations: u64,
}

fn describe(plan: &Plan, temperatures: usize) -> String {
    let split = &plan.reference.split;
    let (outer, inner) = (split.outer.len(), split.inner.dimension());
    let modes = if plan.modes == 1 { "one mode".to_owned() } else { format!("{} modes", plan.modes) };
    let reference = match (outer, inner) {
        (0, _) => "Laplace's approximation".to_owned(),
        (_, 0) => format!("a mixture at {modes}"),
        _ => format!(
            "a mixture at {modes} for {outer} of the coordinates, and Laplace's approximation for the other {inner}"
        ),
    };
    format!("tempering at {temperatures} temperatures from {reference}")
}

/// The log constant by bridges along parallel tempering from a fitted reference. It stops short of
/// `tolerance`, and says so, rather than evaluate the density much more than `most_evaluations` times.
pub fn fitted_tempering(
    densities: &Densities<'_>,
    form: ReferenceForm,
    tolerance: f64,
    most_evaluations: u64,
    key: StreamKey,
) -> Result<Fitted> {
    let mut tempered = Tempered::new(densities, form, LADDERS, key)?;
    let needed = |estimate: &Estimate, sweeps: usize| {
        let growth = estimate.std_error.map_or(f64::INFINITY, |error| (error / tolerance).powi(2));
        sweeps as f64 * if estimate.status == Status::Ok { growth } else { growth.max(3.0) }
    };
    let (mut wanted, cost) = loop {
        let before = tempered.evaluations;
        let record = tempered.tune(densities)?;
        let (sweeps, spent) = (record.sweeps() as f64, (tempered.evaluations - before) as f64);
        let barrier: f64 = record.refusals().iter().sum();
        let least = (LEAST_EVALUATIONS * sweeps / spent)
            .clamp(LEAST_SWEEPS.0 * (1.0 + 5.0 * barrier.min(1.0)), LEAST_SWEEPS.1)
            .max(2.0 * sweeps);
        let estimate = record.log_constant();
        let wanted = needed(&estimate, record.sweeps()).max(least);
        let steps = tempered.ladders[0].temperatures.len() - 1;
        let is_settled = steps <= record.temperatures.len() && estimate.status == Status::Ok;
        let is_close = barrier < 0.15;
        let is_done = tempered.rounds >= 2 && is_settled && (is_close || wanted <= 8.0 * sweeps);
        let is_hopeless = (steps == MOST_STEPS && record.temperatures.len() > MOST_STEPS)
            || record.is_unbounded()
            || (tempered.rounds >= 4 && wanted * spent / sweeps > 10.0 * most_evaluations as f64);
        if is_done
            || is_hopeless
            || tempered.rounds == MOST_ROUNDS
            || tempered.evaluations + 8 * spent as u64 > most_evaluations
        {
            break (wanted.min(8.0 * sweeps).max(least), spent / sweeps);
        }
    };
    tempered.settle(densities)?;
    let mut record = tempered.empty_record();
    let estimate = loop {
        tempered.run(densities, wanted as usize - record.sweeps(), false, &mut record)?;
        let (estimate, done) = (record.log_constant(), record.sweeps() as f64);
        let affordable = done + most_evaluations.saturating_sub(tempered.evaluations) as f64 / cost;
        wanted = needed(&estimate, record.sweeps());
        if wanted <= done
            || wanted > 2.0 * affordable
            || affordable < 1.2 * done
            || record.judge(Estimate::exact(0.0)).status != Status::Ok
        {
            let missed = estimate.std_error.is_none_or(|error| error > tolerance);
            let evaluations = tempered.evaluations;
            break record.judge(estimate).with_status(doubt(missed, || {
                format!("the tolerance was not met in {evaluations} evaluations")
            }));
        }
        wanted = (1.15 * wanted).clamp(1.3 * done, 5.0 * done).min(affordable);
    };
    let Tempered { plan, evaluations, .. } = tempered;
    let unfinished = plan.doubt().map_or(Status::Ok, Status::Unreliable);
    Ok(Fitted {
        log_constant: Estimate { status: unfinished.worse(estimate.status), ..estimate },
        is_beyond_a_chain: plan.modes > 1
            || record.is_unbounded()
            || (plan.reference.split.is_quadratic && record.is_irregular()),
        route: describe(&plan, record.temperatures.len()),
        evaluations,
    })
}
