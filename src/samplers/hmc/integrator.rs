//! A point of phase space, and the leapfrog step that moves it.

use super::mass_matrix::MassMatrix;
use crate::error::{Error, Result};
use crate::numerics::vector::{add_scaled, long_dot, vectorised};
use crate::numerics::{Density, Stream};

/// A leapfrog step: a kick to the momentum, a drift of the position, and the same kick again.
#[derive(Debug, Clone, Copy)]
pub(super) struct Leapfrog {
    kick: f64,
    drift: f64,
}

impl Leapfrog {
    /// The plain leapfrog kicks by h/2 and drifts by h. With tan(h/2) and sin(h), the three shears
    /// make a rotation by h, which is the exact flow of a standard normal with any mean. So the energy
    /// errs only by as much as the target departs from the normal that the mass matrix describes.
    /// Any kick and drift are reversible and keep volume.
    pub fn new(step_size: f64, exact_for_normal: bool) -> Self {
        if exact_for_normal {
            let (sine, cosine) = libm::sincos(step_size);
            Self { kick: sine / (1.0 + cosine), drift: sine }
        } else {
            Self { kick: 0.5 * step_size, drift: step_size }
        }
    }
}

/// A position and a momentum. The momentum and the gradient are also kept times the inverse mass
/// matrix, so that a step needs only one such product.
#[derive(Debug, Clone)]
pub(super) struct Point {
    pub position: Vec<f64>,
    pub gradient: Vec<f64>,
    pub log_density: f64,
    momentum: Vec<f64>,
    velocity: Vec<f64>,
    acceleration: Vec<f64>,
    kinetic_energy: f64,
}

impl Point {
    /// A point at `position`, yet to be evaluated.
    pub fn new(position: Vec<f64>) -> Self {
        let [gradient, momentum, velocity, acceleration] = std::array::from_fn(|_| vec![0.0; position.len()]);
        Self {
            position,
            gradient,
            log_density: f64::NAN,
            momentum,
            velocity,
            acceleration,
            kinetic_energy: 0.0,
        }
    }

    pub fn copy(&mut self, other: &Self) {
        self.position.copy_from_slice(&other.position);
        self.gradient.copy_from_slice(&other.gradient);
        self.momentum.copy_from_slice(&other.momentum);
        self.velocity.copy_from_slice(&other.velocity);
        self.acceleration.copy_from_slice(&other.acceleration);
        (self.log_density, self.kinetic_energy) = (other.log_density, other.kinetic_energy);
    }

    /// Computes the density and gradient at the position, which must be finite.
    pub fn evaluate(&mut self, density: &mut dyn Density, mass_matrix: &MassMatrix) -> Result<()> {
        self.log_density = density.gradient(&self.position, &mut self.gradient);
        self.use_mass_matrix(mass_matrix);
        if self.log_density.is_finite() && self.gradient.iter().all(|slope| slope.is_finite()) {
            Ok(())
        } else {
            Err(Error::failed("the density or its gradient is not finite where the chain stands"))
        }
    }

    /// Must follow any change of the mass matrix.
    pub fn use_mass_matrix(&mut self, mass_matrix: &MassMatrix) {
        mass_matrix.solve(&self.gradient, &mut self.acceleration);
    }

    pub fn draw_momentum(&mut self, mass_matrix: &MassMatrix, stream: &mut Stream) {
        vectorised(
            #[inline(always)]
            || {
                mass_matrix.draw(&mut self.momentum, &mut self.velocity, stream);
                self.kinetic_energy = 0.5 * long_dot(&self.momentum, &self.velocity);
            },
        );
    }

    pub fn reverse(&mut self) {
        self.momentum.iter_mut().chain(&mut self.velocity).for_each(|value| *value = -*value);
    }

    pub fn energy(&self) -> f64 {
        self.kinetic_energy - self.log_density
    }

    pub fn advance(&mut self, step: Leapfrog, density: &mut dyn Density, mass_matrix: &MassMatrix) {
        vectorised(
            #[inline(always)]
            || {
                self.kick(step.kick);
                add_scaled(&mut self.position, step.drift, &self.velocity);
                self.log_density = density.gradient(&self.position, &mut self.gradient);
                mass_matrix.solve(&self.gradient, &mut self.acceleration);
                self.kick(step.kick);
                self.kinetic_energy = 0.5 * long_dot(&self.momentum, &self.velocity);
            },
        );
    }

    #[inline(always)]
    fn kick(&mut self, size: f64) {
        add_scaled(&mut self.momentum, size, &self.gradient);
        add_scaled(&mut self.velocity, size, &self.acceleration);
    }
}
