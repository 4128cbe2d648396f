//! Draws from a Dirichlet process, or a multinomial one, by each of their constructions.
//! Nicholls, SC7 Bayes Methods, sheet 4, questions 2, 5 and 6.

use super::PartitionPrior;
use crate::error::{Error, Result};
use crate::models::capabilities::{Construction, RandomMeasure};
use crate::models::transdimensional::solution::{Solution, push_count};
use crate::models::{Capabilities, Target, Truth};
use crate::numerics::moments::{mean, variance};
use crate::numerics::{Stream, checkpoint};
use crate::output::{Estimate, Output, Series};

/// The weight left unbroken, which no simulation is long enough to notice.
const UNBROKEN: f64 = 1e-13;
const MOST_WEIGHTS: f64 = 1e7;
const MOST_COUNTS_REPORTED: usize = 20;

/// `size` draws from G, where G ~ DP(alpha, H).
#[derive(Debug)]
pub struct Process {
    prior: PartitionPrior,
    size: usize,
    /// H(A).
    base_probability: f64,
    /// A partition of the first few draws, as labels in order of appearance.
    pattern: Option<Vec<usize>>,
    solution: Solution,
}

/// The labels renumbered in order of appearance.
fn canonical(labels: &[usize]) -> Vec<usize> {
    let mut seen = std::collections::BTreeMap::new();
    let renumber = |label: &usize| {
        let next = seen.len();
        *seen.entry(*label).or_insert(next)
    };
    labels.iter().map(renumber).collect()
}

fn independent_mean(values: &[f64]) -> Estimate {
    Estimate::simulated(mean(values), (variance(values) / values.len() as f64).sqrt())
}

/// A proportion, with an error that stays positive when the event was never or always seen.
fn proportion(hits: usize, draws: usize) -> Estimate {
    let shrunk = (hits as f64 + 0.5) / (draws as f64 + 1.0);
    Estimate::simulated(hits as f64 / draws as f64, (shrunk * (1.0 - shrunk) / draws as f64).sqrt())
}

impl Process {
    /// `pattern` labels the first few draws, which share a cluster where they share a label.
    pub fn new(prior: PartitionPrior, size: usize, base_probability: f64, pattern: Option<&[usize]>) -> Self {
        Self { prior, size, base_probability, pattern: pattern.map(canonical), solution: Solution::default() }
    }

    fn check(&self, construction: Construction) -> Result<()> {
        let finite = matches!(construction, Construction::Multinomial | Construction::Urn);
        if finite != self.prior.components.is_some() {
            let needed = if finite { "a finite number of" } else { "infinitely many" };
            return Err(Error::not_applicable(format!("the construction needs {needed} components")));
        }
        let weights = match construction {
            Construction::StickBreaking => -self.prior.concentration * UNBROKEN.ln(),
            Construction::Multinomial => self.prior.components.unwrap_or(0) as f64,
            Construction::Restaurant | Construction::Urn => 0.0,
        };
        if weights > MOST_WEIGHTS {
            return Err(Error::not_applicable(format!("one draw would need over {MOST_WEIGHTS} weights")));
        }
        Ok(())
    }

    /// The weights of one draw of G.
    fn weights(&self, stream: &mut Stream) -> Vec<f64> {
        if let Some(components) = self.prior.components {
            let mut logs = vec![0.0; components];
            stream.log_dirichlet(&vec![self.prior.share(); components], &mut logs);
            return logs.into_iter().map(f64::exp).collect();
        }
        let (mut weights, mut left) = (Vec::new(), 1.0);
        while left > UNBROKEN {
            let kept = left * (-stream.exponential() / self.prior.concentration).exp();
            weights.push(std::mem::replace(&mut left, kept) - kept);
        }
        weights
    }

    /// One draw of G on H = U(0, 1), down to atoms too small to see.
    fn largest_weights(&self, stream: &mut Stream) -> Series {
        let weights: Vec<f64> = self.weights(stream).into_iter().filter(|weight| *weight > 1e-3).collect();
        Series::new("atoms").numbers("x", weights.iter().map(|_| stream.uniform())).numbers("weight", weights)
    }

    fn draw_from(&self, mut weights: Vec<f64>, stream: &mut Stream) -> Vec<usize> {
        (1..weights.len()).for_each(|k| weights[k] += weights[k - 1]);
        let draw = |_| {
            let u = stream.uniform() * weights[weights.len() - 1];
            weights.partition_point(|&total| total < u)
        };
        canonical(&(0..self.size).map(draw).collect::<Vec<_>>())
    }

