//! Large-sample approximations to the evidence (Grigsby, 2001, sections 5.2, 5.3 and 7.3).

use nalgebra::{DMatrix, DVector};

use super::fit::{MaximumLikelihood, maximum_likelihood};
use super::{Design, LogLinear};
use crate::error::{Error, Result};
use crate::evidence::{LAPLACE_TOLERANCE, laplace};
use crate::numerics::logspace::normalise;
use crate::numerics::newton::maximise;
use crate::numerics::special::LN_2PI;
use crate::output::{Estimate, Status};

/// A posterior with its maximum likelihood fit.
pub struct LargeSample<'a> {
    target: &'a LogLinear,
    fit: MaximumLikelihood,
    pub dimension: f64,
    pub sample_size: f64,
}

impl<'a> LargeSample<'a> {
    pub fn new(target: &'a LogLinear) -> Result<Self> {
        if !target.has_data() {
            return Err(Error::not_applicable("needs data"));
        }
        Ok(Self {
            target,
            fit: maximum_likelihood(&target.table, target.model())?,
            dimension: target.model().dimension(&target.table.shape) as f64,
            sample_size: target.table.total(),
        })
    }

    /// The maximised log likelihood.
    pub fn log_likelihood(&self) -> f64 {
        self.target.log_coefficient + self.fit.log_likelihood
    }

    /// Why no expansion about the maximum can be trusted, if none can.
    pub fn status(&self) -> Status {
        self.fit.on_boundary.clone().map_or(Status::Ok, Status::Unreliable)
    }

    /// log L(mle) - (d/2) log n (Schwarz, 1978), whose error is O(1).
    pub fn schwarz(&self) -> Estimate {
        let value = self.log_likelihood() - 0.5 * self.dimension * self.sample_size.ln();
        Estimate::approximate(value).with_status(self.status())
    }

    /// Laplace's approximation, checked, plus the log of the prior's constant.
    pub fn laplace(&self) -> Result<Estimate> {
        let found =
            laplace(&mut *self.target.distribution.density(self.target.design()?), LAPLACE_TOLERANCE)?;
        Ok(Estimate::exact(self.target.log_coefficient).with_status(self.status()).plus(&found))
    }

    /// Laplace's approximation at the posterior mode with n times the unit information in place of
    /// the Hessian (Kass and Wasserman, 1995), plus the log of the prior's constant.
    pub fn information_form(&self) -> Result<Estimate> {
        let design = self.target.design()?;
        let mut density = self.target.distribution.density(design);
        let start = density.start();
        let mode = maximise(&mut *density, &start)?;
        let mut probabilities = vec![0.0; design.shape.cells()];
        design.predict(&mode.position, &mut probabilities);
        normalise(&mut probabilities);
        let Some(factor) = self.information(design, &probabilities).cholesky() else {
            return Ok(Estimate::undefined("the information is singular"));
        };
        let value = mode.log_density + 0.5 * (self.dimension * LN_2PI - factor.ln_determinant());
        Ok(Estimate::approximate(self.target.log_coefficient + value).with_status(self.status()))
    }

    /// Raftery's (1996) approximations from the MLE and its information F, plus the log of the
    /// prior's constant. With prior f, the second is log L + log f + (d/2) log 2 pi - log|F|/2.
    ///
    /// The first takes one Newton step towards the mode. With g and -G the slope and curvature of
    /// log f and s = (F + G)^-1 g, it has F + G in the determinant and adds g's - s'Fs/2.
    pub fn raftery(&self, first: bool) -> Result<Estimate> {
        if let Some(why) = &self.fit.on_boundary {
            return Ok(Estimate::undefined(why));
        }
        let design = self.target.design()?;
        let (d, mut prior) = (design.dimension(), self.target.before_data().distribution.density(design));
        let mut logs: Vec<f64> = self.fit.probabilities.iter().map(|p| p.ln()).collect();
        let (mut beta, mut slope, mut curvature) = (vec![0.0; d], DVector::zeros(d), DMatrix::zeros(d, d));
        design.solve(&mut logs, &mut beta);
        let log_prior = prior.gradient(&beta, slope.as_mut_slice());
        if first {
            prior.hessian(&beta, curvature.as_mut_slice());
        }
        let information = self.information(design, &self.fit.probabilities);
        let Some(factor) = (&information - curvature).cholesky() else {
            return Ok(Estimate::undefined("the information is singular"));
        };
        let step = factor.solve(&slope);
        let gain = if first { slope.dot(&step) - 0.5 * step.dot(&(&information * &step)) } else { 0.0 };
        let volume = 0.5 * (self.dimension * LN_2PI - factor.ln_determinant());
        Ok(Estimate::approximate(self.log_likelihood() + log_prior + volume + gain))
    }

    fn information(&self, design: &Design, probabilities: &[f64]) -> DMatrix<f64> {
        design.unit_information(probabilities) * self.sample_size
    }
}

/// What Jeffreys' prior adds to the Schwarz approximation: (d/2) log(2 pi) - log c.
pub fn schwarz_correction(dimension: usize, log_constant: &Estimate) -> Estimate {
    Estimate::exact(0.5 * dimension as f64 * LN_2PI).minus(log_constant)
}
