//! The normal distribution against its skewed version (Fernández and Steel 1998):
//!
//! f(y) = 2 / (sigma (xi + 1/xi)) phi(z / xi) for z = (y - mu) / sigma >= 0, and phi(z xi) below.

mod chain;
mod density;
mod quadrature;

use std::sync::Arc;

pub use chain::Jump;

use super::GammaPrior;
use super::curves::{grid, padded_range};
use super::solution::Solution;
use crate::error::{Error, Result};
use crate::models::capabilities::{JumpProposal, Jumping};
use crate::models::{Capabilities, EvidenceTerms, ModelPair, Target, Truth};
use crate::numerics::Density;
use crate::numerics::logspace::log_add_exp;
use crate::numerics::moments::{mean, sorted};
use crate::numerics::special::{LN_2PI, ln_normal};
use crate::output::{Estimate, Output, Series};
use crate::samplers::jump::Plan;

/// The models' names, by whether they are skewed.
const MODELS: [&str; 2] = ["normal", "skew"];

/// mu ~ U(`range`), 1/sigma^2 ~ `precision`, log xi ~ N(0, `skew_sd`^2).
#[derive(Debug, Clone, Copy)]
pub struct Prior {
    pub range: (f64, f64),
    pub precision: GammaPrior,
    pub skew_sd: f64,
    /// The prior probability of the skewed model.
    pub skew_probability: f64,
}

/// A value of the parameters. The normal model has no `log_skew`.
#[derive(Debug, Clone, Copy)]
struct Point {
    mode: f64,
    log_precision: f64,
    log_skew: Option<f64>,
}

impl Point {
    /// The log likelihood of `count` values with these sums of squares below and above the mode.
    fn log_likelihood(&self, count: f64, (below, above): (f64, f64)) -> f64 {
        let skew = self.log_skew.unwrap_or(0.0);
        let (log_cosh, squares) = skew_terms(skew, below, above);
        count * (0.5 * (self.log_precision - LN_2PI) - log_cosh) - 0.5 * self.log_precision.exp() * squares
    }

    fn density(&self, y: f64) -> f64 {
        let square = (y - self.mode).powi(2);
        self.log_likelihood(1.0, if y < self.mode { (square, 0.0) } else { (0.0, square) }).exp()
    }
}

/// log((xi + 1/xi) / 2), and the sum of squares as xi weights it.
fn skew_terms(log_skew: f64, below: f64, above: f64) -> (f64, f64) {
    // Past this the likelihood is nil, and the square would overflow.
    let skew = log_skew.clamp(-300.0, 300.0).exp();
    (f64::midpoint(skew, 1.0 / skew).ln(), below * skew * skew + above / (skew * skew))
}

/// Sorted data with running sums, so that a likelihood costs one binary search.
#[derive(Debug)]
struct Sample {
    ascending: Vec<f64>,
    centre: f64,
    /// The sums of the first so many deviations from the centre, and of their squares.
    sums: Vec<(f64, f64)>,
}

impl Sample {
    fn new(values: &[f64]) -> Self {
        let (ascending, centre) = (sorted(values), if values.is_empty() { 0.0 } else { mean(values) });
        let mut sums = vec![(0.0, 0.0)];
        for (i, y) in ascending.iter().enumerate() {
            sums.push((sums[i].0 + (y - centre), sums[i].1 + (y - centre).powi(2)));
        }
        Self { ascending, centre, sums }
    }

    fn count(&self) -> f64 {
        self.ascending.len() as f64
    }

    /// The sums of squares about `mode` of the values below it and above it.
    fn squares(&self, mode: f64) -> (f64, f64) {
        let (split, shift) = (self.ascending.partition_point(|&y| y < mode), mode - self.centre);
        let part = |from: usize, to: usize| {
            let (sum, squares) = (self.sums[to].0 - self.sums[from].0, self.sums[to].1 - self.sums[from].1);
            (squares - 2.0 * shift * sum + (to - from) as f64 * shift * shift).max(0.0)
        };
        (part(0, split), part(split, self.ascending.len()))
    }
}

/// Data and priors, with the choice between the models left open or made.
#[derive(Debug)]
pub struct SkewNormal {
    sample: Arc<Sample>,
    prior: Prior,
    /// Whether the model is the skewed one, if it is fixed.
    skewed: Option<bool>,
    solution: Solution,
}

impl SkewNormal {
    pub fn new(values: &[f64], prior: Prior, skewed: Option<bool>) -> Self {
        Self { sample: Arc::new(Sample::new(values)), prior, skewed, solution: Solution::default() }
    }

    fn require_both(&self) -> Result<()> {
        self.skewed.map_or(Ok(()), |_| Err(Error::not_applicable("needs `model = \"both\"`")))
    }

    fn require_one(&self) -> Result<bool> {
        self.skewed.ok_or_else(|| Error::not_applicable("needs one model: \"normal\" or \"skew\""))
    }

    fn log_prior_odds(&self) -> f64 {
        (self.prior.skew_probability / (1.0 - self.prior.skew_probability)).ln()
    }

    fn log_likelihood_at(&self, point: &Point) -> f64 {
        point.log_likelihood(self.sample.count(), self.sample.squares(point.mode))
    }

