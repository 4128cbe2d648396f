//! One chain over partitions and the concentration.

use super::base::Sums;
use super::scans::Scans;
use super::{Concentration, NormalMixture};
use crate::error::Result;
use crate::models::capabilities::Algorithm;
use crate::models::transdimensional::GammaPrior;
use crate::models::transdimensional::partitions::{Clustering, PartitionPrior, Regrouping};
use crate::numerics::Stream;
use crate::samplers::accept;
use crate::samplers::jump::{At, GreenRatio, Jumps, Move, ReversibleJump, Walker};

const SPLIT: usize = 0;
const MOST_CLUSTERS_AT_START: usize = 10;
const CONCENTRATION_STEPS: usize = 2;
pub const VARIABLES: [&str; 3] = ["K", "largest", "concentration"];

pub struct Chain<'a> {
    model: &'a NormalMixture,
    algorithm: Algorithm,
    pub state: Clustering<Sums>,
    pub prior: PartitionPrior,
    /// Kept apart because a vague prior takes the concentration below the least number.
    log_concentration: f64,
    scans: Scans,
    regrouping: Regrouping<Sums>,
    proposed_clusters: usize,
}

impl<'a> Chain<'a> {
    /// Chains set out from different numbers of clusters, each around one of the observations.
    pub fn start(model: &'a NormalMixture, algorithm: Algorithm, stream: &mut Stream) -> Self {
        let most = model.components.unwrap_or(usize::MAX).min(MOST_CLUSTERS_AT_START);
        let seeds: Vec<f64> =
            (0..=stream.index(most)).map(|_| model.values[stream.index(model.values.len())]).collect();
        let nearest =
            |y: &f64| (0..seeds.len()).min_by(|&a, &b| (seeds[a] - y).abs().total_cmp(&(seeds[b] - y).abs()));
        let concentration = match model.concentration {
            Concentration::Fixed(concentration) => concentration,
            Concentration::Unknown(prior) => prior.mean(),
        };
        Self {
            model,
            algorithm,
            state: Clustering::new(&model.observations, model.values.iter().filter_map(nearest).collect()),
            prior: model.partition_prior(concentration),
            log_concentration: concentration.ln(),
            scans: Scans::default(),
            regrouping: Regrouping::default(),
            proposed_clusters: 0,
        }
    }

    /// Metropolis steps in log alpha, which serve finite and infinite M alike.
    fn update_concentration(&mut self, hyperprior: GammaPrior, stream: &mut Stream) -> Result<()> {
        let log_target = |log: f64| match hyperprior.log_density_of_log(log) {
            // Far out in the tail, the gamma functions of the partition's probability overflow.
            _ if log > 100.0 => f64::NEG_INFINITY,
            log_prior => {
                log_prior + self.model.partition_prior(log.exp()).log_probability(self.state.sizes())
            }
        };
        let shape = hyperprior.shape + (self.state.clusters.len() - 1) as f64;
        let step = 2.4 * (1.0 + shape).sqrt() / shape;
        let mut current = (self.log_concentration, log_target(self.log_concentration));
        for _ in 0..CONCENTRATION_STEPS {
            let log = current.0 + step * stream.normal();
            let proposed = (log, log_target(log));
            if accept(proposed.1 - current.1, stream)? {
                current = proposed;
            }
        }
        (self.log_concentration, self.prior.concentration) = (current.0, current.0.exp());
        Ok(())
    }
}

impl Jumps for Chain<'_> {
    const MOVES: &'static [Move] = &[Move::new("split", 1), Move::new("merge", 0)];

    fn weight(&self, kind: usize, at: At) -> f64 {
        let clusters = if at == At::Current { self.state.clusters.len() } else { self.proposed_clusters };
        f64::from(kind == SPLIT || clusters > 1)
    }

    fn propose(&mut self, kind: usize, stream: &mut Stream) -> Result<Option<GreenRatio>> {
        let (data, prior, clusters) = (&self.model.observations, &self.prior, self.state.clusters.len());
        if kind == SPLIT {
            self.proposed_clusters = clusters + 1;
            let split = self.regrouping.propose_split(data, prior, &self.state, stream);
            return Ok(split.map(|split| split.times(prior.opening(clusters).ln())));
        }
        self.proposed_clusters = clusters - 1;
        let merge = self.regrouping.propose_merge(data, prior, &self.state, stream);
        Ok(Some(merge.times(-prior.opening(clusters - 1).ln())))
    }

    fn commit(&mut self, kind: usize) {
        if kind == SPLIT {
            self.regrouping.commit_split(&mut self.state);
        } else {
            self.regrouping.commit_merge(&mut self.state);
        }
    }
}

