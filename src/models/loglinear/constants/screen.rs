//! A constant in microseconds, with a guess at its error, for deciding where to spend simulation.
//! It is a heuristic, and no bound: `tests/loglinear/screen.rs` counts how often it misleads.

use super::super::shape::members;
use super::super::{Design, Distribution, Tilt};
use super::{Rough, exact_piece, reweighting};
use crate::error::Result;
use crate::numerics::newton::maximise;
use crate::numerics::special::stirling_error;

/// A closed form, or else Laplace's approximation plus the error that it would make on each margin.
///
/// Laplace's error in a hyper Dirichlet constant is that of Stirling's formula, summed over the
/// cliques' margins less the separators'. Inclusion and exclusion over the generators extends
/// that sum to any model, and removes most of the error even where alpha is small. The doubts
/// are multiples of that sum's size, fitted by comparison with accurate constants.
pub fn screen(piece: &Distribution) -> Result<Rough> {
    if let Ok(value) = exact_piece(piece, 0.0) {
        return Ok(Rough { value, doubt: 0.0 });
    }
    if let Some(rough) = reweighting::rough_jeffreys(piece) {
        return Ok(rough);
    }
    let design = piece.design()?;
    let exponents = piece.conjugate_exponents(design.dimension());
    if let Tilt::LogNormal(_) = piece.tilt {
        // The prior's normal tails hold an empty cell as half a count would.
        let (stirling, spread) = stirling_correction(piece, &exponents, 0.5);
        return Ok(Rough { value: laplace(&design, piece)?.0 + stirling, doubt: 0.5 * spread });
    }
    let (stirling, spread) = stirling_correction(piece, &exponents, 0.0);
    let conjugate = Distribution { exponents, tilt: Tilt::None, ..piece.clone() };
    let (value, mode) = laplace(&design, &conjugate)?;
    if piece.tilt == Tilt::None {
        return Ok(Rough { value: value + stirling, doubt: 0.35 * spread });
    }
    let log_ratio = piece.density(&design).log_density(&mode) - conjugate.density(&design).log_density(&mode);
    // Jeffreys' prior is flatter than its conjugate stand-in, which costs one to five times the spread.
    Ok(Rough { value: value + stirling + log_ratio + 3.0 * spread, doubt: 3.5 * spread })
}

/// Laplace's approximation and the mode.
fn laplace(design: &Design, distribution: &Distribution) -> Result<(f64, Vec<f64>)> {
    let mut density = distribution.density(design);
    let start = density.start();
    let mode = maximise(&mut *density, &start)?;
    Ok((mode.laplace(), mode.position))
}

/// The signed sum of Stirling's errors over the margins, and the sum of its positive terms.
fn stirling_correction(piece: &Distribution, exponents: &[f64], least: f64) -> (f64, f64) {
    let margins = piece.model.counting_numbers();
    let whole = (0, -margins.iter().map(|(_, number)| number).sum::<i32>());
    margins.into_iter().chain([whole]).fold((0.0, 0.0), |(total, spread), (set, number)| {
        let errors =
            piece.shape.margin(exponents, members(set)).into_iter().map(|sum| stirling_error(sum.max(least)));
        let term = f64::from(number) * errors.sum::<f64>();
        (total + term, spread + term.max(0.0))
    })
}
