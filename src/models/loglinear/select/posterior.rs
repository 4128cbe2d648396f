//! Model probabilities, from screened and refined evidence and a search's visits.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::super::model::{Model, term_order};
use super::super::shape::FactorSet;
use super::pieces::{Piece, Screened};
use super::{Code, Convergence, Space};
use crate::numerics::logspace::{log_sum_exp, normalise};
use crate::output::Estimate;

/// A model that a search should visit this often is surely found, and is weighted by its evidence.
const SURE_VISITS: f64 = 50.0;
/// Models less probable than this are left out of sums over models.
pub(super) const NEGLIGIBLE: f64 = 1e-12;
/// The least probability of an interaction of three or more factors that is listed.
const LEAST_LISTED: f64 = 0.01;
/// Only so many leading models are found to the tolerance. The rest keep the errors that they have.
pub(super) const MOST_PRECISE: usize = 100;

/// A model that was enumerated, visited or named.
pub(super) struct Candidate {
    pub code: Code,
    screened: Screened,
    /// Its inexact pieces, as places in [`ModelPosterior::pieces`], with their multiplicities.
    pub pieces: Vec<(usize, f64)>,
    pub(super) visits: Vec<(u32, u32)>,
    pub named: bool,
    /// Whether its weight is its evidence, not the frequency of its visits.
    pub(super) anchored: bool,
    pub log_evidence: f64,
    pub log_probability: f64,
}

impl Candidate {
    pub fn new(code: Code, screened: Screened, visits: Vec<(u32, u32)>, named: bool) -> Self {
        let log_evidence = screened.value;
        Self {
            code,
            screened,
            pieces: Vec::new(),
            visits,
            named,
            anchored: true,
            log_evidence,
            log_probability: 0.0,
        }
    }

    pub(super) fn visit_count(&self) -> f64 {
        self.visits.iter().map(|&(_, count)| f64::from(count)).sum()
    }
}

/// A piece, with its accurate value if that has been found.
pub(super) struct Refinable {
    pub piece: Arc<Piece>,
    pub refined: Option<Estimate>,
}

/// One reported model.
#[derive(Debug, Clone)]
pub struct Ranked {
    pub model: Model,
    pub probability: Estimate,
    pub log_evidence: Estimate,
    /// Of the best model against this one.
    pub log_bayes_factor: Estimate,
}

/// The posterior over a space of models.
pub struct ModelPosterior {
    pub space: Space,
    /// `None` if the space was enumerated.
    pub convergence: Option<Convergence>,
    /// The models enumerated or visited.
    pub considered: usize,
    /// Best first.
    pub(super) candidates: Vec<Candidate>,
    pub(super) pieces: Vec<Refinable>,
    /// How many of the best models are reported.
    leading: usize,
    /// How far weighting the reported models by their evidence moved the total mass, on the log scale.
    /// A search that missed others like them may be out by as much.
    pub(super) anchoring_shift: f64,
}

impl ModelPosterior {
    pub(super) fn new(
        space: Space,
        mut candidates: Vec<Candidate>,
        convergence: Option<Convergence>,
    ) -> Self {
        let (mut places, mut pieces) = (BTreeMap::new(), Vec::new());
        for candidate in &mut candidates {
            for (piece, sign) in std::mem::take(&mut candidate.screened.inexact) {
                let place = *places.entry(piece.integral.clone()).or_insert(pieces.len());
                if place == pieces.len() {
                    pieces.push(Refinable { piece, refined: None });
                }
                match candidate.pieces.iter_mut().find(|(other, _)| *other == place) {
                    Some((_, multiplicity)) => *multiplicity += sign,
                    None => candidate.pieces.push((place, sign)),
                }
            }
        }
        if let Some(Convergence { chains, sweeps, .. }) = convergence {
            let scores: Vec<f64> = candidates.iter().map(|candidate| candidate.screened.value).collect();
            let least = log_sum_exp(&scores) + (SURE_VISITS / (chains * sweeps) as f64).ln();
            let favourite = candidates.iter().map(Candidate::visit_count).fold(0.0, f64::max);
            for candidate in &mut candidates {
                let sure = candidate.screened.value >= least || candidate.visit_count() == favourite;
                candidate.anchored = sure || candidate.named;
            }
        }
        let mut posterior = Self {
            space,
            convergence,
            considered: candidates.len(),
            candidates,
            pieces,
            leading: 0,
            anchoring_shift: 0.0,
        };
        posterior.update();
        posterior
    }

