//! One statistic of one chain, as a textbook works it out.

use crate::catalog::{About, Job, MethodSpec, SamplerChoice};
use crate::diagnostics::{autocorrelation, batch_means_error};
use crate::error::{Error, Result};
use crate::numerics::logspace::logistic;
use crate::numerics::moments::{mean, variance};
use crate::output::{Estimate, Output};
use crate::samplers::{Ensemble, Schedule, Starts};
use crate::{choices, settings};

choices! {
    enum Statistic { Autocorrelation = "autocorrelation", BatchMeansError = "batch-means-error" }
}

choices! {
    enum Transform { Identity = "identity", Logistic = "logistic" }
}

settings! {
    pub(super) struct ChainStatistic {
        /// The sampler
        sampler: SamplerChoice = "auto",
        /// Steps that tune the sampler and are discarded
        warmup: usize = 1000 => range(0.0, 1e12).effort(500),
        /// Draws kept
        draws: usize = 1000 => range(4.0, 1e9).effort(500),
        /// What to work out
        statistic: Statistic = "autocorrelation",
        /// The lag of the autocorrelation
        lag: usize = 1 => range(1.0, 1e9),
        /// Applied to each variable first; `logistic` turns logits into probabilities
        transform: Transform = "identity",
    }
}

impl MethodSpec for ChainStatistic {
    const ABOUT: About = About::new(
        "chain-statistic",
        "The autocorrelation at one lag, or the batch means error, of one chain.",
    )
    .details(
        "Reports each variable's `autocorrelation`, or the `batch_means_error` of its mean from \
                 batches of sqrt(draws). Each has a standard error of its own.",
    );

    fn check(&self) -> Result<()> {
        if self.lag < self.draws { Ok(()) } else { Err(Error::setting("lag", "must be less than `draws`")) }
    }

    fn run(self, job: &Job<'_>) -> Result<Output> {
        let kept: Vec<usize> = (0..job.target().density()?.variables().len()).collect();
        let schedule = Schedule { warmup: self.warmup, draws: self.draws, thin: 1 };
        let ensemble = Ensemble { chains: 1, schedule, starts: Starts::Dispersed(0.0), kept: &kept };
        let draws = self.sampler.run_chains(&ensemble, job.target(), job.key())?.draws;
        let mut output = Output::default();
        for (variable, name) in draws.variables().iter().enumerate() {
            let mut values = draws.column(variable);
            if self.transform == Transform::Logistic {
                values.iter_mut().for_each(|value| *value = logistic(*value));
            }
            let (quantity, estimate) = match self.statistic {
                Statistic::Autocorrelation => ("autocorrelation", at_lag(&values, self.lag)),
                Statistic::BatchMeansError => ("batch_means_error", by_batches(&values)),
            };
            let undefined = || Estimate::undefined("the draws are constant or not finite");
            output.push_element(quantity, name, estimate.unwrap_or_else(undefined));
        }
        Ok(output)
    }
}

/// The autocorrelation is a ratio of two means, so its error is that of the mean of its residuals.
fn at_lag(values: &[f64], lag: usize) -> Option<Estimate> {
    let value = autocorrelation(values, lag).get(lag).copied().filter(|value| value.is_finite())?;
    let (centre, spread) = (mean(values), variance(values));
    let residual = |(x, later): (&f64, &f64)| (x - centre) * (later - centre - value * (x - centre)) / spread;
    let residuals: Vec<f64> = values.iter().zip(&values[lag..]).map(residual).collect();
    Some(Estimate { std_error: batch_means_error(&residuals, 1), ..Estimate::approximate(value) })
}

/// Batch means are nearly normal, so their variance is nearly a scaled chi-squared.
fn by_batches(values: &[f64]) -> Option<Estimate> {
    let (value, batches) = (batch_means_error(values, 1)?, values.len() / values.len().isqrt());
    Some(Estimate::simulated(value, value / (2.0 * (batches - 1) as f64).sqrt()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::StreamKey;

    /// Over many autoregressions with coefficient `rho`, the squared score should average 1.
    fn assert_calibrated(rho: f64, truth: f64, estimate: impl Fn(&[f64]) -> Option<Estimate>) {
        const RUNS: u64 = 200;
        let squared_score = |seed| {
            let (mut stream, mut x) = (StreamKey::from_seed(seed).stream(0), 0.0);
            let step = |_| {
                x = rho * x + stream.normal();
                x
            };
            let found = estimate(&(0..2500).map(step).collect::<Vec<_>>()).unwrap();
            ((found.value - truth) / found.std_error.unwrap()).powi(2)
        };
        let average = (0..RUNS).map(squared_score).sum::<f64>() / RUNS as f64;
        assert!((average - 1.0).abs() < 4.0 * (2.0 / RUNS as f64).sqrt(), "{average}");
    }

    #[test]
    fn both_statistics_meet_their_truths_within_their_stated_errors() {
        assert_calibrated(0.6, 0.6, |values| at_lag(values, 1));
        assert_calibrated(0.6, 0.216, |values| at_lag(values, 3));
        assert_calibrated(0.0, 0.02, by_batches);
    }
}
