//! Everything that Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021) ask of one variable's
//! draws, and whether it can be trusted.

use rayon::prelude::*;

use super::ess::{SHORTEST_CHAIN, effective_size, halves, mean_with_error, sd_with_error};
use super::intervals::effective_size_below;
use super::ranks::{NormalScores, Order, extremes};
use super::rhat::split_rhat;
use crate::numerics::Draws;
use crate::numerics::moments::{mean, sorted_quantile, variance};
use crate::output::{Estimate, Status};

const CONSTANT: &str = "it is constant";
const MOST_RHAT: f64 = 1.01;
const LEAST_SIZE_PER_CHAIN: usize = 100;
/// More chains than this do not raise the effective size that is asked for.
const CHAINS_THAT_COUNT: usize = 4;
/// A rare indicator may rest for a whole chain by chance, but not if the others move this often.
const MOVES_THAT_EXPOSE_A_STUCK_CHAIN: usize = 20;

/// One variable's moments and convergence diagnostics.
#[derive(Debug, Clone)]
pub struct Diagnosis {
    pub mean: Estimate,
    pub sd: Estimate,
    /// The larger of the split R-hats of the normal scores and of the folded normal scores.
    pub rhat: Option<f64>,
    /// The effective size of the normal scores.
    pub ess_bulk: Option<f64>,
    /// The lesser effective size of the 5% and 95% quantiles. A discrete variable may have none.
    pub ess_tail: Option<f64>,
    /// Undefined if there are no diagnostics, and unreliable if they find fault.
    pub status: Status,
}

/// The diagnosis of each variable, in order.
pub fn diagnose_all(draws: &Draws) -> Vec<Diagnosis> {
    for_each_variable(draws, Diagnosis::with_scores)
}

/// Each variable's R-hat and bulk effective size alone, at about half the cost of a diagnosis.
pub fn mixing_of_all(draws: &Draws) -> Vec<(Option<f64>, Option<f64>)> {
    for_each_variable(draws, |values, chains, scores| match obstacle(values, chains) {
        Some(_) => (None, None),
        None => {
            let ranked = Ranked::new(values, chains, scores);
            (ranked.rhat, ranked.ess_bulk)
        }
    })
}

fn for_each_variable<T: Send>(draws: &Draws, judge: fn(&[f64], usize, &NormalScores) -> T) -> Vec<T> {
    let scores = NormalScores::new(draws.chain_length() / 2 * 2 * draws.chains());
    let of_variable = |variable| judge(&draws.column(variable), draws.chains(), &scores);
    (0..draws.variables().len()).into_par_iter().map(of_variable).collect()
}

/// What follows from one sort of the draws.
struct Ranked {
    rhat: Option<f64>,
    ess_bulk: Option<f64>,
    /// The 5% and 95% quantiles.
    tails: [f64; 2],
}

impl Ranked {
    fn new(values: &[f64], chains: usize, scores: &NormalScores) -> Self {
        // Ranks leave out the middle draw of an odd length; quantiles keep it.
        let odd = !(values.len() / chains).is_multiple_of(2);
        let order = if odd { Order::new(&halves(values, chains).concat()) } else { Order::new(values) };
        let all = odd.then(|| Order::new(values));
        let quantile = |probability| sorted_quantile(&all.as_ref().unwrap_or(&order).sorted, probability);
        let bulk = scores.of(&order);
        let folded = split_rhat(&scores.of(&order.folded(quantile(0.5))), chains);
        Self {
            rhat: Some(split_rhat(&bulk, chains).max(folded)).filter(|rhat| !rhat.is_nan()),
            ess_bulk: effective_size(&bulk, chains),
            tails: [0.05, 0.95].map(quantile),
        }
    }
}

impl Diagnosis {
    /// The diagnosis of one variable.
    pub fn of(values: &[f64], chains: usize) -> Self {
        Self::with_scores(values, chains, &NormalScores::new(values.len() / chains / 2 * 2 * chains))
    }

