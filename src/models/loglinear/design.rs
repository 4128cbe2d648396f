//! A model's design matrix X, applied through the table's structure and never stored.
//!
//! In corner-point coding each parameter belongs to the cell that has its term's factors at its
//! levels and all others at their first. X is then a running sum along each factor.

use nalgebra::DMatrix;

use super::shape::{FactorSet, Shape, members};
use super::{MAX_PARAMETERS, Model};
use crate::error::{Error, Result};

/// One corner-point parameter.
#[derive(Debug, Clone, Copy)]
pub struct Parameter {
    pub term: FactorSet,
    /// The cell that holds it. It is the same in every model of the table.
    pub cell: usize,
}

/// The parameters of a model, term by term, without the intercept.
#[derive(Debug, Clone)]
pub struct Design {
    pub shape: Shape,
    pub model: Model,
    parameters: Vec<Parameter>,
    /// What each factor's level adds to each parameter's cell.
    offsets: Vec<usize>,
}

impl Design {
    /// Refuses a model with more than [`MAX_PARAMETERS`] parameters.
    pub fn new(shape: Shape, model: Model) -> Result<Self> {
        let terms = model.terms();
        let dimension: usize = terms.iter().map(|&term| shape.term_dimension(term)).sum();
        if dimension > MAX_PARAMETERS {
            return Err(Error::input(format!(
                "the model has {dimension} parameters, past the limit of {MAX_PARAMETERS} for simulation and \
                 approximation; a decomposable model under a Dirichlet prior has an exact evidence at any size"
            )));
        }
        let levels = shape.levels();
        let (mut parameters, mut offsets) =
            (Vec::with_capacity(dimension), vec![0; dimension * levels.len()]);
        for term in terms {
            for mut number in 0..shape.term_dimension(term) {
                let own = &mut offsets[parameters.len() * levels.len()..][..levels.len()];
                for factor in members(term) {
                    own[factor] =
                        (1 + number % (levels[factor] - 1)) * levels[..factor].iter().product::<usize>();
                    number /= levels[factor] - 1;
                }
                parameters.push(Parameter { term, cell: own.iter().sum() });
            }
        }
        Ok(Self { shape, model, parameters, offsets })
    }

    pub fn dimension(&self) -> usize {
        self.parameters.len()
    }

    pub fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    /// Writes X beta: the log cell probabilities, up to a constant.
    pub fn predict(&self, beta: &[f64], logs: &mut [f64]) {
        logs.fill(0.0);
        self.parameters.iter().zip(beta).for_each(|(parameter, &value)| logs[parameter.cell] = value);
        self.shape.cumulate(logs, 1);
    }

    /// Writes the beta of log cell weights that obey the model, and spoils `logs`.
    pub fn solve(&self, logs: &mut [f64], beta: &mut [f64]) {
        self.shape.difference(logs);
        self.gather(logs, beta);
    }

    /// Copies out the value in each parameter's cell.
    pub fn gather(&self, table: &[f64], out: &mut [f64]) {
        self.parameters.iter().zip(out).for_each(|(parameter, value)| *value = table[parameter.cell]);
    }

    /// X' `values`: the sufficient statistics, if the values are counts.
    pub fn statistics(&self, values: &[f64]) -> Vec<f64> {
        let mut totals = values.to_vec();
        self.shape.total(&mut totals);
        self.parameters.iter().map(|parameter| totals[parameter.cell]).collect()
    }

    /// The cell whose column of X is the product of columns `j` and `k`, unless that is zero.
    #[inline]
    fn join(&self, j: usize, k: usize) -> Option<usize> {
        let (a, b, factors) = (self.parameters[j], self.parameters[k], self.shape.levels().len());
        let mut cell = a.cell + b.cell;
        for factor in members(a.term & b.term) {
            let offset = self.offsets[j * factors + factor];
            if offset != self.offsets[k * factors + factor] {
                return None;
            }
            cell -= offset;
        }
        Some(cell)
    }

