//! Newton's method for the mode of a density.

use nalgebra::{DMatrix, DVector};

use super::Density;
use super::special::LN_2PI;
use crate::error::{Error, Result};

const MAX_ITERATIONS: usize = 500;
/// Stop when a full step would raise the log density by less than about this.
const DECREMENT_TOLERANCE: f64 = 1e-15;
/// Rounding or differencing can block the last steps; this near, the mode is found all the same.
const STALLED_TOLERANCE: f64 = 1e-7;

/// A maximum of a log density, with the curvature there.
#[derive(Debug, Clone)]
pub struct Mode {
    pub position: Vec<f64>,
    pub log_density: f64,
    /// The lower Cholesky factor of minus the Hessian.
    pub information_factor: DMatrix<f64>,
}

impl Mode {
    /// Laplace's approximation to the log constant: log p(mode) + (d/2) log(2 pi) - (1/2) log det(information).
    pub fn laplace(&self) -> f64 {
        self.log_density + 0.5 * (self.position.len() as f64 * LN_2PI - self.log_det_information())
    }

    /// The log determinant of minus the Hessian.
    pub fn log_det_information(&self) -> f64 {
        2.0 * self.information_factor.diagonal().iter().map(|entry| entry.ln()).sum::<f64>()
    }
}

/// Climbs from `start` by Newton steps, halved until they gain, and ridged where not concave.
///
/// Where the supremum lies at infinity, this ends far out with a nearly singular information.
pub fn maximise(density: &mut dyn Density, start: &[f64]) -> Result<Mode> {
    let d = start.len();
    let mut position = DVector::from_column_slice(start);
    let (mut gradient, mut hessian) = (DVector::zeros(d), DMatrix::zeros(d, d));
    for _ in 0..MAX_ITERATIONS {
        super::checkpoint()?;
        let log_density = density.gradient(position.as_slice(), gradient.as_mut_slice());
        density.hessian(position.as_slice(), hessian.as_mut_slice());
        if !(log_density.is_finite() && gradient.iter().chain(&hessian).all(|x| x.is_finite())) {
            return Err(Error::failed(
                "the search for the mode met a density or derivative that is not finite",
            ));
        }
        let (factor, concave) = ridged_factor(&hessian)?;
        let step = factor.solve(&gradient);
        let decrement = step.dot(&gradient);
        let is_near = concave && decrement < STALLED_TOLERANCE * (1.0 + log_density.abs()).sqrt();
        // This near, a step that fails has met rounding, which halving will not cure.
        let halvings = if is_near { 4 } else { 60 };
        let next = (decrement > DECREMENT_TOLERANCE)
            .then(|| climb(density, &position, &step, log_density, halvings))
            .flatten();
        match next {
            Some(next) => position = next,
            None if is_near => {
                let position = position.as_slice().to_vec();
                return Ok(Mode { position, log_density, information_factor: factor.unpack() });
            }
            None => {
                return Err(Error::failed(
                    "the search for the mode stopped at a point that is not a smooth maximum",
                ));
            }
        }
    }
    Err(Error::failed(format!("no mode was found in {MAX_ITERATIONS} Newton steps")))
}

/// Factorises minus the Hessian, with the least ridge that allows it; true if none was needed.
fn ridged_factor(hessian: &DMatrix<f64>) -> Result<(nalgebra::Cholesky<f64, nalgebra::Dyn>, bool)> {
    let smallest = 1e-8 * hessian.iter().fold(1e-8, |most: f64, entry| most.max(entry.abs()));
    let ridges = std::iter::once(0.0).chain((0..16).map(|power| smallest * 10f64.powi(power)));
    for ridge in ridges {
        let mut information = -hessian;
        (0..hessian.nrows()).for_each(|i| information[(i, i)] += ridge);
        if let Some(factor) = information.cholesky() {
            return Ok((factor, ridge == 0.0));
        }
    }
    Err(Error::failed("the Hessian cannot be factorised"))
}

fn climb(
    density: &mut dyn Density,
    from: &DVector<f64>,
    step: &DVector<f64>,
    level: f64,
    most_halvings: i32,
) -> Option<DVector<f64>> {
    (0..most_halvings)
        .map(|halvings| from + step * 0.5f64.powi(halvings))
        .find(|trial| density.log_density(trial.as_slice()) > level)
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Plane(fn(f64, f64) -> f64);

    impl Density for Plane {
        fn dimension(&self) -> usize {
            2
        }
        fn log_density(&mut self, x: &[f64]) -> f64 {
            self.0(x[0], x[1])
        }
    }

    #[test]
    fn finds_the_mode_of_a_curved_valley_from_where_it_is_not_concave() {
        let mut valley = Plane(|x, y| -(1.0 - x).powi(2) - 100.0 * (y - x * x).powi(2));
        let mode = maximise(&mut valley, &[-1.2, 3.0]).unwrap();
        assert!(mode.position.iter().all(|x| (x - 1.0).abs() < 1e-5), "{mode:?}");
        assert!((mode.log_det_information() - 400f64.ln()).abs() < 1e-3);
    }

    #[test]
    fn a_saddle_is_no_mode() {
        assert!(maximise(&mut Plane(|x, y| x * x - y * y), &[0.0, 0.0]).is_err());
    }
}