    /// Takes in the pieces refined so far, and sorts the models.
    ///
    /// After a search, the anchored models' share of the visits gives the total mass (George and
    /// McCulloch, 1997), and each other model takes its share, reweighted by what refining changed.
    pub(super) fn update(&mut self) {
        let anchors = || self.candidates.iter().filter(|candidate| candidate.anchored);
        let log_mass = log_sum_exp(&anchors().map(|candidate| candidate.screened.value).collect::<Vec<_>>());
        let log_mass_per_visit = log_mass - anchors().map(Candidate::visit_count).sum::<f64>().ln();
        for candidate in &mut self.candidates {
            let change = |&(place, sign): &(usize, f64)| {
                let Refinable { piece, refined } = &self.pieces[place];
                refined.as_ref().map_or(0.0, |refined| sign * (refined.value - piece.rough.value))
            };
            let change: f64 = candidate.pieces.iter().map(change).sum();
            candidate.log_evidence = candidate.screened.value + change;
            candidate.log_probability = match candidate.anchored {
                true => candidate.log_evidence,
                false => log_mass_per_visit + candidate.visit_count().ln() + change,
            };
        }
        self.candidates.sort_by(|a, b| b.log_evidence.total_cmp(&a.log_evidence).then(a.code.cmp(&b.code)));
        self.normalise();
    }

    fn normalise(&mut self) {
        let mut logs: Vec<f64> = self.candidates.iter().map(|candidate| candidate.log_probability).collect();
        let total = normalise(&mut logs);
        self.candidates.iter_mut().for_each(|candidate| candidate.log_probability -= total);
    }

    /// Fixes the models to report. Occam's window keeps those within a factor `window` of the best
    /// that have no better submodel (Madigan and Raftery, 1994), and gives the rest no probability.
    pub(super) fn conclude(&mut self, top: usize, window: Option<f64>) {
        let least = window.map_or(f64::INFINITY, |window| self.candidates[0].log_evidence - window.ln());
        let near = self.candidates.partition_point(|candidate| candidate.log_evidence >= least);
        self.candidates.iter_mut().take(top.max(near)).for_each(|candidate| candidate.anchored = true);
        let log_mass = |best: &Candidate| best.log_evidence - best.log_probability;
        let before = log_mass(&self.candidates[0]);
        self.update();
        self.anchoring_shift = log_mass(&self.candidates[0]) - before;
        self.leading = top.min(self.candidates.len());
        if window.is_some() {
            let mut kept: Vec<Code> = Vec::new();
            for (rank, candidate) in self.candidates.iter_mut().enumerate() {
                if rank < near && !kept.iter().any(|&simpler| candidate.code.holds(simpler)) {
                    kept.push(candidate.code);
                } else {
                    candidate.log_probability = f64::NEG_INFINITY;
                }
            }
            self.candidates.sort_by_key(|candidate| candidate.log_probability.is_infinite());
            self.leading = top.min(kept.len());
            self.normalise();
        }
    }

    /// The leading models, best first.
    pub fn leading(&self) -> Vec<Ranked> {
        let best = self.probability(|code| code == self.candidates[0].code, false);
        let rank = |(rank, candidate)| self.rank(candidate, (rank >= MOST_PRECISE).then_some(&best));
        self.candidates[..self.leading].iter().enumerate().map(rank).collect()
    }

    /// A model that was enumerated, visited or named.
    pub fn find(&self, model: &Model) -> Option<Ranked> {
        let code = self.space.code(model)?;
        let candidate = self.candidates.iter().find(|candidate| candidate.code == code)?;
        Some(self.rank(candidate, None))
    }

    /// Given the best model's probability, it takes this one's error from that and their Bayes
    /// factor, which spares a pass over all the models.
    fn rank(&self, candidate: &Candidate, of_best: Option<&Estimate>) -> Ranked {
        let best = &self.candidates[0];
        let against =
            best.pieces.iter().copied().chain(candidate.pieces.iter().map(|&(place, sign)| (place, -sign)));
        let log_bayes_factor = self.estimate(best.log_evidence - candidate.log_evidence, against);
        let scaled = |of_best: &Estimate| {
            let (value, error) = (candidate.log_probability.exp(), |estimate: &Estimate| {
                estimate.std_error.unwrap_or(f64::NAN)
            });
            let relative = (error(of_best) / of_best.value).hypot(error(&log_bayes_factor));
            Estimate::simulated(value, value * relative).with_status(of_best.status.clone())
        };
        Ranked {
            model: self.space.model(candidate.code),
            probability: of_best
                .map_or_else(|| self.probability(|code| code == candidate.code, false), scaled),
            log_evidence: self.estimate(candidate.log_evidence, candidate.pieces.iter().copied()),
            log_bayes_factor,
        }
    }

    /// The probability of each edge, and of each higher interaction that is not too unlikely.
    pub fn inclusion(&self) -> Vec<(FactorSet, Estimate)> {
        let mut terms: BTreeSet<_> =
            self.space.moves().iter().copied().filter(|term| term.count_ones() == 2).collect();
        let mut left = 1.0;
        for candidate in &self.candidates {
            if left < LEAST_LISTED {
                break;
            }
            terms.extend(
                self.space.model(candidate.code).terms().into_iter().filter(|term| term.count_ones() > 2),
            );
            left -= candidate.log_probability.exp();
        }
        let mut terms: Vec<FactorSet> = terms.into_iter().collect();
        terms.sort_unstable_by_key(term_order);
        let include = |term| {
            let closure = self.space.closure(term);
            (term, self.probability(|code| code.holds(closure), true))
        };
        terms
            .into_iter()
            .map(include)
            .filter(|(term, found)| term.count_ones() == 2 || found.value >= LEAST_LISTED)
            .collect()
    }
}
