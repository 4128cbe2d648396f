//! One statistic of one chain, as a textbook works it out.

use crate::catalog::{About, Job, MethodSpec, SamplerChoice};
use crate::diagnostics::{autocorrelation, batch_means_error};
use crate::error::{Error, Result};
use crate::numerics::logspace::logistic;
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
                 batches of sqrt(draws). The spread over replicates shows how much the figure of a single \
                 run varies, and gives the summary its standard error.",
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
            let (quantity, found) = match self.statistic {
                Statistic::Autocorrelation => {
                    ("autocorrelation", autocorrelation(&values, self.lag).get(self.lag).copied())
                }
                Statistic::BatchMeansError => ("batch_means_error", batch_means_error(&values, 1)),
            };
            let estimate = found.filter(|found| found.is_finite()).map(Estimate::approximate);
            let undefined = || Estimate::undefined("the draws are constant or not finite");
            output.push_element(quantity, name, estimate.unwrap_or_else(undefined));
        }
        Ok(output)
    }
}
