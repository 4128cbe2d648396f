//! The engine: intrinsic, fractional and other default Bayes factors for any family.
//!
//! With m(x) a marginal under an improper prior, the factor of model i against j, trained on the
//! sample x(l), is m_i(x) / m_j(x) times m_j(x(l)) / m_i(x(l)) (Berger and Pericchi, 1996).

use rayon::prelude::*;

use super::averages::{Average, Averaged, GROUPS};
use super::marginals::Statistic;
use super::training::minimal_sample;
use super::{Base, Fraction, Marginals, Posterior, Training, Variant};
use crate::error::{Error, Result};
use crate::numerics::logspace::{log_add_exp, log_sum_exp};
use crate::numerics::{StreamKey, checkpoint};

/// So many neighbouring models share the work of one descent, and are held for every sample at once.
const BLOCK: usize = 128;
/// A block is made smaller where it would hold more marginals than this.
const BLOCK_MARGINALS: usize = 1 << 22;

/// A family's models, to be compared on some or all of its observations.
pub struct Comparison<'a> {
    pub(super) family: &'a dyn Marginals,
    rows: Vec<usize>,
    pub(super) data: Statistic,
    pub base: Base,
    pub fraction: Fraction,
}

impl<'a> Comparison<'a> {
    pub fn new(family: &'a dyn Marginals) -> Self {
        let data = family.data().clone();
        Self { family, rows: (0..data.size).collect(), data, base: Base::Auto, fraction: Fraction::Minimal }
    }

    /// The same comparison without one observation, if the others are proper.
    pub(super) fn without(&self, row: usize) -> Option<Self> {
        let rows: Vec<usize> = self.rows.iter().copied().filter(|&other| other != row).collect();
        Some(Self { data: self.family.statistic(&rows)?, rows, ..*self })
    }

    /// All minimal training samples, or `wanted` random ones if there are more.
    pub fn training(&self, wanted: Option<usize>, key: StreamKey) -> Result<Training> {
        if wanted.is_some_and(|wanted| wanted < GROUPS) {
            return Err(Error::input(format!("a standard error needs at least {GROUPS} training samples")));
        }
        Training::gather(self.family, &self.rows, wanted, &mut key.child("training").stream(0))
    }

    /// The log marginals of the data, whose differences are the formal, illegitimate Bayes factors.
    pub(super) fn formal(&self) -> Vec<f64> {
        self.family.all_log_marginals(&self.data, 1.0)
    }

    /// The value of b.
    pub fn fraction(&self) -> Result<f64> {
        let n = self.data.size as f64;
        let least = match self.fraction {
            Fraction::Given(fraction) => return Ok(fraction),
            Fraction::Minimal => 0.0,
            Fraction::OHagan => n.sqrt(),
            Fraction::Log => n.ln(),
        };
        Ok(least.max(minimal_sample(self.family, &self.rows)?.len() as f64) / n)
    }

    /// One variant, with its training samples if it needs any.
    pub fn posterior(
        &self,
        variant: Variant,
        wanted: Option<usize>,
        key: StreamKey,
    ) -> Result<(Posterior, Option<Training>)> {
        let logs = match variant {
            Variant::Fractional => self.fractional()?,
            Variant::Imaginary => self.family.imaginary_weights(&self.data)?,
            Variant::Bic => self.family.schwarz_weights(&self.data)?,
            _ => {
                let training = self.training(wanted, key)?;
                return Ok((self.intrinsic(&[variant], &training)?.remove(0), Some(training)));
            }
        };
        Ok((Posterior::exact(self.family, logs), None))
    }

    /// The weight of model i is m_i(x) over the integral of its likelihood^b x prior.
    fn fractional(&self) -> Result<Vec<f64>> {
        let fraction = self.fraction()?;
        let trained = self.family.all_log_marginals(&self.data, fraction);
        if !trained.iter().all(|log| log.is_finite()) {
            let cause = format!("{fraction} of the likelihood is too little to make every prior proper");
            return Err(Error::setting("fraction", cause));
        }
        Ok(self.formal().iter().zip(trained).map(|(all, part)| all - part).collect())
    }

