//! A signal over a known background, from waiting times or from a Poisson count.

use super::marginals::{Marginals, Priors, Statistic};
use super::{Effect, ProperPrior};
use crate::error::{Error, Result};
use crate::numerics::Stream;
use crate::numerics::special::ln_upper_gamma;

/// Events at the rate b + s, to test s = 0 against s > 0 under the prior 1 / (s + b).
///
/// Time is measured so that b = 1. Either kind of data then has the likelihood r^N exp(-r T) in
/// the rate r = 1 + s/b, and the statistic is (N, T).
#[derive(Debug, Clone)]
pub struct Signal {
    /// Empty for a count, which cannot be split.
    waits: Vec<f64>,
    background: f64,
    data: Statistic,
}

fn one_wait(time: f64) -> Statistic {
    Statistic { size: 1, values: vec![1.0, time] }
}

impl Signal {
    /// From positive waiting times between events.
    pub fn from_waits(waits: &[f64], background: f64) -> Result<Self> {
        let waits: Vec<f64> = waits.iter().map(|wait| wait * background).collect();
        let time: f64 = waits.iter().sum();
        if waits.is_empty() || !time.is_finite() || waits.iter().any(|&wait| wait <= 0.0) {
            return Err(Error::input("waiting times must be positive, with a finite sum"));
        }
        let data = Statistic { size: waits.len(), values: vec![waits.len() as f64, time] };
        Ok(Self { waits, background, data })
    }

    /// From a count whose mean is the background plus the signal.
    pub fn from_count(count: usize, background: f64) -> Self {
        Self {
            waits: Vec::new(),
            background,
            data: Statistic { size: 1, values: vec![count as f64, background] },
        }
    }

    /// A rate from its posterior, Gamma(N, T) cut off below 1.
    fn draw_rate(&self, stream: &mut Stream) -> f64 {
        let (events, time) = (self.data.values[0], self.data.values[1]);
        let slope = (events - 1.0).max(0.0);
        loop {
            if time < events + events.sqrt() {
                let rate = stream.gamma(events) / time;
                if rate > 1.0 {
                    return rate;
                }
            } else {
                // Beyond the mode, the tangent to the log density at 1 is an envelope.
                let excess = stream.exponential() / (time - slope);
                if -stream.exponential() < (events - 1.0) * excess.ln_1p() - slope * excess {
                    return 1.0 + excess;
                }
            }
        }
    }
}

impl Marginals for Signal {
    fn models(&self) -> usize {
        2
    }

    fn name(&self, model: usize) -> String {
        ["background", "signal"][model].to_owned()
    }

    fn data(&self) -> &Statistic {
        &self.data
    }

    fn statistic(&self, rows: &[usize]) -> Option<Statistic> {
        let time = rows.iter().map(|&row| self.waits.get(row)).sum::<Option<f64>>()?;
        (time > 0.0).then(|| Statistic { size: rows.len(), values: vec![rows.len() as f64, time] })
    }

    /// exp(-T) and Gamma(N, T) / T^N, with the upper incomplete gamma function.
    fn log_marginals(&self, statistic: &Statistic, power: f64, first: usize, out: &mut [f64]) {
        let (events, time) = (power * statistic.values[0], power * statistic.values[1]);
        for (model, log) in (first..).zip(out) {
            *log = if model == 0 { -time } else { ln_upper_gamma(events, time) - events * time.ln() };
        }
    }
}

impl Priors for Signal {
    fn pool(&self, first: &Statistic, second: &Statistic) -> Statistic {
        let values = first.values.iter().zip(&second.values).map(|(a, b)| a + b).collect();
        Statistic { size: first.size + second.size, values }
    }

    /// One waiting time, for a count too (Berger and Pericchi, 2004).
    fn predict(&self, from_null: bool, _rows: &[usize], stream: &mut Stream) -> Statistic {
        let rate = if from_null { 1.0 } else { self.draw_rate(stream) };
        one_wait(stream.exponential() / rate)
    }

    /// The intrinsic prior b / (s + b)^2 gives Gamma(N - 1, T) / (T^(N - 1) exp(-T)).
    fn proper_weights(&self, prior: ProperPrior) -> Result<Vec<f64>> {
        refuse_cauchy(prior)?;
        let (shape, time) = (self.data.values[0] - 1.0, self.data.values[1]);
        Ok(vec![0.0, ln_upper_gamma(shape, time) - shape * time.ln() + time])
    }
}

impl Effect for Signal {
    fn plot_range(&self) -> (f64, f64) {
        (0.0, 8.0 * self.background)
    }

    fn prior_density(&self, prior: ProperPrior, _model: usize, signal: f64) -> Result<f64> {
        refuse_cauchy(prior)?;
        Ok(if signal < 0.0 { 0.0 } else { self.background / (signal + self.background).powi(2) })
    }

    fn trained_density(&self, sample: &Statistic, _model: usize, signal: f64) -> f64 {
        let wait = sample.values[1] / self.background;
        wait * (-wait * signal).exp()
    }

    fn null_sample(&self, stream: &mut Stream) -> Statistic {
        one_wait(stream.exponential())
    }
}

fn refuse_cauchy(prior: ProperPrior) -> Result<()> {
    match prior {
        ProperPrior::Intrinsic => Ok(()),
        ProperPrior::Cauchy => Err(Error::not_applicable("the Cauchy prior is for normal models")),
    }
}
