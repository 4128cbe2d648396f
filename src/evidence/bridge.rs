//! Bridge sampling between a density and a proposal fitted to its draws.

use super::average::Trace;
use super::meng_wong;
use super::proposal::{FittedProposal, ProposalForm, Tails};
use super::refine::{Effort, Refinable, refine};
use super::source::{Chains, DrawSource};
use crate::error::Result;
use crate::numerics::{Density, StreamKey};
use crate::output::Estimate;
use crate::samplers::Kernel;

/// The settings of bridge sampling.
#[derive(Debug, Clone, Copy)]
pub struct Bridge {
    pub proposal: ProposalForm,
    /// Proposal draws for each draw of the target, which costs several times as much.
    pub proposal_ratio: usize,
    pub max_iterations: usize,
}

impl Default for Bridge {
    fn default() -> Self {
        Self { proposal: ProposalForm::Auto, proposal_ratio: 4, max_iterations: 1000 }
    }
}

/// The log constant by iterated bridge sampling (Meng and Wong 1996).
///
/// The draws that fit the proposal take no part in the bridge, which they would bias.
pub fn bridge(source: &mut DrawSource<'_>, settings: Bridge, effort: Effort) -> Result<Estimate> {
    refine(source, settings.proposal, effort, |source| Samples {
        settings,
        target: Trace::new(source.chains(), source.is_independent()),
        proposal: Trace::new(1, true),
    })
}

/// The log constant by the default estimator: a bridge to the best-fitting proposal, run until
/// its standard error is below `tolerance`. `kernel` is called once for each chain.
pub fn default_estimate<'k>(
    density: &mut dyn Density,
    kernel: impl FnMut() -> Result<Box<dyn Kernel + 'k>>,
    tolerance: f64,
    key: StreamKey,
) -> Result<Estimate> {
    let mut source = DrawSource::new(density, kernel, Chains::default(), key)?;
    bridge(&mut source, Bridge::default(), Effort::until(tolerance))
}

/// The log ratios of density to proposal, at the draws of each.
struct Samples {
    settings: Bridge,
    target: Trace,
    proposal: Trace,
}

impl Refinable for Samples {
    const COUNTS_PILOT: bool = true;
    const TAILS: Tails = Tails::Fitted;

    fn add(
        &mut self,
        source: &mut DrawSource<'_>,
        proposal: &mut FittedProposal,
        draws: usize,
    ) -> Result<Estimate> {
        source.visit(draws, |chain, points, density| {
            proposal.ratios_at(density, points, &mut self.target.chains[chain])
        })?;
        let count = draws * self.settings.proposal_ratio;
        proposal.draw_ratios(source.density, count, &mut source.stream, &mut self.proposal.chains[0])?;
        Ok(meng_wong::solve(&self.target, &self.proposal, self.settings.max_iterations))
    }
}
