//! Fits a proposal to a pilot sample.

use super::FittedProposal;
use super::components::skewed_axes;
use super::margin::Margin;
use crate::error::Result;
use crate::evidence::source::DrawSource;
use crate::numerics::affine::Affine;
use crate::numerics::newton::maximise;
use crate::numerics::spherical::{Spherical, squared_length};

const NORMAL: f64 = f64::INFINITY;
const DEGREES: [f64; 9] = [1.0, 2.0, 3.0, 5.0, 8.0, 14.0, 30.0, 80.0, NORMAL];
/// So many radii are enough to choose the degrees of freedom and the scale.
const MOST_RADII: usize = 600;
/// So many draws are enough to place the knots of a margin.
const MOST_SORTED: usize = 10_000;
const MOST_HELD_OUT: usize = 1000;
/// The gain in mean log density for which a skewed proposal is worth its extra cost.
const LEAST_GAIN: f64 = 0.01;

crate::choices! {
    /// The form of a proposal.
    pub enum ProposalForm {
        /// Whichever of `StudentT`, `Skewed` and `Laplace` best predicts a held-out part of the pilot.
        Auto = "auto",
        /// A normal with the pilot's mean and covariance.
        Normal = "normal",
        /// A t, fitted by maximum likelihood.
        StudentT = "student-t",
        /// `Normal`, set against the density made symmetric (Meng and Schilling 2002).
        Warp3 = "warp-3",
        /// The pilot's own quantiles along each of its independent components.
        Skewed = "skewed",
        /// A normal with the mode's position and curvature.
        Laplace = "laplace",
    }
}

/// The tails that an estimator needs of a shape that leaves them open.
#[derive(Debug, Clone, Copy)]
pub enum Tails {
    Fitted,
    Heavy,
    Normal,
}

impl Tails {
    /// The degrees of freedom to choose from, the lightest tails last.
    fn choices(self, dimension: usize) -> Vec<f64> {
        // In many dimensions a t with few degrees of freedom spreads its radius far too widely.
        let most = 4.0 + dimension as f64;
        match self {
            Self::Fitted => DEGREES.to_vec(),
            Self::Heavy => DEGREES.into_iter().filter(|&degrees| degrees < most).chain([most]).collect(),
            Self::Normal => vec![NORMAL],
        }
    }
}

impl FittedProposal {
    /// Fits `shape` to the source's next `pilot` draws.
    pub fn fit(source: &mut DrawSource<'_>, pilot: usize, shape: ProposalForm, tails: Tails) -> Result<Self> {
        let rows = &source.collect(pilot)?;
        let d = source.density.dimension();
        let choices = tails.choices(d);
        let (training, held_out) = rows.split_at(rows.len() - (rows.len() / d / 5).min(MOST_HELD_OUT) * d);
        match shape {
            ProposalForm::Normal => elliptical(rows, d, &[NORMAL]),
            ProposalForm::Warp3 => Ok(Self { reflects: true, ..elliptical(rows, d, &[NORMAL])? }),
            ProposalForm::StudentT => elliptical(rows, d, &Tails::Heavy.choices(d)),
            ProposalForm::Laplace => at_mode(source, rows, &choices),
            ProposalForm::Skewed => match skewed(training, held_out, d, &choices)? {
                Some(proposal) => Ok(proposal),
                None => elliptical(rows, d, &choices),
            },
            ProposalForm::Auto => {
                let count = training.len() / d;
                let mut plain = elliptical(training, d, &choices)?;
                let mut rivals = Vec::new();
                // A covariance from n draws loses about d^2 / 4n, which the curvature may save.
                if 10 * d * d > count && source.limit().is_none() {
                    rivals.extend(at_mode(source, rows, &choices).ok());
                }
                if count >= (20 * d).max(300) {
                    rivals.extend(skewed(training, held_out, d, &choices)?);
                }
                let to_beat = plain.score(held_out) + LEAST_GAIN;
                Ok(best(rivals, held_out)
                    .filter(|(score, _)| *score > to_beat)
                    .map_or(plain, |(_, rival)| rival))
            }
        }
    }
}

fn best(
    proposals: impl IntoIterator<Item = FittedProposal>,
    held_out: &[f64],
) -> Option<(f64, FittedProposal)> {
    let scored = proposals.into_iter().map(|mut proposal| (proposal.score(held_out), proposal));
    scored.filter(|(score, _)| score.is_finite()).max_by(|a, b| a.0.total_cmp(&b.0))
}

