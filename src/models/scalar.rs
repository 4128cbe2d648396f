//! Targets of one variable, which can be treated on that variable's own scale.

use crate::error::{Error, Result};
use crate::models::Target;
use crate::models::capabilities::needed;
use crate::models::distributions::{Distribution, Marginal};
use crate::numerics::{Stream, Support};
use crate::samplers::Kernel;
use crate::samplers::direct::Exact;
use crate::samplers::proposal::Proposal;

/// The distribution of a target's one parameter, or of each of its independent copies.
pub fn distribution_of(target: &dyn Target) -> Result<Box<dyn Marginal + '_>> {
    Ok(needed(target.capabilities().scalar, "a named distribution or a posterior of one parameter")?
        .distribution())
}

/// Draws each coordinate as the quantile of a uniform variate.
pub fn inversion(target: &dyn Target) -> Result<Box<dyn Kernel + '_>> {
    const EDGE: f64 = 1e-12;
    let marginal = distribution_of(target)?;
    let at = move |probability: f64| marginal.support().coordinate(marginal.quantile(probability));
    if !(at(EDGE).is_finite() && at(1.0 - EDGE).is_finite()) {
        return Err(Error::not_applicable("the outer quantiles round to the ends of the support"));
    }
    Ok(Box::new(Exact(move |x: &mut [f64], stream: &mut Stream| {
        x.fill_with(|| at(stream.uniform().clamp(EDGE, 1.0 - EDGE)));
    })))
}

/// A named distribution for each variable, as a proposal for coordinates that map onto `support`.
#[derive(Debug, Clone, Copy)]
pub struct NamedProposal {
    pub distribution: Distribution,
    pub support: Support,
}

impl Proposal for NamedProposal {
    fn draw(&self, x: &mut [f64], stream: &mut Stream) -> Option<f64> {
        let own = self.distribution.support();
        let convert = |u: f64| if own == self.support { u } else { self.support.coordinate(own.value(u)) };
        x.fill_with(|| convert(self.distribution.draw(stream)));
        x.iter().all(|u| u.is_finite()).then(|| self.log_density(x))
    }

    fn log_density(&self, x: &[f64]) -> f64 {
        let term = |&u: &f64| {
            if self.distribution.support() == self.support {
                self.distribution.log_density(u)
            } else {
                self.distribution.ln_pdf(self.support.value(u)) + self.support.log_jacobian(u)
            }
        };
        x.iter().map(term).sum()
    }
}
