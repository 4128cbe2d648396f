//! Normal linear regression, with a conjugate or an independent prior on the coefficients.
//!
//! The coordinates are the coefficients and then the variance's own. A QR factorisation stands in
//! for the data, so nothing after construction costs more with more rows.

mod conditionals;
mod posterior;

use std::sync::Arc;

use nalgebra::{DMatrix, DVector};

use crate::error::{Error, Result};
use crate::models::distributions::{Distribution, Marginal};
use crate::models::regression::design::{CoefficientPrior, DesignMatrix};
use crate::numerics::Density;
use crate::numerics::special::LN_2PI;
use crate::output::Series;

/// The prior of a linear regression.
#[derive(Debug, Clone)]
pub struct LinearPrior {
    pub coefficients: CoefficientPrior,
    /// Whether the coefficients' prior variances are multiples of the error variance.
    pub conjugate: bool,
    pub variance: Distribution,
}

/// An axis along which both the prior and the likelihood are independent of the others. With g the
/// distance along it in prior standard deviations, it adds (reach g - target)^2 to the squared error.
#[derive(Debug)]
struct Axis {
    reach: f64,
    target: f64,
    /// The change in the coefficients for a unit of g.
    direction: Vec<f64>,
}

#[derive(Debug)]
struct Fit {
    names: Vec<String>,
    prior: LinearPrior,
    count: f64,
    /// The rows of R from the QR factorisation of the design beside the response.
    triangle: Vec<f64>,
    /// The squared error that no coefficients can remove.
    least_squares: f64,
    axes: Vec<Axis>,
    /// The constants of the coefficients' prior and of the variance's.
    log_normaliser: f64,
    data: Option<Series>,
}

/// The posterior of a linear regression.
#[derive(Debug, Clone)]
pub struct Linear(Arc<Fit>);

impl Linear {
    /// `data` is a series for the method `exact` to report.
    pub fn new(
        design: DesignMatrix,
        response: &[f64],
        prior: LinearPrior,
        data: Option<Series>,
    ) -> Result<Self> {
        let (rows, size) = design.matrix.shape();
        let mut joined = design.matrix.resize(rows.max(size + 1), size + 1, 0.0);
        joined.column_mut(size).as_mut_slice()[..rows].copy_from_slice(response);
        let triangle = joined.qr().unpack_r();
        let too_large = || Error::input("the data are too large in magnitude to factorise");
        if !triangle.norm_squared().is_finite() {
            return Err(too_large());
        }
        let factor = triangle.view((0, 0), (size, size));
        let sds = DVector::from_iterator(size, prior.coefficients.variances.iter().map(|v| v.sqrt()));
        let gap = triangle.view((0, size), (size, 1))
            - factor * DVector::from_column_slice(&prior.coefficients.means);
        let svd = (factor * DMatrix::from_diagonal(&sds)).try_svd(true, true, f64::EPSILON, 100_000);
        let svd = svd.ok_or_else(too_large)?;
        let (left, right) = svd.u.zip(svd.v_t).ok_or_else(too_large)?;
        let axis = |j: usize| Axis {
            reach: svd.singular_values[j],
            target: left.column(j).dot(&gap),
            direction: right.row(j).iter().zip(&sds).map(|(entry, sd)| entry * sd).collect(),
        };
        Ok(Self(Arc::new(Fit {
            names: design.names,
            count: rows as f64,
            least_squares: triangle[(size, size)].powi(2),
            axes: (0..size).map(axis).collect(),
            triangle: triangle.rows(0, size).transpose().as_slice().to_vec(),
            log_normaliser: prior.coefficients.log_normaliser() + prior.variance.log_normaliser(),
            prior,
            data,
        })))
    }
}

impl Fit {
    fn size(&self) -> usize {
        self.axes.len()
    }

    #[inline]
    fn variance(&self, x: &[f64]) -> f64 {
        self.prior.variance.support().value(x[self.size()])
    }

