//! Reversible jump on anybody's models, from their densities and one proposal between them.

use super::chains::{Plan, Walker};
use super::kernel::{GreenRatio, Jumps, Move, ReversibleJump};
use crate::error::{Error, Result};
use crate::numerics::{Density, Stream};
use crate::output::Output;
use crate::samplers::slice::Slice;
use crate::samplers::{Kernel, State};

/// Models of different dimension, and a way to jump between them.
///
/// A target that declares this in [`Target::capabilities`](crate::Target::capabilities) can be sampled
/// by the method `reversible-jump`, which alternates a jump with slice sampling within the model and
/// reports `probability[model]`. `examples/own_jumps.rs` shows a whole program.
pub trait JumpModel {
    /// The models' names. Everywhere else a model is its position in this list.
    fn models(&self) -> Vec<String>;

    /// A model, and parameters at which its density is positive, for one chain to start from.
    fn start(&self, stream: &mut Stream) -> (usize, Vec<f64>);

    /// The log of the model's prior probability, times its parameters' prior, times the likelihood.
    /// Parameters are unconstrained, and only a constant common to all models may be left out.
    fn log_density(&self, model: usize, parameters: &[f64]) -> f64;

    /// Proposes a jump from the given state, or `None` to stay there.
    fn propose(&self, model: usize, parameters: &[f64], stream: &mut Stream) -> Option<Jump>;
}

/// A proposed state of a [`JumpModel`].
#[derive(Debug, Clone)]
pub struct Jump {
    model: usize,
    parameters: Vec<f64>,
    log_proposal_ratio: f64,
}

impl Jump {
    /// For a map (x, u) -> (x', u'), `log_proposal_ratio` is log g'(u') - log g(u) + log |d(x', u') / d(x, u)|.
    /// Here g is the density of all that was drawn to make the jump, the choice of model included,
    /// and g' is the same for the jump back.
    pub fn new(model: usize, parameters: Vec<f64>, log_proposal_ratio: f64) -> Self {
        Self { model, parameters, log_proposal_ratio }
    }
}

/// The posterior probabilities of the models, with the mixing of the chains between them.
pub fn sample_jump_model(models: &dyn JumpModel, plan: &Plan) -> Result<Output> {
    let names = models.models();
    let start = |stream: &mut Stream| {
        let (model, parameters) = models.start(stream);
        let within = names.iter().map(|_| None).collect();
        let mut chain = Chain { models, model, state: State::new(parameters), proposed: None, within };
        chain.check(model)?;
        if !chain.state.log_density(&mut Within { models, model, dimension: 0 }).is_finite() {
            return Err(Error::failed(format!("the model `{}` has no density at its start", names[model])));
        }
        Ok(chain)
    };
    let record = plan.run(&["model"], Chain::MOVES, start, |_, _| ())?;
    let (mut output, mut commonest) = (Output::default(), record.commonest(0, plan.top));
    commonest.sort_unstable();
    for model in commonest {
        output.push_element("probability", &names[model], record.probability(0, model));
    }
    Ok(record.finish(output))
}

struct Chain<'a> {
    models: &'a dyn JumpModel,
    model: usize,
    state: State,
    proposed: Option<Jump>,
    /// For each model that has been visited, its dimension and its sampler.
    within: Vec<Option<(usize, Slice)>>,
}

impl Chain<'_> {
    fn check(&self, model: usize) -> Result<()> {
        let count = self.within.len();
        if model < count { Ok(()) } else { Err(Error::failed(format!("no model {model} among {count}"))) }
    }

    fn density(&self) -> Within<'_> {
        Within { models: self.models, model: self.model, dimension: self.state.position().len() }
    }
}

impl Jumps for Chain<'_> {
    const MOVES: &'static [Move] = &[Move::new("jump", 0)];

    fn propose(&mut self, _: usize, stream: &mut Stream) -> Result<Option<GreenRatio>> {
        self.proposed = self.models.propose(self.model, self.state.position(), stream);
        let Some(jump) = &self.proposed else { return Ok(None) };
        self.check(jump.model)?;
        let target_ratio = self.models.log_density(jump.model, &jump.parameters)
            - self.density().log_density(self.state.position());
        Ok(Some(GreenRatio { target_ratio, backward: jump.log_proposal_ratio, ..GreenRatio::default() }))
    }

    fn commit(&mut self, _: usize) {
        if let Some(jump) = self.proposed.take() {
            (self.model, self.state) = (jump.model, State::new(jump.parameters));
        }
    }
}

impl Walker for Chain<'_> {
    fn sweep(&mut self, kernel: &mut ReversibleJump, stream: &mut Stream) -> Result<()> {
        kernel.step(self, stream)?;
        let (models, model, dimension) = (self.models, self.model, self.state.position().len());
        let (known, slice) = self.within[model].get_or_insert_with(|| {
            (dimension, Slice::new(dimension, &(0..dimension).collect::<Vec<_>>(), Some(1.0)))
        });
        if *known != dimension {
            return Err(Error::failed(format!("model {model} had {known} parameters, and now {dimension}")));
        }
        slice.step(&mut Within { models, model, dimension }, &mut self.state, stream).map(drop)
    }

    fn record(&self, row: &mut [f64]) {
        row[0] = self.model as f64;
    }
}

/// The density of one model's parameters.
struct Within<'a> {
    models: &'a dyn JumpModel,
    model: usize,
    dimension: usize,
}

impl Density for Within<'_> {
    fn dimension(&self) -> usize {
        self.dimension
    }

    fn log_density(&mut self, x: &[f64]) -> f64 {
        self.models.log_density(self.model, x)
    }
}
