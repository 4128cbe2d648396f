//! The partitions that the Dirichlet process and its M-component version induce.
//! Nicholls, SC7 Bayes Methods, sheet 4, questions 4 to 6.

use crate::error::Result;
use crate::numerics::checkpoint;
use crate::numerics::special::ln_gamma;

/// Weights ~ Dirichlet(alpha/M, ..., alpha/M), or their limit as M grows.
#[derive(Debug, Clone, Copy)]
pub struct PartitionPrior {
    /// alpha.
    pub concentration: f64,
    /// M, unless it is infinite.
    pub components: Option<usize>,
}

impl PartitionPrior {
    /// alpha / M: a cluster of n draws the next arrival with weight n plus this.
    pub fn share(&self) -> f64 {
        self.components.map_or(0.0, |components| self.concentration / components as f64)
    }

    /// alpha (1 - K/M): the weight of opening a cluster beside K others.
    pub fn opening(&self, clusters: usize) -> f64 {
        self.components.map_or(self.concentration, |most| self.share() * most.saturating_sub(clusters) as f64)
    }

    /// The log of the product of the weights with which a cluster grew to `size`.
    pub fn log_cohesion(&self, size: usize) -> f64 {
        ln_gamma(size as f64 + self.share()) - ln_gamma(1.0 + self.share())
    }

    /// The log probability of any one partition with these sizes:
    /// Gamma(alpha) / Gamma(alpha + n) M! / (M - K)! prod Gamma(alpha/M + n_k) / Gamma(alpha/M).
    pub fn log_probability(&self, sizes: impl IntoIterator<Item = usize>) -> f64 {
        let (mut log, mut total) = (0.0, 0);
        for (before, size) in sizes.into_iter().enumerate() {
            // The first opening is certain. Leaving it out keeps a concentration of 0 finite.
            log += self.log_cohesion(size) + if before > 0 { self.opening(before).ln() } else { 0.0 };
            total += size;
        }
        log + ln_gamma(self.concentration + 1.0) - ln_gamma(self.concentration + total as f64)
    }

    /// P(K = 1), P(K = 2), ... among `size` arrivals, as far as they are not negligible.
    pub fn cluster_probabilities(&self, size: usize) -> Result<Vec<f64>> {
        const NEGLIGIBLE: f64 = 1e-100;
        let mut probabilities = vec![1.0];
        for seated in 1..size {
            checkpoint()?;
            let mut rising = 0.0;
            for (clusters, probability) in (1..).zip(&mut probabilities) {
                let opened = *probability * self.opening(clusters) / (self.concentration + seated as f64);
                *probability += std::mem::replace(&mut rising, opened) - opened;
                if *probability < NEGLIGIBLE {
                    *probability = 0.0;
                }
            }
            probabilities.extend((rising > NEGLIGIBLE).then_some(rising));
        }
        Ok(probabilities)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::super::each_partition;
    use super::*;

    fn priors() -> impl Strategy<Value = PartitionPrior> {
        (-5.0..5.0f64, proptest::option::of(1..12usize))
            .prop_map(|(log, components)| PartitionPrior { concentration: log.exp(), components })
    }

    fn sizes(labels: &[usize]) -> Vec<usize> {
        (0..10).map(|k| labels.iter().filter(|&&label| label == k).count()).filter(|&size| size > 0).collect()
    }

    /// The chance that arrivals, in this order, seat themselves as labelled.
    fn seating_probability(prior: &PartitionPrior, labels: &[usize]) -> f64 {
        let chance = |i: usize| {
            let weight = match labels[..i].iter().filter(|&&label| label == labels[i]).count() {
                0 => prior.opening(sizes(&labels[..i]).len()),
                company => company as f64 + prior.share(),
            };
            weight / (prior.concentration + i as f64)
        };
        (0..labels.len()).map(chance).product()
    }

    fn close(a: f64, b: f64) -> bool {
        (a - b).abs() <= 1e-10 * a.max(b)
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn the_order_of_arrival_does_not_matter(
            prior in priors(),
            (labels, shuffled) in prop::collection::vec(0..5usize, 1..15)
                .prop_flat_map(|labels| (Just(labels.clone()), Just(labels).prop_shuffle())),
        ) {
            let formula = prior.log_probability(sizes(&labels)).exp();
            prop_assert!(close(seating_probability(&prior, &labels), formula));
            prop_assert!(close(seating_probability(&prior, &shuffled), formula));
        }

        #[test]
        fn deleting_anyone_leaves_the_smaller_process(
            prior in priors(),
            rest in prop::collection::vec(0..5usize, 1..15),
            place in any::<prop::sample::Index>(),
        ) {
            let with = |label: usize| {
                let mut labels = rest.clone();
                labels.insert(place.index(rest.len() + 1), label);
                seating_probability(&prior, &labels)
            };
            let total: f64 = (0..5).filter(|label| rest.contains(label)).chain([9]).map(with).sum();
            prop_assert!(close(total, prior.log_probability(sizes(&rest)).exp()));
        }

        #[test]
        fn the_number_of_clusters_follows_from_the_partitions(prior in priors(), size in 1..7usize) {
            let mut summed = vec![0.0; size];
            each_partition(size, |blocks| {
                let sizes = blocks.iter().map(|block| block.count_ones() as usize);
                summed[blocks.len() - 1] += prior.log_probability(sizes).exp();
            });
            prop_assert!(close(summed.iter().sum(), 1.0));
            for (recursed, summed) in prior.cluster_probabilities(size).unwrap().into_iter().zip(summed) {
                prop_assert!((recursed - summed).abs() < 1e-11);
            }
        }
    }
}
