//! Binomial or Poisson regression with a normal intercept for each group.

use super::effects::Effects;
use super::lattice::log_integral;
use super::posterior::Model;
use super::terms::{Normal, indexed};
use crate::numerics::logspace::{logistic, softplus};
use crate::numerics::special::ln_gamma;

/// One observation.
pub struct Count {
    pub count: f64,
    /// Its trials, or 1 for a Poisson count.
    pub size: f64,
    pub predictors: Vec<f64>,
}

/// The coordinates are the slopes, mu, log tau and the intercepts'. tau is exponential with mean 1.
pub struct MixedCounts {
    /// In each group, adjacent observations with the same predictors are merged.
    groups: Vec<Vec<Count>>,
    binomial: bool,
    effects: Effects,
    /// Of mu and of each slope.
    prior: Normal,
    slopes: usize,
    log_combinations: f64,
}

impl MixedCounts {
    /// There must be a group, and none may be empty.
    pub fn new(mut groups: Vec<Vec<Count>>, binomial: bool, effects: Effects, prior_sd: f64) -> Self {
        let log_combinations = groups.iter().flatten().map(|&Count { count, size, .. }| {
            let orders = if binomial { ln_gamma(size + 1.0) - ln_gamma(size - count + 1.0) } else { 0.0 };
            orders - ln_gamma(count + 1.0)
        });
        let log_combinations = log_combinations.sum();
        for group in &mut groups {
            group.dedup_by(|next, kept| {
                let alike = next.predictors == kept.predictors;
                if alike {
                    (kept.count, kept.size) = (kept.count + next.count, kept.size + next.size);
                }
                alike
            });
        }
        let slopes = groups[0][0].predictors.len();
        Self { groups, binomial, effects, prior: Normal::new(0.0, prior_sd), slopes, log_combinations }
    }

    /// An observation's log likelihood, its derivative in the intercept, and minus its second.
    fn fit(&self, row: &Count, slopes: &[f64], intercept: f64) -> [f64; 3] {
        let eta = intercept + row.predictors.iter().zip(slopes).map(|(x, slope)| x * slope).sum::<f64>();
        let [cumulant, mean, variance] = if self.binomial {
            let chance = logistic(eta);
            [softplus(eta), chance, chance * (1.0 - chance)]
        } else {
            [eta.exp(); 3]
        };
        [row.count * eta - row.size * cumulant, row.count - row.size * mean, row.size * variance]
    }

    /// The terms that hold no intercept.
    fn shared(&self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let log_tau = x[self.slopes + 1];
        gradient[self.slopes + 1] += 1.0 - log_tau.exp();
        let coefficients: f64 = (0..=self.slopes).map(|i| self.prior.add(x[i], &mut gradient[i])).sum();
        self.log_combinations + coefficients + log_tau - log_tau.exp()
    }

    /// A group's log likelihood, by the trapezoidal rule outwards from the mode of its intercept.
    fn integrated(&self, group: &[Count], slopes: &[f64], population: Normal) -> f64 {
        let joint = |intercept: f64| {
            let prior = population.at(intercept);
            let terms = group.iter().map(|row| self.fit(row, slopes, intercept));
            terms.fold([prior.value, prior.slope, population.sd.powi(-2)], |a, b| {
                [0, 1, 2].map(|i| a[i] + b[i])
            })
        };
        let newton = std::iter::successors(
            Some((population.mean, joint(population.mean))),
            |&(at, [_, slope, curvature])| {
                let next = at + (slope / curvature).clamp(-1.0, 1.0);
                Some((next, joint(next)))
            },
        );
        let settled = newton.take(100).find(|(_, [_, slope, curvature])| slope * slope < 1e-16 * curvature);
        let Some((mode, [top, _, curvature])) = settled else { return f64::NAN };
        // However wide the prior, the likelihood bends within a unit or so.
        let step = (0.7 / curvature.sqrt()).min(0.5);
        let side = |step: f64| {
            let falls = (1..10_000).map(|node| joint(mode + f64::from(node) * step)[0] - top);
            falls.take_while(|&fall| fall > -30.0).map(f64::exp).sum::<f64>()
        };
        top + (step * (1.0 + side(step) + side(-step))).ln()
    }

    /// The density of the slopes, mu and log tau.
    fn marginal(&self, u: &[f64]) -> f64 {
        let population = Normal::with_log_sd(u[self.slopes], u[self.slopes + 1]);
        let groups = self.groups.iter().map(|group| self.integrated(group, &u[..self.slopes], population));
        groups.sum::<f64>() + self.shared(u, &mut u.to_vec())
    }
}

impl Model for MixedCounts {
    fn variables(&self) -> Vec<String> {
        let shared = indexed("beta", self.slopes).chain(["mu", "tau"].map(String::from));
        shared.chain(indexed("theta", self.groups.len())).collect()
    }

    fn start(&self) -> Vec<f64> {
        vec![0.0; self.slopes + 2 + self.groups.len()]
    }

    fn evaluate(&self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let shared = self.shared(x, gradient);
        let ((slopes, rest), (by_slopes, by_rest)) =
            (x.split_at(self.slopes), gradient.split_at_mut(self.slopes));
        let fit_group = |group: usize, intercept| {
            self.groups[group].iter().fold((0.0, 0.0), |(total, by_intercept), row| {
                let [value, residual, _] = self.fit(row, slopes, intercept);
                by_slopes.iter_mut().zip(&row.predictors).for_each(|(slope, x)| *slope += residual * x);
                (total + value, by_intercept + residual)
            })
        };
        shared + self.effects.add(rest, by_rest, fit_group)
    }

    fn constrain(&self, x: &mut [f64]) {
        self.effects.constrain(&mut x[self.slopes..]);
    }

    fn log_evidence(&self) -> Option<f64> {
        log_integral(&|u| self.marginal(u), &[vec![0.0; self.slopes + 2]])
    }
}
