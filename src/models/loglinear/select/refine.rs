//! Spends quadrature and simulation on the pieces that carry the probability.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::super::Tilt;
use super::Selection;
use super::pieces::Pieces;
use super::posterior::{Candidate, MOST_PRECISE, ModelPosterior, NEGLIGIBLE, Refinable};
use crate::error::{Error, Result};
use crate::numerics::StreamKey;

/// The most pieces that are refined for the sake of the probabilities alone. What is left of
/// the screen's doubt then shows in their errors.
const MOST_BACKGROUND: usize = 300;
/// The standard error to which the least important piece is simulated.
const LOOSEST: f64 = 0.2;
/// Jeffreys' constants cost a determinant for every draw, so a reported model that is less
/// probable than `UNLIKELY` gets this many times the tolerance.
const JEFFREYS_SLACK: f64 = 5.0;
const UNLIKELY: f64 = 0.01;

/// Refines pieces until every model that could be reported has its log evidence to the tolerance,
/// and the screened rest, if the screen's heuristic doubts hold, move the probabilities by no more.
pub(super) fn refine(
    posterior: &mut ModelPosterior,
    pieces: &Pieces,
    selection: &Selection,
    key: StreamKey,
) -> Result<()> {
    let (mut asked, mut allowance) = (vec![f64::INFINITY; posterior.pieces.len()], MOST_BACKGROUND);
    let slack = if pieces.tilt() == Tilt::Jeffreys { JEFFREYS_SLACK } else { 1.0 };
    for round in 0u64.. {
        let mut wanted = for_reported(posterior, selection, slack, &asked);
        if wanted.is_empty() {
            wanted = for_probabilities(posterior, selection.tolerance, allowance);
            allowance -= wanted.len();
        }
        if wanted.is_empty() {
            break;
        }
        let integrate = |(&place, &tolerance): (&usize, &f64)| {
            pieces.integrate(
                &posterior.pieces[place].piece.integral,
                selection.estimator,
                tolerance,
                key.child(round.to_le_bytes()),
            )
        };
        let found: Vec<_> = wanted.par_iter().map(integrate).collect();
        for ((place, tolerance), found) in wanted.into_iter().zip(found) {
            let found = found?;
            if !found.status.is_usable() {
                return Err(Error::failed(format!("a model's constant is {}", found.status)));
            }
            asked[place] = tolerance;
            posterior.pieces[place].refined = Some(found);
        }
        posterior.update();
    }
    Ok(())
}

/// A generous guess at the error of a piece's present value.
fn doubt(piece: &Refinable) -> f64 {
    piece.refined.as_ref().map_or(piece.piece.rough.doubt, |refined| 2.0 * refined.std_error.unwrap_or(0.0))
}

fn model_doubt(posterior: &ModelPosterior, candidate: &Candidate) -> f64 {
    candidate.pieces.iter().map(|&(place, sign)| sign.abs() * doubt(&posterior.pieces[place])).sum()
}

/// The pieces, with their tolerances, that the reported models still need. A model that only might
/// be among them is first found roughly.
fn for_reported(
    posterior: &ModelPosterior,
    selection: &Selection,
    slack: f64,
    asked: &[f64],
) -> BTreeMap<usize, f64> {
    let candidates = &posterior.candidates;
    let top = selection.top.min(candidates.len()).min(MOST_PRECISE);
    let last = candidates[top - 1].log_evidence;
    let (mut precise, mut rough) = (BTreeMap::new(), BTreeMap::new());
    let mut contenders = 0;
    for (rank, candidate) in candidates.iter().enumerate() {
        let reported = rank < top || candidate.named;
        let contends = !reported && candidate.log_evidence + model_doubt(posterior, candidate) > last;
        contenders += usize::from(contends);
        if !(reported || (contends && contenders <= MOST_BACKGROUND)) {
            continue;
        }
        let weight: f64 = candidate.pieces.iter().map(|(_, sign)| sign.abs()).sum();
        let tolerance =
            selection.tolerance * if candidate.log_probability < UNLIKELY.ln() { slack } else { 1.0 };
        let share = tolerance / candidate.pieces.iter().map(|(_, sign)| sign * sign).sum::<f64>().sqrt();
        for &(place, _) in &candidate.pieces {
            let (piece, doubt) = (&posterior.pieces[place], doubt(&posterior.pieces[place]));
            if piece.refined.is_none() && doubt > LOOSEST {
                rough.insert(place, LOOSEST.max(share));
            }
            let unmet = match piece.refined {
                Some(_) => 0.5 * doubt > share && asked[place] > share,
                // Whoever names an estimator wants its answer, however good the screen's.
                None => selection.estimator.is_some() || doubt * weight > tolerance,
            };
            if reported && unmet {
                let tolerance = precise.entry(place).or_insert(share);
                *tolerance = tolerance.min(share);
            }
        }
    }
    if rough.is_empty() { precise } else { rough }
}

/// The screened pieces with the largest product of probability and doubt, up to `allowance` of
/// them, until those products add up to less than `tolerance` over the rest.
fn for_probabilities(posterior: &ModelPosterior, tolerance: f64, allowance: usize) -> BTreeMap<usize, f64> {
    let mut masses = vec![0.0; posterior.pieces.len()];
    for candidate in &posterior.candidates {
        let most = (candidate.log_probability + model_doubt(posterior, candidate)).exp().min(1.0);
        for &(place, sign) in candidate.pieces.iter().filter(|_| most > NEGLIGIBLE) {
            masses[place] += most * sign.abs();
        }
    }
    let stake = |place: usize| masses[place] * doubt(&posterior.pieces[place]);
    let mut places: Vec<usize> =
        (0..masses.len()).filter(|&place| posterior.pieces[place].refined.is_none()).collect();
    places.sort_by(|&a, &b| stake(b).total_cmp(&stake(a)));
    let mut left: f64 = places.iter().map(|&place| stake(place)).sum();
    // A few at a time, since each can clear many models of suspicion.
    let needed = places.into_iter().take(allowance.min(32)).take_while(|&place| {
        let unmet = left > tolerance;
        left -= stake(place);
        unmet
    });
    needed.map(|place| (place, (tolerance / masses[place].min(1.0).sqrt()).min(LOOSEST))).collect()
}
