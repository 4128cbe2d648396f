//! The no-U-turn sampler (Hoffman and Gelman 2014), with multinomial draws from the trajectory and
//! the generalised turning criterion (Betancourt 2017).
//!
//! The inverse mass matrix is L L', and momenta are kept in the whitened coordinates L^-1 x, where the
//! mass matrix is the identity.
//! The tree is built by a loop over a fixed stack of spans, so a step allocates nothing.

use super::adaptation::{CovarianceLearner, StepSize};
use super::covariance_factor::CovarianceFactor;
use super::{Kernel, State, Step, accept};
use crate::error::{Error, Result};
use crate::numerics::logspace::log_add_exp;
use crate::numerics::{Density, Stream};

/// A trajectory has diverged once its energy has risen by this much.
const DIVERGENT_ENERGY_ERROR: f64 = 1000.0;

/// How the sampler is tuned.
#[derive(Debug, Clone, Copy)]
pub struct NutsTuning {
    /// A fixed step size, which turns all tuning off.
    pub step_size: Option<f64>,
    /// The mean acceptance probability that the step size is steered to.
    pub acceptance: f64,
    /// The most doublings of a trajectory.
    pub max_depth: usize,
    /// Whether the mass matrix is dense or diagonal.
    pub dense: bool,
}

/// A point of phase space.
#[derive(Clone)]
struct Point {
    position: Vec<f64>,
    momentum: Vec<f64>,
    gradient: Vec<f64>,
    /// The gradient in the whitened coordinates.
    force: Vec<f64>,
    log_density: f64,
}

impl Point {
    fn copy(&mut self, other: &Self) {
        self.position.copy_from_slice(&other.position);
        self.momentum.copy_from_slice(&other.momentum);
        self.force.copy_from_slice(&other.force);
        self.log_density = other.log_density;
    }

    fn evaluate(&mut self, density: &mut dyn Density, factor: &CovarianceFactor) {
        self.log_density = density.gradient(&self.position, &mut self.gradient);
        factor.pull_back(&self.gradient, &mut self.force);
    }

    fn leapfrog(&mut self, density: &mut dyn Density, factor: &CovarianceFactor, step_size: f64) {
        self.kick(0.5 * step_size);
        factor.displace(&mut self.position, step_size, &self.momentum);
        self.evaluate(density, factor);
        self.kick(0.5 * step_size);
    }

    fn kick(&mut self, time: f64) {
        self.momentum.iter_mut().zip(&self.force).for_each(|(p, force)| *p += time * force);
    }

    fn energy(&self) -> f64 {
        0.5 * self.momentum.iter().map(|p| p * p).sum::<f64>() - self.log_density
    }
}

/// For each coordinate, the momentum at both ends of a stretch of trajectory and its sum along it.
#[derive(Clone, Copy, Default)]
struct Span {
    first: f64,
    last: f64,
    sum: f64,
}

fn begin_span(span: &mut [Span], momentum: &[f64]) {
    span.iter_mut().zip(momentum).for_each(|(span, &p)| *span = Span { first: p, last: p, sum: p });
}

/// Joins span `top` to the one below it, and says whether they make a U-turn. Each is also tested with
/// the nearest point of the other added, which catches a turn that falls between the two.
fn join_turns(spans: &mut [Vec<Span>], top: usize) -> bool {
    let (below, above) = spans.split_at_mut(top);
    let mut products = [0.0; 6];
    for (a, b) in below[top - 1].iter_mut().zip(&above[0]) {
        let (whole, early, late) = (a.sum + b.sum, a.sum + b.first, b.sum + a.last);
        let terms =
            [whole * a.first, whole * b.last, early * a.first, early * b.first, late * a.last, late * b.last];
        products.iter_mut().zip(terms).for_each(|(product, term)| *product += term);
        (a.last, a.sum) = (b.last, whole);
    }
    products.iter().any(|product| *product <= 0.0)
}

enum Growth {
    /// The new half of the tree neither turned nor diverged, and has this log weight.
    Grown(f64),
    Turned,
    Diverged,
}

/// The no-U-turn sampler.
pub struct Nuts {
    max_depth: usize,
    step_size: StepSize,
    /// Whether the next step must first find a step size of the right order.
    needs_step_size: bool,
    /// L, the factor of the inverse mass matrix.
    factor: CovarianceFactor,
    learner: Option<CovarianceLearner>,
    current: Point,
    candidate: Point,
    /// The end of the trajectory that is growing, then the other end.
    ends: [Point; 2],
    spans: Vec<Vec<Span>>,
    acceptance_sum: f64,
    /// The leapfrog steps of the last trajectory.
    leapfrogs: u64,
}

impl Nuts {
    pub fn new(dimension: usize, settings: NutsTuning) -> Self {
        let unset = vec![f64::NAN; dimension];
        let [position, momentum, gradient, force] = std::array::from_fn(|_| unset.clone());
        let point = Point { position, momentum, gradient, force, log_density: f64::NAN };
        let tunes = settings.step_size.is_none();
        Self {
            max_depth: settings.max_depth,
            step_size: StepSize::new(settings.step_size.unwrap_or(1.0), settings.acceptance),
            needs_step_size: tunes,
            factor: CovarianceFactor::identity(dimension),
            learner: tunes.then(|| CovarianceLearner::new(dimension, settings.dense)),
            current: point.clone(),
            candidate: point.clone(),
            ends: [point.clone(), point],
            spans: vec![vec![Span::default(); dimension]; settings.max_depth + 2],
            acceptance_sum: 0.0,
            leapfrogs: 0,
        }
    }

