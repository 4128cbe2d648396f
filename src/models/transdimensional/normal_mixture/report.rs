//! Runs the chains, and reports the number of clusters, the density and the co-clustering.

use super::base::{Atom, Sums};
use super::chain::{Chain, VARIABLES};
use super::exact::{MOST_ENUMERATED, pair_name, pairs};
use super::{Concentration, NormalMixture};
use crate::error::Result;
use crate::models::capabilities::{Algorithm, Partitioned};
use crate::models::transdimensional::curves::{Curves, histogram, padded_range, rug};
use crate::numerics::Stream;
use crate::output::{Output, Series};
use crate::samplers::jump::{Jumps, Plan, frequency};

/// The unoccupied part of G is broken into atoms down to this weight, and its mean stands for the rest.
const UNBROKEN: f64 = 1e-4;
const MOST_STICKS: usize = 100;

impl NormalMixture {
    /// One draw of the mixture's density given the partition. The unoccupied components' weights
    /// come in size-biased order, as sticks V ~ Beta(1 + alpha/M, the weight of opening another).
    fn draw_density(&self, chain: &Chain<'_>, stream: &mut Stream) -> impl Fn(f64) -> f64 {
        let (data, prior, occupied) = (&self.observations, &chain.prior, chain.state.clusters.len());
        let mut atoms: Vec<(f64, Atom)> = Vec::new();
        for (sums, size) in chain.state.clusters.iter().zip(chain.state.sizes()) {
            atoms.push((stream.gamma(size as f64 + prior.share()), data.draw_atom(sums, stream)));
        }
        let mut rest =
            if prior.opening(occupied) > 0.0 { stream.gamma(prior.opening(occupied)) } else { 0.0 };
        let total = rest + atoms.iter().map(|(weight, _)| weight).sum::<f64>();
        while rest > UNBROKEN * total && atoms.len() < occupied + MOST_STICKS {
            let others = prior.opening(atoms.len() + 1);
            let stick = if others > 0.0 { stream.log_beta(1.0 + prior.share(), others).0.exp() } else { 1.0 };
            atoms.push((rest * stick, data.draw_atom(&Sums::default(), stream)));
            rest *= 1.0 - stick;
        }
        move |y| {
            let deviation = y - data.base.mean;
            let atoms = atoms.iter().map(|(weight, atom)| weight * atom.log_density(deviation).exp());
            (atoms.sum::<f64>() + rest * data.prior_predictive(deviation)) / total
        }
    }
}

impl Partitioned for NormalMixture {
    /// `paired` is the most observations in the co-clustering series.
    fn sample_partition(&self, plan: &Plan, algorithm: Algorithm, paired: usize) -> Result<Output> {
        let (size, range) = (self.values.len(), padded_range(&self.values, 0.1));
        let variables =
            &VARIABLES[..2 + usize::from(matches!(self.concentration, Concentration::Unknown(_)))];
        let (mut density, mut together) = (Curves::new(range), Together::new(&self.values, paired));
        // Series have a stream of their own, so that asking for them changes no estimate.
        let mut stream = plan.key.child("series").stream(0);
        let mut labels: Vec<u8> = Vec::new();
        let start = |stream: &mut Stream| Ok(Chain::start(self, algorithm, stream));
        let record = plan.run(variables, Chain::MOVES, start, |chain, shown| {
            if size <= MOST_ENUMERATED {
                labels.extend(chain.state.labels.iter().map(|&label| label as u8));
            }
            if shown {
                density.push(self.draw_density(chain, &mut stream));
                together.add(&chain.state.labels);
            }
        })?;
        let mut output = Output::default();
        (0..variables.len()).for_each(|variable| record.push_moments(&mut output, variable));
        record.push_counts(&mut output, "probability", 0, plan.top);
        record.push_mixing(&mut output, 1);
        for (i, j) in pairs(if labels.is_empty() { 0 } else { size }) {
            let same: Vec<f64> =
                labels.chunks_exact(size).map(|draw| f64::from(draw[i] == draw[j])).collect();
            output.push_element("together", pair_name(i, j), frequency(&same, plan.chains));
        }
        if plan.series_draws > 0 {
            density.report(&mut output, "density", plan.chains);
            output.push_series(together.series(&self.values));
            output.push_series(histogram(&self.values, range, (4 * size.isqrt()).min(60)));
            output.push_series(rug(&self.values));
        }
        Ok(record.finish(output))
    }
}

/// How often pairs share a cluster, among observations evenly spaced in rank.
struct Together {
    /// The rank, from 1, and the row of each.
    chosen: Vec<(usize, usize)>,
    counts: Vec<u32>,
    draws: u32,
}

impl Together {
    fn new(values: &[f64], most: usize) -> Self {
        let mut order: Vec<usize> = (0..values.len()).collect();
        order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
        let chosen: Vec<_> = (1..).zip(order).step_by(values.len().div_ceil(most)).collect();
        Self { counts: vec![0; chosen.len().pow(2)], chosen, draws: 0 }
    }

    fn add(&mut self, labels: &[usize]) {
        self.draws += 1;
        for (row, (_, i)) in self.counts.chunks_exact_mut(self.chosen.len()).zip(&self.chosen) {
            row.iter_mut()
                .zip(&self.chosen)
                .for_each(|(count, (_, j))| *count += u32::from(labels[*i] == labels[*j]));
        }
    }

    fn series(&self, values: &[f64]) -> Series {
        let cells = || self.chosen.iter().flat_map(|a| self.chosen.iter().map(move |b| (a, b)));
        Series::new("coclustering")
            .numbers("first_rank", cells().map(|(a, _)| a.0 as f64))
            .numbers("second_rank", cells().map(|(_, b)| b.0 as f64))
            .numbers("first", cells().map(|(a, _)| values[a.1]))
            .numbers("second", cells().map(|(_, b)| values[b.1]))
            .numbers("together", self.counts.iter().map(|&count| f64::from(count) / f64::from(self.draws)))
    }
}
