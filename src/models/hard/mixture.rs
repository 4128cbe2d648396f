//! A normal mixture whose labels are free, so that each mode has K! copies.

use super::lattice::{log_integral, modes};
use super::posterior::Model;
use super::terms::{Normal, indexed};
use crate::numerics::StreamKey;
use crate::numerics::logspace::{log_sum_exp_of, normalise};
use crate::numerics::special::ln_gamma;

/// Of the symmetric Dirichlet prior on the weights.
const CONCENTRATION: f64 = 2.0;
const STARTS: usize = 30;

/// The coordinates are the means, the log of the common sd and, unless the weights are equal, the log of
/// each weight over the last.
pub struct FiniteMixture {
    /// At least one.
    pub sample: Vec<f64>,
    pub components: usize,
    pub equal_weights: bool,
    pub mean_prior: Normal,
    pub log_sd_prior: Normal,
}

impl FiniteMixture {
    fn free_weights(&self) -> usize {
        if self.equal_weights { 0 } else { self.components - 1 }
    }

    fn weights(&self, x: &[f64]) -> Vec<f64> {
        let mut weights = x[self.components + 1..].to_vec();
        weights.resize(self.components, 0.0);
        normalise(&mut weights);
        weights
    }

    /// The log of a smooth factor that favours rising means, and whose average over labellings is 1. It leaves
    /// the integral as it is, and spares the quadrature the copies of a mode whose means lie far apart.
    fn log_favour(means: &[f64], steepness: f64) -> f64 {
        fn log_mean_over_orders(means: &[f64], steepness: f64) -> f64 {
            let count = means.len() as f64;
            let with_last = (0..means.len()).map(|last| {
                let others = [&means[..last], &means[last + 1..]].concat();
                steepness * count * means[last] + log_mean_over_orders(&others, steepness)
            });
            if let [only] = means { steepness * only } else { log_sum_exp_of(with_last) - count.ln() }
        }
        let own: f64 = (1..).zip(means).map(|(rank, mean)| steepness * f64::from(rank) * mean).sum();
        own - log_mean_over_orders(means, steepness)
    }
}

impl Model for FiniteMixture {
    fn variables(&self) -> Vec<String> {
        indexed("mu", self.components)
            .chain(["sigma".into()])
            .chain(indexed("weight", self.free_weights()))
            .collect()
    }

    fn start(&self) -> Vec<f64> {
        let means = vec![self.mean_prior.mean; self.components];
        [means, vec![self.log_sd_prior.mean], vec![0.0; self.free_weights()]].concat()
    }

    fn evaluate(&self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let (k, n) = (self.components, self.sample.len() as f64);
        let (weights, error) = (self.weights(x), Normal::with_log_sd(0.0, x[k]));
        let log_weights: Vec<f64> = weights.iter().map(|weight| weight.ln()).collect();
        let mut total = self.log_sd_prior.add(x[k], &mut gradient[k]);
        total += (0..k).map(|j| self.mean_prior.add(x[j], &mut gradient[j])).sum::<f64>();
        let (mut shares, mut members) = (vec![0.0; k], vec![0.0; k]);
        for y in &self.sample {
            (0..k).for_each(|j| shares[j] = log_weights[j] + error.at(x[j] - y).value);
            total += normalise(&mut shares);
            for (j, share) in shares.iter().enumerate() {
                let term = error.at(x[j] - y);
                gradient[j] += share * term.slope;
                gradient[k] += share * term.by_log_sd;
                members[j] += share;
            }
        }
        if !self.equal_weights {
            let all = k as f64 * CONCENTRATION;
            total += ln_gamma(all)
                + log_weights.iter().map(|log| CONCENTRATION * log - ln_gamma(CONCENTRATION)).sum::<f64>();
            (0..k - 1)
                .for_each(|j| gradient[k + 1 + j] += members[j] + CONCENTRATION - (n + all) * weights[j]);
        }
        total
    }

    fn constrain(&self, x: &mut [f64]) {
        let (k, weights) = (self.components, self.weights(x));
        x[k] = x[k].exp();
        x[k + 1..].copy_from_slice(&weights[..self.free_weights()]);
    }

    fn log_evidence(&self) -> Option<f64> {
        let (k, n) = (self.components, self.sample.len() as f64);
        let swaps: &[[usize; 2]] = match k {
            2 => &[[0, 1], [0, 1]],
            3 => &[[0, 1], [1, 2], [0, 1], [1, 2], [0, 1], [1, 2]],
            _ => return None,
        };
        let mean = self.sample.iter().sum::<f64>() / n;
        let squares: f64 = self.sample.iter().map(|y| (y - mean).powi(2)).sum();
        let spread = ((squares + (2.0 * self.log_sd_prior.mean).exp()) / n).sqrt();
        // The means are measured in the sample's own units, which the search for modes needs.
        let favoured = |u: &[f64]| {
            let mut x = u.to_vec();
            x[..k].iter_mut().for_each(|mu| *mu = mean + spread * *mu);
            let favour = Self::log_favour(&u[..k], 0.5 * n.sqrt());
            self.evaluate(&x, &mut u.to_vec()) + k as f64 * spread.ln() + favour
        };
        let mut stream = StreamKey::from_seed(0).stream(0);
        let start = |_| {
            let mut u = self.start();
            u[..k].fill_with(|| (self.sample[stream.index(self.sample.len())] - mean) / spread);
            u[..k].sort_by(f64::total_cmp);
            u[k] = spread.ln() - 1.0;
            u
        };
        let mut found = modes(&favoured, &(0..STARTS).map(start).collect::<Vec<_>>())?;
        found.dedup_by(|a, b| (a.log_density - b.log_density).abs() < 1e-6);
        // Copies that the factor has not made negligible count too. These swaps pass through every order.
        let mut copies = Vec::new();
        for mut u in found.into_iter().map(|mode| mode.position) {
            for &[i, j] in swaps {
                u.swap(i, j);
                // Only two components can have free weights here, and their ratio turns over.
                u[k + 1..].iter_mut().for_each(|log_ratio| *log_ratio = -*log_ratio);
                copies.push(u.clone());
            }
        }
        log_integral(&favoured, &copies)
    }
}
