//! The constants that models share. A model's evidence is a signed sum over its pieces, and under
//! a symmetric prior a piece's prior constant depends only on its shape, so each is found once.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, OnceLock, PoisonError, RwLock};

use super::super::constants::{Estimator, QUICK_BUDGET, Rough, exact_piece, screen, simulate_piece};
use super::super::directed::ln_multivariate_beta;
use super::super::shape::{FactorSet, Shape, members};
use super::super::{Distribution, Model, Prior, Table, Tilt};
use crate::error::Result;
use crate::numerics::StreamKey;
use crate::output::Estimate;

/// What names one integral.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Integral {
    /// Of a model of some of the factors.
    Posterior(Model),
    Prior(Model),
    /// The prior of any model with these levels and, in canonical order, these generators.
    Shape(Vec<usize>, Model),
}

#[derive(Debug)]
pub(super) struct Piece {
    pub integral: Integral,
    pub rough: Rough,
}

/// A model's log evidence before any simulation.
pub(super) struct Screened {
    pub value: f64,
    /// The pieces in it that are not exact, with their signs.
    pub inexact: Vec<(Arc<Piece>, f64)>,
}

/// Values that are computed when first asked for. They depend on their keys alone, so it does not
/// matter which thread gets there first.
pub(super) struct Cache<K, V>(RwLock<HashMap<K, V>>);

impl<K: Hash + Eq, V: Clone> Cache<K, V> {
    pub fn new() -> Self {
        Self(RwLock::default())
    }

    pub fn get(&self, key: K, compute: impl FnOnce(&K) -> Result<V>) -> Result<V> {
        if let Some(value) = self.0.read().unwrap_or_else(PoisonError::into_inner).get(&key) {
            return Ok(value.clone());
        }
        let value = compute(&key)?;
        Ok(self.0.write().unwrap_or_else(PoisonError::into_inner).entry(key).or_insert(value).clone())
    }

    pub fn len(&self) -> usize {
        self.0.read().unwrap_or_else(PoisonError::into_inner).len()
    }
}

/// The pieces of every model of one table under one prior.
pub struct Pieces {
    prior: Distribution,
    posterior: Distribution,
    symmetric: bool,
    log_coefficient: f64,
    /// The posterior and prior pieces of each model of some of the factors.
    margins: Cache<Model, [Arc<Piece>; 2]>,
    priors: Cache<Integral, Arc<Piece>>,
    saturated: Vec<OnceLock<f64>>,
    constants: Cache<Integral, Estimate>,
}

impl Pieces {
    /// The table must fit a [`Space`](super::Space).
    pub fn new(table: &Table, prior: &Prior) -> Self {
        let prior = Distribution::prior(table.shape.clone(), Model::new([table.shape.all()], 0), prior);
        Self {
            posterior: prior.clone().given(&table.counts),
            symmetric: prior.is_symmetric(),
            log_coefficient: table.log_multinomial_coefficient(),
            margins: Cache::new(),
            priors: Cache::new(),
            saturated: (0..=table.shape.all()).map(|_| OnceLock::new()).collect(),
            constants: Cache::new(),
            prior,
        }
    }

    pub(super) fn tilt(&self) -> Tilt {
        self.prior.tilt
    }

    /// Under a Dirichlet prior, the log evidence of the saturated model of a margin, less its coefficient.
    pub(super) fn saturated(&self, set: FactorSet) -> f64 {
        *self.saturated[set as usize].get_or_init(|| {
            let constant =
                |of: &Distribution| ln_multivariate_beta(&of.shape.margin(&of.exponents, members(set)));
            constant(&self.posterior) - constant(&self.prior)
        })
    }

    pub(super) fn screen(&self, model: &Model) -> Result<Screened> {
        let mut screened = Screened { value: self.log_coefficient, inexact: Vec::new() };
        for (set, sign) in self.prior.factorisation(model) {
            if self.tilt() == Tilt::None && model.contains(set) {
                screened.value += sign * self.saturated(set);
                continue;
            }
            let pieces = self.margins.get(model.within(set), |part| {
                let prior = self.priors.get(self.prior_integral(part), |integral| self.piece(integral))?;
                Ok([self.piece(&Integral::Posterior(part.clone()))?, prior])
            })?;
            for (piece, sign) in pieces.into_iter().zip([sign, -sign]) {
                screened.value += sign * piece.rough.value;
                screened.inexact.extend((piece.rough.doubt > 0.0).then_some((piece, sign)));
            }
        }
        Ok(screened)
    }

    /// The log constant of a model's prior. Each piece that needs simulation is run once, to
    /// `tolerance`, and serves every later model of its shape; so give the same arguments each time.
    pub fn log_prior_constant(&self, model: &Model, tolerance: f64, key: StreamKey) -> Result<Estimate> {
        let mut total = Estimate::exact(0.0);
        for (set, sign) in self.prior.factorisation(model) {
            let integral = self.prior_integral(&model.within(set));
            let piece =
                self.constants.get(integral, |integral| self.integrate(integral, None, tolerance, key))?;
            total = total.plus(&Estimate { value: sign * piece.value, ..piece });
        }
        Ok(total)
    }

    /// One integral by its best route, on a stream that its name picks.
    pub(super) fn integrate(
        &self,
        integral: &Integral,
        estimator: Option<Estimator>,
        tolerance: f64,
        key: StreamKey,
    ) -> Result<Estimate> {
        let piece = self.distribution(integral);
        match exact_piece(&piece, QUICK_BUDGET) {
            Ok(value) => Ok(Estimate::exact(value)),
            Err(_) => Ok(simulate_piece(&piece, estimator, tolerance, key.child(format!("{integral:?}")))?.0),
        }
    }

    fn piece(&self, integral: &Integral) -> Result<Arc<Piece>> {
        Ok(Arc::new(Piece { rough: screen(&self.distribution(integral))?, integral: integral.clone() }))
    }

    fn prior_integral(&self, part: &Model) -> Integral {
        if !self.symmetric {
            return Integral::Prior(part.clone());
        }
        let order = part.canonical_order(&self.prior.shape).into_iter();
        Integral::Shape(self.prior.shape.of(order.clone()).levels().to_vec(), part.on(order))
    }

    fn distribution(&self, integral: &Integral) -> Distribution {
        match integral {
            Integral::Posterior(part) => self.posterior.margin(part, members(part.factors())),
            Integral::Prior(part) => self.prior.margin(part, members(part.factors())),
            Integral::Shape(levels, model) => {
                let shape = Shape::new(levels.clone());
                let alpha = self.prior.exponents[0] * (self.prior.exponents.len() / shape.cells()) as f64;
                Distribution {
                    exponents: vec![alpha; shape.cells()],
                    shape,
                    model: model.clone(),
                    tilt: self.prior.tilt,
                }
            }
        }
    }
}
