//! What the ladders saw under one reference, and the log constant that follows.

use super::ladder::Sweep;
use crate::evidence::average::Trace;
use crate::evidence::doubt::doubt;
use crate::evidence::meng_wong;
use crate::numerics::logspace::logistic;
use crate::output::Estimate;

/// The chance of a swap that the temperatures are spaced for, at least.
const SWAP_ACCEPTANCE: f64 = 0.5;
pub const MOST_STEPS: usize = 24;
/// The fewest draws of the reference that must have reached the target.
const FEWEST_RENEWALS: usize = 50;
/// The most that these may be of the sweeps.
const MOST_DIVERGENT: f64 = 0.02;
const MOST_IRREGULAR: f64 = 0.015;

/// The sweeps of each ladder.
pub struct Record {
    pub temperatures: Vec<f64>,
    pub ladders: Vec<Vec<Sweep>>,
}

impl Record {
    pub fn sweeps(&self) -> usize {
        self.ladders.iter().map(Vec::len).sum()
    }

    fn trace(&self, independent: bool, value: impl Fn(&Sweep) -> f64) -> Trace {
        let mut trace = Trace::new(self.ladders.len(), independent);
        trace.chains = self.ladders.iter().map(|sweeps| sweeps.iter().map(&value).collect()).collect();
        trace
    }

    /// The share of the sweeps of which something is true.
    pub fn share(&self, holds: impl Fn(&Sweep) -> bool) -> f64 {
        self.ladders.iter().flatten().filter(|sweep| holds(sweep)).count() as f64 / self.sweeps() as f64
    }

    fn gap(&self, lower: usize) -> f64 {
        self.temperatures[lower + 1] - self.temperatures[lower]
    }

    /// The log ratio of the constants at temperature number `lower` and the next, by the optimal bridge.
    pub fn step(&self, lower: usize) -> Estimate {
        let at = |rung: usize| self.trace(true, |sweep| self.gap(lower) * sweep.log_ratios[rung]);
        meng_wong::solve(&at(lower + 1), &at(lower), 200)
    }

    /// The sum of the steps. Swaps tie the temperatures together, so the error comes from each sweep's
    /// whole influence on the sum, with its autocorrelation.
    pub fn log_constant(&self) -> Estimate {
        let (mut total, mut terms) = (Estimate::exact(0.0), Vec::new());
        for lower in 0..self.temperatures.len() - 1 {
            let step = self.step(lower);
            let (gap, level) = (self.gap(lower), step.value);
            let upward = move |sweep: &Sweep| logistic(gap * sweep.log_ratios[lower] - level);
            let overlap = self.trace(true, upward).average(|share| share).mean;
            terms.push(move |sweep: &Sweep| {
                (upward(sweep) - logistic(level - gap * sweep.log_ratios[lower + 1])) / overlap
            });
            total = total.plus(&step);
        }
        if !total.status.is_usable() {
            return total;
        }
        let influence =
            self.trace(false, |sweep| terms.iter().map(|term| term(sweep)).sum()).average(|each| each);
        // Negative autocorrelation is more likely noise than real.
        let std_error = influence.std_error / influence.autocorrelation_time.min(1.0).sqrt();
        let top = self.trace(false, |sweep| sweep.log_ratios[terms.len()]).average(|each| each);
        let is_slow =
            top.autocorrelation_time.max(influence.autocorrelation_time) > self.sweeps() as f64 / 50.0;
        let is_stale = self.share(|sweep| sweep.is_renewed) * (self.sweeps() as f64) < FEWEST_RENEWALS as f64;
        Estimate { std_error: Some(std_error.hypot(1e-9)), ..total }
            .with_status(doubt(is_slow || is_stale, || "the chains have not mixed".into()))
    }

    /// Whether only rounding or overflow may be holding the chains in, as when the density has no finite
    /// integral. The exponential of a coordinate overflows at 709, and sums lose their units near 1e16.
    pub fn is_unbounded(&self) -> bool {
        let meets_an_edge = self.share(|sweep| sweep.log_ratios[0] == f64::NEG_INFINITY) > 0.02;
        self.share(|sweep| sweep.reach > if meets_an_edge { 300.0 } else { 1e13 }) > 0.01
    }

    pub fn is_irregular(&self) -> bool {
        self.share(|sweep| sweep.is_irregular) > MOST_IRREGULAR
    }

    /// Doubts that more sweeps would not cure.
    pub fn judge(&self, estimate: Estimate) -> Estimate {
        let diverged = self.share(|sweep| sweep.diverged) > MOST_DIVERGENT;
        // The first doubt is the one that is reported.
        Estimate {
            status: doubt(self.is_unbounded(), || "the density may have no finite integral".into()),
            ..estimate.clone()
        }
        .with_status(estimate.status)
        .with_status(doubt(diverged, || "the sampler diverged".into()))
        .with_status(doubt(self.is_irregular(), || {
            "the density is too far from normal for its reference".into()
        }))
    }

    /// The mean chance that a swap is refused, between each pair of temperatures.
    pub fn refusals(&self) -> Vec<f64> {
        let refusal = |lower: usize| {
            let rise = |sweep: &Sweep| sweep.log_ratios[lower] - sweep.log_ratios[lower + 1];
            self.trace(true, rise).average(|rise| -(self.gap(lower) * rise).min(0.0).exp_m1()).mean
        };
        (0..self.temperatures.len() - 1).map(refusal).collect()
    }

    /// Temperatures between which swaps would be refused equally often, and not too often.
    pub fn better_temperatures(&self) -> Vec<f64> {
        // A refusal cannot pass one however wide the gap is, so the large ones are stretched.
        let barriers: Vec<f64> =
            self.refusals().iter().map(|refusal| refusal.clamp(1e-6, 0.99).atanh()).collect();
        let total: f64 = barriers.iter().sum();
        let steps = if total < 0.9 { 1 } else { (total / (1.0 - SWAP_ACCEPTANCE).atanh()).round() as usize }
            .min(MOST_STEPS);
        let temperature = |step: usize| {
            let (mut left, mut lower) = (total * step as f64 / steps as f64, 0);
            while lower + 1 < barriers.len() && left > barriers[lower] {
                (left, lower) = (left - barriers[lower], lower + 1);
            }
            self.temperatures[lower] + self.gap(lower) * left / barriers[lower]
        };
        (0..steps).map(temperature).chain([1.0]).collect()
    }
}
