//! Two chains over the models: reversible jump, and Carlin and Chib's. Both move within a model by
//! the same slice sampler, so that they differ only in how they move between models.

use std::collections::BTreeMap;

use super::mixture::Mixture;
use super::space::{Held, TermSpace};
use crate::error::Result;
use crate::numerics::moments::{mean, variance};
use crate::numerics::special::ln_normal;
use crate::numerics::{Density, Stream, checkpoint};
use crate::output::{Estimate, Output};
use crate::samplers::jump::{
    Candidate, CarlinChib, GreenRatio, Jumps, Move, Plan, Record, ReversibleJump, Walker, frequency,
};
use crate::samplers::slice::Slice;
use crate::samplers::{Kernel, State};

const PILOT_WARMUP: usize = 50;
const PILOT_DRAWS: usize = 200;
/// Every sweep of Carlin and Chib's sampler draws the parameters of every model.
const MOST_CANDIDATES: usize = 256;

impl TermSpace<'_> {
    /// Dellaportas and Forster's chain: a jump adds or drops one term, and draws new contrasts from
    /// normal distributions fitted to a pilot chain in the largest model.
    pub fn jump(&self, plan: &Plan) -> Result<Output> {
        let mut values = vec![0.0; self.likelihood.contrasts.ncols()];
        let (mut stream, mut pilot) = (plan.key.child("pilot").stream(0), vec![Vec::new(); values.len()]);
        for _ in 0..PILOT_WARMUP + PILOT_DRAWS {
            checkpoint()?;
            self.refresh(Held::MAX, &mut values, &mut stream)?;
            pilot.iter_mut().zip(&values).for_each(|(draws, &value)| draws.push(value));
        }
        let moments = |draws: &Vec<f64>| (mean(&draws[PILOT_WARMUP..]), variance(&draws[PILOT_WARMUP..]));
        let proposals: Vec<_> = pilot.iter().map(moments).collect();
        let start = |stream: &mut Stream| {
            let grow = |model: Held, bit: usize| {
                if stream.uniform() < 0.5 && self.allows(model | 1 << bit) { model | 1 << bit } else { model }
            };
            let current = ((0..self.optional.len()).fold(0, grow), f64::NAN);
            Ok(Chain {
                space: self,
                proposals: &proposals,
                values: values.clone(),
                current,
                proposed: current,
            })
        };
        let mut visits = Vec::new();
        let record =
            plan.run(&["parameters"], Chain::MOVES, start, |chain, _| visits.push(chain.current.0))?;
        self.summarise(record, &visits, plan)
    }

    /// Each model's pseudo-prior is fitted to its posterior, and widened by `spread`.
    pub fn carlin_chib(&self, plan: &Plan, spread: f64) -> Result<Output> {
        let (models, mut stream) = (self.enumerate(MOST_CANDIDATES)?, plan.key.child("pilot").stream(0));
        let fits = models.iter().map(|&model| Mixture::fit(&mut self.density(model), spread, &mut stream));
        let fits = fits.collect::<Result<Vec<_>>>()?;
        let start = |stream: &mut Stream| {
            let candidates = models.iter().zip(&fits).map(|(&model, pseudo_prior)| {
                let density = Box::new(self.density(model));
                Candidate { kernel: Box::new(self.slice(density.dimension())), density, pseudo_prior }
            });
            Ok(CarlinChib::new(candidates.collect(), stream))
        };
        let mut visits = Vec::new();
        let record = plan.run(&["parameters"], &[], start, |chain, _| visits.push(models[chain.model]))?;
        self.summarise(record, &visits, plan)
    }

    /// A contrast's posterior standard deviation is about one over the root of the sample size.
    fn slice(&self, dimension: usize) -> Slice {
        Slice::new(
            dimension,
            &(0..dimension).collect::<Vec<_>>(),
            Some(4.0 / self.likelihood.total.max(1.0).sqrt()),
        )
    }

    /// One sweep over a model's own contrasts among `values`. Returns its log density.
    fn refresh(&self, model: Held, values: &mut [f64], stream: &mut Stream) -> Result<f64> {
        let mut density = self.density(model);
        let columns = density.columns();
        let mut state = State::new(columns.iter().map(|&column| values[column]).collect());
        self.slice(columns.len()).step(&mut density, &mut state, stream)?;
        columns.iter().zip(state.position()).for_each(|(&column, &value)| values[column] = value);
        Ok(state.log_density(&mut density))
    }

    fn summarise(&self, record: Record, visits: &[Held], plan: &Plan) -> Result<Output> {
        let mut counts = BTreeMap::new();
        visits.iter().for_each(|&model| *counts.entry(model).or_insert(0usize) += 1);
        let mut models: Vec<Held> = counts.keys().copied().collect();
        models.sort_by_key(|model| std::cmp::Reverse(counts[model]));
        let ranks: BTreeMap<Held, u32> = models.iter().copied().zip(1..).collect();
        let record = record.with_index("model", visits.iter().map(|model| f64::from(ranks[model])))?;
        let mut output = self.report(&models[..plan.top.min(models.len())], |holds| {
            let inside: Vec<f64> = visits.iter().map(|&model| f64::from(holds(model))).collect();
            frequency(&inside, plan.chains).with_status(record.status())
        });
        output.push("models_visited", Estimate::approximate(models.len() as f64));
        output.push("evaluations", Estimate::approximate(self.likelihood.evaluations.get() as f64));
        Ok(record.finish(output))
    }
}

struct Chain<'a> {
    space: &'a TermSpace<'a>,
    /// The mean and variance with which each contrast is proposed.
    proposals: &'a [(f64, f64)],
    /// Every contrast. Those that the model lacks are ignored.
    values: Vec<f64>,
    /// A model with its log density.
    current: (Held, f64),
    proposed: (Held, f64),
}

impl Jumps for Chain<'_> {
    const MOVES: &'static [Move] = &[Move::new("jump", 0)];

    fn propose(&mut self, _: usize, stream: &mut Stream) -> Result<Option<GreenRatio>> {
        let bit = stream.index(self.space.optional.len());
        let model = self.current.0 ^ 1 << bit;
        if !self.space.allows(model) {
            return Ok(None);
        }
        let (is_added, mut addition) = (model > self.current.0, GreenRatio::default());
        for column in self.space.optional[bit].columns.clone() {
            let (mean, variance) = self.proposals[column];
            if is_added {
                self.values[column] = mean + variance.sqrt() * stream.normal();
            }
            addition.forward += ln_normal(self.values[column], mean, variance);
        }
        let mut density = self.space.density(model);
        let position: Vec<f64> = density.columns().into_iter().map(|column| self.values[column]).collect();
        self.proposed = (model, density.log_density(&position));
        Ok(Some(
            if is_added { addition } else { addition.reversed() }.times(self.proposed.1 - self.current.1),
        ))
    }

    fn commit(&mut self, _: usize) {
        self.current = self.proposed;
    }
}

impl Walker for Chain<'_> {
    fn sweep(&mut self, kernel: &mut ReversibleJump, stream: &mut Stream) -> Result<()> {
        self.current.1 = self.space.refresh(self.current.0, &mut self.values, stream)?;
        // About one attempt for each term. Their number varies, lest jumps that are all accepted make a cycle.
        (0..self.space.optional.len() + stream.index(2)).try_for_each(|_| kernel.step(self, stream))
    }

    fn record(&self, row: &mut [f64]) {
        row[0] = self.space.density(self.current.0).dimension() as f64;
    }
}
