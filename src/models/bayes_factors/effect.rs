//! Prior densities, for the families that test one parameter.

use super::marginals::{Priors, Statistic};
use super::{ProperPrior, Training};
use crate::error::Result;
use crate::numerics::moments::{mean, variance};
use crate::numerics::{Stream, checkpoint};
use crate::output::Estimate;

/// A family whose alternatives differ from the null model in one parameter, the effect.
pub trait Effect: Priors {
    /// The ends of the range that holds most of the prior.
    fn plot_range(&self) -> (f64, f64);

    /// A model's prior density of the effect.
    fn prior_density(&self, prior: ProperPrior, model: usize, effect: f64) -> Result<f64>;

    /// A model's posterior density of the effect, given a minimal sample.
    fn trained_density(&self, sample: &Statistic, model: usize, effect: f64) -> f64;

    /// A minimal sample from the null model, of any scale if the effect has none.
    fn null_sample(&self, stream: &mut Stream) -> Statistic;
}

/// A model's expected-posterior prior at each of `effects`: from the empirical distribution if
/// there is `training`, or else from so many `draws` of the null model.
pub fn expected_posterior_density(
    family: &dyn Effect,
    (model, effects): (usize, &[f64]),
    training: Option<&Training>,
    (draws, stream): (usize, &mut Stream),
) -> Result<Vec<Estimate>> {
    let imaginary: Vec<Statistic>;
    let samples = match training {
        Some(training) => &training.statistics,
        None => {
            imaginary = (0..draws).map(|_| family.null_sample(stream)).collect();
            &imaginary
        }
    };
    let is_complete = training.is_some_and(|training| training.is_complete);
    let average = |&effect: &f64| {
        checkpoint()?;
        let densities: Vec<f64> =
            samples.iter().map(|sample| family.trained_density(sample, model, effect)).collect();
        let error = if is_complete { 0.0 } else { (variance(&densities) / densities.len() as f64).sqrt() };
        Ok(Estimate::simulated(mean(&densities), error))
    };
    effects.iter().map(average).collect()
}
