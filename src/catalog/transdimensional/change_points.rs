//! A Poisson process with change points.

use super::common::{LARGEST, Observations, both_given, gamma_prior, interval};
use crate::catalog::{About, FamilySpec};
use crate::error::{Error, Result};
use crate::models::Truth;
use crate::models::transdimensional::GammaPrior;
use crate::models::transdimensional::change_points::{ChangePoints, ChangeRate, Likelihood, Prior};
use crate::settings;

settings! {
    pub struct ChangePointSettings {
        times: Observations,
        /// The start and end of observation. Other events are left out.
        window: Vec<f64> => range(-LARGEST, LARGEST),
        /// The shape and rate of each rate's prior; by default 1 and length/events.
        rate_prior: Option<Vec<f64>>,
        /// The shape and rate of rho's gamma prior; by default 1 and length/4.
        rho_prior: Option<Vec<f64>>,
        /// A fixed rho, in place of `rho_prior`.
        rho: Option<f64> => above_zero(),
        /// The prior allows no more.
        max_segments: usize = 100 => range(1.0, 1000.0),
        /// Divides the likelihood by each segment's n!, as Nicholls misprints it.
        factorials: bool,
        /// Switches the likelihood off, which leaves the prior.
        prior_only: bool,
    }
}

impl FamilySpec for ChangePointSettings {
    const ABOUT: About = About::new(
        "change-points",
        "Event times whose Poisson rate jumps at an unknown number of change points.",
    )
    .details(
        "Change points arrive at rate rho and cut the window into m segments, whose rates are \
             independent gamma variables. `reversible-jump` and `exact` report `probability[m]`, \
             `mean[m]`, `sd[m]`, `mean[rho]`, `events` and `events_outside_window`. `exact` adds \
             `log_evidence[m]`, by a recursion that takes up to about 700 events. The chain gives the \
             series `rate` (`x`, `mean`, `low`, `high`), `segments` (`m`, `start`, `end`, `rate`: one \
             likely draw for each m) and `data` (`x`).",
    )
    .citation("Green (1995); Nicholls, SC7 Bayes Methods, sheet 4, question 8");

    fn build(self) -> Result<Box<dyn Truth>> {
        let (times, (start, end)) = (self.times.load(1)?, interval("window", &self.window)?);
        let inside = times.iter().filter(|time| (start..=end).contains(time)).count();
        if inside == 0 {
            return Err(Error::setting("window", format!("holds none of the {} events", times.len())));
        }
        if end - start < 1e-9 * start.abs().max(end.abs()) {
            return Err(Error::setting("window", "is too short for times so large; subtract an origin"));
        }
        let prior_or = |key: &str, written: Option<Vec<f64>>, expected: f64| match written {
            Some(written) => gamma_prior(key, &written),
            None => Ok(GammaPrior { shape: 1.0, rate: (end - start) / expected }),
        };
        let change_rate = match (self.rho, self.rho_prior) {
            (Some(_), Some(_)) => return Err(both_given("rho_prior", "rho")),
            (Some(rho), None) => ChangeRate::Fixed(rho),
            (None, written) => ChangeRate::Unknown(prior_or("rho_prior", written, 4.0)?),
        };
        let rate = prior_or("rate_prior", self.rate_prior, inside as f64)?;
        let prior = Prior { rate, change_rate, max_segments: self.max_segments };
        let likelihood = match (self.prior_only, self.factorials) {
            (true, _) => Likelihood::Off,
            (false, true) => Likelihood::OverFactorials,
            (false, false) => Likelihood::Poisson,
        };
        Ok(Box::new(ChangePoints::new(&times, (start, end), prior, likelihood)))
    }
}
