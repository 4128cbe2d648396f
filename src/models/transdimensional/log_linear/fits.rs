//! What a chain needs to know of each model, worked out when the model is first proposed.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

use crate::error::Result;
use crate::models::loglinear::constants::screen;
use crate::models::loglinear::kernels::best_kernel;
use crate::models::loglinear::select::{Code, Space};
use crate::models::loglinear::shape::members;
use crate::models::loglinear::{Design, Distribution, Model, Prior, Table};
use crate::numerics::Stream;
use crate::numerics::newton::{Mode, maximise};
use crate::samplers::State;

/// Past about 200 MB, the models are forgotten, and worked out afresh to the same values.
const MOST_NUMBERS_KEPT: usize = 25_000_000;

/// One model.
pub struct Fit {
    pub code: Code,
    pub design: Design,
    pub mode: Mode,
    /// The numbers of the moves that add a term or an edge, and of those that remove one.
    pub neighbours: [Vec<usize>; 2],
    posterior: Distribution,
    log_rough_constant: f64,
}

impl Fit {
    /// The log of likelihood times prior, whose constant may be rough.
    pub fn log_target(&self, parameters: &[f64]) -> f64 {
        self.posterior.density(&self.design).log_density(parameters) - self.log_rough_constant
    }

    /// The null move: a Gibbs sweep within the model, or an exact draw. Returns the new log target.
    pub fn refresh(&self, state: &mut State, stream: &mut Stream) -> Result<f64> {
        let mut density = self.posterior.density(&self.design);
        best_kernel(&self.design, &self.posterior)?.step(&mut *density, state, stream)?;
        Ok(state.log_density(&mut *density) - self.log_rough_constant)
    }
}

pub struct Fits<'a> {
    pub space: &'a Space,
    pub table: &'a Table,
    pub prior: &'a Prior,
    saturated_prior: Distribution,
    fits: RefCell<HashMap<Code, Rc<Fit>>>,
    numbers_kept: Cell<usize>,
    rough_constants: RefCell<HashMap<Model, f64>>,
}

impl<'a> Fits<'a> {
    pub fn new(space: &'a Space, table: &'a Table, prior: &'a Prior) -> Self {
        let saturated_prior =
            Distribution::prior(table.shape.clone(), Model::new([table.shape.all()], 0), prior);
        let (fits, numbers_kept, rough_constants) = Default::default();
        Self { space, table, prior, saturated_prior, fits, numbers_kept, rough_constants }
    }

    pub fn get(&self, code: Code) -> Result<Rc<Fit>> {
        let mut fits = self.fits.borrow_mut();
        if let Some(fit) = fits.get(&code) {
            return Ok(fit.clone());
        }
        let fit = Rc::new(self.build(code)?);
        if self.numbers_kept.get() > MOST_NUMBERS_KEPT {
            fits.clear();
            self.numbers_kept.set(0);
        }
        self.numbers_kept.update(|kept| kept + (fit.design.dimension() + 8).pow(2) + self.table.counts.len());
        fits.insert(code, fit.clone());
        Ok(fit)
    }

    /// One of a model's larger (`side` 0) or smaller (1) neighbours, at random.
    pub fn neighbour(&self, fit: &Fit, side: usize, stream: &mut Stream) -> Result<Rc<Fit>> {
        let moves = &fit.neighbours[side];
        self.get(fit.code.flipped(moves[stream.index(moves.len())]))
    }

    /// The smaller models whose log prior constants, times these signs, add up to that of `model`.
    pub fn parts(&self, model: &Model) -> impl Iterator<Item = (Model, f64)> {
        self.saturated_prior.factorisation(model).into_iter().map(|(set, sign)| (model.within(set), sign))
    }

    /// The log prior constant of a part: exact if it has a closed form, and otherwise corrected Laplace.
    pub fn log_rough_constant(&self, part: &Model) -> Result<f64> {
        let mut known = self.rough_constants.borrow_mut();
        if let Some(&value) = known.get(part) {
            return Ok(value);
        }
        let value = screen(&self.saturated_prior.margin(part, members(part.factors())))?.value;
        known.insert(part.clone(), value);
        Ok(value)
    }

    fn build(&self, code: Code) -> Result<Fit> {
        let (model, graph) = (self.space.model(code), self.space.graph(code));
        let parts = self.parts(&model).map(|(part, sign)| Ok(sign * self.log_rough_constant(&part)?));
        let log_rough_constant = parts.sum::<Result<f64>>()?;
        let posterior = Distribution { model, ..self.saturated_prior.clone() }.given(&self.table.counts);
        let design = posterior.design()?;
        let mode = {
            let mut density = posterior.density(&design);
            let start = density.start();
            maximise(&mut *density, &start)?
        };
        let allowed = (0..self.space.moves().len()).filter(|&number| self.space.allows(code, &graph, number));
        let (removals, additions) = allowed.partition(|&number| code.has(number));
        Ok(Fit { code, design, mode, neighbours: [additions, removals], posterior, log_rough_constant })
    }
}
