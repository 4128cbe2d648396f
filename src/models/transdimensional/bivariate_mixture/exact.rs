//! What can be said of k exactly. The data bear on it only through the number t of occupied
//! components, so P(k | y) is an average of P(k | t) (Nobile 2004).

use super::training::{Trained, TrainingSample};
use super::{BivariateMixture, Training};
use crate::models::transdimensional::partitions::{each_partition, log_marginals_of_subsets};
use crate::models::transdimensional::solution::push_count;
use crate::numerics::logspace::{log_add_exp, normalise};
use crate::output::{Estimate, Output};

const MOST_ENUMERATED: usize = 9;

impl BivariateMixture {
    pub(super) fn solve(&self) -> Output {
        let (most, mut output) = (self.prior.max_components, Output::default());
        // For each t: P(k | t), and the log of the sum over k that normalises it.
        let given_occupied = |occupied: usize| {
            let mut chances: Vec<f64> = (1..=most).map(|k| self.log_prior_of_counts(k, occupied)).collect();
            (normalise(&mut chances), chances)
        };
        let given: Vec<(f64, Vec<f64>)> = (1..=most.min(self.points.len())).map(given_occupied).collect();
        for k in 0..most {
            let bound = given.iter().map(|(_, chances)| chances[k]).fold(0.0, f64::max);
            output.push_element("probability_bound", k + 1, Estimate::exact(bound));
        }
        if let Some(sums) = self.log_sums_over_partitions() {
            let mut occupied: Vec<f64> =
                sums.iter().zip(&given).map(|(sum, (total, _))| sum + total).collect();
            normalise(&mut occupied);
            let of_count =
                |k: usize| occupied.iter().zip(&given).map(|(p, (_, chances))| p * chances[k]).sum();
            push_count(&mut output, "k", &(0..most).map(of_count).collect::<Vec<f64>>());
            for (count, &probability) in (1..).zip(&occupied) {
                output.push_element("occupied", count, Estimate::exact(probability));
            }
        } else if self.prior_only {
            push_count(&mut output, "k", &vec![1.0 / most as f64; most]);
        }
        output
    }

    /// For each t, the sum over training samples and over partitions into t clusters of likelihood
    /// times cohesion. `None` unless those are finite sums of closed forms, and small enough.
    fn log_sums_over_partitions(&self) -> Option<Vec<f64>> {
        let size = self.points.len();
        let exact = self.errors.iter().all(|errors| *errors == [0.0; 2]);
        if size > MOST_ENUMERATED || self.prior.training != Training::Empirical || !exact {
            return None;
        }
        let (prior, mut sums) = (self.partition_prior(1), vec![f64::NEG_INFINITY; size]);
        let triples = (0..size).flat_map(|i| (0..i).flat_map(move |j| (0..j).map(move |k| [i, j, k])));
        for sample in triples.filter_map(|triple| TrainingSample::new(triple.map(|i| self.points[i]))) {
            let mut weights =
                log_marginals_of_subsets(&Trained::new(self.points.clone(), sample, self.prior_only), size);
            for (block, weight) in weights.iter_mut().enumerate().skip(1) {
                *weight += prior.log_cohesion(block.count_ones() as usize);
            }
            each_partition(size, |blocks| {
                let sum = &mut sums[blocks.len() - 1];
                *sum = log_add_exp(*sum, blocks.iter().map(|&block| weights[block]).sum());
            });
        }
        Some(sums)
    }
}
