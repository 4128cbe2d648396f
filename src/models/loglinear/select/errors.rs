//! The errors that shared pieces and a finite search leave in a posterior over models.

use std::collections::BTreeMap;

use super::posterior::{ModelPosterior, NEGLIGIBLE, Refinable};
use super::{Code, Convergence};
use crate::numerics::moments::variance;
use crate::output::{Estimate, Status};

impl ModelPosterior {
    /// A value, with the error that follows from its slope in each piece.
    /// Screened pieces may all err one way, so their errors add up; simulated ones are independent.
    pub(super) fn estimate(&self, value: f64, slopes: impl Iterator<Item = (usize, f64)>) -> Estimate {
        let mut totals = BTreeMap::new();
        slopes.for_each(|(place, slope)| *totals.entry(place).or_insert(0.0) += slope);
        let (mut variance, mut screened, mut status) = (0.0, 0.0, Status::Ok);
        for (place, slope) in totals {
            match &self.pieces[place] {
                Refinable { refined: Some(refined), .. } => {
                    variance += (slope * refined.std_error.unwrap_or(f64::NAN)).powi(2);
                    if slope.abs() > 0.01 {
                        status = status.worse(refined.status.clone());
                    }
                }
                Refinable { piece, .. } => screened += 0.5 * piece.rough.doubt * slope.abs(),
            }
        }
        Estimate::simulated(value, (variance + screened * screened).sqrt()).with_status(status)
    }

    /// The probability of a set of models, with its error by the delta method.
    /// `open` says that the set may hold models that a search missed.
    pub(super) fn probability(&self, holds: impl Fn(Code) -> bool, open: bool) -> Estimate {
        let weighted =
            || self.candidates.iter().map(|candidate| (candidate, candidate.log_probability.exp()));
        let value: f64 =
            weighted().filter(|(candidate, _)| holds(candidate.code)).map(|(_, p)| p).sum::<f64>() + 0.0;
        let influences = || {
            let matter =
                weighted().filter(|(candidate, p)| *p > NEGLIGIBLE || (!open && holds(candidate.code)));
            matter.map(|(candidate, p)| (candidate, p * (f64::from(holds(candidate.code)) - value)))
        };
        let slopes = influences().flat_map(|(candidate, influence)| {
            candidate.pieces.iter().map(move |&(place, sign)| (place, sign * influence))
        });
        let estimate = self.estimate(value.min(1.0), slopes);
        let Some(Convergence { chains, sweeps, status, .. }) = &self.convergence else { return estimate };
        let (mut effects, mut anchored_visits, mut loose) = (vec![0.0; *chains], vec![0.0; *chains], 0.0);
        for (candidate, influence) in influences() {
            let (sums, scale) = match candidate.anchored {
                true => (&mut anchored_visits, 1.0),
                false => (&mut effects, influence / candidate.visit_count()),
            };
            candidate
                .visits
                .iter()
                .for_each(|&(chain, count)| sums[chain as usize] += scale * f64::from(count));
            loose += if candidate.anchored { 0.0 } else { influence };
        }
        let all: f64 = anchored_visits.iter().sum();
        effects.iter_mut().zip(anchored_visits).for_each(|(effect, visits)| *effect -= loose * visits / all);
        // What no chain saw may still hold the mass of about one visit.
        let unseen = if open { 1.0 } else { value } / (chains * sweeps) as f64;
        let error =
            (variance(&effects) * *chains as f64).sqrt().hypot(unseen).hypot(value * self.anchoring_shift);
        estimate.plus(&Estimate::simulated(0.0, error)).with_status(status.clone())
    }
}