    /// Doubles or halves the step size until one leapfrog is accepted about half of the time.
    /// Gives the number of gradients that this took.
    fn find_step_size(&mut self, density: &mut dyn Density, stream: &mut Stream) -> u64 {
        let mut trials = 0;
        self.current.momentum.fill_with(|| stream.normal());
        let mut is_small = |step_size: f64| {
            trials += 1;
            self.candidate.copy(&self.current);
            self.candidate.leapfrog(density, &self.factor, step_size);
            self.candidate.energy() - self.current.energy() < std::f64::consts::LN_2
        };
        let mut step_size = self.step_size.get();
        let grow = is_small(step_size);
        for _ in 0..100 {
            step_size *= if grow { 2.0 } else { 0.5 };
            if is_small(step_size) != grow {
                break;
            }
        }
        self.step_size.restart(if grow { step_size / 2.0 } else { step_size });
        trials
    }

    /// Adds 2^`depth` points at the growing end, and draws `candidate` from them by their weights.
    fn grow(
        &mut self,
        depth: usize,
        step_size: f64,
        density: &mut dyn Density,
        stream: &mut Stream,
        energy: f64,
    ) -> Result<Growth> {
        let (end, mut top, mut log_weight) = (&mut self.ends[0], 0, f64::NEG_INFINITY);
        for leaf in 0..1usize << depth {
            end.leapfrog(density, &self.factor, step_size);
            let log_ratio = energy - end.energy();
            self.leapfrogs += 1;
            // Far out, a sound density can overflow to NaN: that too is a divergence.
            if !log_ratio.is_finite() || log_ratio < -DIVERGENT_ENERGY_ERROR {
                return Ok(Growth::Diverged);
            }
            self.acceptance_sum += log_ratio.min(0.0).exp();
            log_weight = if leaf == 0 { log_ratio } else { log_add_exp(log_weight, log_ratio) };
            if accept(log_ratio - log_weight, stream)? {
                self.candidate.copy(end);
            }
            top += 1;
            begin_span(&mut self.spans[top], &end.momentum);
            for _ in 0..leaf.trailing_ones() {
                if join_turns(&mut self.spans, top) {
                    return Ok(Growth::Turned);
                }
                top -= 1;
            }
        }
        Ok(Growth::Grown(log_weight))
    }
}

impl Kernel for Nuts {
    fn step(&mut self, density: &mut dyn Density, state: &mut State, stream: &mut Stream) -> Result<Step> {
        let mut step = Step::single(false);
        if self.needs_step_size || self.current.position != state.position() {
            self.current.position.copy_from_slice(state.position());
            self.current.evaluate(density, &self.factor);
            step.gradient_evaluations += 1;
            if !(self.current.log_density.is_finite() && self.current.force.iter().all(|f| f.is_finite())) {
                return Err(Error::failed(
                    "the density or its gradient is not finite where the chain stands",
                ));
            }
        }
        if std::mem::take(&mut self.needs_step_size) {
            step.gradient_evaluations += self.find_step_size(density, stream);
        }
        self.current.momentum.fill_with(|| stream.normal());
        self.ends.iter_mut().for_each(|end| end.copy(&self.current));
        begin_span(&mut self.spans[0], &self.current.momentum);
        (self.acceptance_sum, self.leapfrogs) = (0.0, 0);
        let (energy, mut step_size, mut log_weight) = (self.current.energy(), self.step_size.get(), 0.0);
        for depth in 0..self.max_depth {
            if stream.uniform() < 0.5 {
                step_size = -step_size;
                self.ends.swap(0, 1);
                self.spans[0].iter_mut().for_each(|span| std::mem::swap(&mut span.first, &mut span.last));
            }
            let growth = self.grow(depth, step_size, density, stream, energy)?;
            let Growth::Grown(new_weight) = growth else {
                step.divergent = matches!(growth, Growth::Diverged).into();
                break;
            };
            if accept(new_weight - log_weight, stream)? {
                std::mem::swap(&mut self.current, &mut self.candidate);
                step.accepted = 1;
            }
            log_weight = log_add_exp(log_weight, new_weight);
            if join_turns(&mut self.spans, 1) {
                break;
            }
        }
        step.gradient_evaluations += self.leapfrogs;
        state.move_to(&self.current.position, self.current.log_density);
        Ok(step)
    }

    fn adapt(&mut self, iteration: usize, warmup: usize, state: &State, _step: Step) {
        let Some(learner) = &mut self.learner else { return };
        self.step_size.learn(self.acceptance_sum / self.leapfrogs as f64, iteration + 1 == warmup);
        if learner.observe(iteration, warmup, state.position().iter().copied())
            && let Some(factor) = learner.finish_window(0.5, |i| 1e-3 * self.factor.variance(i))
        {
            self.factor = factor;
            self.needs_step_size = true;
        }
    }
}

#[cfg(test)]
mod tests;
