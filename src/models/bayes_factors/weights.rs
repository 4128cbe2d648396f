//! From the models' weights to Bayes factors and probabilities, with their Monte Carlo errors.

use super::Marginals;
use super::averages::{Averaged, GROUPS, jackknife_error};
use crate::numerics::logspace::log_sum_exp;
use crate::output::{Estimate, Status};

/// Past this share of the probability, doubtful weights make every probability doubtful.
const MOST_DOUBTFUL_MASS: f64 = 0.1;
const THIN: &str = "a few samples dominate an average, so its error may be understated; take more";

/// A value, followed by its values without each group of samples.
type Replicated = [f64; GROUPS + 1];

/// The candidates' weights, whose ratios are the Bayes factors.
pub struct Posterior {
    /// The log weights.
    logs: Vec<f64>,
    /// The same with their errors; empty if they have none.
    sampled: Vec<Averaged>,
    log_priors: Vec<f64>,
    log_totals: Replicated,
    is_doubtful: bool,
}

impl Posterior {
    pub fn exact(family: &dyn Marginals, logs: Vec<f64>) -> Self {
        let log_priors: Vec<f64> = (0..logs.len()).map(|model| family.log_prior(model)).collect();
        let joint: Vec<f64> = logs.iter().zip(&log_priors).map(|(log, prior)| log + prior).collect();
        Self {
            logs,
            sampled: Vec::new(),
            log_priors,
            log_totals: [log_sum_exp(&joint); GROUPS + 1],
            is_doubtful: false,
        }
    }

    pub(super) fn averaged(family: &dyn Marginals, weights: Vec<Averaged>) -> Self {
        let mut posterior = Self::exact(family, weights.iter().map(|weight| weight.log).collect());
        if weights.iter().all(|weight| weight.shifts == [0.0; GROUPS]) {
            return posterior;
        }
        for group in 0..GROUPS {
            let joint = weights.iter().zip(&posterior.log_priors);
            let joint: Vec<f64> =
                joint.map(|(weight, prior)| weight.log + f64::from(weight.shifts[group]) + prior).collect();
            posterior.log_totals[group + 1] = log_sum_exp(&joint);
        }
        let thin = (0..weights.len()).filter(|&model| weights[model].is_thin);
        posterior.is_doubtful =
            thin.map(|model| posterior.plain_probability(model)).sum::<f64>() > MOST_DOUBTFUL_MASS;
        Self { sampled: weights, ..posterior }
    }

    /// The `count` most probable models, best first.
    pub fn best(&self, count: usize) -> Vec<usize> {
        let joint = |model: usize| self.logs[model] + self.log_priors[model];
        let order = |a: &usize, b: &usize| joint(*b).total_cmp(&joint(*a)).then(a.cmp(b));
        let mut models: Vec<usize> = (0..self.logs.len()).collect();
        if count < models.len() {
            models.select_nth_unstable_by(count, order);
            models.truncate(count);
        }
        models.sort_unstable_by(order);
        models
    }

    /// The log Bayes factor of one model against another.
    pub fn log_factor(&self, model: usize, against: usize) -> Estimate {
        Self::sum_of_log_factors(&[(self, model, against)])
    }

    /// A sum of log Bayes factors, which may come from the same samples or from independent ones.
    pub(super) fn sum_of_log_factors(factors: &[(&Self, usize, usize)]) -> Estimate {
        let (mut sum, mut is_doubtful) = ([0.0; GROUPS + 1], false);
        for &(posterior, model, against) in factors {
            let (above, below) = (posterior.log_weight(model), posterior.log_weight(against));
            (0..=GROUPS).for_each(|i| sum[i] += above[i] - below[i]);
            is_doubtful |= model != against && (posterior.is_thin(model) || posterior.is_thin(against));
        }
        estimate(&sum, is_doubtful)
    }

    pub fn probability(&self, model: usize) -> Estimate {
        estimate(&self.probabilities(model), self.is_doubtful || self.is_thin(model))
    }

    /// The probability of each of `events`, where `holds(model, event)` says which models make it up.
    pub fn probabilities_of(&self, events: usize, holds: impl Fn(usize, usize) -> bool) -> Vec<Estimate> {
        let mut sums = vec![[0.0; GROUPS + 1]; events];
        for model in 0..self.logs.len() {
            let probabilities = self.probabilities(model);
            for (_, sum) in sums.iter_mut().enumerate().filter(|(event, _)| holds(model, *event)) {
                sum.iter_mut().zip(probabilities).for_each(|(sum, probability)| *sum += probability);
            }
        }
        sums.into_iter().map(|sum| estimate(&sum.map(|sum| sum.min(1.0)), self.is_doubtful)).collect()
    }

    fn is_thin(&self, model: usize) -> bool {
        self.sampled.get(model).is_some_and(|weight| weight.is_thin)
    }

    fn log_weight(&self, model: usize) -> Replicated {
        let mut logs = [self.logs[model]; GROUPS + 1];
        if let Some(weight) = self.sampled.get(model) {
            logs[1..].iter_mut().zip(weight.shifts).for_each(|(log, shift)| *log += f64::from(shift));
        }
        logs
    }

    fn plain_probability(&self, model: usize) -> f64 {
        (self.logs[model] + self.log_priors[model] - self.log_totals[0]).exp()
    }

    fn probabilities(&self, model: usize) -> Replicated {
        if self.sampled.is_empty() {
            return [self.plain_probability(model); GROUPS + 1];
        }
        let logs = self.log_weight(model);
        std::array::from_fn(|i| (logs[i] + self.log_priors[model] - self.log_totals[i]).exp())
    }
}

fn estimate(replicated: &Replicated, is_doubtful: bool) -> Estimate {
    let shifts = replicated.map(|value| value - replicated[0]);
    let status = if is_doubtful { Status::Unreliable(THIN.to_owned()) } else { Status::Ok };
    Estimate::simulated(replicated[0], jackknife_error(&shifts[1..])).with_status(status)
}
