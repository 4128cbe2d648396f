//! A Poisson process whose rate is constant between an unknown number of change points.
//! Green (1995); Nicholls, SC7 Bayes Methods, sheet 4, question 8.

mod births;
mod chain;
mod recursion;

pub use births::Birth;

use super::GammaPrior;
use super::solution::{Solution, push_count};
use crate::error::Result;
use crate::models::capabilities::{JumpProposal, Jumping};
use crate::models::{Capabilities, Target, Truth};
use crate::numerics::moments::sorted;
use crate::numerics::special::ln_gamma;
use crate::output::{Estimate, Output};
use crate::samplers::jump::Plan;

/// Past this many segments, `exact` leaves out log p(y | m).
const EVIDENCES_REPORTED: usize = 10;

/// What a segment with n events, rate lambda and length l contributes to the likelihood.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Likelihood {
    /// lambda^n exp(-lambda l).
    Poisson,
    /// That over n!, which is no density of the event times and rewards every split.
    OverFactorials,
    /// 1, which leaves the prior.
    Off,
}

/// rho, the rate at which change points arrive.
#[derive(Debug, Clone, Copy)]
pub enum ChangeRate {
    Fixed(f64),
    Unknown(GammaPrior),
}

#[derive(Debug, Clone, Copy)]
pub struct Prior {
    /// Of each segment's rate.
    pub rate: GammaPrior,
    pub change_rate: ChangeRate,
    /// The prior is cut off above this many segments.
    pub max_segments: usize,
}

#[derive(Debug)]
pub struct ChangePoints {
    /// Those inside the window, in order.
    events: Vec<f64>,
    left_out: usize,
    window: (f64, f64),
    prior: Prior,
    likelihood: Likelihood,
    solution: Solution,
}

impl ChangePoints {
    pub fn new(times: &[f64], window: (f64, f64), prior: Prior, likelihood: Likelihood) -> Self {
        let mut events = sorted(times);
        events.retain(|time| (window.0..=window.1).contains(time));
        let left_out = times.len() - events.len();
        if likelihood == Likelihood::Off {
            events.clear();
        }
        Self { events, left_out, window, prior, likelihood, solution: Solution::default() }
    }

    fn span(&self) -> f64 {
        self.window.1 - self.window.0
    }

    /// The events up to `time`. One on the window's lower edge belongs to the first segment.
    fn events_until(&self, time: f64) -> usize {
        if time > self.window.0 { self.events.partition_point(|&event| event <= time) } else { 0 }
    }

    /// The length of time, as the likelihood counts it.
    fn exposure(&self, length: f64) -> f64 {
        if self.likelihood == Likelihood::Off { 0.0 } else { length }
    }

    /// The log of the factor of a segment's likelihood that is free of its rate.
    fn log_count_factor(&self, count: f64) -> f64 {
        if self.likelihood == Likelihood::OverFactorials { -ln_gamma(count + 1.0) } else { 0.0 }
    }

    /// The log prior density of any one ordered set of `changes` change points, up to a constant:
    /// rho^changes exp(-rho T), with rho integrated out if it is unknown.
    fn log_prior_of_changes(&self, changes: f64) -> f64 {
        match self.prior.change_rate {
            ChangeRate::Fixed(rho) => changes * rho.ln(),
            ChangeRate::Unknown(prior) => prior.updated(changes, self.span()).log_constant(),
        }
    }

    /// An output that says how many events were used, so that a wrong window shows.
    fn counted_output(&self) -> Output {
        let mut output = Output::default();
        output.push("events", Estimate::exact(self.events.len() as f64));
        output.push("events_outside_window", Estimate::exact(self.left_out as f64));
        output
    }
}

impl Jumping for ChangePoints {
    fn jump(&self, plan: &Plan, proposal: JumpProposal, _: Option<usize>) -> Result<Output> {
        let births = [
            (JumpProposal::Conditional, Birth::Conditional),
            (JumpProposal::Split, Birth::Split),
            (JumpProposal::Exponential, Birth::Exponential),
        ];
        self.sample(plan, proposal.among(&births)?)
    }
}

impl Target for ChangePoints {
    fn capabilities(&self) -> Capabilities<'_> {
        Capabilities { jumps: Some(self), ..Capabilities::default() }
    }

    fn exact(&self) -> Result<Output> {
        let (integrals, posterior) = recursion::solve(self)?;
        let by_changes = (0..).map(f64::from).zip(&integrals);

        let mut output = self.counted_output();
        push_count(&mut output, "m", &posterior);
        if let ChangeRate::Unknown(prior) = self.prior.change_rate {
            let changes: f64 = (0..).map(f64::from).zip(&posterior).map(|(k, p)| k * p).sum();
            output.push("mean[rho]", Estimate::exact(prior.updated(changes, self.span()).mean()));
        }
        for (changes, log) in by_changes.take(EVIDENCES_REPORTED).filter(|(_, log)| log.is_finite()) {
            let log_evidence = log + ln_gamma(changes + 1.0) - changes * self.span().ln();
            output.push_element("log_evidence", changes + 1.0, Estimate::exact(log_evidence));
        }
        Ok(output)
    }
}

impl Truth for ChangePoints {
    fn truth(&self, name: &str, index: Option<&str>) -> Option<f64> {
        self.solution.truth(name, index, || self.exact())
    }
}