fn at_mode(source: &mut DrawSource<'_>, rows: &[f64], choices: &[f64]) -> Result<FittedProposal> {
    // One draw may lie far out in a flat tail, where Newton's method is lost; their mean does not.
    let d = source.density.dimension();
    let mean: Vec<f64> =
        (0..d).map(|i| rows[i..].iter().step_by(d).sum::<f64>() / (rows.len() / d) as f64).collect();
    let start = source.density.start();
    let mode = maximise(source.density, &mean).or_else(|_| maximise(source.density, &start))?;
    FittedProposal::at_mode(&mode, choices.last().copied().unwrap_or(NORMAL))
}

/// The best t or normal. Heavy tails spoil a sample covariance, so they get some steps of EM.
fn elliptical(rows: &[f64], d: usize, choices: &[f64]) -> Result<FittedProposal> {
    const REWEIGHTINGS: usize = 4;
    let mut weights = vec![1.0; rows.len() / d];
    let mut rounds = 0;
    loop {
        let affine = Affine::matching(rows, &weights)?;
        if choices == [NORMAL] {
            return Ok(FittedProposal::new(Spherical::new(d, NORMAL), Vec::new(), affine));
        }
        let radii: Vec<f64> = affine.standardise(rows).chunks_exact(d).map(squared_length).collect();
        let (base, variance) = fit_radii(&radii, d, choices);
        if base.degrees > 4.0 || rounds == REWEIGHTINGS {
            return Ok(FittedProposal::new(base, Vec::new(), affine.scaled(variance.sqrt())));
        }
        weights.iter_mut().zip(radii).for_each(|(weight, radius)| *weight = base.weight(radius / variance));
        rounds += 1;
    }
}

/// The degrees of freedom and the squared scale under which the squared `radii` are most likely.
fn fit_radii(radii: &[f64], d: usize, choices: &[f64]) -> (Spherical, f64) {
    let some: Vec<f64> = radii.iter().copied().step_by(radii.len().div_ceil(MOST_RADII)).collect();
    let mut best = (f64::NEG_INFINITY, Spherical::new(d, NORMAL), 1.0);
    let mut variance = 1.0;
    for &degrees in choices.iter().rev() {
        let base = Spherical::new(d, degrees);
        for _ in 0..4 {
            let weighted = some.iter().map(|radius| (base.weight(radius / variance), radius));
            let (total, sum) = weighted.fold((0.0, 0.0), |(total, sum), (w, r)| (total + w, sum + w * r));
            variance = sum / (total * d as f64);
        }
        let log_scale = 0.5 * d as f64 * variance.ln();
        let likelihood: f64 = some.iter().map(|radius| base.log_density(radius / variance) - log_scale).sum();
        if likelihood > best.0 {
            best = (likelihood, base, variance);
        }
    }
    (best.1, best.2)
}

/// The better of the products along the most skewed axes and along the coordinates' own.
fn skewed(training: &[f64], held_out: &[f64], d: usize, choices: &[f64]) -> Result<Option<FittedProposal>> {
    let whitening = Affine::matching(training, &vec![1.0; training.len() / d])?;
    let mut candidates = products(&whitening, training, d, choices);
    // With fewer draws, the noise in the third moments hides the axes.
    if d > 1 && training.len() / d >= d * d / 2 {
        let rotated = whitening.rotated(&skewed_axes(&whitening.standardise(training), d)?);
        candidates.extend(products(&rotated, training, d, choices));
    }
    Ok(best(candidates, held_out).map(|(_, proposal)| proposal))
}

/// Proposals with the quantiles of `training` along the axes of `affine`, for a few kinds of tail.
fn products(affine: &Affine, training: &[f64], d: usize, choices: &[f64]) -> Vec<FittedProposal> {
    let scores = affine.standardise(&training[..training.len().min(MOST_SORTED * d)]);
    let sorted_column = |axis: usize| {
        let mut column: Vec<f64> = scores.iter().copied().skip(axis).step_by(d).collect();
        column.sort_unstable_by(f64::total_cmp);
        column
    };
    let columns: Vec<Vec<f64>> = (0..d).map(sorted_column).collect();
    let candidates = choices.iter().rev().step_by(2).filter_map(|&degrees| {
        let base = Spherical::new(d, degrees);
        Some(FittedProposal::new(base, Margin::fit_all(base, &columns)?, affine.clone()))
    });
    candidates.collect()
}
