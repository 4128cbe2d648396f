//! The settings of a fixed proposal, and the samplers that use one.

use crate::catalog::{About, Catalog, Sampler, SamplerSpec, parse_real};
use crate::error::{Error, Result};
use crate::models::Target;
use crate::models::distributions::{Distribution, Marginal};
use crate::models::scalar::{NamedProposal, distribution_of, inversion};
use crate::numerics::Support;
use crate::samplers::Kernel;
use crate::samplers::independence::Independence;
use crate::samplers::proposal::{LaplaceFit, Proposal};
use crate::samplers::rejection::Rejection;
use crate::settings;

pub(super) fn register(catalog: &mut Catalog) {
    catalog
        .add_sampler(&INVERSION)
        .add_sampler(Sampler::of::<RejectionSettings>())
        .add_sampler(Sampler::of::<IndependenceSettings>());
}

static INVERSION: Sampler = Sampler::new(
    About::new("inversion", "Independent draws as quantiles of uniform variates.")
        .details("For named distributions and posteriors of one parameter, conjugate or not."),
    |_, target| inversion(target),
);

settings! {
    pub(super) struct FixedProposal {
        /// `laplace`, a multivariate t fitted at the mode, or a distribution such as `uniform(0, 1)`: of the
        /// variable itself if the target is a named distribution or has one parameter, else of each
        /// coordinate
        proposal: String = "laplace",
        /// Of the Laplace fit
        degrees: f64 = 4 => range(0.5, 1e6),
        /// Widens the Laplace fit
        scale: f64 = 1 => above_zero(),
    }

    struct RejectionSettings { proposal: FixedProposal }
    struct IndependenceSettings { proposal: FixedProposal }
}

impl FixedProposal {
    /// The distribution that is named in place of the Laplace fit, if one is.
    fn named(&self) -> Result<Option<Distribution>> {
        let parsed = (self.proposal != "laplace").then(|| Distribution::parse(&self.proposal, parse_real));
        parsed.transpose().map_err(|message| Error::setting("proposal", message))
    }

    pub fn check(&self) -> Result<()> {
        self.named().map(drop)
    }

    /// The proposal, with the part of the target's range that it reaches if that is not all.
    pub fn fit(&self, target: &dyn Target) -> Result<(Box<dyn Proposal>, Option<Support>)> {
        let Some(distribution) = self.named()? else {
            return Ok((Box::new(LaplaceFit::new(&mut *target.density()?, self.degrees, self.scale)?), None));
        };
        let support = distribution_of(target).map_or(Support::REAL, |marginal| marginal.support());
        let partial = Some(distribution.support()).filter(|reach| !reach.covers(support));
        Ok((Box::new(NamedProposal { distribution, support }), partial))
    }

    /// A proposal that reaches all of the target.
    pub fn covering(&self, target: &dyn Target) -> Result<Box<dyn Proposal>> {
        match self.fit(target)? {
            (proposal, None) => Ok(proposal),
            (_, Some(reach)) => Err(falls_short(reach)),
        }
    }
}

pub(super) fn falls_short(Support { low, high }: Support) -> Error {
    Error::not_applicable(format!("the proposal reaches only from {low} to {high}, and the target beyond"))
}

impl SamplerSpec for RejectionSettings {
    const ABOUT: About = About::new(
        "rejection",
        "Independent draws by rejection from an envelope, whose constant is found by search.",
    )
    .details(
        "It is skipped if fewer than one proposal in a thousand would be accepted, and fails if the \
             target is ever seen above the envelope. The method `rejection-sampling` reports the constant.",
    );

    fn check(&self) -> Result<()> {
        self.proposal.check()
    }

    fn kernel<'t>(self, target: &'t dyn Target) -> Result<Box<dyn Kernel + 't>> {
        Ok(Box::new(Rejection::new(&mut *target.density()?, self.proposal.covering(target)?)?))
    }
}

impl SamplerSpec for IndependenceSettings {
    const ABOUT: About = About::new(
        "independence",
        "Metropolis-Hastings with a fixed proposal, by default from the Laplace fit.",
    )
    .details("Proposals are drawn 16 at a time, for the density to take as a batch.")
    .citation("Tierney (1994), Markov chains for exploring posterior distributions");

    fn check(&self) -> Result<()> {
        self.proposal.check()
    }

    fn kernel<'t>(self, target: &'t dyn Target) -> Result<Box<dyn Kernel + 't>> {
        Ok(Box::new(Independence::new(target.density()?.dimension(), self.proposal.covering(target)?)))
    }
}