    /// Several intrinsic variants from one pass over the models.
    ///
    /// Each averages the marginal of the simpler model over that of the more complex, since the
    /// reciprocal has no finite mean.
    pub fn intrinsic(&self, variants: &[Variant], training: &Training) -> Result<Vec<Posterior>> {
        let (family, samples) = (self.family, &training.statistics);
        let from_null = match self.base {
            Base::Auto => family.has_null() && family.candidates() < family.models(),
            Base::Null if !family.has_null() => {
                return Err(Error::not_applicable("no model is nested in all the others"));
            }
            base => base == Base::Null,
        };
        let marginals =
            |model| samples.iter().map(|sample| family.log_marginal(sample, model)).collect::<Vec<f64>>();
        let (null, full, formal) = (marginals(0), marginals(family.models() - 1), self.formal());
        let totals = if variants.contains(&Variant::MedianProbability) {
            self.log_totals(samples, &formal)
        } else {
            Vec::new()
        };
        let fill = |sample: usize, first: usize, out: &mut [f64]| {
            family.log_marginals(&samples[sample], 1.0, first, out)
        };
        let weigh = |variant: usize, model: usize, logs: &[f64]| {
            let (average, others, sign) = match (variants[variant], from_null) {
                (Variant::MedianProbability, _) => {
                    let shares: Vec<f64> =
                        logs.iter().zip(&totals).map(|(log, total)| -log - total).collect();
                    return Average::Median.of(&shares, training.is_complete).affine(formal[model], 1.0);
                }
                (Variant::Geometric, _) => (Average::Geometric, &full, -1.0),
                (Variant::Median, true) => (Average::Median, &null, 1.0),
                (Variant::Median, false) => (Average::Median, &full, -1.0),
                (Variant::Arithmetic, true) => (Average::Arithmetic, &null, 1.0),
                _ => (Average::Arithmetic, &full, -1.0),
            };
            let ratios: Vec<f64> =
                logs.iter().zip(others).map(|(log, other)| f64::from(sign) * (other - log)).collect();
            average.of(&ratios, training.is_complete).affine(formal[model], sign)
        };
        sweep(family, (samples.len(), variants.len()), fill, weigh)
    }

    /// For each training sample, the log of the sum over models of prior x trained weight.
    fn log_totals(&self, samples: &[Statistic], formal: &[f64]) -> Vec<f64> {
        let family = self.family;
        let joint: Vec<f64> =
            formal.iter().enumerate().map(|(model, log)| log + family.log_prior(model)).collect();
        let total = |sample: &Statistic| {
            let mut logs = vec![0.0; joint.len().min(BLOCK * BLOCK)];
            joint.chunks(logs.len()).enumerate().fold(f64::NEG_INFINITY, |total, (block, joint)| {
                let logs = &mut logs[..joint.len()];
                family.log_marginals(sample, 1.0, block * BLOCK * BLOCK, logs);
                logs.iter_mut().zip(joint).for_each(|(log, joint)| *log = joint - *log);
                log_add_exp(total, log_sum_exp(logs))
            })
        };
        samples.par_iter().map(total).collect()
    }
}

/// Weighs every candidate under each of several variants, a block of models at a time.
///
/// `fill(sample, first, out)` gives a number for each model from `first` on, and
/// `weigh(variant, model, numbers)` turns one model's numbers, over all samples, into its weight.
pub(super) fn sweep(
    family: &dyn Marginals,
    (samples, variants): (usize, usize),
    fill: impl Fn(usize, usize, &mut [f64]) + Sync,
    weigh: impl Fn(usize, usize, &[f64]) -> Averaged + Sync,
) -> Result<Vec<Posterior>> {
    let block = (BLOCK_MARGINALS / samples).next_power_of_two().min(BLOCK);
    let mut weights = vec![vec![Averaged::default(); family.candidates()]; variants];
    let mut blocks: Vec<Vec<&mut [Averaged]>> =
        (0..family.candidates().div_ceil(block)).map(|_| Vec::new()).collect();
    for variant in &mut weights {
        blocks.iter_mut().zip(variant.chunks_mut(block)).for_each(|(parts, part)| parts.push(part));
    }
    blocks.into_par_iter().enumerate().try_for_each(|(index, mut parts)| {
        checkpoint()?;
        let (first, width) = (index * block, block.min(family.candidates() - index * block));
        let mut by_sample = vec![0.0; samples * width];
        by_sample.chunks_mut(width).enumerate().for_each(|(sample, out)| fill(sample, first, out));
        for offset in 0..width {
            let numbers: Vec<f64> = by_sample[offset..].iter().step_by(width).copied().collect();
            for (variant, part) in parts.iter_mut().enumerate() {
                part[offset] = weigh(variant, first + offset, &numbers);
                if !part[offset].log.is_finite() {
                    return Err(Error::failed(format!(
                        "the weight of `{}` is not finite",
                        family.name(first + offset)
                    )));
                }
            }
        }
        Ok(())
    })?;
    Ok(weights.into_iter().map(|weights| Posterior::averaged(family, weights)).collect())
}
