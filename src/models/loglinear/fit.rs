//! Maximum likelihood by iterative proportional fitting (Deming and Stephan, 1940).

use super::shape::{Shape, members};
use super::{Model, Table};
use crate::error::Result;
use crate::numerics::checkpoint;

const MAX_SWEEPS: usize = 5000;
/// The relative misfit of every margin at which the fit has converged.
const TOLERANCE: f64 = 1e-11;

/// Fitted counts on their way to the generators' observed margins.
pub(super) struct Fitting {
    /// For each generator, each cell's place in its margin, and the observed margin.
    margins: Vec<(Vec<u32>, Vec<f64>)>,
    pub fitted: Vec<f64>,
    ratios: Vec<f64>,
}

impl Fitting {
    pub fn new(shape: &Shape, model: &Model, counts: &[f64]) -> Self {
        let margin = |&generator: &u32| {
            let (index, mut sums) =
                (shape.index(members(generator)), vec![0.0; shape.margin_cells(generator)]);
            index.iter().zip(counts).for_each(|(&cell, count)| sums[cell as usize] += count);
            (index, sums)
        };
        let margins = model.generators().iter().map(margin).collect();
        Self { margins, fitted: vec![1.0; counts.len()], ratios: Vec::new() }
    }

    /// Fits each margin in turn, and returns the largest relative change.
    pub fn sweep(&mut self) -> f64 {
        let mut change: f64 = 0.0;
        for (index, observed) in &self.margins {
            self.ratios.clear();
            self.ratios.resize(observed.len(), 0.0);
            index.iter().zip(&self.fitted).for_each(|(&cell, value)| self.ratios[cell as usize] += value);
            for (ratio, observed) in self.ratios.iter_mut().zip(observed) {
                *ratio = if *ratio > 0.0 { observed / *ratio } else { 1.0 };
                change = change.max((*ratio - 1.0).abs());
            }
            index
                .iter()
                .zip(&mut self.fitted)
                .for_each(|(&cell, value)| *value *= self.ratios[cell as usize]);
        }
        change
    }
}

/// The maximum of the multinomial likelihood, which may lie on the boundary.
#[derive(Debug, Clone)]
pub struct MaximumLikelihood {
    pub probabilities: Vec<f64>,
    /// Without the multinomial coefficient.
    pub log_likelihood: f64,
    /// Why no finite parameters reach the maximum, if none do.
    pub on_boundary: Option<String>,
}

/// Fits `model` to a table that holds at least one observation.
pub fn maximum_likelihood(table: &Table, model: &Model) -> Result<MaximumLikelihood> {
    let mut fitting = Fitting::new(&table.shape, model, &table.counts);
    let mut converged = false;
    for _ in 0..MAX_SWEEPS {
        checkpoint()?;
        converged = fitting.sweep() < TOLERANCE;
        if converged {
            break;
        }
    }
    let total = table.total();
    let probabilities: Vec<f64> = fitting.fitted.iter().map(|fitted| fitted / total).collect();
    let seen = table.counts.iter().zip(&probabilities).filter(|(count, _)| **count > 0.0);
    let log_likelihood = seen.map(|(n, p)| n * p.ln()).sum();
    // Zeros can deny a maximum without emptying a margin; the fit then creeps and never converges.
    let creeping = !converged && table.counts.contains(&0.0);
    let on_boundary = empty_margin(table, model).or_else(|| {
        creeping.then(|| "the pattern of empty cells leaves no maximum likelihood estimate".to_owned())
    });
    Ok(MaximumLikelihood { probabilities, log_likelihood, on_boundary })
}

/// Names the first empty cell in a generator's margin.
pub fn empty_margin(table: &Table, model: &Model) -> Option<String> {
    model.generators().iter().find_map(|&generator| {
        let cell = table.shape.margin(&table.counts, members(generator)).iter().position(|&n| n == 0.0)?;
        let name = table.cell_name(generator, cell);
        Some(format!("the margin at {name} is empty, so no maximum likelihood estimate exists"))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fit(counts: [f64; 8], formula: &str) -> MaximumLikelihood {
        let table = Table::empty(&[2, 2, 2]).unwrap().with_counts(counts.to_vec()).unwrap();
        maximum_likelihood(&table, &table.parse_model(formula).unwrap()).unwrap()
    }

    #[test]
    fn no_three_way_interaction_equalises_the_odds_ratios_and_keeps_the_margins() {
        let fit = fit([1.0, 4.0, 2.0, 6.0, 12.0, 1.0, 3.0, 1.0], "AB+BC+AC");
        let p = &fit.probabilities;
        assert!((p[0] * p[3] / (p[1] * p[2]) - p[4] * p[7] / (p[5] * p[6])).abs() < 1e-9);
        assert!((p[0] + p[4] - 13.0 / 30.0).abs() < 1e-10 && (p[0] + p[1] - 5.0 / 30.0).abs() < 1e-10);
        assert_eq!(fit.on_boundary, None);
    }

    #[test]
    fn a_missing_maximum_is_noticed_with_or_without_an_empty_margin() {
        let empty = fit([0.0, 4.0, 2.0, 6.0, 0.0, 1.0, 3.0, 1.0], "AB+BC");
        assert!(empty.log_likelihood.is_finite() && empty.on_boundary.unwrap().contains("A=1,B=1"));
        // Haberman's example: zeros in opposite corners.
        assert!(fit([0.0, 4.0, 2.0, 6.0, 5.0, 1.0, 3.0, 0.0], "AB+BC+AC").on_boundary.is_some());
    }
}
