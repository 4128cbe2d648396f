//! MC3: Metropolis chains over a space of models (Madigan and York, 1995).

use std::collections::{BTreeMap, HashMap};

use rayon::prelude::*;

use super::super::Tilt;
use super::super::graph::Graph;
use super::pieces::{Cache, Pieces};
use super::{Class, Code, Selection, Space};
use crate::error::Result;
use crate::numerics::logspace::log_sum_exp;
use crate::numerics::moments::{mean, sorted, variance};
use crate::numerics::{Stream, StreamKey, checkpoint};
use crate::output::Status;
use crate::samplers::accept;

/// The powers of the evidence at which a chain and its hotter companions run, where steps are cheap.
const LADDER: [f64; 4] = [1.0, 0.6, 0.35, 0.2];
const WARMUP_SWEEPS: usize = 100;
const FIRST_SWEEPS: usize = 400;
/// No further round starts once one has taken this many steps, or so many models have been fitted.
const MOST_STEPS: usize = 100_000_000;
const MOST_FITTED: usize = 200_000;
/// A chain is stuck if all the models that it saw have e^-7 of the mass of another chain's.
const STUCK: f64 = 7.0;

/// The visits to each model, as pairs of a chain and a count.
pub(super) type Visits = BTreeMap<Code, Vec<(u32, u32)>>;

/// How well the chains of the last round agree.
#[derive(Debug, Clone)]
pub struct Convergence {
    pub chains: usize,
    /// Sweeps of each chain. A sweep has a step for each move and ends in one recorded visit.
    pub sweeps: usize,
    /// The largest standard error, between chains, of how often an edge or term was held.
    pub inclusion_error: f64,
    /// The effective sample size of the indicator of the most visited model.
    pub effective_size: f64,
    pub status: Status,
}

#[derive(Clone, Copy)]
struct Point {
    code: Code,
    graph: Graph,
    score: f64,
}

struct Landscape<'a> {
    space: &'a Space,
    pieces: &'a Pieces,
    /// Whether an edge changes the evidence by four cached numbers.
    local: bool,
    scores: Cache<Code, f64>,
    /// For each move, those of its order that differ in one factor.
    siblings: Vec<Vec<usize>>,
}

impl Landscape<'_> {
    fn score(&self, code: Code) -> Result<f64> {
        let screen = |code: &Code| Ok(self.pieces.screen(&self.space.model(*code))?.value);
        if self.local { screen(&code) } else { self.scores.get(code, screen) }
    }

    /// Flips a move if the space allows it. The score follows only where it is local.
    fn flip(&self, point: &mut Point, number: usize) -> bool {
        if !self.space.allows(point.code, &point.graph, number) {
            return false;
        }
        let term = self.space.moves()[number];
        if self.local {
            let (common, first) = (point.graph.common_neighbours(term), term & term.wrapping_neg());
            let [both, one, other, neither] =
                [term, first, term ^ first, 0].map(|set| self.pieces.saturated(common | set));
            let gain = both - one - other + neither;
            point.score += if point.code.has(number) { -gain } else { gain };
        }
        if term.count_ones() == 2 {
            point.graph.toggle(term);
        }
        point.code = point.code.flipped(number);
        true
    }

    /// Proposes to flip one move or, half the time, to swap it for a sibling. Both are symmetric.
    fn step(&self, point: &mut Point, power: f64, stream: &mut Stream) -> Result<()> {
        let choice = stream.index(2 * self.siblings.len());
        let (number, swap) = (choice / 2, choice % 2 == 1 && !self.siblings[choice / 2].is_empty());
        let sibling = swap.then(|| self.siblings[number][stream.index(self.siblings[number].len())]);
        if sibling.is_some_and(|sibling| point.code.has(sibling) == point.code.has(number)) {
            return Ok(());
        }
        let mut next = *point;
        if self.flip(&mut next, number) && sibling.is_none_or(|sibling| self.flip(&mut next, sibling)) {
            if !self.local {
                next.score = self.score(next.code)?;
            }
            if accept(power * (next.score - point.score), stream)? {
                *point = next;
            }
        }
        Ok(())
    }
}

struct Chain {
    /// The chain itself, then its hotter companions.
    points: Vec<Point>,
    stream: Stream,
    /// The last round's visits to each model, with its score.
    visits: HashMap<Code, (u32, f64)>,
}

impl Chain {
    /// Starts `steps` blind steps away from mutual independence.
    fn new(landscape: &Landscape<'_>, steps: usize, mut stream: Stream) -> Result<Self> {
        let code = Code::default();
        let mut point = Point { code, graph: landscape.space.graph(code), score: 0.0 };
        (0..steps).for_each(|_| _ = landscape.flip(&mut point, stream.index(landscape.siblings.len())));
        point.score = landscape.score(point.code)?;
        Ok(Self {
            points: vec![point; if landscape.local { LADDER.len() } else { 1 }],
            stream,
            visits: HashMap::new(),
        })
    }

