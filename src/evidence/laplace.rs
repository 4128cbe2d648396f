//! Laplace's approximation, with a check of its accuracy.

use super::average::Trace;
use super::doubt::doubt;
use super::modes;
use super::proposal::FittedProposal;
use super::weights::log_mean;
use crate::error::Result;
use crate::numerics::newton::maximise;
use crate::numerics::{DEFAULT_SEED, Density, StreamKey};
use crate::output::{Estimate, Status};

/// The error in the log constant beyond which the approximation is doubted by default.
pub const LAPLACE_TOLERANCE: f64 = 0.1;
const CHECK_DRAWS: usize = 2048;

/// Laplace's approximation to the log constant (Tierney and Kadane 1986).
///
/// It is `Unreliable` unless importance sampling around the mode confirms it to within
/// `tolerance`, and a search finds no second mode. The check's stream is fixed, so the result is
/// the same on every call.
pub fn laplace(density: &mut dyn Density, tolerance: f64) -> Result<Estimate> {
    let start = density.start();
    let mode = maximise(density, &start)?;
    let value = mode.laplace();
    if start.is_empty() {
        return Ok(Estimate::exact(value));
    }
    let mut stream = StreamKey::from_seed(DEFAULT_SEED).child("laplace").stream(0);
    let mut proposal = FittedProposal::at_mode(&mode, 4.0 + start.len() as f64)?;
    let mut weights = Trace::new(1, true);
    proposal.draw_ratios(density, CHECK_DRAWS, &mut stream, &mut weights.chains[0])?;
    let check = log_mean(&weights);
    let gap = value - check.value;
    let status = if check.status == Status::Ok {
        let doubtful = gap.abs() + check.std_error.unwrap_or(0.0) > tolerance;
        doubt(doubtful, || format!("importance sampling puts its error near {gap:.2}"))
    } else {
        Status::Unreliable("the density is far from normal".into())
    };
    let elsewhere = modes::beyond(density, &proposal, &mode.position, value, &mut stream);
    Ok(Estimate::approximate(value).with_status(elsewhere).with_status(status))
}
