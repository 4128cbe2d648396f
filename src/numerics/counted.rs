//! A density that counts its evaluations.

use super::density::Density;
use super::density_error::DensityError;
use crate::error::Result;

pub struct Counted<'a> {
    density: &'a mut dyn Density,
    /// Calls of the density or its gradient.
    pub evaluations: u64,
    /// The count beyond which the job fails.
    pub limit: u64,
}

impl<'a> Counted<'a> {
    pub fn new(density: &'a mut dyn Density) -> Self {
        Self { density, evaluations: 0, limit: u64::MAX }
    }

    #[inline]
    fn count(&mut self, more: u64) {
        self.evaluations += more;
        if self.evaluations > self.limit {
            DensityError::Fatal(format!("no answer was reached in {} evaluations", self.limit)).report();
            self.limit = u64::MAX;
        }
    }
}

impl Density for Counted<'_> {
    fn dimension(&self) -> usize {
        self.density.dimension()
    }

    fn log_density(&mut self, x: &[f64]) -> f64 {
        self.count(1);
        self.density.log_density(x)
    }

    fn log_densities(&mut self, points: &[f64], out: &mut [f64]) -> Result<()> {
        self.count(out.len() as u64);
        self.density.log_densities(points, out)
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        self.count(1);
        self.density.gradient(x, gradient)
    }

    fn hessian(&mut self, x: &[f64], hessian: &mut [f64]) {
        self.density.hessian(x, hessian);
    }

    fn start(&self) -> Vec<f64> {
        self.density.start()
    }

    fn variables(&self) -> Vec<String> {
        self.density.variables()
    }

    fn report(&mut self, x: &[f64], variables: &mut [f64]) {
        self.density.report(x, variables);
    }
}