    /// Each row of the triangle, with its residual.
    #[inline]
    fn residuals(&self, x: &[f64]) -> impl Iterator<Item = (&[f64], f64)> {
        let size = self.size();
        self.triangle.chunks_exact(size + 1).map(move |row| {
            (&row[..size], row[size] - row[..size].iter().zip(x).map(|(entry, x)| entry * x).sum::<f64>())
        })
    }

    #[inline]
    fn squared_error(&self, x: &[f64]) -> f64 {
        self.least_squares + self.residuals(x).map(|(_, residual)| residual * residual).sum::<f64>()
    }

    /// The number of terms whose variance is the error variance, and their sum of squares.
    #[inline]
    fn evidence_on_variance(&self, x: &[f64]) -> (f64, f64) {
        if self.prior.conjugate {
            (self.count + self.size() as f64, self.squared_error(x) + self.prior.coefficients.squares(x))
        } else {
            (self.count, self.squared_error(x))
        }
    }

    /// The mean and variance of the distance along `axis`, given the error variance.
    #[inline]
    fn along(&self, axis: &Axis, variance: f64) -> (f64, f64) {
        let share = 1.0 / (axis.reach * axis.reach + if self.prior.conjugate { 1.0 } else { variance });
        (axis.reach * axis.target * share, variance * share)
    }

    /// The mean and variance of one coefficient, given the error variance.
    fn coefficient_given(&self, coefficient: usize, variance: f64) -> (f64, f64) {
        self.axes.iter().fold((self.prior.coefficients.means[coefficient], 0.0), |total, axis| {
            let ((mean, spread), entry) = (self.along(axis, variance), axis.direction[coefficient]);
            (total.0 + entry * mean, total.1 + entry * entry * spread)
        })
    }

    /// The log density, and its derivative in the error variance apart from that variance's prior.
    fn log_joint(&self, x: &[f64]) -> (f64, f64) {
        let (variance, (count, squares)) = (self.variance(x), self.evidence_on_variance(x));
        if variance == 0.0 || squares.is_infinite() {
            return (f64::NEG_INFINITY, 0.0);
        }
        let apart = if self.prior.conjugate { 0.0 } else { self.prior.coefficients.squares(x) };
        let normal_terms = self.count * LN_2PI + count * variance.ln() + squares / variance + apart;
        let log_density =
            self.log_normaliser + self.prior.variance.kernel(x[self.size()]).0 - 0.5 * normal_terms;
        (log_density, 0.5 * (squares / variance - count) / variance)
    }
}

impl Density for Linear {
    fn dimension(&self) -> usize {
        self.0.size() + 1
    }

    fn log_density(&mut self, x: &[f64]) -> f64 {
        self.0.log_joint(x).0
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let (fit, last) = (&*self.0, self.0.size());
        let precision = 1.0 / fit.variance(x);
        fit.prior.coefficients.pull(x, if fit.prior.conjugate { precision } else { 1.0 }, gradient);
        for (row, residual) in fit.residuals(x) {
            gradient.iter_mut().zip(row).for_each(|(slope, entry)| *slope += precision * residual * entry);
        }
        let ((log_density, slope), prior) = (fit.log_joint(x), fit.prior.variance);
        gradient[last] = prior.kernel(x[last]).1 + slope * prior.support().log_jacobian(x[last]).exp();
        log_density
    }

    fn start(&self) -> Vec<f64> {
        let fit = &*self.0;
        let best =
            fit.hints().into_iter().map(|u| (u, fit.log_marginal(u))).filter(|hint| hint.1.is_finite());
        let u = best.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0.0, |hint| hint.0);
        let variance = fit.prior.variance.support().value(u);
        (0..fit.size()).map(|i| fit.coefficient_given(i, variance).0).chain([u]).collect()
    }

    fn variables(&self) -> Vec<String> {
        self.0.names.iter().cloned().chain(["sigma2".to_owned()]).collect()
    }

    fn report(&mut self, x: &[f64], variables: &mut [f64]) {
        let (size, variance) = (self.0.size(), self.0.variance(x));
        for (i, (value, x)) in variables.iter_mut().zip(x).enumerate() {
            *value = if i == size { variance } else { *x };
        }
    }
}
