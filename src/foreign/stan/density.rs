//! A Stan model as a [`Density`].

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::ffi::{Generator, Model, Outcome};
use super::instances::Instances;
use super::stanli::plain;
use crate::error::Result;
use crate::numerics::{Density, DensityError, Monitor};

/// Stan's name for the log density among draws.
pub const LOG_DENSITY: &str = "lp__";
/// Several times the longest trajectory.
const REMEMBERED: usize = 1 << 13;

/// Who hears of each draw that is reported.
pub struct Audience {
    pub monitor: Monitor,
    pub subject: String,
    pub done: AtomicU64,
    pub total: u64,
}

pub struct StanDensity<'a> {
    audience: Option<&'a Audience>,
    instances: &'a Instances,
    model: Arc<Model>,
    start: &'a [f64],
    evaluations: u64,
    generator: Option<Generator>,
    /// Recent log densities by a hash of their points, so that reporting `lp__` costs no evaluation.
    /// Empty if it is not reported.
    recent: Vec<(u64, f64)>,
}

impl<'a> StanDensity<'a> {
    pub fn new(instances: &'a Instances, audience: Option<&'a Audience>) -> Result<Self> {
        let recent = vec![(1, f64::NAN); if audience.is_some() { REMEMBERED } else { 0 }];
        let (model, start) = (instances.model()?, instances.start()?);
        Ok(Self { audience, instances, model, start, evaluations: 0, generator: None, recent })
    }

    #[inline(always)]
    fn evaluate(&mut self, x: &[f64], mut gradient: Option<&mut [f64]>) -> f64 {
        self.evaluations += 1;
        match self.model.log_density(x, gradient.as_deref_mut()) {
            Ok(value) if value.is_finite() && gradient.as_deref().is_none_or(are_finite) => {
                if !self.recent.is_empty() {
                    let key = hash(x);
                    self.recent[slot(key)] = (key, value);
                }
                value
            }
            outcome => self.failed(outcome, gradient),
        }
    }

    #[cold]
    fn failed(&self, outcome: Outcome<f64>, gradient: Option<&mut [f64]>) -> f64 {
        gradient.into_iter().for_each(|slopes| slopes.fill(0.0));
        match outcome {
            Ok(f64::NEG_INFINITY) => f64::NEG_INFINITY,
            Ok(value) if value.is_finite() => self.rejected("the gradient is not finite"),
            Ok(value) => self.rejected(&format!("the log density is {value}")),
            Err(why) => self.rejected(&why),
        }
    }

    /// As in Stan, a bad index is a fault in the program, and any other error rejects the point.
    fn rejected(&self, why: &str) -> f64 {
        if why.contains("index") && (why.contains("out of range") || why.contains("out of bounds")) {
            return DensityError::Fatal(plain(why)).report();
        }
        self.instances.first_rejection.get_or_init(|| plain(why));
        DensityError::Recoverable(why.to_owned()).report()
    }

    fn generate(&mut self, x: &[f64], variables: &mut [f64]) -> Outcome<()> {
        // A chain's first draw follows from its stream, so this seed does too.
        if self.generator.is_none() {
            self.generator = Some(self.model.generator((hash(x) >> 32) as u32)?);
        }
        self.model.constrain(x, variables, self.generator.as_mut())
    }
}

/// Only an exponent of all ones carries into the sign bit. Unlike `is_finite`, this vectorises.
#[inline]
fn are_finite(values: &[f64]) -> bool {
    let carries = values.iter().fold(0, |all, value| all | (value.abs().to_bits() + (1 << 52)));
    carries >> 63 == 0
}

fn hash(x: &[f64]) -> u64 {
    x.iter().fold(0, |hash: u64, x| (hash.rotate_left(29) ^ x.to_bits()).wrapping_mul(0x9e37_79b9_7f4a_7c15))
}

fn slot(key: u64) -> usize {
    (key >> 40) as usize % REMEMBERED
}

/// `theta[1,2]` for Stan's `theta.1.2`.
pub fn bracketed(name: &str) -> String {
    match name.split_once('.') {
        Some((stem, indices)) if indices.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.') => {
            format!("{stem}[{}]", indices.replace('.', ","))
        }
        _ => name.to_owned(),
    }
}

impl Density for StanDensity<'_> {
    fn dimension(&self) -> usize {
        self.model.dimension
    }

    fn log_density(&mut self, x: &[f64]) -> f64 {
        self.evaluate(x, None)
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        self.evaluate(x, Some(gradient))
    }

    fn start(&self) -> Vec<f64> {
        self.start.to_vec()
    }

    fn variables(&self) -> Vec<String> {
        let last = (!self.recent.is_empty()).then(|| LOG_DENSITY.to_owned());
        self.model.names(true).iter().map(|name| bracketed(name)).chain(last).collect()
    }

    fn report(&mut self, x: &[f64], mut variables: &mut [f64]) {
        if let Some(Audience { monitor, subject, done, total }) = self.audience
            && let Some(last) = variables.split_off_last_mut()
        {
            let done = done.fetch_add(1, Ordering::Relaxed) + 1;
            if done.is_multiple_of(total.div_ceil(500)) {
                monitor.steps(done.min(total - 1), *total, "draws", subject);
            }
            let (key, value) = self.recent[slot(hash(x))];
            *last = if key == hash(x) { value } else { self.log_density(x) };
        }
        if let Err(why) = self.generate(x, variables) {
            // As in Stan, the draw stands, and what could not be computed is NaN.
            self.instances.report_failure.get_or_init(|| plain(&why));
            variables.fill(f64::NAN);
            let _ = self.model.constrain(x, &mut variables[..self.model.count(false)], None);
        }
    }
}

impl Drop for StanDensity<'_> {
    fn drop(&mut self) {
        self.instances.count(self.evaluations);
    }
}
