//! The mean of a multivariate normal distribution whose covariance is known.

use nalgebra::{DMatrix, DVector};

use crate::error::{Error, Result};
use crate::models::Capabilities;
use crate::models::capabilities::Predictive;
use crate::models::distributions::{Distribution, Marginal};
use crate::models::tractable::{Draw, Tractable};
use crate::numerics::Density;
use crate::numerics::special::LN_2PI;

/// A normal density, held by its precision.
#[derive(Debug, Clone)]
pub struct Gaussian {
    mean: DVector<f64>,
    precision: DMatrix<f64>,
    /// The lower Cholesky factor of the covariance.
    factor: DMatrix<f64>,
    log_normaliser: f64,
}

impl Gaussian {
    /// `None` unless the covariance is positive definite.
    pub fn new(mean: DVector<f64>, covariance: DMatrix<f64>) -> Option<Self> {
        let cholesky = covariance.cholesky()?;
        let log_normaliser = -0.5 * (mean.len() as f64 * LN_2PI + cholesky.ln_determinant());
        Some(Self { mean, precision: cholesky.inverse(), factor: cholesky.unpack(), log_normaliser })
    }

    fn slope(&self, i: usize, x: &[f64]) -> f64 {
        self.precision
            .column(i)
            .iter()
            .zip(&self.mean)
            .zip(x)
            .map(|((entry, mean), x)| entry * (mean - x))
            .sum()
    }

    fn ln_pdf(&self, x: &[f64]) -> f64 {
        self.log_normaliser
            + 0.5 * (0..x.len()).map(|i| (x[i] - self.mean[i]) * self.slope(i, x)).sum::<f64>()
    }
}

/// A normal prior and normal observations, whose precisions add to give the posterior's.
#[derive(Debug, Clone)]
pub struct NormalVector {
    prior: Gaussian,
    /// The distribution of one observation, centred on the sample mean.
    noise: Gaussian,
    count: f64,
    /// The log likelihood at the sample mean.
    best_fit: f64,
    posterior: Gaussian,
}

impl NormalVector {
    /// `observations` holds one after another. `None` unless `covariance` is positive definite.
    pub fn new(prior: Gaussian, covariance: DMatrix<f64>, observations: &[f64]) -> Option<Self> {
        let rows = observations.chunks_exact(prior.mean.len());
        let count = rows.len() as f64;
        let sample_mean =
            DMatrix::from_column_slice(prior.mean.len(), rows.len(), observations).column_mean();
        let noise = Gaussian::new(sample_mean, covariance)?;
        let covariance = (&prior.precision + count * &noise.precision).cholesky()?.inverse();
        let mean = &covariance * (&prior.precision * &prior.mean + count * &noise.precision * &noise.mean);
        let best_fit = rows.map(|row| noise.ln_pdf(row)).sum();
        Some(Self { prior, noise, count, best_fit, posterior: Gaussian::new(mean, covariance)? })
    }

    /// The log prior and posterior predictive densities of one more observation.
    pub fn log_predictives(&self, future: &[f64]) -> Option<(f64, f64)> {
        let covariance = |gaussian: &Gaussian| &gaussian.factor * gaussian.factor.transpose();
        let under = |belief: &Gaussian| {
            Some(
                Gaussian::new(belief.mean.clone(), covariance(belief) + covariance(&self.noise))?
                    .ln_pdf(future),
            )
        };
        under(&self.prior).zip(under(&self.posterior))
    }

    fn fit(&self, x: &[f64]) -> f64 {
        self.best_fit + self.count * (self.noise.ln_pdf(x) - self.noise.log_normaliser)
    }
}

impl Density for NormalVector {
    fn dimension(&self) -> usize {
        self.prior.mean.len()
    }

    fn log_density(&mut self, x: &[f64]) -> f64 {
        self.prior.ln_pdf(x) + self.fit(x)
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        for (i, slope) in gradient.iter_mut().enumerate() {
            *slope = self.prior.slope(i, x) + self.count * self.noise.slope(i, x);
        }
        self.log_density(x)
    }

    fn start(&self) -> Vec<f64> {
        self.noise.mean.as_slice().to_vec()
    }

    fn variables(&self) -> Vec<String> {
        (1..=self.dimension()).map(|i| format!("mu[{i}]")).collect()
    }
}

impl Predictive for NormalVector {
    fn predict(&self, at: &[f64], _size: Option<f64>) -> Result<Vec<(String, (f64, f64))>> {
        let logs = (at.len() == self.dimension()).then(|| self.log_predictives(at)).flatten();
        let logs = logs.ok_or_else(|| Error::setting("at", format!("needs {} numbers", self.dimension())))?;
        Ok(vec![(at.iter().map(f64::to_string).collect::<Vec<_>>().join(" "), logs)])
    }
}

impl Tractable for NormalVector {
    fn capabilities(&self) -> Capabilities<'_> {
        Capabilities { predictive: Some(self), ..Capabilities::default() }
    }

    fn log_constant(&self) -> Option<f64> {
        let centre = self.posterior.mean.as_slice();
        Some(self.prior.ln_pdf(centre) + self.fit(centre) - self.posterior.log_normaliser)
    }

    fn marginal(&self, variable: usize) -> Option<Box<dyn Marginal + '_>> {
        let (mean, sd) = (self.posterior.mean[variable], self.posterior.factor.row(variable).norm());
        Some(Box::new(Distribution::Normal { mean, sd }))
    }

    fn exact_draws(&self) -> Option<Draw<'_>> {
        Some(Box::new(|x, stream| {
            x.copy_from_slice(self.posterior.mean.as_slice());
            for column in self.posterior.factor.column_iter() {
                let z = stream.normal();
                x.iter_mut().zip(&column).for_each(|(x, entry)| *x += entry * z);
            }
        }))
    }

    fn log_likelihood(&self, x: &[f64]) -> Option<f64> {
        Some(self.fit(x))
    }
}
