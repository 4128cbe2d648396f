//! The distribution of one model's parameters: a prior, times the likelihood of any counts.

use super::shape::{FactorSet, Shape};
use super::{Design, Model, Prior};
use crate::error::{Error, Result};

/// The part of a prior that is not a power of the cell probabilities.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Tilt {
    /// A conditional Dirichlet prior has no other part.
    None,
    Jeffreys,
    /// The normalised log-normal prior with this K.
    LogNormal(f64),
}

/// The unnormalised density prod p(i)^exponent(i) x tilt, over corner-point parameters.
#[derive(Debug, Clone, PartialEq)]
pub struct Distribution {
    pub shape: Shape,
    pub model: Model,
    /// The counts, plus a conditional Dirichlet prior's alpha.
    pub exponents: Vec<f64>,
    pub tilt: Tilt,
}

impl Distribution {
    /// The prior of a model.
    pub fn prior(shape: Shape, model: Model, prior: &Prior) -> Self {
        let cells = shape.cells();
        let tilt = match *prior {
            Prior::Dirichlet(_) | Prior::Perks => Tilt::None,
            Prior::Jeffreys => Tilt::Jeffreys,
            Prior::LogNormal(scale) => Tilt::LogNormal(scale),
        };
        Self { shape, model, exponents: prior.alpha(cells).unwrap_or_else(|| vec![0.0; cells]), tilt }
    }

    /// The posterior after `counts`.
    #[must_use]
    pub fn given(mut self, counts: &[f64]) -> Self {
        self.exponents.iter_mut().zip(counts).for_each(|(exponent, count)| *exponent += count);
        self
    }

    /// Refuses a model that is too large for its density.
    pub fn design(&self) -> Result<Design> {
        const MAX_ENTRIES: usize = 1 << 24;
        let design = Design::new(self.shape.clone(), self.model.clone())?;
        let dense = self.tilt == Tilt::Jeffreys && !self.model.is_decomposable();
        if dense && design.dimension() * self.exponents.len() > MAX_ENTRIES {
            return Err(Error::input(format!(
                "cells times parameters pass the limit of {MAX_ENTRIES} for Jeffreys' prior on a model that is not decomposable"
            )));
        }
        Ok(design)
    }

    /// The same kind of distribution for `model` on the margin of `factors`, in that order.
    pub fn margin(&self, model: &Model, factors: impl Iterator<Item = usize> + Clone) -> Self {
        Self {
            shape: self.shape.of(factors.clone()),
            model: model.on(factors.clone()),
            exponents: self.shape.margin(&self.exponents, factors),
            tilt: self.tilt,
        }
    }

    /// The margins whose log constants, times these signs, add up to that of `model`.
    ///
    /// A conditional Dirichlet constant factorises over every separator inside a generator.
    /// The other priors factorise only between sets of factors that are independent.
    pub fn factorisation(&self, model: &Model) -> Vec<(FactorSet, f64)> {
        if self.tilt != Tilt::None {
            return model.graph().components(model.factors()).map(|set| (set, 1.0)).collect();
        }
        let parts = model.decompose();
        let components = parts.components.into_iter().map(|set| (set, 1.0));
        components.chain(parts.separators.into_iter().map(|set| (set, -1.0))).collect()
    }

    /// Whether renaming the levels or the factors would leave the exponents as they are.
    pub fn is_symmetric(&self) -> bool {
        self.exponents.iter().all(|&exponent| exponent == self.exponents[0])
    }

    /// The exponents of a conditional Dirichlet distribution of like location and spread.
    pub fn conjugate_exponents(&self, dimension: usize) -> Vec<f64> {
        let prior_total = match self.tilt {
            Tilt::None => 0.0,
            // Exact for a saturated model; otherwise each cell gets half its average leverage.
            Tilt::Jeffreys => 0.5 * (dimension + 1) as f64,
            Tilt::LogNormal(scale) => 1.0 / scale,
        };
        self.exponents.iter().map(|exponent| exponent + prior_total / self.exponents.len() as f64).collect()
    }
}
