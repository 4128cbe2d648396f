//! Reversible jump between the normal and the skewed model.

use std::f64::consts::FRAC_2_PI;

use super::{MODELS, Point, SkewNormal, push_bayes_factor, skew_terms};
use crate::error::Result;
use crate::models::transdimensional::curves::{Curves, rug};
use crate::numerics::Stream;
use crate::numerics::special::ln_normal;
use crate::output::{Estimate, Output};
use crate::samplers::jump::{At, GreenRatio, Jumps, Move, Plan, ReversibleJump, Walker};

const ADD_SKEW: usize = 0;
const DROP_SKEW: usize = 1;
const LOCATION: usize = 2;
const STEPS_PER_SWEEP: usize = 3;

/// How a change of xi treats the other parameters.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Jump {
    /// Draws xi from its prior and keeps mu and sigma.
    Prior,
    /// Draws xi near 1, and moves mu and sigma so as to keep the mean and variance of y.
    Matched,
}

/// The mean and variance of (y - mu) / sigma (Fernández and Steel 1998).
fn standard_moments(log_skew: Option<f64>) -> (f64, f64) {
    let gap = 2.0 * log_skew.unwrap_or(0.0).sinh();
    (FRAC_2_PI.sqrt() * gap, 1.0 + (1.0 - FRAC_2_PI) * gap * gap)
}

impl SkewNormal {
    /// A point of the normal model that fits the data.
    pub(super) fn central_point(&self) -> Point {
        let (low, high) = self.prior.range;
        let inside = low < self.sample.centre && self.sample.centre < high;
        let mode = if inside { self.sample.centre } else { f64::midpoint(low, high) };
        let (below, above) = self.sample.squares(mode);
        let precision = self.prior.precision.updated(0.5 * self.sample.count(), 0.5 * (below + above));
        Point { mode, log_precision: precision.mean().ln(), log_skew: None }
    }

    pub fn sample(&self, plan: &Plan, jump: Jump) -> Result<Output> {
        self.require_both()?;
        let start = |stream: &mut Stream| {
            let point = Point { log_skew: (stream.index(2) == 1).then_some(0.0), ..self.central_point() };
            Ok(Chain { model: self, jump, point, proposed: point })
        };
        let mut predictive = Curves::new(self.predictive_range());
        let record = plan.run(&["m", "mu", "sigma", "log_xi"], Chain::MOVES, start, |chain, shown| {
            if shown {
                predictive.push(|y| chain.point.density(y));
            }
        })?;
        let mut output = Output::default();
        let probabilities = [1, 2].map(|m| record.probability(0, m));
        for (name, probability) in MODELS.into_iter().zip(&probabilities) {
            output.push_element("probability", name, probability.clone());
        }
        let [normal, skew] = probabilities;
        let value = (skew.value / normal.value).ln() - self.log_prior_odds();
        let factor = if value.is_finite() {
            Estimate {
                value,
                std_error: skew.std_error.map(|error| error / (skew.value * normal.value)),
                ..skew
            }
        } else {
            Estimate::undefined("the chains never visited one of the models")
        };
        push_bayes_factor(&mut output, factor);
        (1..4).for_each(|variable| record.push_moments(&mut output, variable));
        predictive.report(&mut output, "predictive", plan.chains);
        output.push_series(rug(&self.sample.ascending));
        Ok(record.finish(output))
    }
}

struct Chain<'a> {
    model: &'a SkewNormal,
    jump: Jump,
    point: Point,
    proposed: Point,
}

impl Chain<'_> {
    fn log_target(&self, point: &Point) -> f64 {
        self.model.log_joint(point) + point.log_skew.map_or(0.0, |_| self.model.log_prior_odds())
    }

    /// The standard deviation of a proposed log xi, or of a step in it.
    fn skew_sd(&self) -> f64 {
        let prior = self.model.prior.skew_sd;
        if self.jump == Jump::Prior { prior } else { prior.min(3.0 / self.model.sample.count().sqrt()) }
    }

    /// The point with another xi. Matching shifts mu and the log precision by amounts that do not
    /// depend on mu, so the Jacobian in these coordinates is 1.
    fn with_skew(&self, log_skew: Option<f64>) -> Point {
        if self.jump == Jump::Prior {
            return Point { log_skew, ..self.point };
        }
        let (before, after) = (standard_moments(self.point.log_skew), standard_moments(log_skew));
        let log_precision = self.point.log_precision + (after.1 / before.1).ln();
        let shift =
            before.0 * (-0.5 * self.point.log_precision).exp() - after.0 * (-0.5 * log_precision).exp();
        Point { mode: self.point.mode + shift, log_precision, log_skew }
    }
}

impl Jumps for Chain<'_> {
    const MOVES: &'static [Move] = &[
        Move::new("add_skew", 1),
        Move::new("drop_skew", 0),
        Move::new("location", 2),
        Move::new("skew", 3),
    ];

    fn weight(&self, kind: usize, at: At) -> f64 {
        let point = if at == At::Current { &self.point } else { &self.proposed };
        f64::from(kind == LOCATION || (kind == ADD_SKEW) == point.log_skew.is_none())
    }

    fn propose(&mut self, kind: usize, stream: &mut Stream) -> Result<Option<GreenRatio>> {
        let (sd, skew, (low, high)) =
            (self.skew_sd(), self.point.log_skew.unwrap_or(0.0), self.model.prior.range);
        let mut proposal = GreenRatio::default();
        self.proposed = match kind {
            ADD_SKEW => {
                let skew = sd * stream.normal();
                proposal.forward = ln_normal(skew, 0.0, sd * sd);
                self.with_skew(Some(skew))
            }
            DROP_SKEW => {
                proposal.backward = ln_normal(skew, 0.0, sd * sd);
                self.with_skew(None)
            }
            LOCATION => {
                let spread = ((-self.point.log_precision).exp() / self.model.sample.count()).sqrt();
                Point {
                    mode: self.point.mode + (2.4 * spread).min(high - low) * stream.normal(),
                    ..self.point
                }
            }
            _ => self.with_skew(Some(skew + sd * stream.normal())),
        };
        if !(low..high).contains(&self.proposed.mode) {
            return Ok(None);
        }
        Ok(Some(GreenRatio {
            target_ratio: self.log_target(&self.proposed) - self.log_target(&self.point),
            ..proposal
        }))
    }

    fn commit(&mut self, _: usize) {
        self.point = self.proposed;
    }
}

impl Walker for Chain<'_> {
    fn sweep(&mut self, kernel: &mut ReversibleJump, stream: &mut Stream) -> Result<()> {
        let (below, above) = self.model.sample.squares(self.point.mode);
        let (_, squares) = skew_terms(self.point.log_skew.unwrap_or(0.0), below, above);
        let precision = self.model.prior.precision.updated(0.5 * self.model.sample.count(), 0.5 * squares);
        self.point.log_precision = precision.draw_log(stream);
        (0..STEPS_PER_SWEEP).try_for_each(|_| kernel.step(self, stream))
    }

    fn record(&self, row: &mut [f64]) {
        let Point { mode, log_precision, log_skew } = self.point;
        let model = 1.0 + f64::from(log_skew.is_some());
        row.copy_from_slice(&[model, mode, (-0.5 * log_precision).exp(), log_skew.unwrap_or(0.0)]);
    }
}
