//! Averages along chains, with errors that allow for autocorrelation.

use super::doubt::doubt;
use crate::diagnostics::effective_size;
use crate::numerics::moments::{mean, variance};
use crate::output::Status;

/// Longer chains are cut into this many blocks, whose means carry the same information.
const MOST_BLOCKS: usize = 1024;
/// With fewer effective draws than this, a standard error is itself too uncertain.
const FEWEST_EFFECTIVE: f64 = 30.0;

/// A number for each draw, kept by chain.
#[derive(Debug, Clone)]
pub(super) struct Trace {
    pub chains: Vec<Vec<f64>>,
    independent: bool,
}

/// The mean of a [`Trace`].
pub(super) struct Average {
    pub mean: f64,
    pub std_error: f64,
    /// The draws for each effective draw.
    pub autocorrelation_time: f64,
    /// (sum x)^2 / sum x^2, which is small when a few terms dominate.
    pub effective_terms: f64,
}

impl Trace {
    pub fn new(chains: usize, independent: bool) -> Self {
        Self { chains: vec![Vec::new(); chains], independent }
    }

    pub fn len(&self) -> usize {
        self.chains.iter().map(Vec::len).sum()
    }

    pub fn values(&self) -> impl Iterator<Item = f64> {
        self.chains.iter().flatten().copied()
    }

    pub fn max(&self) -> f64 {
        self.values().fold(f64::NEG_INFINITY, f64::max)
    }

    pub fn map(&self, f: impl Fn(f64) -> f64) -> Self {
        let chains = self.chains.iter().map(|chain| chain.iter().map(|&value| f(value)).collect()).collect();
        Self { chains, independent: self.independent }
    }

    /// The average of `f` over the trace.
    pub fn average(&self, f: impl Fn(f64) -> f64) -> Average {
        self.average_of(&self.values().map(f).collect::<Vec<_>>())
    }

    /// The average of one value for each of the trace's draws.
    pub fn average_of(&self, values: &[f64]) -> Average {
        let (count, mean, spread) = (values.len() as f64, mean(values), variance(values));
        let time = if self.independent { None } else { self.long_run_variance(values) };
        let autocorrelation_time = time.map_or(1.0, |long_run| long_run / spread);
        Average {
            mean,
            std_error: (spread * autocorrelation_time / count).sqrt(),
            autocorrelation_time,
            effective_terms: count / (1.0 + spread / (mean * mean)),
        }
    }

    fn long_run_variance(&self, values: &[f64]) -> Option<f64> {
        let length = values.len() / self.chains.len();
        let block = length.div_ceil(MOST_BLOCKS).max(1);
        let means: Vec<f64> =
            values.chunks(length.max(1)).flat_map(|chain| chain.chunks_exact(block).map(mean)).collect();
        let size = effective_size(&means, self.chains.len())?;
        Some(variance(&means) * (means.len() * block) as f64 / size)
    }
}

impl Average {
    /// The standard error of the log of the mean.
    pub fn relative_error(&self) -> f64 {
        self.std_error / self.mean
    }

    /// Doubts an average that rests on few effective draws.
    pub fn status(&self) -> Status {
        let effective = self.effective_terms / self.autocorrelation_time.max(1.0);
        doubt(effective.is_nan() || effective < FEWEST_EFFECTIVE, || "few effective draws".into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::StreamKey;

    #[test]
    fn an_autoregression_has_its_known_autocorrelation_time() {
        let (mut trace, mut stream) = (Trace::new(4, false), StreamKey::from_seed(1).stream(0));
        for chain in &mut trace.chains {
            chain.extend(std::iter::successors(Some(0.0), |x| Some(0.8 * x + stream.normal())).take(20_000));
        }
        // (1 + 0.8) / (1 - 0.8), estimated from some 4,000 nearly independent blocks over a few lags.
        let (time, relative_error) = (trace.average(|x| x).autocorrelation_time, (10.0 / 4000f64).sqrt());
        assert!((time / 9.0 - 1.0).abs() < 4.0 * relative_error, "{time}");
    }
}
