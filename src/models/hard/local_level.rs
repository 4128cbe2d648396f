//! A level that follows a random walk and is seen with noise.

use super::lattice::log_integral;
use super::posterior::Model;
use super::terms::{Normal, half_normal, indexed};
use crate::numerics::special::ln_normal;

/// The coordinates are the log sd of a step, the log sd of the noise, and the levels.
pub struct LocalLevel {
    /// At least one.
    pub series: Vec<f64>,
    pub first_prior: Normal,
    /// Of the half-normal priors on the two sds.
    pub scales: [f64; 2],
}

impl LocalLevel {
    /// The density of the two log sds, by Kalman's filter.
    fn marginal(&self, u: &[f64]) -> f64 {
        let (step, noise) = ((2.0 * u[0]).exp(), (2.0 * u[1]).exp());
        let mut total: f64 =
            u.iter().zip(self.scales).map(|(&u, scale)| half_normal(u, scale, &mut 0.0)).sum();
        let (mut level, mut variance) = (self.first_prior.mean, self.first_prior.sd.powi(2));
        for &y in &self.series {
            total += ln_normal(y, level, variance + noise);
            let gain = variance / (variance + noise);
            (level, variance) = (level + gain * (y - level), gain * noise + step);
        }
        total
    }
}

impl Model for LocalLevel {
    fn variables(&self) -> Vec<String> {
        ["tau", "sigma"].map(String::from).into_iter().chain(indexed("level", self.series.len())).collect()
    }

    fn start(&self) -> Vec<f64> {
        [self.scales.map(f64::ln).to_vec(), vec![self.first_prior.mean; self.series.len()]].concat()
    }

    fn evaluate(&self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let (step, noise) = (Normal::with_log_sd(0.0, x[0]), Normal::with_log_sd(0.0, x[1]));
        let mut total = self.first_prior.add(x[2], &mut gradient[2]);
        total += (0..2).map(|i| half_normal(x[i], self.scales[i], &mut gradient[i])).sum::<f64>();
        for (i, y) in (2..).zip(&self.series) {
            let seen = noise.at(x[i] - y);
            gradient[1] += seen.by_log_sd;
            gradient[i] += seen.slope;
            total += seen.value;
        }
        for i in 3..x.len() {
            let moved = step.at(x[i] - x[i - 1]);
            gradient[0] += moved.by_log_sd;
            gradient[i] += moved.slope;
            gradient[i - 1] -= moved.slope;
            total += moved.value;
        }
        total
    }

    fn constrain(&self, x: &mut [f64]) {
        x[..2].iter_mut().for_each(|u| *u = u.exp());
    }

    fn log_evidence(&self) -> Option<f64> {
        let [step, noise] = self.scales.map(f64::ln);
        let starts = [vec![step, noise], vec![step - 5.0, noise], vec![step, noise - 5.0]];
        log_integral(&|u| self.marginal(u), &starts)
    }
}
