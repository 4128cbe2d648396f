//! Reversible jump over the log-linear models of a table, all equally likely beforehand.
//! Dellaportas and Forster (1999); Grigsby (2001), section 2.4.4.
//!
//! A conditional Dirichlet prior has no closed-form constant unless its model is decomposable. The
//! chain runs on quick approximations to those constants, and its draws are then reweighted by
//! accurate ones, so that only the models it visits cost any simulation.

mod chain;
mod fits;
mod maps;
mod reweight;

pub use maps::Jump;

use chain::Chain;
use fits::Fits;
use maps::Map;
use reweight::Visits;

use crate::error::{Error, Result};
use crate::models::loglinear::select::{Class, Space};
use crate::models::loglinear::{MAX_PARAMETERS, Prior, Table};
use crate::numerics::Stream;
use crate::output::{Estimate, Output};
use crate::samplers::jump::{Jumps, Plan};

/// What to search, and how.
#[derive(Debug, Clone, Copy)]
pub struct Search {
    pub class: Class,
    pub jump: Jump,
    /// The standard error allowed in each simulated log constant.
    pub tolerance: f64,
}

impl Search {
    pub fn sample(&self, table: &Table, prior: &Prior, plan: &Plan) -> Result<Output> {
        let (space, cells) = (Space::new(self.class, &table.shape)?, table.counts.len());
        if space.moves().is_empty() {
            return Err(Error::not_applicable("the table has only one model"));
        }
        if cells > MAX_PARAMETERS {
            return Err(Error::not_applicable(format!(
                "jumps take tables of up to {MAX_PARAMETERS} cells, not {cells}"
            )));
        }
        let fits = Fits::new(&space, table, prior);
        let map = Map::new(self.jump, &fits, plan.key.child("pilot").stream(0))?;
        let mut codes = Vec::new();
        let start = |stream: &mut Stream| Chain::start(&fits, &map, stream);
        let record = plan.run(&["parameters"], Chain::MOVES, start, |chain, _| codes.push(chain.code()))?;
        let visits = Visits::new(&fits, &codes, self.tolerance, plan)?;
        let record = record.with_index("model", visits.ranks())?;
        let mut output = Output::default();
        for code in visits.leading(plan.top) {
            let probability = visits.probability(|other| other == code).with_status(record.status());
            output.push_element("probability", table.model_name(&space.model(code)), probability);
        }
        for (number, &term) in space.moves().iter().enumerate() {
            if term.count_ones() == 2 || visits.share(|code| code.has(number)) >= 0.01 {
                let probability = visits.probability(|code| code.has(number)).with_status(record.status());
                output.push_element("inclusion", table.term_name(term), probability);
            }
        }
        output.push("models_visited", Estimate::approximate(visits.count() as f64));
        Ok(record.finish(output))
    }
}
