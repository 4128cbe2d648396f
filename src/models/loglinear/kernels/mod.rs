//! Samplers that use the structure of a log-linear model.

mod adaptive_rejection;
mod augmented_ipf;
mod bayesian_ipf;
mod block_independence;
mod exact;
mod gibbs_ars;

pub use augmented_ipf::AugmentedIpf;
pub use bayesian_ipf::BayesianIpf;
pub use block_independence::BlockIndependence;
pub use exact::ExactDraws;
pub use gibbs_ars::{Coding, GibbsArs};

use super::directed::{DirichletProduct, families};
use super::{Design, Distribution, Tilt};
use crate::error::{Error, Result};
use crate::samplers::Kernel;

/// The most cell numbers that a sampler may store for its margins: 400 MB.
const MAX_INDEX: usize = 100_000_000;

fn check_index_size(margins: usize, design: &Design) -> Result<()> {
    let cells = design.shape.cells();
    if margins.saturating_mul(cells) > MAX_INDEX {
        return Err(Error::input(format!(
            "the model is too large for this sampler on {cells} cells, whose tables are limited to {MAX_INDEX} entries"
        )));
    }
    Ok(())
}

/// The Markov kernel that suits the prior.
pub fn gibbs_kernel<'a>(design: &'a Design, distribution: &Distribution) -> Result<Box<dyn Kernel + 'a>> {
    Ok(match distribution.tilt {
        Tilt::LogNormal(_) => Box::new(GibbsArs::new(design, distribution, Coding::Margins)?),
        Tilt::None => Box::new(BayesianIpf::new(design, distribution)?),
        // With data, the independence sampler's proposals are nearly exact, and far cheaper.
        Tilt::Jeffreys => match families(&design.model, None) {
            Ok(families) if !distribution.is_symmetric() => {
                Box::new(BlockIndependence::new(design, distribution, &families)?)
            }
            _ => Box::new(AugmentedIpf::new(design, distribution)?),
        },
    })
}

/// Exact draws where there are any, and otherwise [`gibbs_kernel`].
pub fn best_kernel<'a>(design: &'a Design, distribution: &Distribution) -> Result<Box<dyn Kernel + 'a>> {
    match DirichletProduct::of(distribution) {
        Ok(product) => Ok(Box::new(ExactDraws::new(design, product))),
        Err(_) => gibbs_kernel(design, distribution),
    }
}
