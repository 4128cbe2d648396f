//! A search for mass that an estimator never saw. It can find a second mode, not rule one out.

use nalgebra::DVector;

use super::doubt::doubt;
use super::proposal::FittedProposal;
use super::source::DrawSource;
use crate::numerics::newton::{Mode, maximise};
use crate::numerics::{Density, Stream};
use crate::output::Status;

/// How far out searches begin, in multiples of the proposal's scale. Each goes both ways.
const REACHES: [f64; 8] = [2.0, 4.0, 6.0, 10.0, 16.0, 30.0, 60.0, 150.0];
const CLIMBING_STEPS: usize = 8;
/// A mode matters if it holds more than this share of the estimate.
const LEAST_SHARE: f64 = 0.005;

/// Doubts chains that seldom or never came near some mode. Exact draws miss none.
pub(super) fn unvisited(source: &mut DrawSource<'_>, proposal: &FittedProposal, log_constant: f64) -> Status {
    if source.is_independent() {
        return Status::Ok;
    }
    let seen: Vec<f64> = source.sketches.iter().flat_map(|sketch| &sketch.rows).copied().collect();
    beyond(source.density, proposal, &seen, log_constant, &mut source.stream)
}

/// Doubts `log_constant` if a mode has a fair share of the mass but far less of the points `seen`.
pub(super) fn beyond(
    density: &mut dyn Density,
    proposal: &FittedProposal,
    seen: &[f64],
    log_constant: f64,
    stream: &mut Stream,
) -> Status {
    let d = density.dimension();
    let home = climb(density, proposal, DVector::from_column_slice(&seen[..d]));
    let found = REACHES.iter().any(|reach| {
        let offset = proposal.factor() * DVector::from_fn(d, |_, _| reach * stream.normal());
        [&home + &offset, &home - &offset].into_iter().any(|start| {
            let summit = climb(density, proposal, start);
            // Newton's method is dear, so it runs only where the density is shown to have a valley.
            valley_between(density, &home, &summit)
                && maximise(density, summit.as_slice()).is_ok_and(|mode| {
                    let share = (mode.laplace() - log_constant).exp();
                    share > LEAST_SHARE && share_near(&mode, seen) < 0.2 * share.min(1.0)
                })
        })
    });
    doubt(found, || "the density has another mode".into())
}

/// A few steps of steepest ascent in the proposal's metric.
fn climb(density: &mut dyn Density, proposal: &FittedProposal, mut position: DVector<f64>) -> DVector<f64> {
    let mut gradient = DVector::zeros(position.len());
    let mut length = 1.0;
    for _ in 0..CLIMBING_STEPS {
        let level = density.gradient(position.as_slice(), gradient.as_mut_slice());
        let direction = proposal.factor() * proposal.factor().tr_mul(&gradient);
        if !(level.is_finite() && direction.iter().all(|x| x.is_finite())) {
            break;
        }
        let promised = 0.3 * direction.dot(&gradient);
        let gains = |step: &f64| {
            density.log_density((&position + &direction * *step).as_slice()) > level + promised * step
        };
        let Some(step) = (0..12).map(|cuts| length * 0.25f64.powi(cuts)).find(gains) else { break };
        position += direction * step;
        length = 4.0 * step;
    }
    position
}

fn valley_between(density: &mut dyn Density, from: &DVector<f64>, to: &DVector<f64>) -> bool {
    let mut level = |share: f64| density.log_density(from.lerp(to, share).as_slice());
    let lower_end = level(0.0).min(level(1.0));
    [0.25, 0.5, 0.75].into_iter().any(|share| level(share) < lower_end - 0.1)
}

/// The share of `points` that lie in the bulk of the mode's normal approximation.
fn share_near(mode: &Mode, points: &[f64]) -> f64 {
    let d = mode.position.len();
    let edge = d as f64 + 3.0 * (2.0 * d as f64).sqrt();
    let near = points.chunks_exact(d).filter(|point| {
        let offset = DVector::from_fn(d, |i, _| point[i] - mode.position[i]);
        mode.information_factor.tr_mul(&offset).norm_squared() < edge
    });
    (near.count() * d) as f64 / points.len() as f64
}
