//! The median intrinsic factor straight from its definition, against every base model.
//!
//! It shares no arithmetic with the engine, which it checks: each model is refitted to each sample.

use nalgebra::DMatrix;

use super::{Marginals, Regression};
use crate::error::{Error, Result};
use crate::numerics::checkpoint;
use crate::numerics::logspace::log_sum_exp;
use crate::numerics::moments::{sorted, sorted_quantile};
use crate::numerics::special::ln_gamma;

const MOST_PREDICTORS: usize = 6;
const MOST_OBSERVATIONS: usize = 16;
/// The columns are scaled, so a pivot below this is a zero.
const LEAST_PIVOT: f64 = 1e-9;

/// For each base model, every model's posterior probability (Berger and Pericchi, 1998).
pub fn median_probabilities_by_base(regression: &Regression) -> Result<Vec<Vec<f64>>> {
    let (design, models) = (&regression.design, regression.models());
    let n = design.observations();
    if design.terms.len() > MOST_PREDICTORS || n > MOST_OBSERVATIONS {
        return Err(Error::not_applicable(format!(
            "refits every subset, so takes at most {MOST_PREDICTORS} predictors and {MOST_OBSERVATIONS} observations"
        )));
    }
    let columns: Vec<Vec<usize>> = (0..models).map(|model| columns_of(regression, model)).collect();
    let marginals = |subset: u32| -> Option<Vec<f64>> {
        let rows: Vec<&[f64]> =
            (0..n).filter(|row| subset >> row & 1 == 1).map(|row| design.row(row)).collect();
        columns.iter().map(|columns| log_marginal(&rows, columns)).collect()
    };
    let everything = (1 << n) - 1;
    let formal = marginals(everything).ok_or_else(|| Error::failed("the data make a posterior improper"))?;
    let mut trained = Vec::new();
    for subset in (0..=everything).filter(|subset| subset.count_ones() as usize == design.columns) {
        checkpoint()?;
        trained.extend(marginals(subset));
    }
    if trained.is_empty() {
        return Err(Error::not_applicable("no training sample is proper"));
    }
    let against = |base: usize| {
        let weight = |model: usize| {
            let ratios: Vec<f64> = trained.iter().map(|logs| logs[base] - logs[model]).collect();
            regression.log_prior(model) + formal[model] + sorted_quantile(&sorted(&ratios), 0.5)
        };
        let weights: Vec<f64> = (0..models).map(weight).collect();
        let total = log_sum_exp(&weights);
        weights.iter().map(|weight| (weight - total).exp()).collect()
    };
    Ok((0..models).map(against).collect())
}

/// A model's columns of the design, and last the response.
fn columns_of(regression: &Regression, model: usize) -> Vec<usize> {
    let (design, chosen) = (&regression.design, regression.predictors(model));
    let mut columns: Vec<usize> = (0..design.fixed()).collect();
    let mut first = design.fixed();
    for term in &design.terms {
        columns.extend((first..first + term.width).filter(|_| chosen.contains(&term.name.as_str())));
        first += term.width;
    }
    columns.push(first);
    columns
}

/// log of pi^(k/2) Gamma((n - k)/2) / (det(X'X)^(1/2) RSS^((n - k)/2)), if the posterior is proper.
fn log_marginal(rows: &[&[f64]], columns: &[usize]) -> Option<f64> {
    let matrix = DMatrix::from_fn(rows.len(), columns.len(), |row, column| rows[row][columns[column]]);
    let pivots = matrix.qr().r().diagonal().abs();
    if pivots.len() < columns.len() || pivots.min() < LEAST_PIVOT {
        return None;
    }
    let (root_rss, design) = pivots.as_slice().split_last()?;
    let (k, freedom) = (design.len() as f64, (rows.len() - design.len()) as f64);
    let log_root_determinant: f64 = design.iter().map(|pivot| pivot.ln()).sum();
    Some(
        0.5 * k * std::f64::consts::PI.ln() + ln_gamma(0.5 * freedom)
            - log_root_determinant
            - freedom * root_rss.ln(),
    )
}
