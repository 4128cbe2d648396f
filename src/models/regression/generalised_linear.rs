//! Logistic and Poisson regression, with independent normal priors on the coefficients.

use std::sync::{Arc, OnceLock};

use nalgebra::{DMatrix, DVector, DVectorView, DVectorViewMut};

use super::design::{CoefficientPrior, DesignMatrix};
use crate::models::conjugate::likelihood::Observation;
use crate::models::tractable::Tractable;
use crate::numerics::Density;
use crate::numerics::logspace::{logistic, normalise, softplus};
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
    /// Each row's response, and whether it is binomial or Poisson, with its trials or exposure.
    rows: Vec<(f64, Observation)>,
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
    predictor: DVector<f64>,
}

/// The cumulant function, whose derivatives are the response's mean and variance.
#[inline]
fn cumulant(observation: Observation, predictor: f64) -> f64 {
    match observation {
        Observation::Binomial(trials) => trials * softplus(predictor),
        _ => moments(observation, predictor).0,
    }
}

#[inline]
fn moments(observation: Observation, predictor: f64) -> (f64, f64) {
    match observation {
        Observation::Binomial(trials) => {
            let chance = logistic(predictor);
            (trials * chance, trials * chance * (1.0 - chance))
        }
        Observation::Poisson(exposure) => (exposure * predictor.exp(), exposure * predictor.exp()),
        _ => (f64::NAN, f64::NAN),
    }
}

impl GeneralisedLinear {
    /// Every row must be binomial or Poisson.
    pub fn new(design: DesignMatrix, rows: Vec<(f64, Observation)>, prior: CoefficientPrior) -> Self {
        let factor = |&(y, observation): &(f64, Observation)| observation.log_coefficient(y);
        let (log_factor, log_normaliser) = (rows.iter().map(factor).sum(), prior.log_normaliser());
        let predictor = DVector::zeros(rows.len());
        let data = Data {
            design,
            rows,
            prior,
            log_factor,
            log_normaliser,
            mode: OnceLock::new(),
            integrals: OnceLock::new(),
        };
        Self { data: Arc::new(data), predictor }
    }

    /// The log likelihood. It leaves the linear predictor behind.
    fn fit(&mut self, x: &[f64]) -> f64 {
        self.predictor.gemv(1.0, &self.data.design.matrix, &DVectorView::from_slice(x, x.len()), 0.0);
        let term =
            |(&(y, observation), &eta): (&(f64, Observation), &f64)| y * eta - cumulant(observation, eta);
        self.data.log_factor + self.data.rows.iter().zip(self.predictor.as_slice()).map(term).sum::<f64>()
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
        let small = self.dimension() <= MOST_INTEGRATED && self.data.rows.len() <= MOST_ROWS_INTEGRATED;
        self.data.integrals.get_or_init(|| small.then(|| self.clone().integrate()).flatten()).as_ref()
    }
}

impl Density for GeneralisedLinear {
    fn dimension(&self) -> usize {
        self.data.design.names.len()
    }

    fn log_density(&mut self, x: &[f64]) -> f64 {
        self.fit(x) + self.data.log_normaliser - 0.5 * self.data.prior.squares(x)
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let log_density = self.log_density(x);
        for (eta, &(y, observation)) in self.predictor.as_mut_slice().iter_mut().zip(&self.data.rows) {
            *eta = y - moments(observation, *eta).0;
        }
        self.data.prior.pull(x, 1.0, gradient);
        DVectorViewMut::from_slice(gradient, x.len()).gemv_tr(
            1.0,
            &self.data.design.matrix,
            &self.predictor,
            1.0,
        );
        log_density
    }

    fn hessian(&mut self, x: &[f64], hessian: &mut [f64]) {
        self.fit(x);
        let Data { design, rows, prior, .. } = &*self.data;
        let weights = self.predictor.map_with_location(|row, _, eta| moments(rows[row].1, eta).1);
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
        Some(self.clone().fit(x))
    }
}
