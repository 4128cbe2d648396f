//! Gibbs scans that move one observation at a time.

use super::base::{Atom, Observations, Sums};
use crate::models::transdimensional::partitions::{Clustering, Conjugate, PartitionPrior, Summary};
use crate::numerics::Stream;

/// Working space, with one entry for each cluster.
#[derive(Default)]
pub struct Scans {
    atoms: Vec<Atom>,
    marginals: Vec<f64>,
    /// The marginals were the observation to join.
    joined: Vec<f64>,
    /// The observation's log density in each cluster, and lastly in a new one.
    fits: Vec<f64>,
}

impl Scans {
    /// Draws each cluster's parameters, and then reseats everybody given them and one spare set
    /// (Nicholls's sampler, which is algorithm 8 of Neal 2000 with one auxiliary parameter).
    pub fn auxiliary(
        &mut self,
        data: &Observations,
        prior: &PartitionPrior,
        state: &mut Clustering<Sums>,
        stream: &mut Stream,
    ) {
        self.atoms.clear();
        self.atoms.extend(state.clusters.iter().map(|sums| data.draw_atom(sums, stream)));
        for (i, &deviation) in data.deviations.iter().enumerate() {
            let own = state.labels[i];
            state.clusters[own] = state.clusters[own].without(deviation);
            // One who sat alone brings the spare; drawing it afresh would break the balance.
            let spare = if state.clusters[own].count() == 0 {
                state.remove(own);
                self.atoms.swap_remove(own)
            } else {
                data.draw_atom(&Sums::default(), stream)
            };
            self.fits.clear();
            let fit = |atom: &Atom| if data.prior_only { 0.0 } else { atom.log_density(deviation) };
            self.fits.extend(self.atoms.iter().chain([&spare]).map(fit));
            if self.reseat(i, data, prior, state, stream) == self.atoms.len() {
                self.atoms.push(spare);
            }
        }
    }

    /// Reseats everybody with all parameters integrated out (algorithm 3 of Neal 2000).
    pub fn collapsed(
        &mut self,
        data: &Observations,
        prior: &PartitionPrior,
        state: &mut Clustering<Sums>,
        stream: &mut Stream,
    ) {
        self.marginals.clear();
        self.marginals.extend(state.clusters.iter().map(|sums| data.log_marginal(sums)));
        for (i, &deviation) in data.deviations.iter().enumerate() {
            let own = state.labels[i];
            state.clusters[own] = state.clusters[own].without(deviation);
            if state.clusters[own].count() == 0 {
                state.remove(own);
                self.marginals.swap_remove(own);
            } else {
                self.marginals[own] = data.log_marginal(&state.clusters[own]);
            }
            self.joined.clear();
            self.joined.extend(state.clusters.iter().map(|sums| data.log_marginal(&data.with(sums, i))));
            self.fits.clear();
            self.fits.extend(self.joined.iter().zip(&self.marginals).map(|(after, before)| after - before));
            self.fits.push(data.alone[i]);
            let chosen = self.reseat(i, data, prior, state, stream);
            match self.joined.get(chosen) {
                Some(&joined) => self.marginals[chosen] = joined,
                None => self.marginals.push(data.alone[i]),
            }
        }
    }

    /// Seats observation `i`, by its fits times the urn's weights, and returns its cluster.
    #[inline]
    fn reseat(
        &mut self,
        i: usize,
        data: &Observations,
        prior: &PartitionPrior,
        state: &mut Clustering<Sums>,
        stream: &mut Stream,
    ) -> usize {
        let (count, share) = (state.clusters.len(), prior.share());
        let opening = prior.opening(count);
        self.fits.truncate(count + usize::from(opening > 0.0));
        let best = self.fits.iter().fold(f64::NEG_INFINITY, |best, &fit| if fit > best { fit } else { best });
        let weights = state.sizes().map(|size| size as f64 + share).chain([opening]);
        let mut total = 0.0;
        for (fit, weight) in self.fits.iter_mut().zip(weights) {
            total += weight * (*fit - best).exp();
            *fit = total;
        }
        let u = stream.uniform() * total;
        let chosen = self.fits.iter().filter(|&&below| below < u).count();
        if chosen == count {
            state.clusters.push(Sums::default());
        }
        state.clusters[chosen] = data.with(&state.clusters[chosen], i);
        state.labels[i] = chosen;
        chosen
    }
}
