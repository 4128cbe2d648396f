//! Bayes factors under expected-posterior priors (Pérez and Berger, 2002).
//!
//! Each model's prior is its posterior given a minimal sample y, averaged over one distribution
//! m*(y) that all models share. Its marginal is then the mean of m_i(x, y) / m_i(y) under m*.

use std::f64::consts::LN_2;

use super::averages::Average;
use super::factors::sweep;
use super::marginals::Statistic;
use super::{Comparison, Posterior, Priors, Training};
use crate::error::{Error, Result};
use crate::numerics::logspace::log_add_exp;
use crate::numerics::{StreamKey, checkpoint};

const MAX_STORED_VALUES: usize = 1 << 26;

/// With m* the empirical distribution of the minimal training samples.
pub fn empirical(family: &dyn Priors, training: &Training) -> Result<Posterior> {
    weigh(family, &training.statistics, &vec![0.0; training.count()], training.is_complete)
}

/// With m* the null model's marginal, which gives the intrinsic prior.
///
/// m* may be improper, so the mean is taken by importance sampling from an even mixture of the
/// posterior predictive distributions of the null and the encompassing model. Covariates come
/// from the data's own minimal training samples.
pub fn from_null_model(family: &dyn Priors, draws: usize, key: StreamKey) -> Result<Posterior> {
    if !family.has_null() {
        return Err(Error::not_applicable("no model is nested in all the others"));
    }
    let (data, full) = (family.data(), family.models() - 1);
    let most = (MAX_STORED_VALUES / (data.values.len() + 8)).min((1 << 31) / family.models());
    if draws > most {
        return Err(Error::setting("draws", format!("the limit for these models is {most}")));
    }
    let designs =
        family.has_covariates().then(|| Comparison::new(family).training(Some(draws), key)).transpose()?;
    let of_data = [family.log_marginal(data, 0), family.log_marginal(data, full)];
    let (mut stream, mut samples, mut log_weights) = (key.stream(0), Vec::new(), Vec::new());
    for draw in 0..draws {
        if draw % 1024 == 0 {
            checkpoint()?;
        }
        let rows = designs.as_ref().map_or(&[][..], |designs| {
            designs.rows(if designs.is_complete { stream.index(designs.count()) } else { draw })
        });
        let sample = family.predict(stream.uniform() < 0.5, rows, &mut stream);
        let pooled = family.pool(data, &sample);
        let proposal = log_add_exp(
            family.log_marginal(&pooled, 0) - of_data[0],
            family.log_marginal(&pooled, full) - of_data[1],
        );
        log_weights.push(family.log_marginal(&sample, 0) - (proposal - LN_2));
        samples.push(sample);
    }
    weigh(family, &samples, &log_weights, false)
}

fn weigh(
    family: &dyn Priors,
    samples: &[Statistic],
    log_weights: &[f64],
    is_complete: bool,
) -> Result<Posterior> {
    let fill = |sample: usize, first: usize, out: &mut [f64]| {
        let mut alone = vec![0.0; out.len()];
        family.log_marginals(&samples[sample], 1.0, first, &mut alone);
        family.log_marginals(&family.pool(family.data(), &samples[sample]), 1.0, first, out);
        out.iter_mut().zip(alone).for_each(|(log, alone)| *log += log_weights[sample] - alone);
    };
    let mean = |_, _, logs: &[f64]| Average::Arithmetic.of(logs, is_complete);
    Ok(sweep(family, (samples.len(), 1), fill, mean)?.remove(0))
}
