//! The posterior of a few observations, summed over every partition.

use std::collections::BTreeMap;

use super::{Concentration, NormalMixture};
use crate::error::Result;
use crate::models::transdimensional::partitions::{each_partition, log_marginals_of_subsets};
use crate::models::transdimensional::solution::{push_count, too_many_to_enumerate};
use crate::numerics::logspace::normalise;
use crate::numerics::quadrature::log_integrate;
use crate::numerics::roots::golden_maximum;
use crate::output::{Estimate, Output};

/// 115,975 partitions.
pub const MOST_ENUMERATED: usize = 10;

impl NormalMixture {
    pub(super) fn solve(&self) -> Result<Output> {
        let (size, mut output) = (self.values.len(), Output::default());
        if let (true, true, Concentration::Fixed(alpha)) =
            (size > MOST_ENUMERATED, self.observations.prior_only, self.concentration)
        {
            push_count(&mut output, "K", &self.partition_prior(alpha).cluster_probabilities(size)?);
            return Ok(output);
        }
        let (mut counts, mut largest, mut concentration) = (vec![0.0; size], 0.0, 0.0);
        let mut by_block = vec![0.0; 1 << size.min(MOST_ENUMERATED)];
        let log_evidence = self.each_posterior_partition(|blocks, probability, mean_concentration| {
            counts[blocks.len() - 1] += probability;
            largest +=
                probability * f64::from(blocks.iter().map(|block| block.count_ones()).max().unwrap_or(0));
            concentration += probability * mean_concentration;
            blocks.iter().for_each(|&block| by_block[block] += probability);
        })?;
        output.push("log_evidence", Estimate::exact(log_evidence));
        push_count(&mut output, "K", &counts);
        output.push("mean[largest]", Estimate::exact(largest));
        if let Concentration::Unknown(_) = self.concentration {
            output.push("mean[concentration]", Estimate::exact(concentration));
        }
        for (i, j) in pairs(size) {
            let holding = by_block.iter().enumerate().filter(|(block, _)| block >> i & block >> j & 1 == 1);
            output.push_element("together", pair_name(i, j), Estimate::exact(holding.map(|(_, p)| p).sum()));
        }
        Ok(output)
    }

    /// Visits each partition with its posterior probability and the mean concentration given it.
    /// Returns the log evidence.
    pub(super) fn each_posterior_partition(&self, mut visit: impl FnMut(&[usize], f64, f64)) -> Result<f64> {
        let size = self.values.len();
        if size > MOST_ENUMERATED {
            return Err(too_many_to_enumerate(size, MOST_ENUMERATED));
        }
        let shape = |blocks: &[usize]| {
            let mut sizes: Vec<usize> = blocks.iter().map(|block| block.count_ones() as usize).collect();
            sizes.sort_unstable();
            sizes
        };
        let marginals = log_marginals_of_subsets(&self.observations, size);
        let mut priors = BTreeMap::new();
        each_partition(size, |blocks| {
            priors.entry(shape(blocks)).or_insert_with_key(|sizes| self.prior_of_sizes(sizes));
        });
        let priors = priors
            .into_iter()
            .map(|(sizes, prior)| Ok((sizes, prior?)))
            .collect::<Result<BTreeMap<_, _>>>()?;
        let mut posterior = Vec::new();
        each_partition(size, |blocks| {
            posterior
                .push(priors[&shape(blocks)].0 + blocks.iter().map(|&block| marginals[block]).sum::<f64>());
        });
        let log_evidence = normalise(&mut posterior);
        let mut posterior = posterior.into_iter();
        each_partition(size, |blocks| {
            visit(blocks, posterior.next().unwrap_or(0.0), priors[&shape(blocks)].1)
        });
        Ok(log_evidence)
    }

    /// The log prior probability of a partition, and the mean concentration given it.
    fn prior_of_sizes(&self, sizes: &[usize]) -> Result<(f64, f64)> {
        let given =
            |concentration: f64| self.partition_prior(concentration).log_probability(sizes.iter().copied());
        let hyperprior = match self.concentration {
            Concentration::Unknown(prior) if given(1.0).is_finite() => prior,
            Concentration::Unknown(_) => return Ok((f64::NEG_INFINITY, 0.0)),
            Concentration::Fixed(concentration) => return Ok((given(concentration), concentration)),
        };
        let log_moment = |power: f64| {
            let integrand = |log: f64| hyperprior.log_density_of_log(log) + given(log.exp()) + power * log;
            let top = (hyperprior.updated(sizes.len() as f64 + 50.0, 0.0).mean() * 3.0).ln();
            let (peak, shape) =
                (golden_maximum(integrand, -40.0, top), hyperprior.shape + sizes.len() as f64);
            log_integrate(
                integrand,
                (peak - 40.0 - 40.0 / hyperprior.shape, top),
                (peak, shape.sqrt().recip()),
                1e-9,
            )
        };
        let log_probability = log_moment(0.0)?;
        Ok((log_probability, (log_moment(1.0)? - log_probability).exp()))
    }
}

/// Each pair of observations, once.
pub fn pairs(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size).flat_map(move |i| (i + 1..size).map(move |j| (i, j)))
}

pub fn pair_name(i: usize, j: usize) -> String {
    format!("{}:{}", i + 1, j + 1)
}
