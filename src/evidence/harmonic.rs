//! The harmonic mean of the likelihood, kept as a warning.

use super::average::Trace;
use super::source::DrawSource;
use super::weights::log_mean;
use crate::error::Result;
use crate::numerics::Density;
use crate::output::{Estimate, Status};

/// The log evidence as minus the log mean of 1 / likelihood (Newton and Raftery 1994).
///
/// The mean is ruled by regions that the posterior almost never visits, so the estimate is
/// usually too high, by far more than its standard error. It is always `Unreliable`.
pub fn harmonic_mean(
    source: &mut DrawSource<'_>,
    mut log_likelihood: impl FnMut(&mut dyn Density, &[f64]) -> Result<f64>,
    draws: usize,
) -> Result<Estimate> {
    let mut reciprocals = Trace::new(source.chains(), source.is_independent());
    source.visit(draws, |chain, points, density| {
        for point in points.chunks_exact(density.dimension()) {
            reciprocals.chains[chain].push(-log_likelihood(density, point)?);
        }
        Ok(())
    })?;
    let warning =
        Estimate::exact(0.0).with_status(Status::Unreliable("its variance is usually infinite".into()));
    Ok(warning.minus(&log_mean(&reciprocals)))
}
