//! How far a default Bayes factor behaves as a true one: its coherence and its stability.

use super::averages::jackknife_error;
use super::marginals::Statistic;
use super::{Comparison, Fraction, Marginals, ModelPrior, Posterior, Regression, Variant};
use crate::error::{Error, Result};
use crate::numerics::StreamKey;
use crate::output::Estimate;

/// Stability enumerates at most so many training samples, over all its deletions.
const MAX_STABILITY_SAMPLES: usize = 50_000_000;

/// log(B12 B23 / B13), which is zero for true Bayes factors, with each pair compared on its own.
///
/// The three models have none, the first half and all of the predictors. If `shared`, every pair
/// trains on samples that are minimal for the largest of the three; if not, for the larger of the two.
pub fn incoherence(
    regression: &Regression,
    (variant, fraction): (Variant, Fraction),
    shared: bool,
    wanted: Option<usize>,
    key: StreamKey,
) -> Result<Estimate> {
    let all = regression.design.terms.len();
    if all < 2 {
        return Err(Error::not_applicable("three nested models need at least two predictors"));
    }
    let half = all / 2;
    let middle = ((1 << half) - 1) << (all - half);
    let smaller = Regression::new(regression.design.truncated(half), ModelPrior::Uniform)?;
    let compare = |family: &Regression, models: [usize; 2]| {
        let pair = Pair { family, models };
        let mut comparison = Comparison::new(&pair);
        comparison.fraction = fraction;
        Ok(comparison.posterior(variant, wanted, key.child(family.models().to_le_bytes()))?.0)
    };
    let first =
        if shared { compare(regression, [0, middle]) } else { compare(&smaller, [0, smaller.models() - 1]) }?;
    let full = regression.models() - 1;
    let (second, across): (Posterior, Posterior) =
        (compare(regression, [middle, full])?, compare(regression, [0, full])?);
    Ok(Posterior::sum_of_log_factors(&[(&first, 0, 1), (&second, 0, 1), (&across, 1, 0)]))
}

/// How much single observations sway the training: the jackknife standard deviation of the log
/// Bayes factor of the last candidate against the first, less the formal factor that all variants share.
pub fn instability(comparison: &Comparison<'_>, variant: Variant, key: StreamKey) -> Result<Estimate> {
    let (n, last) = (comparison.data.size, comparison.family.candidates() - 1);
    let wanted = MAX_STABILITY_SAMPLES / n / comparison.family.models();
    let correction = |row: usize| {
        let rest = (comparison.without(row)).ok_or_else(|| {
            Error::not_applicable(format!("the data are improper without observation {}", row + 1))
        })?;
        let (posterior, training) = rest.posterior(variant, Some(wanted), key)?;
        if training.is_some_and(|training| !training.is_complete) {
            return Err(Error::not_applicable(
                "there are too many training samples to enumerate for each deletion",
            ));
        }
        let formal = rest.formal();
        Ok(posterior.log_factor(last, 0).value - (formal[last] - formal[0]))
    };
    Ok(Estimate::exact(jackknife_error(&(0..n).map(correction).collect::<Result<Vec<_>>>()?)))
}

/// Two nested models of a family, as a family of their own.
struct Pair<'a> {
    family: &'a dyn Marginals,
    models: [usize; 2],
}

impl Pair<'_> {
    fn pick(&self, weights: Result<Vec<f64>>) -> Result<Vec<f64>> {
        weights.map(|weights| self.models.map(|model| weights[model]).to_vec())
    }
}

impl Marginals for Pair<'_> {
    fn models(&self) -> usize {
        2
    }

    fn name(&self, model: usize) -> String {
        self.family.name(self.models[model])
    }

    fn data(&self) -> &Statistic {
        self.family.data()
    }

    fn statistic(&self, rows: &[usize]) -> Option<Statistic> {
        self.family.statistic(rows)
    }

    fn log_marginals(&self, statistic: &Statistic, power: f64, first: usize, out: &mut [f64]) {
        for (log, &model) in out.chunks_mut(1).zip(&self.models[first..]) {
            self.family.log_marginals(statistic, power, model, log);
        }
    }

    fn imaginary_weights(&self, data: &Statistic) -> Result<Vec<f64>> {
        self.pick(self.family.imaginary_weights(data))
    }

    fn schwarz_weights(&self, data: &Statistic) -> Result<Vec<f64>> {
        self.pick(self.family.schwarz_weights(data))
    }
}
