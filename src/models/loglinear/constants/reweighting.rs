//! Jeffreys' constant for a decomposable model, by importance sampling from the nearest product of
//! Dirichlets. Every weight is a product of powers of conditional probabilities, so at most 1.

use super::super::directed::{DirichletProduct, ParentMargins, families};
use super::super::{Distribution, Tilt};
use super::Rough;
use crate::diagnostics::Weights;
use crate::error::Result;
use crate::numerics::vector::dot;
use crate::numerics::{Stream, StreamKey, checkpoint};
use crate::output::Estimate;

const PILOT_DRAWS: usize = 1000;
/// If the weights' variance is more than this many times their squared mean, a bridge does better.
const MOST_RELATIVE_VARIANCE: f64 = 20.0;
const MOST_DRAWS: f64 = 2e7;
const SCREEN_DRAWS: usize = 8;

struct Reweighting {
    proposal: DirichletProduct,
    /// The powers that the proposal has beyond Dirichlet(1/2 + counts).
    absorbed: Vec<Vec<f64>>,
    parents: ParentMargins,
    tables: Vec<Vec<f64>>,
}

impl Reweighting {
    fn new(piece: &Distribution) -> Option<Self> {
        let families = (piece.tilt == Tilt::Jeffreys).then(|| families(&piece.model, None).ok())??;
        let proposal = DirichletProduct::nearest_to_jeffreys(piece, &families);
        let mut absorbed = DirichletProduct::new(piece, &families, |_| 0.5).parameters;
        let pairs = absorbed.iter_mut().flatten().zip(proposal.parameters.iter().flatten());
        pairs.for_each(|(plain, nearest)| *plain = nearest - *plain);
        Some(Self { parents: ParentMargins::new(&proposal), tables: absorbed.clone(), absorbed, proposal })
    }

    /// The log mean of `draws` weights, and their variance over their squared mean.
    fn run(&mut self, draws: usize, stream: &mut Stream) -> Result<(f64, f64)> {
        let log_weight = |_| {
            self.proposal.draw(stream, &mut self.tables);
            let absorbed: f64 =
                self.absorbed.iter().zip(&self.tables).map(|(powers, logs)| dot(powers, logs)).sum();
            self.parents.log_factor(&self.tables) - absorbed
        };
        let logs: Vec<f64> = (0..draws).map(log_weight).collect();
        let summary = |weights: Weights| (weights.log_mean, weights.relative_variance());
        Weights::new(&logs, None).map(summary)
    }
}

/// The log constant to `tolerance`, unless the piece is of another kind or the weights vary too much.
pub fn jeffreys(piece: &Distribution, tolerance: f64, key: StreamKey) -> Result<Option<Estimate>> {
    let Some(mut reweighting) = Reweighting::new(piece) else { return Ok(None) };
    let (mut stream, mut batches) = (key.stream(0), Vec::new());
    let spread = reweighting.run(PILOT_DRAWS, &mut stream)?.1;
    if spread > MOST_RELATIVE_VARIANCE || spread / tolerance.powi(2) > MOST_DRAWS {
        return Ok(None);
    }
    let (mut first, mut second) = (0.0, 0.0);
    loop {
        checkpoint()?;
        batches.push(reweighting.run(PILOT_DRAWS, &mut stream)?);
        // Moments of the weights, in units of the first batch's mean.
        let (log_mean, spread) = batches[batches.len() - 1];
        let mean = (log_mean - batches[0].0).exp();
        (first, second) = (first + mean, second + mean * mean * (1.0 + spread));
        let count = batches.len() as f64;
        let error = ((count * second / (first * first) - 1.0).max(0.0) / (count * PILOT_DRAWS as f64)).sqrt();
        if error <= tolerance {
            let value = reweighting.proposal.log_constant() + batches[0].0 + (first / count).ln();
            return Ok(Some(Estimate::simulated(value, error)));
        }
    }
}

/// The same from a fixed stream: a few draws for a posterior, and more for a prior, whose weights
/// vary more and whose constant serves many models.
pub fn rough_jeffreys(piece: &Distribution) -> Option<Rough> {
    let mut reweighting = Reweighting::new(piece)?;
    let draws = if piece.is_symmetric() { 32 * SCREEN_DRAWS } else { SCREEN_DRAWS };
    let (log_mean, spread) = reweighting.run(draws, &mut StreamKey::from_seed(0).stream(0)).ok()?;
    let doubt = 3.0 * (spread / draws as f64).sqrt() + 1e-6;
    Some(Rough { value: reweighting.proposal.log_constant() + log_mean, doubt })
}
