//! The default route to a constant, from a density and its gradient alone. It is free to improve.

use super::bridge::{Bridge, bridge};
use super::doubt::doubt;
use super::fitted::{Densities, ReferenceForm, fitted_tempering};
use super::refine::Effort;
use super::source::{Chains, DrawSource};
use crate::error::{Error, Result};
use crate::numerics::{Counted, StreamKey, watch_density};
use crate::output::{Estimate, Status};
use crate::samplers::hmc::{AdaptiveHmc, HmcTuning};

/// A bridge fits a d x d covariance, which beyond this takes longer than it is worth.
const MOST_BRIDGED: usize = 1000;
/// About what one draw of a hard posterior costs.
const EVALUATIONS_FOR_A_DRAW: u64 = 50;

/// An estimate, and the route that gave it.
#[derive(Debug, Clone)]
pub struct Chosen {
    pub log_constant: Estimate,
    /// The route, in words.
    pub route: String,
    /// Every evaluation of the density, by every route that was tried.
    pub evaluations: u64,
}

/// Tempers from a fitted reference. If no reference suits a density that showed one mode, it bridges
/// from Hamiltonian draws instead. Each route may take about `most_evaluations`.
pub fn auto(
    densities: &Densities<'_>,
    tolerance: f64,
    most_evaluations: u64,
    key: StreamKey,
) -> Result<Chosen> {
    let mut density = densities()?;
    let d = density.dimension();
    if d == 0 {
        let (log_constant, route) = (Estimate::exact(density.log_density(&[])), "one evaluation".to_owned());
        return Ok(Chosen { log_constant, route, evaluations: 1 });
    }
    let first = match fitted_tempering(densities, ReferenceForm::Auto, tolerance, most_evaluations, key) {
        Ok(fitted) => {
            let chosen = Chosen {
                log_constant: fitted.log_constant,
                route: fitted.route,
                evaluations: fitted.evaluations,
            };
            if chosen.log_constant.status == Status::Ok || fitted.is_beyond_a_chain || d > MOST_BRIDGED {
                return Ok(chosen);
            }
            Some(chosen)
        }
        Err(Error::NotApplicable(_)) if d <= 4 * MOST_BRIDGED => None,
        Err(error) => return Err(error),
    };
    let mut counted = Counted::new(&mut *density);
    let kernel = || Ok(Box::new(AdaptiveHmc::new(d, HmcTuning::default())) as _);
    let effort = Effort {
        max_draws: (most_evaluations / EVALUATIONS_FOR_A_DRAW) as usize,
        ..Effort::until(tolerance)
    };
    counted.limit = 2 * most_evaluations;
    let bridged = watch_density(|| {
        let chains = Chains { count: 4, warmup: 1000 };
        bridge(
            &mut DrawSource::new(&mut counted, kernel, chains, key.child("bridge"))?,
            Bridge::default(),
            effort,
        )
    });
    let bridged = match bridged {
        Ok((estimate, _)) => Ok(estimate),
        Err(spent) if counted.evaluations > 2 * most_evaluations => Ok(Estimate::undefined(spent)),
        Err(error) => Err(error),
    };
    let evaluations = counted.evaluations + first.as_ref().map_or(0, |first| first.evaluations);
    let log_constant = match (bridged, first) {
        (bridged, None) => bridged?,
        (Ok(bridged), Some(first)) if bridged.status == Status::Ok => {
            let gap = bridged.minus(&first.log_constant);
            // A chain that misses part of the mass gives too low a constant, and cannot know it.
            let is_low = gap.std_error.is_some_and(|error| gap.value < -4.0 * error);
            bridged.with_status(doubt(is_low, || "tempering found more mass than the bridge".into()))
        }
        (Err(Error::Cancelled), _) => return Err(Error::Cancelled),
        (_, Some(first)) => return Ok(Chosen { evaluations, ..first }),
    };
    Ok(Chosen { log_constant, route: "a bridge from Hamiltonian draws".to_owned(), evaluations })
}
