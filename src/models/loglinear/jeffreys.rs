//! Jeffreys' prior as a density: the square root of the determinant of the unit information.

use nalgebra::{Cholesky, DMatrix, Dyn};

use super::density::ConcaveDensity;
use super::partition::{Partition, Weights};
use super::{Design, Distribution};
use crate::numerics::Density;
use crate::numerics::logspace::normalise;

/// A pivot below this share of its column's mean is rounding error. The prior holds about the
/// square root of it out there.
const LEAST_PIVOT: f64 = 1e-13;

/// The likelihood times |X'(diag p - pp')X|^(1/2) (Grigsby, 2001, equation 6.3).
///
/// For a decomposable model the determinant is the product of the cliques' marginal probabilities
/// over that of the separators' (equation 6.4), which needs no matrix.
pub struct JeffreysDensity<'a> {
    design: &'a Design,
    likelihood: ConcaveDensity<'a>,
    /// The cliques and separators with their powers, if the model is decomposable.
    margins: Option<Vec<(Partition, f64)>>,
    everything: Vec<u32>,
    weights: Weights,
    totals: Vec<f64>,
}

impl<'a> JeffreysDensity<'a> {
    pub fn new(design: &'a Design, distribution: &'a Distribution) -> Self {
        let cells = design.shape.cells();
        let margin = |(set, number)| (Partition::of_margin(&design.shape, set), 0.5 * f64::from(number));
        let decomposable = design.model.is_decomposable();
        Self {
            design,
            likelihood: ConcaveDensity::new(design, distribution),
            margins: decomposable.then(|| design.model.counting_numbers().into_iter().map(margin).collect()),
            everything: (0..cells as u32).collect(),
            weights: Weights::new(cells),
            totals: vec![0.0; cells],
        }
    }

    /// The log of the unnormalised prior, with its gradient in the log cell weights if asked.
    fn log_prior(&mut self, beta: &[f64], mut slopes: Option<&mut [f64]>) -> f64 {
        self.design.predict(beta, &mut self.weights.logs);
        let Some(margins) = &self.margins else { return self.log_root_determinant(slopes) };
        self.weights.refresh();
        let (log_total, mut log_prior) = (self.weights.log_sum(&self.everything), 0.0);
        for (partition, power) in margins {
            for group in partition.groups() {
                let log_margin = self.weights.log_sum(group);
                log_prior += power * (log_margin - log_total);
                let Some(slopes) = slopes.as_deref_mut() else { continue };
                for &cell in group {
                    let log = self.weights.logs[cell as usize];
                    let share = partition.groups().len() as f64 * (log - log_total).exp();
                    slopes[cell as usize] += power * ((log - log_margin).exp() - share);
                }
            }
        }
        log_prior
    }

    fn log_root_determinant(&mut self, slopes: Option<&mut [f64]>) -> f64 {
        let (design, d) = (self.design, self.design.dimension());
        normalise(&mut self.weights.logs);
        let probabilities = &self.weights.logs;
        self.totals.copy_from_slice(probabilities);
        design.shape.total(&mut self.totals);
        let mut information = DMatrix::zeros(d, d);
        design.covariance(&self.totals, 1.0, information.as_mut_slice());
        let mean = |j: usize| self.totals[design.parameters()[j].cell];
        let sound = |factor: &Cholesky<f64, Dyn>| {
            (0..d).all(|j| factor.l_dirty()[(j, j)].powi(2) > LEAST_PIVOT * mean(j))
        };
        let Some(factor) = information.cholesky().filter(sound) else { return f64::NEG_INFINITY };
        if let Some(slopes) = slopes {
            // The slope at a cell is p (q - d) / 2, where q = (x - m)' inverse (x - m) and m = X'p.
            let inverse = factor.inverse();
            for (j, k) in (0..d).flat_map(|j| (0..d).map(move |k| (j, k))) {
                design.join(j, k).into_iter().for_each(|cell| slopes[cell] += inverse[(j, k)]);
                slopes[design.parameters()[j].cell] -= 2.0 * inverse[(j, k)] * mean(k);
                slopes[0] += mean(j) * inverse[(j, k)] * mean(k);
            }
            design.shape.cumulate(slopes, 1);
            slopes.iter_mut().zip(probabilities).for_each(|(q, p)| *q = 0.5 * p * (*q - d as f64));
        }
        0.5 * factor.ln_determinant()
    }
}

impl Density for JeffreysDensity<'_> {
    fn dimension(&self) -> usize {
        self.design.dimension()
    }

    fn log_density(&mut self, beta: &[f64]) -> f64 {
        self.likelihood.log_density(beta) + self.log_prior(beta, None)
    }

    fn gradient(&mut self, beta: &[f64], gradient: &mut [f64]) -> f64 {
        let mut slopes = vec![0.0; self.totals.len()];
        let log_density = self.likelihood.gradient(beta, gradient) + self.log_prior(beta, Some(&mut slopes));
        gradient.iter_mut().zip(self.design.statistics(&slopes)).for_each(|(total, slope)| *total += slope);
        log_density
    }

    fn start(&self) -> Vec<f64> {
        self.likelihood.start()
    }
}
