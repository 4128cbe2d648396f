//! Rejection sampling (von Neumann 1951), with the envelope's constant found by search.

use super::proposal::Proposal;
use super::{Kernel, State, Step, accept};
use crate::error::{Error, Result};
use crate::numerics::logspace::log_mean_exp;
use crate::numerics::newton::maximise;
use crate::numerics::{Density, Stream, StreamKey, checkpoint};

const PILOT_DRAWS: usize = 500;
/// The pilot is repeated this many times as far from the start, to find distant peaks.
const STRETCHES: [f64; 3] = [1.0, 3.0, 10.0];
/// Covers what the search and rounding leave between the peak found and the true one.
const LOG_MARGIN: f64 = 1e-6;
const LEAST_ACCEPTANCE: f64 = 1e-3;

/// A proposal q with the least M for which M q lies above the density everywhere.
pub struct Rejection {
    pub proposal: Box<dyn Proposal>,
    pub log_envelope: f64,
    point: Vec<f64>,
}

/// The log of density over proposal, which remembers the highest value that it has had.
struct Ratio<'a> {
    density: &'a mut dyn Density,
    proposal: &'a dyn Proposal,
    highest: f64,
}

impl Density for Ratio<'_> {
    fn dimension(&self) -> usize {
        self.density.dimension()
    }

    fn log_density(&mut self, x: &[f64]) -> f64 {
        let ratio = self.density.log_density(x) - self.proposal.log_density(x);
        // Where the proposal has underflowed, it will never be drawn.
        let ratio = if ratio.is_finite() { ratio } else { f64::NEG_INFINITY };
        self.highest = self.highest.max(ratio);
        ratio
    }
}

impl Rejection {
    /// Climbs the ratio from the best points of a pilot, whose stream is fixed.
    pub fn new(density: &mut dyn Density, proposal: Box<dyn Proposal>) -> Result<Self> {
        let (centre, mut stream) = (density.start(), StreamKey::from_seed(0).child("envelope").stream(0));
        let mut point = centre.clone();
        let mut ratio = Ratio { density, proposal: &*proposal, highest: f64::NEG_INFINITY };
        let mut log_weights = Vec::new();
        for stretch in STRETCHES {
            let mut best = (f64::NEG_INFINITY, centre.clone());
            for _ in 0..PILOT_DRAWS {
                log_weights.push(proposal.weighted_draw(ratio.density, &mut point, &mut stream)?.1);
                point.iter_mut().zip(&centre).for_each(|(x, centre)| *x = centre + stretch * (*x - centre));
                let value = ratio.log_density(&point);
                if value > best.0 {
                    best = (value, point.clone());
                }
            }
            // The supremum may lie on a ridge or at infinity, where Newton's method has no answer
            // but has still climbed to it.
            let _ = maximise(&mut ratio, &best.1);
        }
        let log_envelope = log_weights.iter().copied().fold(ratio.highest, f64::max) + LOG_MARGIN;
        let acceptance = (log_mean_exp(&log_weights) - log_envelope).exp();
        if acceptance.is_nan() || acceptance < LEAST_ACCEPTANCE {
            return Err(Error::not_applicable(format!(
                "no multiple of the proposal covers the target and accepts {LEAST_ACCEPTANCE} of its draws"
            )));
        }
        Ok(Self { proposal, log_envelope, point })
    }

    /// Proposes a point. Returns it, its log density, and the log of its chance of acceptance.
    pub fn propose(&mut self, density: &mut dyn Density, stream: &mut Stream) -> Result<(&[f64], f64, f64)> {
        let (log_density, log_weight) = self.proposal.weighted_draw(density, &mut self.point, stream)?;
        if log_weight > self.log_envelope {
            let point = &self.point;
            return Err(Error::failed(format!(
                "the target rises above the envelope at {point:?}; widen the proposal"
            )));
        }
        Ok((&self.point, log_density, log_weight - self.log_envelope))
    }
}

impl Kernel for Rejection {
    fn step(&mut self, density: &mut dyn Density, state: &mut State, stream: &mut Stream) -> Result<Step> {
        let mut step = Step::default();
        while step.accepted == 0 {
            let (point, log_density, log_chance) = self.propose(density, stream)?;
            step += Step::single(accept(log_chance, stream)?);
            if step.accepted == 1 {
                state.move_to(point, log_density);
            } else if step.proposed.is_multiple_of(1024) {
                checkpoint()?;
            }
        }
        Ok(step)
    }

    fn is_independent(&self) -> bool {
        true
    }
}
