//! The loop that every simulating estimator shares: fit, estimate, and add draws until the
//! standard error meets the tolerance. It reads no clock, so its result depends on the key alone.

use super::doubt::doubt;
use super::modes;
use super::proposal::{FittedProposal, ProposalForm, Tails};
use super::sketch::mixing;
use super::source::DrawSource;
use crate::error::{Error, Result};
use crate::output::{Estimate, Status};

/// The most numbers in a pilot sample: 128 MB.
const MOST_PILOT_VALUES: usize = 1 << 24;
/// A round multiplies the draws by at most this, since a rough error predicts badly.
const MOST_GROWTH: f64 = 5.0;
/// Errors come from the delta method, which fails for the log of a mean this uncertain.
const LARGEST_ERROR: f64 = 0.3;

/// How long an estimator simulates.
#[derive(Debug, Clone, Copy)]
pub struct Effort {
    /// The draws to make; with a tolerance, those of the first round.
    pub draws: usize,
    /// The standard error to reach.
    pub tolerance: Option<f64>,
    /// The draws at which to give up on the tolerance.
    pub max_draws: usize,
}

impl Effort {
    /// As many draws as `tolerance` needs, up to two million.
    pub fn until(tolerance: f64) -> Self {
        Self { draws: 4000, tolerance: Some(tolerance), max_draws: 2_000_000 }
    }

    /// The draws that the next round should reach, or `None` if `estimate`, from `draws`, is final.
    pub(super) fn next(&self, estimate: &Estimate, draws: usize) -> Option<usize> {
        let (tolerance, error) = (self.tolerance?, estimate.std_error?);
        let sound = estimate.status == Status::Ok;
        if (sound && error <= tolerance) || !estimate.status.is_usable() || draws >= self.max_draws {
            return None;
        }
        let growth =
            (1.1 * (error / tolerance).powi(2)).clamp(if sound { 1.2 } else { MOST_GROWTH }, MOST_GROWTH);
        Some(((draws as f64 * growth) as usize).clamp(draws + 1, self.max_draws))
    }

    /// Doubts a final estimate that missed the tolerance, or is very rough.
    pub(super) fn judge(&self, estimate: Estimate, draws: usize) -> Estimate {
        let missed = self.tolerance.zip(estimate.std_error).is_some_and(|(asked, error)| error > asked);
        let is_rough = estimate.std_error.is_some_and(|error| error > LARGEST_ERROR);
        estimate
            .with_status(doubt(missed, || format!("the tolerance was not met in {draws} draws")))
            .with_status(doubt(is_rough, || "the error is too large to gauge".into()))
    }

    /// Repeats `estimate`, which adds the given number of draws to those it has, to the tolerance.
    pub(super) fn pursue(&self, mut estimate: impl FnMut(usize) -> Result<Estimate>) -> Result<Estimate> {
        let (mut done, mut draws) = (0, self.draws);
        loop {
            let latest = estimate(draws - done)?;
            match self.next(&latest, draws) {
                Some(more) => (done, draws) = (draws, more),
                None => return Ok(self.judge(latest, draws)),
            }
        }
    }
}

/// An estimator that compares the density with a fitted proposal, and can take more draws.
pub(super) trait Refinable {
    /// Whether the pilot's draws count towards the effort, as they do where all are the target's.
    const COUNTS_PILOT: bool;
    const TAILS: Tails;

    /// Adds `draws` to those that it has made with this fit, and estimates from them all.
    fn add(
        &mut self,
        source: &mut DrawSource<'_>,
        proposal: &mut FittedProposal,
        draws: usize,
    ) -> Result<Estimate>;
}

/// Runs the estimator that `begin` makes, starting afresh whenever a larger pilot is worth its cost.
pub(super) fn refine<E: Refinable>(
    source: &mut DrawSource<'_>,
    shape: ProposalForm,
    mut effort: Effort,
    begin: impl Fn(&DrawSource<'_>) -> E,
) -> Result<Estimate> {
    let d = source.density.dimension();
    let limit = source.limit();
    if effort.tolerance.is_some() {
        effort.draws = effort.draws.max(40 * d);
    }
    let mut draws = limit.filter(|_| E::COUNTS_PILOT).unwrap_or(effort.draws);
    let pilot_for = |draws: usize| pilot_size(d, limit.unwrap_or(draws));
    let fewest = 2 * (2 * d + 20).max(10 * source.chains());
    if limit.unwrap_or(draws) < fewest {
        let given = limit.unwrap_or(draws);
        return Err(Error::input(format!(
            "too few draws: {d} dimensions need at least {fewest}, not {given}"
        )));
    }
    loop {
        let pilot = pilot_for(draws);
        let mut proposal = FittedProposal::fit(source, pilot, shape, E::TAILS)?;
        let mut estimator = begin(source);
        let mut done = if E::COUNTS_PILOT { pilot } else { 0 };

        loop {
            let estimate =
                estimator.add(source, &mut proposal, draws - done)?.with_status(mixing(&source.sketches));
            let Some(more) = effort.next(&estimate, draws) else {
                // More draws would cure neither of these.
                let missed = modes::unvisited(source, &proposal, estimate.value);
                let diverged = doubt(source.diverged, || "the sampler diverged".into());
                return Ok(effort.judge(estimate.with_status(missed).with_status(diverged), draws));
            };
            (done, draws) = (draws, more);
            if limit.is_none() && draws >= 3 * done && pilot_for(draws) >= 2 * pilot {
                break;
            }
        }
    }
}

/// A fit from n draws adds about d^2 / n to the variance of each term, so n grows as d sqrt(draws).
fn pilot_size(dimension: usize, draws: usize) -> usize {
    let balanced = (2 * dimension * draws.isqrt()).max(1000);
    balanced.min(draws / 2).min((MOST_PILOT_VALUES / dimension).max(4 * dimension))
}