    fn run(&mut self, landscape: &Landscape<'_>, sweeps: usize) -> Result<()> {
        self.visits.clear();
        for sweep in 0..sweeps {
            checkpoint()?;
            for (point, power) in self.points.iter_mut().zip(LADDER) {
                (0..landscape.siblings.len())
                    .try_for_each(|_| landscape.step(point, power, &mut self.stream))?;
            }
            for cold in (sweep % 2..self.points.len() - 1).step_by(2) {
                let gap = self.points[cold + 1].score - self.points[cold].score;
                if accept((LADDER[cold] - LADDER[cold + 1]) * gap, &mut self.stream)? {
                    self.points.swap(cold, cold + 1);
                }
            }
            self.visits.entry(self.points[0].code).or_insert((0, self.points[0].score)).0 += 1;
        }
        Ok(())
    }

    fn log_mass_seen(&self) -> f64 {
        let scores: Vec<f64> = self.visits.values().map(|&(_, score)| score).collect();
        log_sum_exp(&sorted(&scores))
    }
}

/// Runs ever longer rounds, each the warm-up of the next, until the chains agree to the tolerance.
pub(super) fn mc3(
    space: &Space,
    pieces: &Pieces,
    selection: &Selection,
    key: StreamKey,
) -> Result<(Visits, Convergence)> {
    let moves = space.moves();
    let siblings = |&term: &u32| {
        let is_sibling =
            |other: u32| other.count_ones() == term.count_ones() && (other ^ term).count_ones() == 2;
        (0..moves.len()).filter(|&number| is_sibling(moves[number])).collect()
    };
    let local = space.class == Class::Decomposable && pieces.tilt() == Tilt::None;
    let landscape = Landscape {
        space,
        pieces,
        local,
        scores: Cache::new(),
        siblings: moves.iter().map(siblings).collect(),
    };
    let start = |number| {
        Chain::new(&landscape, 2 * number * moves.len() / selection.chains, key.stream(number as u64))
    };
    let mut chains: Vec<Chain> = (0..selection.chains).map(start).collect::<Result<_>>()?;
    let round = |chains: &mut [Chain], sweeps: usize| -> Result<()> {
        chains
            .par_iter_mut()
            .map(|chain| chain.run(&landscape, sweeps))
            .collect::<Vec<_>>()
            .into_iter()
            .collect()
    };
    round(&mut chains, WARMUP_SWEEPS)?;
    let mut sweeps = FIRST_SWEEPS;
    loop {
        rescue(&mut chains);
        round(&mut chains, sweeps)?;
        let mut visits = Visits::new();
        for (chain, number) in chains.iter().zip(0..) {
            chain
                .visits
                .iter()
                .for_each(|(&code, &(count, _))| visits.entry(code).or_default().push((number, count)));
        }
        let mut convergence = convergence(&visits, moves.len(), chains.len(), sweeps);
        let excess = convergence.inclusion_error / selection.tolerance;
        let steps = sweeps * chains.len() * chains[0].points.len() * moves.len();
        if excess > 1.0 && steps < MOST_STEPS && landscape.scores.len() < MOST_FITTED {
            let growth = (1.3 * excess * excess).clamp(1.5, 4.0).min(1.5 * MOST_STEPS as f64 / steps as f64);
            sweeps = (growth * sweeps as f64) as usize;
            continue;
        }
        if excess > 1.0 {
            let error = convergence.inclusion_error;
            convergence.status =
                Status::Unreliable(format!("the search had not settled: its chains differ by {error:.3}"));
        }
        return Ok((visits, convergence));
    }
}

/// Between rounds, moves any chain that is stuck on a negligible mode to the best chain's place.
fn rescue(chains: &mut [Chain]) {
    let masses: Vec<f64> = chains.iter().map(Chain::log_mass_seen).collect();
    let best = (0..chains.len()).max_by(|&a, &b| masses[a].total_cmp(&masses[b])).unwrap_or(0);
    for stuck in (0..chains.len()).filter(|&chain| masses[chain] < masses[best] - STUCK) {
        chains[stuck].points = chains[best].points.clone();
    }
}

fn convergence(visits: &Visits, moves: usize, chains: usize, sweeps: usize) -> Convergence {
    let frequencies = |holds: &dyn Fn(Code) -> bool| {
        let mut shares = vec![0.0; chains];
        for (_, counts) in visits.iter().filter(|(code, _)| holds(**code)) {
            counts
                .iter()
                .for_each(|&(chain, count)| shares[chain as usize] += f64::from(count) / sweeps as f64);
        }
        (mean(&shares), variance(&shares) / chains as f64)
    };
    let largest = (0..moves).map(|number| frequencies(&|code| code.has(number)).1).fold(0.0, f64::max);
    let favourite =
        visits.iter().max_by_key(|(_, counts)| counts.iter().map(|&(_, count)| count).sum::<u32>());
    let (share, share_variance) = frequencies(&|code| favourite.is_some_and(|(best, _)| *best == code));
    let effective_size = (share * (1.0 - share) / share_variance).min((chains * sweeps) as f64);
    Convergence { chains, sweeps, inclusion_error: largest.sqrt(), effective_size, status: Status::Ok }
}
