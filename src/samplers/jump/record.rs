//! What a run of chains found: model probabilities, acceptance by move, and convergence.

use std::collections::BTreeMap;

use super::kernel::Move;
use crate::diagnostics::{Diagnosis, diagnose_all, mean_with_error};
use crate::error::Result;
use crate::numerics::Draws;
use crate::numerics::moments::variance;
use crate::output::{Estimate, Output, Status};
use crate::samplers::Step;

/// With fewer separate visits to a model, the error of its probability is itself a guess.
const FEWEST_VISITS: usize = 20;

pub struct Record {
    pub draws: Draws,
    moves: &'static [Move],
    /// The tallies of each move, for each stretch of each chain.
    batches: Vec<Vec<Step>>,
    diagnoses: Vec<Diagnosis>,
}

impl Record {
    pub fn new(draws: Draws, moves: &'static [Move], batches: Vec<Vec<Step>>) -> Self {
        Self { diagnoses: diagnose_all(&draws), draws, moves, batches }
    }

    /// Puts first a model index that could only be numbered after the run.
    pub fn with_index(self, name: &str, index: impl Iterator<Item = f64>) -> Result<Self> {
        let names = [&[name.to_owned()], self.draws.variables()].concat();
        let mut draws = Draws::with_capacity(names, self.draws.chains(), self.draws.chain_length())?;
        self.draws.rows().zip(index).for_each(|(row, index)| draws.push(&[&[index], row].concat()));
        Ok(Self::new(draws, self.moves, self.batches))
    }

    /// Whether the model index has mixed well enough to trust anything averaged over models.
    pub fn status(&self) -> Status {
        match &self.diagnoses[0].status {
            Status::Undefined(why) | Status::Unreliable(why) => {
                Status::Unreliable(format!("the model index: {why}"))
            }
            other => other.clone(),
        }
    }

    /// The probability that a whole-numbered variable equals `value`.
    pub fn probability(&self, variable: usize, value: usize) -> Estimate {
        let inside: Vec<f64> =
            self.draws.rows().map(|row| f64::from(row[variable] == value as f64)).collect();
        frequency(&inside, self.draws.chains()).with_status(self.status())
    }

    /// The `top` values that a whole-numbered variable takes most often, the commonest first.
    pub fn commonest(&self, variable: usize, top: usize) -> Vec<usize> {
        let mut counts = BTreeMap::new();
        for row in self.draws.rows() {
            *counts.entry(row[variable] as usize).or_insert(0usize) += 1;
        }
        let mut values: Vec<usize> = counts.keys().copied().collect();
        values.sort_by_key(|value| std::cmp::Reverse(counts[value]));
        values.truncate(top);
        values
    }

    /// Reports `name[value]` for the commonest values of a count, in ascending order.
    pub fn push_counts(&self, output: &mut Output, name: &str, variable: usize, top: usize) {
        let mut values = self.commonest(variable, top);
        values.sort_unstable();
        for value in values {
            output.push_element(name, value, self.probability(variable, value));
        }
    }

    /// Reports the mean and standard deviation of a variable.
    pub fn push_moments(&self, output: &mut Output, variable: usize) {
        let (name, diagnosis) = (&self.draws.variables()[variable], &self.diagnoses[variable]);
        let status = match &diagnosis.status {
            Status::Undefined(why) if diagnosis.mean.value.is_finite() => Status::Unreliable(why.clone()),
            other => other.clone(),
        };
        output.push_element("mean", name, diagnosis.mean.clone().with_status(status.clone()));
        output.push_element("sd", name, diagnosis.sd.clone().with_status(status));
    }

    /// Reports the effective sample size and R-hat of a variable.
    pub fn push_mixing(&self, output: &mut Output, variable: usize) {
        let (name, index) = (&self.draws.variables()[variable], &self.diagnoses[variable]);
        let known = |value: Option<f64>| {
            value.map_or_else(|| Estimate::undefined("it hardly ever changes"), Estimate::approximate)
        };
        output.push_element("ess_bulk", name, known(index.ess_bulk));
        output.push_element("rhat", name, known(index.rhat));
    }

    /// Reports the mixing of the model index and the acceptance of each move, and hands over the draws.
    pub fn finish(self, mut output: Output) -> Output {
        self.push_mixing(&mut output, 0);
        for (kind, each) in self.moves.iter().enumerate() {
            if let Some(acceptance) = self.acceptance(kind) {
                output.push_element("acceptance", each.name, acceptance);
            }
        }
        output.set_draws(self.draws);
        output
    }

    /// A ratio of totals, with the delta method's error over batches. `None` if never proposed.
    fn acceptance(&self, kind: usize) -> Option<Estimate> {
        let tallies =
            || self.batches.iter().map(|batch| (batch[kind].accepted as f64, batch[kind].proposed as f64));
        let (accepted, proposed) = tallies().fold((0.0, 0.0), |sum, each| (sum.0 + each.0, sum.1 + each.1));
        let rate = accepted / proposed;
        let residuals: Vec<f64> = tallies().map(|(accepted, proposed)| accepted - rate * proposed).collect();
        let error = (variance(&residuals) * residuals.len() as f64).sqrt() / proposed;
        (proposed > 0.0).then(|| Estimate::simulated(rate, error))
    }
}

/// Doubts an indicator that is seldom switched on along the chains.
pub fn visits_status(inside: &[f64], chains: usize) -> Status {
    let each_chain = inside.chunks_exact(inside.len() / chains);
    match each_chain.flat_map(|chain| chain.windows(2)).filter(|pair| pair[0] < pair[1]).count() {
        FEWEST_VISITS.. => Status::Ok,
        0 => Status::Unreliable("the chains never moved into it".to_owned()),
        visits => Status::Unreliable(format!("too few moves into it ({visits} of {FEWEST_VISITS})")),
    }
}

/// The mean of an indicator along chains.
pub fn frequency(inside: &[f64], chains: usize) -> Estimate {
    mean_with_error(inside, chains).with_status(visits_status(inside, chains))
}
