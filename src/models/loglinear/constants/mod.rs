//! Normalising constants, found piece by piece: in closed form, by quadrature or by simulation.

mod concentration;
mod fourier;
mod reweighting;
mod screen;
#[cfg(test)]
mod tests;

use rayon::prelude::*;

pub use concentration::concentration_path;
pub use screen::screen;

use super::directed::{DirichletProduct, ln_multivariate_beta};
use super::kernels::best_kernel;
use super::shape::members;
use super::{Distribution, Tilt};
use crate::error::{Error, Result};
use crate::evidence::{Chains, DrawSource, Effort, ProposalForm, default_estimate, importance};
use crate::numerics::StreamKey;
use crate::output::Estimate;

/// An approximate log constant.
#[derive(Debug, Clone, Copy)]
pub struct Rough {
    pub value: f64,
    /// A generous guess at its error, which may be exceeded; 0 if it is exact.
    pub doubt: f64,
}

/// The complex multiplications that quadrature may take where nothing else will do: about a second.
const EXACT_BUDGET: f64 = 5e8;
/// The same, where simulation is the alternative.
pub const QUICK_BUDGET: f64 = 3e7;
/// Above this dimension, the path over concentration beats the bridge.
const BRIDGE_DIMENSION: usize = 24;

/// A way to simulate the constant of a piece.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Estimator {
    Importance,
    Bridge,
    ConcentrationPath,
}

impl Estimator {
    pub const fn name(self) -> &'static str {
        match self {
            Self::Importance => "importance",
            Self::Bridge => "bridge",
            Self::ConcentrationPath => "concentration-path",
        }
    }
}

/// What [`integrate`] finds.
#[derive(Debug, Clone)]
pub struct Integrated {
    pub log_constant: Estimate,
    pub log_evidence: Option<Estimate>,
    /// The most elaborate estimator that any piece needed; `None` if all were exact.
    pub estimator: Option<Estimator>,
}

/// The log constant of a piece that does not factorise, without simulation.
/// Quadrature may take `budget` complex multiplications.
pub fn exact_piece(piece: &Distribution, budget: f64) -> Result<f64> {
    match piece.tilt {
        _ if piece.shape.cells() == 1 => Ok(0.0),
        Tilt::None if piece.model.generators().len() == 1 => Ok(ln_multivariate_beta(&piece.exponents)),
        Tilt::None => fourier::log_constant(piece, budget),
        Tilt::Jeffreys => Ok(DirichletProduct::of(piece)?.log_constant()),
        Tilt::LogNormal(_) if piece.exponents.iter().all(|&count| count == 0.0) => Ok(0.0),
        Tilt::LogNormal(_) => Err(Error::not_applicable("a log-normal posterior has no closed form")),
    }
}

/// The log constant of a piece, simulated until its standard error is below `tolerance`, by the
/// given estimator or else by the one that suits it.
pub fn simulate_piece(
    piece: &Distribution,
    estimator: Option<Estimator>,
    tolerance: f64,
    key: StreamKey,
) -> Result<(Estimate, Estimator)> {
    if estimator.is_none()
        && let Some(estimate) = reweighting::jeffreys(piece, tolerance, key.child("reweighting"))?
    {
        return Ok((estimate, Estimator::Importance));
    }
    let design = piece.design()?;
    let large = piece.tilt == Tilt::None && design.dimension() > BRIDGE_DIMENSION;
    let estimator = estimator.unwrap_or(if large { Estimator::ConcentrationPath } else { Estimator::Bridge });
    let (mut density, kernel) = (piece.density(&design), || best_kernel(&design, piece));
    let estimate = match estimator {
        Estimator::Importance => {
            let mut source = DrawSource::new(&mut *density, kernel, Chains::default(), key)?;
            importance(&mut source, ProposalForm::Auto, Effort::until(tolerance))
        }
        Estimator::Bridge => default_estimate(&mut *density, kernel, tolerance, key),
        Estimator::ConcentrationPath => concentration_path(&design, piece, tolerance, key),
    };
    Ok((estimate?, estimator))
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
    pieces(distribution).map(|(piece, sign)| Ok(sign * exact_piece(&piece, EXACT_BUDGET)?)).sum()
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
    let estimate = |(number, known): (usize, Option<f64>)| match known {
        Some(value) => Ok((Estimate::exact(value), None)),
        None => {
            let (estimate, estimator) =
                simulate_piece(&all[number].0.0, None, share, key.child((number as u64).to_le_bytes()))?;
            Ok((estimate, Some(estimator)))
        }
    };
    let found: Vec<Result<_>> = known.into_par_iter().enumerate().map(estimate).collect();
    let (mut totals, mut estimator) = ([Estimate::exact(0.0), Estimate::exact(0.0)], None);
    for (((_, sign), of_prior), found) in all.iter().zip(found) {
        let ((estimate, used), total) = (found?, &mut totals[usize::from(*of_prior)]);
        *total = total.plus(&Estimate { value: sign * estimate.value, ..estimate });
        estimator = estimator.max(used);
    }
    let [log_constant, log_prior] = totals;
    let log_evidence = prior.map(|(_, offset)| log_constant.minus(&log_prior).plus(&Estimate::exact(offset)));
    Ok(Integrated { log_constant, log_evidence, estimator })
}
