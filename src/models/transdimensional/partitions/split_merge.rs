//! Split and merge proposals by sequential allocation (Dahl and Newcomb 2022).
//!
//! A split picks a cluster and two anchors in it, and the other members join one anchor or the
//! other, in random order, by their predictive densities so far. A merge picks two clusters and an
//! anchor in each, and finds the chance that a split would have made them.

use super::{Clustering, Conjugate, PartitionPrior, Summary};
use crate::numerics::Stream;
use crate::samplers::jump::GreenRatio;

/// A pending split or merge.
#[derive(Debug, Default)]
pub struct Regrouping<S> {
    /// The labels of the two parts. For a split the second is new.
    labels: [usize; 2],
    parts: [S; 2],
    /// Everybody concerned, the anchors first.
    members: Vec<usize>,
    second_part: Vec<usize>,
}

impl<S: Summary> Regrouping<S> {
    /// The ratio holds the likelihood and the clusters' cohesions. The caller adds the prior's
    /// factor for one more cluster.
    pub fn propose_split(
        &mut self,
        model: &impl Conjugate<Summary = S>,
        prior: &PartitionPrior,
        state: &Clustering<S>,
        stream: &mut Stream,
    ) -> Option<GreenRatio> {
        let count = state.clusters.len();
        self.labels = [stream.index(count), count];
        if state.clusters[self.labels[0]].count() < 2 {
            return None;
        }
        self.gather(state);
        stream.shuffle(&mut self.members);
        let allocation = self.allocate(model, prior, |_, chance| usize::from(stream.uniform() < chance));
        Some(self.split_ratio(model, prior, count, allocation))
    }

    /// As [`propose_split`](Self::propose_split). There must be two clusters.
    pub fn propose_merge(
        &mut self,
        model: &impl Conjugate<Summary = S>,
        prior: &PartitionPrior,
        state: &Clustering<S>,
        stream: &mut Stream,
    ) -> GreenRatio {
        let count = state.clusters.len();
        let first = stream.index(count);
        self.labels = [first, (first + 1 + stream.index(count - 1)) % count];
        self.gather(state);
        for (place, label) in self.labels.into_iter().enumerate() {
            let anchor = std::iter::repeat_with(|| place + stream.index(self.members.len() - place))
                .find(|&member| state.labels[self.members[member]] == label);
            self.members.swap(place, anchor.unwrap_or(place));
        }
        stream.shuffle(&mut self.members[2..]);
        let allocation = self.allocate(model, prior, |i, _| usize::from(state.labels[i] != first));
        self.split_ratio(model, prior, count - 1, allocation).reversed()
    }

    pub fn commit_split(&self, state: &mut Clustering<S>) {
        state.clusters[self.labels[0]] = self.parts[0];
        state.clusters.push(self.parts[1]);
        self.second_part.iter().for_each(|&i| state.labels[i] = self.labels[1]);
    }

    pub fn commit_merge(&self, state: &mut Clustering<S>) {
        state.clusters[self.labels[0]] = self.parts[0].merged(&self.parts[1]);
        state.relabel(self.labels[1], self.labels[0]);
        state.remove(self.labels[1]);
    }

    fn gather(&mut self, state: &Clustering<S>) {
        self.members.clear();
        self.members.extend((0..state.labels.len()).filter(|&i| self.labels.contains(&state.labels[i])));
    }

    /// Builds the parts, and returns the log probability of doing so. `choose` is given a member
    /// and its chance of joining the second part.
    fn allocate(
        &mut self,
        model: &impl Conjugate<Summary = S>,
        prior: &PartitionPrior,
        mut choose: impl FnMut(usize, f64) -> usize,
    ) -> f64 {
        let (share, mut log_probability, mut probability) = (prior.share(), 0.0, 1.0f64);
        self.parts = [0, 1].map(|anchor| model.with(&S::default(), self.members[anchor]));
        let mut marginals = self.parts.map(|part| model.log_marginal(&part));
        self.second_part.clear();
        self.second_part.push(self.members[1]);
        for &i in &self.members[2..] {
            let grown = self.parts.map(|part| model.with(&part, i));
            let after = grown.map(|part| model.log_marginal(&part));
            let sizes = (self.parts[1].count() as f64 + share) / (self.parts[0].count() as f64 + share);
            // Any chances are valid if the reverse move uses the same; these can never round to 0.
            let odds = sizes * (after[1] - marginals[1] - after[0] + marginals[0]).clamp(-200.0, 200.0).exp();
            let part = choose(i, odds / (1.0 + odds));
            probability *= [1.0, odds][part] / (1.0 + odds);
            if probability < 1e-150 {
                log_probability += std::mem::replace(&mut probability, 1.0).ln();
            }
            (self.parts[part], marginals[part]) = (grown[part], after[part]);
            self.second_part.extend((part == 1).then_some(i));
        }
        log_probability + probability.ln()
    }

    /// `before` is the number of clusters when the parts are one.
    fn split_ratio(
        &self,
        model: &impl Conjugate<Summary = S>,
        prior: &PartitionPrior,
        before: usize,
        allocation: f64,
    ) -> GreenRatio {
        let weight = |cluster: &S| model.log_marginal(cluster) + prior.log_cohesion(cluster.count());
        let [first, second] = &self.parts;
        let (before, size) = (before as f64, self.members.len() as f64);
        GreenRatio {
            target_ratio: weight(first) + weight(second) - weight(&first.merged(second)),
            forward: allocation - (before * size * (size - 1.0)).ln(),
            backward: -((before + 1.0) * before * first.count() as f64 * second.count() as f64).ln(),
            jacobian: 0.0,
        }
    }
}
