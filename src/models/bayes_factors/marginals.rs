//! What a family of models must supply for the engine to give its default Bayes factors.

use super::ProperPrior;
use crate::error::{Error, Result};
use crate::numerics::Stream;

/// A sufficient statistic of some observations. Only its family knows what `values` mean.
#[derive(Debug, Clone)]
pub struct Statistic {
    pub size: usize,
    pub values: Vec<f64>,
}

/// Models under improper priors, numbered from 0. The last encompasses all the others.
pub trait Marginals: Sync {
    /// The number of models.
    fn models(&self) -> usize;

    /// How many are compared: all, or all but an encompassing model that only serves as a base.
    fn candidates(&self) -> usize {
        self.models()
    }

    /// Whether model 0 is nested in all the others.
    fn has_null(&self) -> bool {
        true
    }

    fn name(&self, model: usize) -> String;

    /// The log prior probability, up to a constant.
    fn log_prior(&self, _model: usize) -> f64 {
        0.0
    }

    /// The statistic of all the data, which is proper.
    fn data(&self) -> &Statistic;

    /// The statistic of the given observations, if it makes every model's posterior proper.
    fn statistic(&self, rows: &[usize]) -> Option<Statistic>;

    /// Writes log of the integral of likelihood^`power` x prior, for the models from `first` on.
    /// It is not finite where the integral diverges.
    fn log_marginals(&self, statistic: &Statistic, power: f64, first: usize, out: &mut [f64]);

    /// Each candidate's log marginal, scaled so that all agree on the imaginary minimal sample that
    /// most favours the simplest model (Spiegelhalter and Smith, 1982).
    fn imaginary_weights(&self, _data: &Statistic) -> Result<Vec<f64>> {
        Err(Error::not_applicable("no imaginary sample gives most support to the simplest model"))
    }

    /// Each candidate's maximised log likelihood, less half its dimension times log n.
    fn schwarz_weights(&self, _data: &Statistic) -> Result<Vec<f64>> {
        Err(Error::not_applicable("BIC does not hold for one-sided hypotheses"))
    }

    /// The log marginal of one model.
    fn log_marginal(&self, statistic: &Statistic, model: usize) -> f64 {
        let mut out = [0.0];
        self.log_marginals(statistic, 1.0, model, &mut out);
        out[0]
    }

    /// The log marginal of each candidate, with the likelihood raised to `power`.
    fn all_log_marginals(&self, statistic: &Statistic, power: f64) -> Vec<f64> {
        let mut out = vec![0.0; self.candidates()];
        self.log_marginals(statistic, power, 0, &mut out);
        out
    }
}

/// A family whose priors can be made proper, by an imaginary sample or outright.
pub trait Priors: Marginals {
    /// The statistic of two samples together.
    fn pool(&self, first: &Statistic, second: &Statistic) -> Statistic;

    /// Whether an imaginary sample needs the covariates of real observations.
    fn has_covariates(&self) -> bool {
        false
    }

    /// An imaginary minimal sample at the covariates of `rows`, from the posterior predictive
    /// distribution of the null model or else of the encompassing one.
    fn predict(&self, from_null: bool, rows: &[usize], stream: &mut Stream) -> Statistic;

    /// Each candidate's log Bayes factor against the null model, under a proper prior.
    fn proper_weights(&self, prior: ProperPrior) -> Result<Vec<f64>>;
}
