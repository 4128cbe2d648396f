//! Normal observations in groups, whose means are random effects or squares.

use super::effects::Effects;
use super::lattice::log_integral;
use super::posterior::Model;
use super::terms::{Normal, half_normal, indexed};
use crate::numerics::logspace::log_add_exp;
use crate::numerics::quadrature::log_integrate;
use crate::numerics::special::{LN_2PI, ln_normal};

/// The sufficient statistics of grouped observations with a common sd, sigma.
pub struct Groups {
    /// Each group's size and mean.
    means: Vec<(f64, f64)>,
    squares_within: f64,
    observations: f64,
}

impl Groups {
    /// No group may be empty.
    pub fn new(groups: &[Vec<f64>]) -> Self {
        let summary = |group: &Vec<f64>| (group.len() as f64, group.iter().sum::<f64>() / group.len() as f64);
        let means: Vec<_> = groups.iter().map(summary).collect();
        let gaps =
            groups.iter().zip(&means).flat_map(|(group, (_, mean))| group.iter().map(move |y| y - mean));
        let squares_within = gaps.map(|gap| gap * gap).sum();
        Self { squares_within, observations: means.iter().map(|(size, _)| size).sum(), means }
    }

    /// The log likelihood were each group's mean fitted exactly. Its derivative is added to `slope`.
    fn within(&self, log_sigma: f64, slope: &mut f64) -> f64 {
        let squares = self.squares_within * (-2.0 * log_sigma).exp();
        *slope += squares - self.observations;
        -0.5 * squares - self.observations * (log_sigma + 0.5 * LN_2PI)
    }

    /// What a group loses of that at the mean `theta`, and its derivative. `precision` is 1 / sigma^2.
    fn misfit(&self, group: usize, theta: f64, precision: f64) -> (f64, f64) {
        let (size, mean) = self.means[group];
        let slope = size * precision * (mean - theta);
        (-0.5 * slope * (mean - theta), slope)
    }

    fn rough_log_sigma(&self) -> f64 {
        if self.squares_within > 0.0 { 0.5 * (self.squares_within / self.observations).ln() } else { 0.0 }
    }
}

/// y ~ N(theta, sigma^2) and theta ~ N(mu, tau^2). The coordinates are log sigma, mu, log tau and the effects'.
pub struct RandomEffects {
    pub groups: Groups,
    pub effects: Effects,
    pub mean_prior: Normal,
    /// Of the half-normal priors on tau and sigma.
    pub scale: f64,
}

impl RandomEffects {
    /// The density of log sigma and log tau. Each group's mean in turn updates what is known of mu.
    fn marginal(&self, u: &[f64]) -> f64 {
        let (noise, between) = ((2.0 * u[0]).exp(), (2.0 * u[1]).exp());
        let mut total = self.groups.within(u[0], &mut 0.0);
        total += u.iter().map(|&u| half_normal(u, self.scale, &mut 0.0)).sum::<f64>();
        let (mut mu, mut variance) = (self.mean_prior.mean, self.mean_prior.sd.powi(2));
        for &(size, mean) in &self.groups.means {
            let own = between + noise / size;
            total += ln_normal(mean, mu, variance + own) - ln_normal(0.0, 0.0, noise / size);
            let gain = variance / (variance + own);
            (mu, variance) = (mu + gain * (mean - mu), gain * own);
        }
        total
    }
}

impl Model for RandomEffects {
    fn variables(&self) -> Vec<String> {
        let shared = ["sigma", "mu", "tau"].map(String::from);
        shared.into_iter().chain(indexed("theta", self.groups.means.len())).collect()
    }

    fn start(&self) -> Vec<f64> {
        let effect = if self.effects == Effects::Centred { self.mean_prior.mean } else { 0.0 };
        let shared = vec![self.scale.ln(), self.mean_prior.mean, self.scale.ln()];
        [shared, vec![effect; self.groups.means.len()]].concat()
    }

    fn evaluate(&self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let (precision, mut misfits) = ((-2.0 * x[0]).exp(), 0.0);
        let effects = self.effects.add(&x[1..], &mut gradient[1..], |group, theta| {
            let fit = self.groups.misfit(group, theta, precision);
            misfits += fit.0;
            fit
        });
        gradient[0] -= 2.0 * misfits;
        effects
            + self.groups.within(x[0], &mut gradient[0])
            + half_normal(x[0], self.scale, &mut gradient[0])
            + self.mean_prior.add(x[1], &mut gradient[1])
            + half_normal(x[2], self.scale, &mut gradient[2])
    }

    fn constrain(&self, x: &mut [f64]) {
        x[0] = x[0].exp();
        self.effects.constrain(&mut x[1..]);
    }

    fn log_evidence(&self) -> Option<f64> {
        let starts = [vec![self.groups.rough_log_sigma(); 2], vec![self.scale.ln(); 2]];
        log_integral(&|u| self.marginal(u), &starts)
    }
}

/// y ~ N(root^2, sigma^2), with a root for each group. The coordinates are log sigma and the roots.
pub struct SquaredMeans {
    pub groups: Groups,
    pub root_prior: Normal,
    /// Of the half-normal prior on sigma.
    pub scale: f64,
}

impl SquaredMeans {
    /// The density of log sigma. Each root's two signs are folded together.
    fn marginal(&self, log_sigma: f64) -> f64 {
        let precision = (-2.0 * log_sigma).exp();
        let roots = self.groups.means.iter().enumerate().map(|(group, &(size, mean))| {
            let folded = |root: f64| {
                let prior = log_add_exp(self.root_prior.at(root).value, self.root_prior.at(-root).value);
                prior + self.groups.misfit(group, root * root, precision).0
            };
            // The likelihood peaks at the root of the mean, from where the prior pulls it.
            let error = (size * precision).sqrt().recip();
            let peak = mean.max(error).sqrt();
            log_integrate(folded, (0.0, f64::INFINITY), (peak, error / peak), 1e-10).unwrap_or(f64::NAN)
        });
        roots.sum::<f64>()
            + self.groups.within(log_sigma, &mut 0.0)
            + half_normal(log_sigma, self.scale, &mut 0.0)
    }
}

impl Model for SquaredMeans {
    fn variables(&self) -> Vec<String> {
        std::iter::once("sigma".into()).chain(indexed("root", self.groups.means.len())).collect()
    }

    fn start(&self) -> Vec<f64> {
        [vec![self.scale.ln()], vec![self.root_prior.mean; self.groups.means.len()]].concat()
    }

    fn evaluate(&self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let precision = (-2.0 * x[0]).exp();
        let mut total =
            self.groups.within(x[0], &mut gradient[0]) + half_normal(x[0], self.scale, &mut gradient[0]);
        for (group, &root) in x[1..].iter().enumerate() {
            let (misfit, slope) = self.groups.misfit(group, root * root, precision);
            gradient[0] -= 2.0 * misfit;
            gradient[1 + group] += 2.0 * root * slope;
            total += misfit + self.root_prior.add(root, &mut gradient[1 + group]);
        }
        total
    }

    fn constrain(&self, x: &mut [f64]) {
        x[0] = x[0].exp();
    }

    fn log_evidence(&self) -> Option<f64> {
        let starts = [vec![self.groups.rough_log_sigma()], vec![self.scale.ln()]];
        log_integral(&|u| self.marginal(u[0]), &starts)
    }
}
