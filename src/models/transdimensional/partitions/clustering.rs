//! A partition of observations, with the sufficient statistics of each cluster.

/// The sufficient statistics of a cluster. The default is of an empty one.
pub trait Summary: Copy + Default {
    fn count(&self) -> usize;

    fn merged(&self, other: &Self) -> Self;
}

/// Observations whose cluster's parameters can be integrated out.
pub trait Conjugate {
    type Summary: Summary;

    /// The summary after observation `i` joins.
    fn with(&self, summary: &Self::Summary, i: usize) -> Self::Summary;

    /// The log marginal likelihood of a cluster.
    fn log_marginal(&self, summary: &Self::Summary) -> f64;
}

/// Clusters are numbered from 0 without gaps, and none is empty between updates.
#[derive(Debug, Clone)]
pub struct Clustering<S> {
    pub labels: Vec<usize>,
    pub clusters: Vec<S>,
}

impl<S: Summary> Clustering<S> {
    /// The labels may leave gaps.
    pub fn new(model: &impl Conjugate<Summary = S>, labels: Vec<usize>) -> Self {
        let mut clustering = Self { labels, clusters: Vec::new() };
        clustering.recount(model);
        clustering
    }

    /// Rebuilds the summaries from the labels, which also sheds the rounding of many updates.
    pub fn recount(&mut self, model: &impl Conjugate<Summary = S>) {
        self.clusters.clear();
        self.clusters.resize(self.labels.iter().max().map_or(0, |last| last + 1), S::default());
        for (i, &label) in self.labels.iter().enumerate() {
            self.clusters[label] = model.with(&self.clusters[label], i);
        }
        for cluster in (0..self.clusters.len()).rev() {
            if self.clusters[cluster].count() == 0 {
                self.remove(cluster);
            }
        }
    }

    /// Drops a cluster that its members have left. The last cluster takes its number.
    pub fn remove(&mut self, cluster: usize) {
        self.clusters.swap_remove(cluster);
        self.relabel(self.clusters.len(), cluster);
    }

    pub fn relabel(&mut self, from: usize, to: usize) {
        if from != to {
            self.labels.iter_mut().for_each(|label| *label = if *label == from { to } else { *label });
        }
    }

    pub fn sizes(&self) -> impl Iterator<Item = usize> {
        self.clusters.iter().map(S::count)
    }
}
