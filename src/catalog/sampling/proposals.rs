//! The settings of a fixed proposal, and the samplers that use one.

use super::inputs::distribution;
use crate::catalog::{About, Catalog, Param, Sampler, Settings};
use crate::error::{Error, Result};
use crate::models::Target;
use crate::models::distributions::Marginal;
use crate::models::scalar::{NamedProposal, distribution_of, inversion};
use crate::numerics::Support;
use crate::samplers::independence::Independence;
use crate::samplers::proposal::{LaplaceFit, Proposal};
use crate::samplers::rejection::Rejection;

pub(super) fn register(catalog: &mut Catalog) {
    catalog.add_sampler(&INVERSION).add_sampler(&REJECTION).add_sampler(&INDEPENDENCE);
}

pub(super) const PROPOSAL: Param = Param::text(
    "proposal",
    "`laplace`, a multivariate t fitted at the mode, or a distribution such as `uniform(0, 1)`: of the \
     variable itself if the target is a named distribution or has one parameter, else of each coordinate",
)
.default("laplace");
pub(super) const DEGREES: Param = Param::real("degrees", "Of the Laplace fit").range(0.5, 1e6).default("4");
pub(super) const SCALE: Param = Param::positive("scale", "Widens the Laplace fit").default("1");

static INVERSION: Sampler = Sampler::new(
    About::new("inversion", "Independent draws as quantiles of uniform variates.")
        .details("For named distributions and posteriors of one parameter, conjugate or not."),
    |_, target| inversion(target),
);

static REJECTION: Sampler = Sampler::new(
    About::new(
        "rejection",
        "Independent draws by rejection from an envelope, whose constant is found by search.",
    )
    .details(
        "It is skipped if fewer than one proposal in a thousand would be accepted, and fails if the target \
             is ever seen above the envelope. The method `rejection-sampling` reports the constant.",
    )
    .params(&[PROPOSAL, DEGREES, SCALE])
    .check(check),
    |settings, target| Ok(Box::new(Rejection::new(&mut *target.density()?, covering(settings, target)?)?)),
);

static INDEPENDENCE: Sampler = Sampler::new(
    About::new("independence", "Metropolis-Hastings with a fixed proposal, by default from the Laplace fit.")
        .details("Proposals are drawn 16 at a time, for the density to take as a batch.")
        .citation("Tierney (1994), Markov chains for exploring posterior distributions")
        .params(&[PROPOSAL, DEGREES, SCALE])
        .check(check),
    |settings, target| {
        Ok(Box::new(Independence::new(target.density()?.dimension(), covering(settings, target)?)))
    },
);

pub(super) fn check(settings: &Settings) -> Result<()> {
    if settings.text("proposal") == "laplace" { Ok(()) } else { distribution(settings, "proposal").map(drop) }
}

/// The proposal, with the part of the target's range that it reaches if that is not all.
pub(super) fn proposal(
    settings: &Settings,
    target: &dyn Target,
) -> Result<(Box<dyn Proposal>, Option<Support>)> {
    if settings.text("proposal") == "laplace" {
        let fit = LaplaceFit::new(&mut *target.density()?, settings.real("degrees"), settings.real("scale"))?;
        return Ok((Box::new(fit), None));
    }
    let distribution = distribution(settings, "proposal")?;
    let support = distribution_of(target).map_or(Support::REAL, |marginal| marginal.support());
    let partial = Some(distribution.support()).filter(|reach| !reach.covers(support));
    Ok((Box::new(NamedProposal { distribution, support }), partial))
}

/// A proposal that reaches all of the target.
pub(super) fn covering(settings: &Settings, target: &dyn Target) -> Result<Box<dyn Proposal>> {
    match proposal(settings, target)? {
        (proposal, None) => Ok(proposal),
        (_, Some(reach)) => Err(falls_short(reach)),
    }
}

pub(super) fn falls_short(Support { low, high }: Support) -> Error {
    Error::not_applicable(format!("the proposal reaches only from {low} to {high}, and the target beyond"))
}