    /// Writes `scale` X'(diag p - pp')X, given the [`Shape::total`] of the probabilities p.
    pub(super) fn covariance(&self, totals: &[f64], scale: f64, out: &mut [f64]) {
        let d = self.dimension();
        for (j, a) in self.parameters.iter().enumerate() {
            for (k, b) in self.parameters[..=j].iter().enumerate() {
                let joint = self.join(j, k).map_or(0.0, |cell| totals[cell]);
                out[j * d + k] = scale * (joint - totals[a.cell] * totals[b.cell]);
                out[k * d + j] = out[j * d + k];
            }
        }
    }

    /// The Fisher information of one observation, X'(diag p - pp')X.
    pub fn unit_information(&self, probabilities: &[f64]) -> DMatrix<f64> {
        let mut totals = probabilities.to_vec();
        self.shape.total(&mut totals);
        let mut information = DMatrix::zeros(self.dimension(), self.dimension());
        self.covariance(&totals, 1.0, information.as_mut_slice());
        information
    }

    /// log |d orthonormal / d corner-point|. The change of coding is triangular by terms.
    pub fn log_orthonormal_jacobian(&self) -> f64 {
        let of_parameter = |parameter: &Parameter| {
            let levels = members(parameter.term).map(|factor| self.shape.levels()[factor] as f64);
            (self.shape.cells() as f64).ln() - levels.map(|l| l * l.ln() / (l - 1.0)).sum::<f64>()
        };
        0.5 * self.parameters.iter().map(of_parameter).sum::<f64>()
    }

    /// The beta after `sweeps` rounds of iterative proportional fitting to positive `counts`.
    pub fn fit_roughly(&self, counts: &[f64], sweeps: usize) -> Vec<f64> {
        let mut fitting = super::fit::Fitting::new(&self.shape, &self.model, counts);
        for _ in 0..sweeps {
            fitting.sweep();
        }
        let mut logs: Vec<f64> = fitting.fitted.iter().map(|value| value.max(1e-300).ln()).collect();
        let mut beta = vec![0.0; self.dimension()];
        self.solve(&mut logs, &mut beta);
        beta
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The matrix whose columns are `transform` of the columns of X.
    fn dense(design: &Design, transform: impl Fn(&mut [f64])) -> DMatrix<f64> {
        let (cells, d) = (design.shape.cells(), design.dimension());
        let mut matrix = DMatrix::zeros(cells, d);
        for (j, column) in matrix.as_mut_slice().chunks_exact_mut(cells).enumerate() {
            design.predict(&(0..d).map(|k| f64::from(k == j)).collect::<Vec<_>>(), column);
            transform(column);
        }
        matrix
    }

    fn example() -> Design {
        Design::new(Shape::new(vec![3, 2, 4]), Model::new([0b011, 0b110, 0b101], 0)).unwrap()
    }

    #[test]
    fn the_information_is_that_of_the_dense_matrix() {
        let (design, p) = (example(), nalgebra::DVector::from_fn(24, |i, _| (i + 1) as f64 / 300.0));
        let x = dense(&design, |_| {});
        assert!(x.ncols() == 17 && x.iter().all(|&entry| entry == 0.0 || entry == 1.0));
        let expected = x.transpose() * (DMatrix::from_diagonal(&p) - &p * p.transpose()) * &x;
        assert!((design.unit_information(p.as_slice()) - expected).amax() < 1e-14);
    }

    #[test]
    fn the_jacobian_is_the_determinant_of_the_change_of_coding() {
        let design = example();
        let rotated = dense(&design, |column| design.shape.rotate(column));
        let change = rotated.select_rows(design.parameters().iter().map(|parameter| &parameter.cell));
        assert!((change.determinant().abs().ln() - design.log_orthonormal_jacobian()).abs() < 1e-10);
    }
}
