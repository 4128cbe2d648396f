//! The smallest reversible jump: an atom at 1/2 against the density 2x on (0, 1).
//! Nicholls, SC7 Bayes Methods, sheet 4, question 1.

use std::f64::consts::{LN_2, PI};

use super::curves::{grid, histogram};
use super::solution::Solution;
use crate::diagnostics::mean_with_error;
use crate::error::Result;
use crate::models::capabilities::{JumpProposal, Jumping};
use crate::models::{Capabilities, Target, Truth};
use crate::numerics::Stream;
use crate::numerics::quadrature::integrate;
use crate::output::{Estimate, Output, Series};
use crate::samplers::jump::{At, GreenRatio, Jumps, Move, Plan, ReversibleJump, Walker};

const ATOM: f64 = 0.5;
const UP: usize = 0;
/// An odd number, so that the atom lies in the middle of a bin.
const BINS: usize = 25;

#[derive(Debug)]
pub struct Toy {
    /// P(m = 1).
    atom_probability: f64,
    solution: Solution,
}

/// The point of (0, 1) at quantile `u` of the proposal, Beta(1/2, 1/2).
fn arcsine_quantile(u: f64) -> f64 {
    (0.5 * PI * u).sin().powi(2)
}

fn log_arcsine(x: f64) -> f64 {
    -PI.ln() - 0.5 * (x * (1.0 - x)).ln()
}

impl Toy {
    pub fn new(atom_probability: f64) -> Self {
        Self { atom_probability, solution: Solution::default() }
    }

    /// log pi(x, 2) - log pi(1/2, 1).
    fn log_odds(&self, x: f64) -> f64 {
        LN_2 + (x * (1.0 - self.atom_probability) / self.atom_probability).ln()
    }

    pub fn sample(&self, plan: &Plan) -> Result<Output> {
        let start = |_: &mut Stream| Ok(Chain { toy: self, x: None, proposed: None });
        let record = plan.run(&["m", "x"], Chain::MOVES, start, |_, _| ())?;
        let mut output = Output::default();
        record.push_counts(&mut output, "probability", 0, plan.top);
        record.push_moments(&mut output, 1);
        if plan.series_draws > 0 {
            let (x, at) = (record.draws.column(1), grid((0.0, 1.0)));
            let below = |bound: &f64| {
                let inside: Vec<f64> = x.iter().map(|x| f64::from(x <= bound)).collect();
                mean_with_error(&inside, plan.chains)
            };
            let cdf: Vec<Estimate> = at.iter().map(below).collect();
            let series = Series::new("cdf").numbers("x", at).numbers("cdf", cdf.iter().map(|p| p.value));
            output.push_series(series.numbers("cdf_se", cdf.iter().map(|p| p.std_error.unwrap_or(0.0))));
            output.push_series(histogram(&x, (0.0, 1.0), BINS));
        }
        Ok(record.finish(output))
    }
}

impl Jumping for Toy {
    fn jump(&self, plan: &Plan, proposal: JumpProposal, _: Option<usize>) -> Result<Output> {
        proposal.must_be_auto()?;
        self.sample(plan)
    }
}

impl Target for Toy {
    fn capabilities(&self) -> Capabilities<'_> {
        Capabilities { jumps: Some(self), ..Capabilities::default() }
    }

    fn exact(&self) -> Result<Output> {
        let (atom, rest) = (self.atom_probability, 1.0 - self.atom_probability);
        let mean = atom * ATOM + rest * 2.0 / 3.0;
        let variance = atom * ATOM * ATOM + rest / 2.0 - mean * mean;
        let accepted = |x: f64| (self.log_odds(x) - log_arcsine(x)).exp().min(1.0);
        let up = integrate(|u| accepted(arcsine_quantile(u)), 0.0, 1.0, 1e-11)?;
        let mut output = Output::default();
        output.push("probability[1]", Estimate::exact(atom));
        output.push("probability[2]", Estimate::exact(rest));
        output.push("mean[x]", Estimate::exact(mean));
        output.push("sd[x]", Estimate::exact(variance.sqrt()));
        output.push("acceptance[up]", Estimate::exact(up));
        // As much probability flows down as up.
        output.push("acceptance[down]", Estimate::exact(up * atom / rest));
        let at = grid((0.0, 1.0));
        let cdf = at.iter().map(|&x| rest * x * x + atom * f64::from(x >= ATOM));
        let density = at.iter().map(|x| 2.0 * rest * x);
        output.push_series(
            Series::new("cdf").numbers("x", at.clone()).numbers("cdf", cdf).numbers("density", density),
        );
        Ok(output)
    }
}

impl Truth for Toy {
    fn truth(&self, name: &str, index: Option<&str>) -> Option<f64> {
        self.solution.truth(name, index, || self.exact())
    }
}

/// The state is `None` in model 1.
struct Chain<'a> {
    toy: &'a Toy,
    x: Option<f64>,
    proposed: Option<f64>,
}

impl Jumps for Chain<'_> {
    const MOVES: &'static [Move] = &[Move::new("up", 1), Move::new("down", 0)];

    fn weight(&self, kind: usize, at: At) -> f64 {
        let x = if at == At::Current { self.x } else { self.proposed };
        f64::from((kind == UP) == x.is_none())
    }

    fn propose(&mut self, _: usize, stream: &mut Stream) -> Result<Option<GreenRatio>> {
        let none = GreenRatio::default();
        Ok(Some(if let Some(x) = self.x {
            self.proposed = None;
            GreenRatio { target_ratio: -self.toy.log_odds(x), backward: log_arcsine(x), ..none }
        } else {
            let x = *self.proposed.insert(arcsine_quantile(stream.uniform()));
            GreenRatio { target_ratio: self.toy.log_odds(x), forward: log_arcsine(x), ..none }
        }))
    }

    fn commit(&mut self, _: usize) {
        self.x = self.proposed;
    }
}

impl Walker for Chain<'_> {
    fn sweep(&mut self, kernel: &mut ReversibleJump, stream: &mut Stream) -> Result<()> {
        kernel.step(self, stream)
    }

    fn record(&self, row: &mut [f64]) {
        row.copy_from_slice(&self.x.map_or([1.0, ATOM], |x| [2.0, x]));
    }
}