    /// Each arrival copies an earlier one with weight 1 each, or else draws a table afresh.
    fn seat(&self, stream: &mut Stream) -> Vec<usize> {
        let (mut labels, mut tables) = (Vec::with_capacity(self.size), 0);
        for seated in 0..self.size {
            let u = stream.uniform() * (self.prior.concentration + seated as f64);
            let opening = self.prior.opening(tables);
            labels.push(if tables == 0 || u < opening {
                tables += 1;
                tables - 1
            } else if u < opening + seated as f64 {
                labels[stream.index(seated)]
            } else {
                stream.index(tables)
            });
        }
        labels
    }
}

impl RandomMeasure for Process {
    fn simulate_process(
        &self,
        construction: Construction,
        draws: usize,
        stream: &mut Stream,
    ) -> Result<Output> {
        self.check(construction)?;
        let (mut clusters, mut masses, mut matches) = (Vec::with_capacity(draws), Vec::new(), 0);
        for _ in 0..draws {
            checkpoint()?;
            let labels = if matches!(construction, Construction::Restaurant | Construction::Urn) {
                self.seat(stream)
            } else {
                let weights = self.weights(stream);
                masses.push(weights.iter().filter(|_| stream.uniform() < self.base_probability).sum());
                self.draw_from(weights, stream)
            };
            clusters.push(labels.iter().max().map_or(0, |last| last + 1));
            matches += usize::from(self.pattern.as_ref().is_some_and(|pattern| labels.starts_with(pattern)));
        }
        let mut output = Output::default();
        output.push("mean[K]", independent_mean(&clusters.iter().map(|&k| k as f64).collect::<Vec<_>>()));
        let mut seen = vec![0; self.size + 1];
        clusters.iter().for_each(|&count| seen[count] += 1);
        let mut commonest: Vec<usize> = (1..=self.size).filter(|&count| seen[count] > 0).collect();
        commonest.sort_by_key(|&count| std::cmp::Reverse(seen[count]));
        commonest.truncate(MOST_COUNTS_REPORTED);
        commonest.sort_unstable();
        for count in commonest {
            output.push_element("probability", count, proportion(seen[count], draws));
        }
        if self.pattern.is_some() {
            output.push("partition_probability", proportion(matches, draws));
        }
        if !masses.is_empty() {
            let (centre, bessel) = (mean(&masses), draws as f64 / (draws - 1) as f64);
            let squares: Vec<f64> = masses.iter().map(|mass| bessel * (mass - centre).powi(2)).collect();
            output.push("mean[G]", independent_mean(&masses));
            output.push("variance[G]", independent_mean(&squares));
            output.push_series(self.largest_weights(stream));
        }
        Ok(output)
    }
}

impl Target for Process {
    fn capabilities(&self) -> Capabilities<'_> {
        Capabilities { process: Some(self), ..Capabilities::default() }
    }

    fn exact(&self) -> Result<Output> {
        let (prior, base) = (self.prior, self.base_probability);
        let probabilities = prior.cluster_probabilities(self.size)?;
        let mut output = Output::default();
        push_count(&mut output, "K", &probabilities);
        if let Some(pattern) = &self.pattern {
            let sizes = (0..pattern.len()).map(|k| pattern.iter().filter(|&&label| label == k).count());
            let log = prior.log_probability(sizes.filter(|&size| size > 0));
            output.push("partition_probability", Estimate::exact(log.exp()));
        }
        // The variance is H(A) (1 - H(A)) times the chance that two draws coincide.
        let coincide = (1.0 + prior.share()) / (1.0 + prior.concentration);
        output.push("mean[G]", Estimate::exact(base));
        output.push("variance[G]", Estimate::exact(base * (1.0 - base) * coincide));
        let limit = PartitionPrior { components: None, ..prior }.cluster_probabilities(self.size)?;
        let shared: f64 = probabilities.iter().zip(limit).map(|(here, there)| here.min(there)).sum();
        if prior.components.is_some() {
            output.push("distance_to_limit", Estimate::exact(1.0 - shared));
        }
        Ok(output)
    }
}

impl Truth for Process {
    fn truth(&self, name: &str, index: Option<&str>) -> Option<f64> {
        self.solution.truth(name, index, || self.exact())
    }
}
