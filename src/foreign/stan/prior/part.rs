//! What an estimator must integrate to finish a prior's mass.

use crate::error::{Error, Result};
use crate::foreign::stan::density::StanDensity;
use crate::foreign::stan::instances::Instances;
use crate::models::Target;
use crate::numerics::Density;

/// A part of a prior, as a density of some of its coordinates.
pub struct PriorPart {
    pub instances: Instances,
    pub coordinates: Vec<usize>,
}

/// A prior whose mass is not established, with the reason.
pub struct UnknownMass(pub String);

impl Target for UnknownMass {
    fn density(&self) -> Result<Box<dyn Density + '_>> {
        Err(Error::not_applicable(format!("the mass is not established: {}", self.0)))
    }
}

impl Target for PriorPart {
    fn density(&self) -> Result<Box<dyn Density + '_>> {
        let whole = StanDensity::new(&self.instances, None)?;
        let x = whole.start();
        Ok(Box::new(Section { slopes: x.clone(), x, whole, coordinates: &self.coordinates }))
    }
}

/// A density with its other coordinates held at their start.
struct Section<'a> {
    whole: StanDensity<'a>,
    coordinates: &'a [usize],
    x: Vec<f64>,
    slopes: Vec<f64>,
}

impl Section<'_> {
    fn place(&mut self, x: &[f64]) {
        self.coordinates.iter().zip(x).for_each(|(&coordinate, &value)| self.x[coordinate] = value);
    }
}

impl Density for Section<'_> {
    fn dimension(&self) -> usize {
        self.coordinates.len()
    }

    fn log_density(&mut self, x: &[f64]) -> f64 {
        self.place(x);
        self.whole.log_density(&self.x)
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        self.place(x);
        let value = self.whole.gradient(&self.x, &mut self.slopes);
        self.coordinates
            .iter()
            .zip(gradient)
            .for_each(|(&coordinate, slope)| *slope = self.slopes[coordinate]);
        value
    }

    fn start(&self) -> Vec<f64> {
        let start = self.whole.start();
        self.coordinates.iter().map(|&coordinate| start[coordinate]).collect()
    }
}
