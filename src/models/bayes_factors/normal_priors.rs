//! Intrinsic priors of a normal mean, as densities of the effect mu / sigma.

use std::f64::consts::{PI, SQRT_2};

use super::marginals::{Marginals, Priors, Statistic};
use super::normal::{NormalMean, Region, Variance, parts, summarise};
use super::scale_mixture::{Fit, Mixing, log_peak_integral};
use super::{Effect, ProperPrior};
use crate::error::{Error, Result};
use crate::numerics::Stream;
use crate::numerics::quadrature::integrate;
use crate::numerics::special::{LN_2PI, ln_normal, normal_cdf};

const TOLERANCE: f64 = 1e-8;

/// Two observations at a distance `radius` from the null value, in the direction `angle` from the diagonal.
fn pair(radius: f64, angle: f64) -> Statistic {
    Statistic { size: 2, values: vec![radius * angle.cos() / SQRT_2, (radius * angle.sin()).powi(2)] }
}

impl NormalMean {
    /// The log Bayes factor of a region against the null value.
    pub(super) fn log_proper_factor(&self, region: Region, prior: ProperPrior) -> Result<f64> {
        let (n, mean, squares) = parts(self.data());
        let mixing = match (region, prior, self.variance) {
            (Region::Zero, ..) => return Ok(0.0),
            (Region::Free, ProperPrior::Intrinsic, Variance::Known(_)) => {
                return Ok(ln_normal(mean, 0.0, 2.0 + 1.0 / n) - ln_normal(mean, 0.0, 1.0 / n));
            }
            (Region::Free, ProperPrior::Intrinsic, Variance::Reference) => Mixing::Arcsine { size: 2.0 },
            (Region::Free, ProperPrior::Intrinsic, Variance::Jeffreys) => Mixing::SquareRoot,
            (Region::Free, ProperPrior::Cauchy, _) => Mixing::Cauchy,
            (_, ProperPrior::Intrinsic, _) => return self.log_factor_by_definition(region),
            (_, ProperPrior::Cauchy, _) => {
                return Err(Error::not_applicable("the Cauchy prior is for two-sided tests"));
            }
        };
        let fit = match self.variance {
            Variance::Known(_) => Fit::KnownVariance { z_squared: n * mean * mean },
            _ => Fit::Residuals { added: 1.0, null_degrees: n, ratio: squares / (squares + n * mean * mean) },
        };
        mixing.log_factor(n, fit)
    }

    /// The integral of m(x, y) m_0(y) / m(y) over minimal samples y, divided by m_0(x).
    pub(super) fn log_factor_by_definition(&self, region: Region) -> Result<f64> {
        let null = |sample: &Statistic| self.log_marginal_in(Region::Zero, sample, 1.0);
        let term = |sample: Statistic| {
            let pooled = self.log_marginal_in(region, &self.pool(self.data(), &sample), 1.0);
            pooled + null(&sample) - self.log_marginal_in(region, &sample, 1.0) - null(self.data())
        };
        if self.is_known() {
            let reach = 12.0 + parts(self.data()).1.abs();
            return log_peak_integral(|y| term(summarise([y].into_iter())), (-reach, reach));
        }
        let ray = |angle: f64| {
            let along = |log_radius: f64| term(pair(log_radius.exp(), angle)) + 2.0 * log_radius;
            log_peak_integral(along, (-30.0, 30.0)).unwrap_or(f64::NAN)
        };
        // Swapping the two observations gives the other half of the plane.
        Ok(2f64.ln() + log_peak_integral(ray, (1e-7, PI - 1e-7))?)
    }
}

impl Effect for NormalMean {
    fn plot_range(&self) -> (f64, f64) {
        (-5.0, 5.0)
    }

    /// Two-sided, the intrinsic prior is N(0, 2) if the variance is known and
    /// (1 - exp(-d^2)) / (2 sqrt(pi) d^2) under the Jeffreys prior. Otherwise it takes quadrature.
    fn prior_density(&self, prior: ProperPrior, model: usize, effect: f64) -> Result<f64> {
        let square = effect * effect;
        match (self.regions[model], prior, self.variance) {
            (Region::Free, ProperPrior::Cauchy, _) => Ok(1.0 / (PI * (1.0 + square))),
            (_, ProperPrior::Cauchy, _) => {
                Err(Error::not_applicable("the Cauchy prior is for two-sided tests"))
            }
            (Region::Free, _, Variance::Known(_)) => Ok(ln_normal(effect, 0.0, 2.0).exp()),
            (Region::Free, _, Variance::Jeffreys) => {
                Ok(if square > 0.0 { -(-square).exp_m1() / square } else { 1.0 } / (2.0 * PI.sqrt()))
            }
            (_, _, Variance::Known(_)) => {
                let term = |y: f64| {
                    ln_normal(y, 0.0, 1.0).exp()
                        * self.trained_density(&summarise([y].into_iter()), model, effect)
                };
                integrate(term, -12.0, 12.0, TOLERANCE)
            }
            _ => {
                // A large effect comes from pairs at an angle of about 1 / effect from the diagonal.
                let towards = if effect < 0.0 { -1.0 } else { 1.0 };
                let term = |log_angle: f64| {
                    let angle = log_angle.exp();
                    angle * self.trained_density(&pair(towards, angle), model, effect)
                };
                Ok(integrate(term, -25.0 - effect.abs().ln_1p(), PI.ln(), TOLERANCE)? / PI)
            }
        }
    }

    /// Given a pair, the effect is N(a u, 1/2), with a = mean / sqrt(S) and u a chi variate.
    fn trained_density(&self, sample: &Statistic, model: usize, effect: f64) -> f64 {
        let (region, (n, mean, squares)) = (self.regions[model], parts(sample));
        if (region == Region::Positive && effect < 0.0) || (region == Region::Negative && effect > 0.0) {
            return 0.0;
        }
        let log_share = self.log_share(region, (n, mean, squares));
        if self.is_known() {
            return (ln_normal(effect, mean, 1.0) - log_share).exp();
        }
        let precision = 1.0 + 2.0 * mean * mean / squares;
        let z = 2.0 * effect * mean / (squares * precision).sqrt();
        let over_chi = match self.variance {
            Variance::Jeffreys => {
                ((-0.5 * z * z).exp() + z * (0.5 * LN_2PI).exp() * normal_cdf(z)) / precision
            }
            _ => 2.0 * normal_cdf(z) / precision.sqrt(),
        };
        over_chi * (-effect * effect / precision - log_share).exp() / PI.sqrt()
    }

    fn null_sample(&self, stream: &mut Stream) -> Statistic {
        summarise((0..self.minimal_size()).map(|_| stream.normal()))
    }
}
