//! One of the two models as a density on all of R^d, for the generic samplers and estimators.

use super::{Point, SkewNormal};
use crate::numerics::Density;
use crate::numerics::logspace::log_add_exp;

/// The coordinates are the logit of mu within its range, log precision and, if skewed, log xi.
pub struct Unconstrained<'a> {
    pub model: &'a SkewNormal,
    pub skewed: bool,
}

impl Unconstrained<'_> {
    pub(super) fn point(&self, x: &[f64]) -> Point {
        let (low, high) = self.model.prior.range;
        Point {
            mode: low + (high - low) / (1.0 + (-x[0]).exp()),
            log_precision: x[1],
            log_skew: x.get(2).copied(),
        }
    }
}

impl Density for Unconstrained<'_> {
    fn dimension(&self) -> usize {
        2 + usize::from(self.skewed)
    }

    fn log_density(&mut self, x: &[f64]) -> f64 {
        let (low, high) = self.model.prior.range;
        let jacobian = (high - low).ln() + x[0] - 2.0 * log_add_exp(0.0, x[0]);
        self.model.log_joint(&self.point(x)) + jacobian
    }

    fn start(&self) -> Vec<f64> {
        let ((low, high), point) = (self.model.prior.range, self.model.central_point());
        [((point.mode - low) / (high - point.mode)).ln(), point.log_precision, 0.0][..self.dimension()]
            .to_vec()
    }

    fn variables(&self) -> Vec<String> {
        ["mu", "sigma", "log_xi"][..self.dimension()].iter().map(|&name| name.to_owned()).collect()
    }

    fn report(&mut self, x: &[f64], variables: &mut [f64]) {
        variables.copy_from_slice(x);
        variables[..2].copy_from_slice(&[self.point(x).mode, (-0.5 * x[1]).exp()]);
    }
}
