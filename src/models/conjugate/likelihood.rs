//! Likelihoods of one parameter, by their sufficient statistics, and their conjugate updates.

use crate::models::distributions::Distribution;
use crate::numerics::Support;
use crate::numerics::logspace::log_power;
use crate::numerics::moments::mean;
use crate::numerics::special::{LN_2PI, ln_gamma};

/// The size, mean and squares about the mean of a sample.
#[derive(Debug, Clone, Copy)]
pub struct Sample {
    pub count: f64,
    pub mean: f64,
    pub squares: f64,
}

impl Sample {
    pub fn of(values: &[f64]) -> Self {
        let mean = mean(values);
        Self { count: values.len() as f64, mean, squares: values.iter().map(|x| (x - mean).powi(2)).sum() }
    }
}

/// How observations depend on the parameter.
#[derive(Debug, Clone, Copy)]
pub enum Observation {
    /// Successes in this many trials.
    Binomial(f64),
    /// Trials up to and including the first success.
    Geometric,
    Exponential,
    /// A count with mean the parameter times this exposure.
    Poisson(f64),
    /// Normal with the parameter as its mean, and this variance.
    NormalMean(f64),
    /// Normal with the parameter as its variance, and this mean.
    NormalVariance(f64),
}

impl Observation {
    /// The parameter's name and range.
    pub fn parameter(self) -> (&'static str, Support) {
        match self {
            Self::Binomial(_) | Self::Geometric => ("p", Support::UNIT),
            Self::Exponential | Self::Poisson(_) => ("lambda", Support::POSITIVE),
            Self::NormalMean(_) => ("mu", Support::REAL),
            Self::NormalVariance(_) => ("sigma2", Support::POSITIVE),
        }
    }

    /// What an observation must be, if `value` is not.
    pub fn requirement(self, value: f64) -> Option<String> {
        let whole = |least: f64, most: f64| value.fract() == 0.0 && (least..=most).contains(&value);
        match self {
            Self::Binomial(trials) if !whole(0.0, trials) => {
                Some(format!("a whole number from 0 to {trials}"))
            }
            Self::Geometric if !whole(1.0, f64::MAX) => Some("a whole number from 1".to_owned()),
            Self::Poisson(_) if !whole(0.0, f64::MAX) => Some("a whole number from 0".to_owned()),
            Self::Exponential if value < 0.0 => Some("a time from 0".to_owned()),
            _ => None,
        }
    }

    /// The likelihood of independent observations, each of which meets the requirement.
    pub fn likelihood(self, values: &[f64]) -> Likelihood {
        let Likelihood { form, log_factor } = self.summarised(Sample::of(values));
        Likelihood {
            form,
            log_factor: log_factor + values.iter().map(|&x| self.log_coefficient(x)).sum::<f64>(),
        }
    }

    /// The log of the factor in a count's probability that is free of the parameter.
    pub fn log_coefficient(self, x: f64) -> f64 {
        match self {
            Self::Binomial(trials) => ln_gamma(trials + 1.0) - ln_gamma(x + 1.0) - ln_gamma(trials - x + 1.0),
            Self::Poisson(exposure) => x * exposure.ln() - ln_gamma(x + 1.0),
            _ => 0.0,
        }
    }

    /// The likelihood from a summary, which for counts lacks their combinatorial factor.
    pub fn summarised(self, Sample { count, mean, squares }: Sample) -> Likelihood {
        let (total, whole_total) = (count * mean, (count * mean).round());
        let (form, log_factor) = match self {
            Self::Binomial(trials) => {
                (Form::Chance { successes: whole_total, failures: count * trials - whole_total }, 0.0)
            }
            Self::Geometric => (Form::Chance { successes: count, failures: whole_total - count }, 0.0),
            Self::Exponential => (Form::Rate { events: count, time: total }, 0.0),
            Self::Poisson(exposure) => (Form::Rate { events: whole_total, time: count * exposure }, 0.0),
            Self::NormalMean(variance) => (
                Form::Location { mean, precision: count / variance },
                -0.5 * (count * (LN_2PI + variance.ln()) + squares / variance),
            ),
            Self::NormalVariance(centre) => (
                Form::Spread { count, squares: squares + count * (mean - centre).powi(2) },
                -0.5 * count * LN_2PI,
            ),
        };
        Likelihood { form, log_factor }
    }
}

#[derive(Debug, Clone, Copy)]
enum Form {
    Chance { successes: f64, failures: f64 },
    Rate { events: f64, time: f64 },
    Location { mean: f64, precision: f64 },
    Spread { count: f64, squares: f64 },
}

/// The probability of some data as a function of the parameter.
#[derive(Debug, Clone, Copy)]
pub struct Likelihood {
    form: Form,
    log_factor: f64,
}

impl Likelihood {
    pub fn ln(&self, theta: f64) -> f64 {
        self.log_factor
            + match self.form {
                Form::Chance { successes, failures } => {
                    log_power(theta, successes) + log_power(1.0 - theta, failures)
                }
                Form::Rate { .. } if theta.is_infinite() => f64::NEG_INFINITY,
                Form::Rate { events, time } => log_power(theta, events) - time * theta,
                Form::Location { mean, precision } => -0.5 * precision * (theta - mean).powi(2),
                Form::Spread { .. } if theta == 0.0 => f64::NEG_INFINITY,
                Form::Spread { count, squares } => -0.5 * (count * theta.ln() + squares / theta),
            }
    }

    /// The derivative of [`ln`](Self::ln).
    pub fn slope(&self, theta: f64) -> f64 {
        let ratio = |count: f64, divisor: f64| if count == 0.0 { 0.0 } else { count / divisor };
        match self.form {
            Form::Chance { successes, failures } => ratio(successes, theta) - ratio(failures, 1.0 - theta),
            Form::Rate { events, time } => ratio(events, theta) - time,
            Form::Location { mean, precision } => precision * (mean - theta),
            Form::Spread { count, squares } => 0.5 * (squares / theta - count) / theta,
        }
    }

    /// The maximum likelihood estimate.
    pub fn peak(&self) -> f64 {
        match self.form {
            Form::Chance { successes, failures } => successes / (successes + failures),
            Form::Rate { events, time } => events / time,
            Form::Location { mean, .. } => mean,
            Form::Spread { count, squares } => squares / count,
        }
    }

    /// The power at which the likelihood falls as the parameter grows.
    pub fn decay(&self) -> f64 {
        match self.form {
            Form::Spread { count, .. } => 0.5 * count,
            _ => f64::INFINITY,
        }
    }

    /// The posterior, if `prior` is conjugate.
    pub fn update(&self, prior: Distribution) -> Option<Distribution> {
        use Distribution::{Beta, Gamma, InverseGamma, Normal};
        Some(match (self.form, prior) {
            (Form::Chance { successes, failures }, Beta { a, b, over }) if over == Support::UNIT => {
                Beta { a: a + successes, b: b + failures, over }
            }
            (Form::Rate { events, time }, Gamma { shape, rate }) => {
                Gamma { shape: shape + events, rate: rate + time }
            }
            (Form::Location { mean: observed, precision }, Normal { mean, sd }) => {
                let total = precision + sd.powi(-2);
                Normal { mean: mean + (observed - mean) * precision / total, sd: total.sqrt().recip() }
            }
            (Form::Spread { count, squares }, InverseGamma { shape, scale }) => {
                InverseGamma { shape: shape + 0.5 * count, scale: scale + 0.5 * squares }
            }
            _ => return None,
        })
    }
}