impl Walker for Chain<'_> {
    fn sweep(&mut self, kernel: &mut ReversibleJump, stream: &mut Stream) -> Result<()> {
        let data = &self.model.observations;
        match self.algorithm {
            Algorithm::Auxiliary => self.scans.auxiliary(data, &self.prior, &mut self.state, stream),
            Algorithm::Collapsed => self.scans.collapsed(data, &self.prior, &mut self.state, stream),
            Algorithm::SplitMerge { proposals, scans } => {
                (0..proposals).try_for_each(|_| kernel.step(self, stream))?;
                (0..scans).for_each(|_| self.scans.collapsed(data, &self.prior, &mut self.state, stream));
            }
        }
        self.state.recount(data);
        match self.model.concentration {
            Concentration::Fixed(_) => Ok(()),
            Concentration::Unknown(prior) => self.update_concentration(prior, stream),
        }
    }

    fn record(&self, row: &mut [f64]) {
        let largest = self.state.sizes().max().unwrap_or(0);
        let values = [self.state.clusters.len() as f64, largest as f64, self.prior.concentration];
        row.copy_from_slice(&values[..row.len()]);
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::super::Base;
    use super::*;
    use crate::diagnostics::mean_with_error;
    use crate::numerics::StreamKey;

    const VALUES: [f64; 8] = [-2.1, -1.7, -0.2, 0.1, 0.5, 1.9, 2.4, 4.0];
    const SWEEPS: usize = 30_000;

    /// Each of the likeliest partitions, and all the others together, is visited as often as it should be.
    fn assert_visits_match_enumeration(model: &NormalMixture, algorithm: Algorithm) {
        let mut posterior = Vec::new();
        model
            .each_posterior_partition(|blocks, probability, _| posterior.push((blocks.to_vec(), probability)))
            .unwrap();
        posterior.sort_by(|a, b| b.1.total_cmp(&a.1));
        posterior.truncate(25);
        let ranks: BTreeMap<_, _> =
            posterior.iter().enumerate().map(|(rank, (blocks, _))| (blocks, rank)).collect();
        let (mut stream, mut kernel) = (StreamKey::from_seed(1).stream(0), ReversibleJump::new(Chain::MOVES));
        let mut chain = Chain::start(model, algorithm, &mut stream);
        let mut visit = |_| {
            chain.sweep(&mut kernel, &mut stream).unwrap();
            let mut blocks = vec![0usize; chain.state.clusters.len()];
            chain.state.labels.iter().enumerate().for_each(|(i, &label)| blocks[label] |= 1 << i);
            blocks.sort_by_key(|block| block.trailing_zeros());
            ranks.get(&blocks).copied().unwrap_or(posterior.len())
        };
        let visits: Vec<usize> = (0..SWEEPS).map(&mut visit).collect();
        let rest = 1.0 - posterior.iter().map(|(_, probability)| probability).sum::<f64>();
        for (rank, exact) in posterior.iter().map(|(_, probability)| *probability).chain([rest]).enumerate() {
            let found =
                mean_with_error(&visits.iter().map(|&at| f64::from(at == rank)).collect::<Vec<_>>(), 1);
            let agrees = (found.value - exact).abs() < 4.5 * found.std_error.unwrap();
            assert!(agrees, "{algorithm:?}, partition {rank}: {found:?} against {exact}");
        }
    }

    #[test]
    fn each_sampler_visits_partitions_as_enumeration_says() {
        let base = Base { mean: 0.3, weight: 0.2, precision: GammaPrior { shape: 2.0, rate: 0.7 } };
        let unknown = Concentration::Unknown(GammaPrior { shape: 2.0, rate: 1.5 });
        for (size, concentration, components) in
            [(8, Concentration::Fixed(1.3), None), (8, unknown, Some(3)), (5, unknown, None)]
        {
            let model = NormalMixture::new(VALUES[..size].to_vec(), base, concentration, components, false);
            let alone = Algorithm::SplitMerge { proposals: 4, scans: 0 };
            for algorithm in [Algorithm::Auxiliary, Algorithm::Collapsed, alone] {
                assert_visits_match_enumeration(&model, algorithm);
            }
        }
    }
}
