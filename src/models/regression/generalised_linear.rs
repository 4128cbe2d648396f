//! Logistic and Poisson regression, with independent normal priors on the coefficients.

use std::sync::{Arc, OnceLock};

use nalgebra::{DMatrix, DVector, DVectorView};

use super::design::{CoefficientPrior, DesignMatrix};
use super::likelihood::{Likelihood, Link, Scratch};
use crate::models::conjugate::likelihood::Observation;
use crate::models::tractable::Tractable;
use crate::numerics::Density;
use crate::numerics::logspace::normalise;
use crate::numerics::newton::{Mode, maximise};

/// Quadrature gives the truth for this many coefficients at most,
const MOST_INTEGRATED: usize = 2;
/// and this many rows.
const MOST_ROWS_INTEGRATED: usize = 5000;

/// The log constant, and each coefficient's mean and standard deviation.
type Integrals = (f64, Vec<(f64, f64)>);

#[derive(Debug)]
struct Data {
    design: DesignMatrix,
    likelihood: Likelihood,
    prior: CoefficientPrior,
    log_factor: f64,
    log_normaliser: f64,
    mode: OnceLock<Option<Mode>>,
    integrals: OnceLock<Option<Integrals>>,
}

/// The posterior of a regression with a canonical link.
#[derive(Debug, Clone)]
pub struct GeneralisedLinear {
    data: Arc<Data>,
    scratch: Scratch,
}

impl GeneralisedLinear {
    /// The rows must be all binomial or all Poisson.
    pub fn new(design: DesignMatrix, rows: Vec<(f64, Observation)>, prior: CoefficientPrior) -> Self {
        let factor = |&(y, observation): &(f64, Observation)| observation.log_coefficient(y);
        let (log_factor, log_normaliser) = (rows.iter().map(factor).sum(), prior.log_normaliser());
        let is_binomial = matches!(rows.first(), Some((_, Observation::Binomial(_))));
        let with_size = |(response, observation)| match observation {
            Observation::Binomial(size) | Observation::Poisson(size) => (response, size),
            _ => (response, f64::NAN),
        };
        let (responses, sizes) = rows.into_iter().map(with_size).unzip();
        let data = Data {
            design,
            likelihood: Likelihood {
                link: if is_binomial { Link::Logit } else { Link::Log },
                responses,
                sizes,
            },
            prior,
            log_factor,
            log_normaliser,
            mode: OnceLock::new(),
            integrals: OnceLock::new(),
        };
        Self { data: Arc::new(data), scratch: Scratch::default() }
    }

    /// Adds the log likelihood's gradient to `gradient`, unless that is empty.
    fn fit(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let Data { design, likelihood, log_factor, .. } = &*self.data;
        log_factor + likelihood.evaluate(design.matrix.as_slice(), x, gradient, &mut self.scratch)
    }

    fn log_prior(&self, x: &[f64]) -> f64 {
        self.data.log_normaliser - 0.5 * self.data.prior.squares(x)
    }

    fn mode(&self) -> Option<&Mode> {
        self.data.mode.get_or_init(|| maximise(&mut self.clone(), &vec![0.0; self.dimension()]).ok()).as_ref()
    }

    /// The trapezoid rule on axes that the Laplace fit makes round and sinh stretches. The density
    /// is smooth and log-concave, so it converges fast; the answer stands only if two steps agree.
    fn integrate(&mut self) -> Option<Integrals> {
        let size = self.dimension();
        let mode = self.mode()?.clone();
        let axes = mode.information_factor.transpose().try_inverse()?;
        let mut at_step = |reach: i32| {
            let (step, side) = (4.5 / f64::from(reach), 2 * reach + 1);
            let (mut points, mut weights) = (Vec::new(), Vec::new());
            for node in 0..side.pow(size as u32) {
                let t =
                    DVector::from_fn(size, |i, _| step * f64::from(node / side.pow(i as u32) % side - reach));
                let point = DVector::from_column_slice(&mode.position) + &axes * t.map(f64::sinh);
                weights.push(self.log_density(point.as_slice()) + t.map(|t| (step * t.cosh()).ln()).sum());
                points.push(point);
            }
            let log_constant = normalise(&mut weights) - 0.5 * mode.log_det_information();
            let (points, weights) = (DMatrix::from_columns(&points), DVector::from_vec(weights));
            let summary = |i: usize| {
                let mean = points.row(i).tr_dot(&weights);
                (mean, points.row(i).map(|x| (x - mean).powi(2)).tr_dot(&weights).sqrt())
            };
            (log_constant, (0..size).map(summary).collect())
        };
        let (coarse, fine) = (at_step(30), at_step(45));
        ((coarse.0 - fine.0).abs() < 1e-6).then_some(fine)
    }

    fn integrals(&self) -> Option<&Integrals> {
        let small =
            self.dimension() <= MOST_INTEGRATED && self.data.design.matrix.nrows() <= MOST_ROWS_INTEGRATED;
        self.data.integrals.get_or_init(|| small.then(|| self.clone().integrate()).flatten()).as_ref()
    }
}

impl Density for GeneralisedLinear {
    fn dimension(&self) -> usize {
        self.data.design.names.len()
    }

    fn log_density(&mut self, x: &[f64]) -> f64 {
        self.fit(x, &mut []) + self.log_prior(x)
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        self.data.prior.pull(x, 1.0, gradient);
        self.fit(x, gradient) + self.log_prior(x)
    }

    fn hessian(&mut self, x: &[f64], hessian: &mut [f64]) {
        let Data { design, likelihood, prior, .. } = &*self.data;
        let predictors = &design.matrix * DVectorView::from_slice(x, x.len());
        let weights = predictors.map_with_location(|row, _, predictor| likelihood.variance(row, predictor));
        for (j, column) in hessian.chunks_exact_mut(x.len()).enumerate() {
            let weighted = design.matrix.column(j).component_mul(&weights);
            column.copy_from_slice((-design.matrix.tr_mul(&weighted)).as_slice());
            column[j] -= 1.0 / prior.variances[j];
        }
    }

    fn start(&self) -> Vec<f64> {
        self.mode().map_or_else(|| vec![0.0; self.dimension()], |mode| mode.position.clone())
    }

    fn variables(&self) -> Vec<String> {
        self.data.design.names.clone()
    }
}

impl Tractable for GeneralisedLinear {
    fn log_constant(&self) -> Option<f64> {
        Some(self.integrals()?.0)
    }

    fn moments(&self, variable: usize) -> Option<(f64, f64)> {
        Some(self.integrals()?.1[variable])
    }

    fn log_likelihood(&self, x: &[f64]) -> Option<f64> {
        Some(self.clone().fit(x, &mut []))
    }
}