    /// Whether there are no diagnostics just because nothing varies, as with a fixed quantity.
    pub fn is_constant(&self) -> bool {
        matches!(&self.status, Status::Undefined(why) if why.starts_with(CONSTANT))
    }

    fn with_scores(values: &[f64], chains: usize, scores: &NormalScores) -> Self {
        if let Some(reason) = obstacle(values, chains) {
            let (mean, sd) = (mean(values), variance(values).sqrt());
            let (mean, sd) = (Estimate::approximate(mean), Estimate::approximate(sd));
            let status = Status::Undefined(reason);
            return Self { mean, sd, rhat: None, ess_bulk: None, ess_tail: None, status };
        }
        let Ranked { rhat, ess_bulk, tails } = Ranked::new(values, chains, scores);
        let [lower, upper] = tails.map(|bound| effective_size_below(values, chains, bound));
        let mut diagnosis = Self {
            mean: mean_with_error(values, chains),
            sd: sd_with_error(values, chains),
            rhat,
            ess_bulk,
            ess_tail: lower.zip(upper).map(|(lower, upper)| lower.min(upper)),
            status: Status::Ok,
        };
        let faults = diagnosis.faults(values, chains);
        if !faults.is_empty() {
            diagnosis.status = Status::Unreliable(faults.join("; "));
        }
        diagnosis
    }

    fn faults(&self, values: &[f64], chains: usize) -> Vec<String> {
        let mut faults = Vec::new();
        if let Some(chain) = stuck_chain(values, chains) {
            faults.push(format!("chain {} never moves", chain + 1));
        }
        if let Some(rhat) = self.rhat.filter(|rhat| *rhat > MOST_RHAT) {
            let parts = if chains == 1 { "the halves of the chain" } else { "the chains" };
            let size = if rhat < 100.0 { format!("{rhat:.3}") } else { "over 100".to_owned() };
            faults.push(format!("{parts} disagree (R-hat {size})"));
        }
        let needed = LEAST_SIZE_PER_CHAIN * chains.min(CHAINS_THAT_COUNT);
        match (self.ess_bulk, self.ess_tail) {
            (None, _) => faults.push("it hardly ever moves".to_owned()),
            (Some(size), _) if size < needed as f64 => {
                faults.push(format!("too few effective draws ({} of {needed})", size.floor()));
            }
            (_, Some(size)) if size < needed as f64 => {
                faults.push(format!("too few effective draws in the tails ({} of {needed})", size.floor()));
            }
            _ => {}
        }
        faults
    }
}

/// Why the draws have no diagnostics, if they have none.
fn obstacle(values: &[f64], chains: usize) -> Option<String> {
    let length = values.len() / chains;
    if let Some(place) = values.iter().position(|value| !value.is_finite()) {
        let (draw, chain) = (place % length + 1, place / length + 1);
        return Some(format!("draw {draw} of chain {chain} is {}", values[place]));
    }
    if length < SHORTEST_CHAIN {
        return Some(format!("a chain needs at least {SHORTEST_CHAIN} draws"));
    }
    let (low, high) = extremes(values);
    if low == high {
        return Some(CONSTANT.to_owned());
    }
    let rounding = f64::EPSILON * (4.0 * high.abs()).max(1.0);
    (high - low < rounding).then(|| format!("{CONSTANT} but for differences of {:.0e}", high - low))
}

fn stuck_chain(values: &[f64], chains: usize) -> Option<usize> {
    let mut each = values.chunks_exact(values.len() / chains);
    let resting = each.position(|chain| chain.iter().all(|value| *value == chain[0]))?;
    let moves = values.windows(2).filter(|pair| pair[0] != pair[1]).count();
    (moves >= MOVES_THAT_EXPOSE_A_STUCK_CHAIN * chains).then_some(resting)
}
