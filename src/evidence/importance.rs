//! Importance sampling and its reciprocal: the two one-sided ends of the bridge.
//!
//! Weights cannot reveal mass that their own sample missed, so each estimator is checked against
//! a small sample from the other side.

use statrs::distribution::{ChiSquared, ContinuousCDF};

use super::average::Trace;
use super::proposal::{FittedProposal, ProposalForm, Tails};
use super::refine::{Effort, Refinable, refine};
use super::source::DrawSource;
use super::weights::checked_log_mean;
use crate::error::{Error, Result};
use crate::output::Estimate;

/// The draws from the other side that check an estimate.
const CHECK_DRAWS: usize = 1000;
/// The share of the proposal's mass that reciprocal importance sampling keeps.
const KEPT_MASS: f64 = 0.9;

/// The log constant as the log mean of p/q over draws of a heavy-tailed proposal q.
pub fn importance(source: &mut DrawSource<'_>, proposal: ProposalForm, effort: Effort) -> Result<Estimate> {
    refine(source, proposal, effort, |_| Forward { weights: Trace::new(1, true), check: Vec::new() })
}

/// The log constant as minus the log mean of q/p over draws of the target (Gelfand and Dey 1994).
/// The proposal q is cut to the ellipsoid that holds nine tenths of it (Geweke 1999).
pub fn reciprocal_importance(
    source: &mut DrawSource<'_>,
    proposal: ProposalForm,
    effort: Effort,
) -> Result<Estimate> {
    refine(source, proposal, effort, |source| Reciprocal {
        weights: Trace::new(source.chains(), source.is_independent()),
        check: Vec::new(),
    })
}

struct Forward {
    weights: Trace,
    check: Vec<f64>,
}

impl Refinable for Forward {
    const COUNTS_PILOT: bool = false;
    const TAILS: Tails = Tails::Heavy;

    fn add(
        &mut self,
        source: &mut DrawSource<'_>,
        proposal: &mut FittedProposal,
        draws: usize,
    ) -> Result<Estimate> {
        if self.check.is_empty() {
            source.visit(CHECK_DRAWS, |_, points, density| {
                proposal.ratios_at(density, points, &mut self.check)
            })?;
        }
        proposal.draw_ratios(source.density, draws, &mut source.stream, &mut self.weights.chains[0])?;
        Ok(checked_log_mean(&self.weights, &self.check))
    }
}

struct Reciprocal {
    weights: Trace,
    check: Vec<f64>,
}

impl Refinable for Reciprocal {
    const COUNTS_PILOT: bool = true;
    const TAILS: Tails = Tails::Normal;

    fn add(
        &mut self,
        source: &mut DrawSource<'_>,
        proposal: &mut FittedProposal,
        draws: usize,
    ) -> Result<Estimate> {
        let radii = ChiSquared::new(source.density.dimension() as f64).map_err(Error::failed)?;
        let edge = radii.inverse_cdf(KEPT_MASS);
        // The mass is taken at the edge found, so an inexact quantile causes no bias.
        let log_mass = radii.cdf(edge).ln();
        let mut ratios = Vec::new();
        while self.check.len() < CHECK_DRAWS {
            ratios.clear();
            proposal.draw_ratios(source.density, 250, &mut source.stream, &mut ratios)?;
            let inside = ratios.iter().zip(proposal.squared_radii()).filter(|(_, radius)| *radius < edge);
            self.check.extend(inside.map(|(ratio, _)| -ratio - log_mass));
        }
        source.visit(draws, |chain, points, density| {
            let weights = &mut self.weights.chains[chain];
            let done = weights.len();
            proposal.ratios_at(density, points, weights)?;
            for (weight, radius) in weights[done..].iter_mut().zip(proposal.squared_radii()) {
                *weight = if radius < edge { -*weight - log_mass } else { f64::NEG_INFINITY };
            }
            Ok(())
        })?;
        Ok(Estimate::exact(0.0).minus(&checked_log_mean(&self.weights, &self.check)))
    }
}
