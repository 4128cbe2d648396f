//! Normal effects of groups, in either of their usual coordinates.

use super::terms::Normal;
use crate::choices;

choices! {
    /// The coordinates of effects theta ~ N(mu, tau^2).
    pub enum Effects {
        /// theta itself.
        Centred = "centred",
        /// (theta - mu) / tau.
        NonCentred = "non-centred",
    }
}

impl Effects {
    /// The log density of the effects and their data, where `x` holds mu, log tau and then the effects'
    /// coordinates. `fit` gives a group's log likelihood at an effect, and its derivative.
    pub(super) fn add(
        self,
        x: &[f64],
        gradient: &mut [f64],
        mut fit: impl FnMut(usize, f64) -> (f64, f64),
    ) -> f64 {
        let population = Normal::with_log_sd(x[0], x[1]);
        let mut total = 0.0;
        for (group, &own) in x[2..].iter().enumerate() {
            let (prior, value, slope);
            let (by_mean, by_log_sd, by_own) = match self {
                Self::Centred => {
                    (prior, (value, slope)) = (population.at(own), fit(group, own));
                    (-prior.slope, prior.by_log_sd, prior.slope + slope)
                }
                Self::NonCentred => {
                    (prior, (value, slope)) =
                        (Normal::STANDARD.at(own), fit(group, x[0] + population.sd * own));
                    (slope, slope * population.sd * own, prior.slope + slope * population.sd)
                }
            };
            gradient[0] += by_mean;
            gradient[1] += by_log_sd;
            gradient[2 + group] += by_own;
            total += prior.value + value;
        }
        total
    }

    /// Turns mu, log tau and the effects' coordinates into mu, tau and the effects.
    pub(super) fn constrain(self, x: &mut [f64]) {
        x[1] = x[1].exp();
        if self == Self::NonCentred {
            let (mu, tau) = (x[0], x[1]);
            x[2..].iter_mut().for_each(|z| *z = mu + tau * *z);
        }
    }
}