    /// The log of prior times likelihood within a model, over mu, log precision and log xi.
    fn log_joint(&self, point: &Point) -> f64 {
        let Prior { range: (low, high), precision, skew_sd, .. } = self.prior;
        let skew = point.log_skew.map_or(0.0, |skew| ln_normal(skew, 0.0, skew_sd * skew_sd));
        let log_prior = precision.log_density_of_log(point.log_precision) + skew - (high - low).ln();
        if log_prior.is_finite() { log_prior + self.log_likelihood_at(point) } else { f64::NEG_INFINITY }
    }

    fn predictive_range(&self) -> (f64, f64) {
        if self.sample.ascending.is_empty() {
            self.prior.range
        } else {
            padded_range(&self.sample.ascending, 0.4)
        }
    }

    fn solve(&self) -> Result<Output> {
        let evidence =
            |skewed| quadrature::log_evidence(&self.sample, &self.prior, skewed, 1e-8).map(Estimate::exact);
        let Some(skewed) = self.skewed else { return Ok(self.compare([evidence(false)?, evidence(true)?])) };
        let (mut output, evidence) = (Output::default(), evidence(skewed)?);
        output.push("log_constant", evidence.clone());
        output.push("log_evidence", evidence);
        Ok(output)
    }

    /// p(y' | y) = p(y, y') / p(y), averaged over the models that are open.
    fn exact_predictive(&self) -> Result<Series> {
        let log_evidence = |sample: &Sample| {
            let of = |skewed| quadrature::log_evidence(sample, &self.prior, skewed, 1e-3);
            self.skewed.map_or_else(|| Ok(log_add_exp(of(false)?, of(true)? + self.log_prior_odds())), of)
        };
        let before = log_evidence(&self.sample)?;
        let at: Vec<f64> = grid(self.predictive_range()).into_iter().step_by(4).collect();
        let with = |y: f64| Sample::new(&[&self.sample.ascending[..], &[y]].concat());
        let density = at.iter().map(|&y| Ok((log_evidence(&with(y))? - before).exp()));
        let density = density.collect::<Result<Vec<f64>>>()?;
        Ok(Series::new("predictive").numbers("x", at).numbers("mean", density))
    }
}

/// Reports the Bayes factor of the skewed model against the normal, from its log.
fn push_bayes_factor(output: &mut Output, log: Estimate) {
    let value = log.value.exp();
    if value.is_finite() {
        let std_error = log.std_error.map(|error| error * value);
        output.push("bayes_factor", Estimate { value, std_error, ..log.clone() });
    }
    output.push("log_bayes_factor", log);
}

impl ModelPair for SkewNormal {
    fn model(&self, place: usize) -> Result<(&'static str, Box<dyn Target>)> {
        self.require_both()?;
        let (sample, prior, skewed) = (self.sample.clone(), self.prior, Some(place == 1));
        Ok((MODELS[place], Box::new(Self { sample, prior, skewed, solution: Solution::default() })))
    }

    /// Reports the evidence of each model, their Bayes factor and their probabilities.
    fn compare(&self, log_evidence: [Estimate; 2]) -> Output {
        let factor = log_evidence[1].minus(&log_evidence[0]);
        let mut output = Output::default();
        for (name, sign) in MODELS.into_iter().zip([-1.0, 1.0]) {
            let value = (-log_add_exp(0.0, -sign * (factor.value + self.log_prior_odds()))).exp();
            let std_error = factor.std_error.map(|error| error * value * (1.0 - value));
            output.push_element("probability", name, Estimate { value, std_error, ..factor.clone() });
        }
        push_bayes_factor(&mut output, factor);
        for (name, estimate) in MODELS.into_iter().zip(log_evidence) {
            output.push_element("log_evidence", name, estimate);
        }
        output
    }
}

impl Jumping for SkewNormal {
    fn jump(&self, plan: &Plan, proposal: JumpProposal, _: Option<usize>) -> Result<Output> {
        self.sample(
            plan,
            proposal.among(&[(JumpProposal::Matched, Jump::Matched), (JumpProposal::Prior, Jump::Prior)])?,
        )
    }
}

impl Target for SkewNormal {
    fn capabilities(&self) -> Capabilities<'_> {
        Capabilities { jumps: Some(self), model_pair: Some(self), ..Capabilities::default() }
    }

    fn density(&self) -> Result<Box<dyn Density + '_>> {
        Ok(Box::new(density::Unconstrained { model: self, skewed: self.require_one()? }))
    }

    fn log_likelihood(&self, x: &[f64]) -> Result<f64> {
        let density = density::Unconstrained { model: self, skewed: self.require_one()? };
        Ok(self.log_likelihood_at(&density.point(x)))
    }

    fn evidence_terms(&self) -> Option<EvidenceTerms<'_>> {
        Some(EvidenceTerms::new(0.0, None))
    }

    fn exact(&self) -> Result<Output> {
        let mut output = self.solve()?;
        output.push_series(self.exact_predictive()?);
        Ok(output)
    }
}

impl Truth for SkewNormal {
    fn truth(&self, name: &str, index: Option<&str>) -> Option<f64> {
        self.solution.truth(name, index, || self.solve())
    }
}
