//! Normalising constants, found piece by piece: in closed form, by quadrature or by simulation.

mod concentration;
mod fourier;
mod gamma;
mod reweighting;
mod screen;

use std::collections::BTreeSet;

use rayon::prelude::*;

pub use concentration::concentration_path;
pub use gamma::trigamma;
pub use screen::{Rough, screen};

use super::directed::{DirichletProduct, ln_multivariate_beta};
use super::kernels::best_kernel;
use super::shape::members;
use super::{Distribution, Tilt};
use crate::error::{Error, Result};
use crate::evidence::default_estimate;
use crate::numerics::StreamKey;
use crate::output::Estimate;

/// The complex multiplications that quadrature may take where nothing else will do: about a second.
const EXACT_BUDGET: f64 = 5e8;
/// The same, where simulation is the alternative.
pub const QUICK_BUDGET: f64 = 3e7;
/// Above this dimension, the path over concentration beats the bridge.
const BRIDGE_DIMENSION: usize = 24;

/// The way that one piece's constant was found.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Route {
    ClosedForm,
    Quadrature,
    Importance,
    Bridge,
    ConcentrationPath,
}

impl std::fmt::Display for Route {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::ClosedForm => "closed form",
            Self::Quadrature => "quadrature",
            Self::Importance => "importance sampling",
            Self::Bridge => "bridge sampling",
            Self::ConcentrationPath => "path sampling",
        })
    }
}

/// What [`integrate`] finds.
#[derive(Debug, Clone)]
pub struct Integrated {
    pub log_constant: Estimate,
    pub log_evidence: Option<Estimate>,
    pub routes: BTreeSet<Route>,
}

/// The log constant of a piece that does not factorise, without simulation.
/// Quadrature may take `budget` complex multiplications.
pub fn exact_piece(piece: &Distribution, budget: f64) -> Result<(f64, Route)> {
    let closed = |value| Ok((value, Route::ClosedForm));
    match piece.tilt {
        _ if piece.shape.cells() == 1 => closed(0.0),
        Tilt::None if piece.model.generators().len() == 1 => closed(ln_multivariate_beta(&piece.exponents)),
        Tilt::None => Ok((fourier::log_constant(piece, budget)?, Route::Quadrature)),
        Tilt::Jeffreys => closed(DirichletProduct::of(piece)?.log_constant()),
        Tilt::LogNormal(_) if piece.exponents.iter().all(|&count| count == 0.0) => closed(0.0),
        Tilt::LogNormal(_) => Err(Error::not_applicable("a log-normal posterior has no closed form")),
    }
}

/// The log constant of a piece, simulated until its standard error is below `tolerance`.
pub fn simulate_piece(piece: &Distribution, tolerance: f64, key: StreamKey) -> Result<(Estimate, Route)> {
    if let Some(estimate) = reweighting::jeffreys(piece, tolerance, key.child("reweighting"))? {
        return Ok((estimate, Route::Importance));
    }
    let design = piece.design()?;
    let diffuse = || screen(piece).is_ok_and(|rough| rough.doubt > 0.3);
    if piece.tilt == Tilt::None && design.dimension() > BRIDGE_DIMENSION && diffuse() {
        return Ok((concentration_path(&design, piece, tolerance, key)?, Route::ConcentrationPath));
    }
    let estimate =
        default_estimate(&mut *piece.density(&design), || best_kernel(&design, piece), tolerance, key)?;
    Ok((estimate, Route::Bridge))
}

fn pieces(distribution: &Distribution) -> impl Iterator<Item = (Distribution, f64)> {
    let model = &distribution.model;
    distribution
        .factorisation(model)
        .into_iter()
        .map(|(set, sign)| (distribution.margin(model, members(set)), sign))
}

/// The log constant, where every piece has a closed form or yields to quadrature.
pub fn exact(distribution: &Distribution) -> Result<f64> {
    pieces(distribution).map(|(piece, sign)| Ok(sign * exact_piece(&piece, EXACT_BUDGET)?.0)).sum()
}

/// The log constant of `distribution` and, given its prior and the likelihood's log coefficient,
/// the log evidence. The pieces that need simulation share `tolerance`.
pub fn integrate(
    distribution: &Distribution,
    prior: Option<(&Distribution, f64)>,
    tolerance: f64,
    key: StreamKey,
) -> Result<Integrated> {
    let own = pieces(distribution).map(|piece| (piece, false));
    let all: Vec<_> =
        own.chain(prior.iter().flat_map(|(prior, _)| pieces(prior)).map(|piece| (piece, true))).collect();
    let known: Vec<_> = all.par_iter().map(|((piece, _), _)| exact_piece(piece, QUICK_BUDGET).ok()).collect();
    let share = tolerance / (known.iter().filter(|known| known.is_none()).count() as f64).sqrt();
    let estimate = |(number, known): (usize, Option<(f64, Route)>)| match known {
        Some((value, route)) => Ok((Estimate::exact(value), route)),
        None => simulate_piece(&all[number].0.0, share, key.child((number as u64).to_le_bytes())),
    };
    let found: Vec<_> = known.into_par_iter().enumerate().map(estimate).collect();
    let (mut totals, mut routes) = ([Estimate::exact(0.0), Estimate::exact(0.0)], BTreeSet::new());
    for (((_, sign), of_prior), found) in all.iter().zip(found) {
        let ((estimate, route), total) = (found?, &mut totals[usize::from(*of_prior)]);
        *total = total.plus(&Estimate { value: sign * estimate.value, ..estimate });
        routes.insert(route);
    }
    let [log_constant, log_prior] = totals;
    let log_evidence = prior.map(|(_, offset)| log_constant.minus(&log_prior).plus(&Estimate::exact(offset)));
    Ok(Integrated { log_constant, log_evidence, routes })
}
