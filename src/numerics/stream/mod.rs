//! Keyed ChaCha streams and the variates drawn from them.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Binomial, Exp1, Open01, Poisson, StandardNormal};

use super::logspace::{log_add_exp, log_sum_exp};
use crate::error::{Error, Result};

/// The seed of every command and experiment that names none.
pub const DEFAULT_SEED: u64 = 2001;

/// The key of a family of independent random streams.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct StreamKey(pub(crate) [u8; 32]);

impl StreamKey {
    /// The key for a seed.
    pub fn from_seed(seed: u64) -> Self {
        Self(*blake3::hash(&seed.to_le_bytes()).as_bytes())
    }

    /// An independent key for a named part of the work.
    #[must_use]
    pub fn child(&self, label: impl AsRef<[u8]>) -> Self {
        Self(*blake3::keyed_hash(&self.0, label.as_ref()).as_bytes())
    }

    /// The numbered stream of this key, from its beginning. Chains take one each.
    pub fn stream(&self, number: u64) -> Stream {
        // `set_stream` keeps the word position, so it is only ever called on a fresh generator.
        let mut generator = ChaCha8Rng::from_seed(self.0);
        generator.set_stream(number);
        Stream(generator)
    }
}

/// A deterministic source of random variates.
#[derive(Debug, Clone)]
pub struct Stream(ChaCha8Rng);

impl Stream {
    /// Uniform on the open interval (0, 1).
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        self.0.sample(Open01)
    }

    /// Uniform on 0, 1, ..., `count` - 1.
    ///
    /// # Panics
    /// If `count` is 0.
    #[inline]
    pub fn index(&mut self, count: usize) -> usize {
        self.0.random_range(0..count)
    }

    /// Standard normal.
    #[inline]
    pub fn normal(&mut self) -> f64 {
        self.0.sample(StandardNormal)
    }

    /// Exponential with rate 1.
    #[inline]
    pub fn exponential(&mut self) -> f64 {
        self.0.sample(Exp1)
    }

    /// Gamma with rate 1. A small shape underflows to 0: see [`log_gamma`](Self::log_gamma).
    #[inline]
    pub fn gamma(&mut self, shape: f64) -> f64 {
        if shape < 1.0 { self.log_gamma(shape).exp() } else { self.gamma_from_one(shape) }
    }

    /// The log of a Gamma variate with rate 1, finite however small the shape.
    ///
    /// NaN unless the shape is positive and finite.
    #[inline]
    pub fn log_gamma(&mut self, shape: f64) -> f64 {
        if shape > 0.0 && shape < 1.0 {
            self.log_gamma_below_one(shape)
        } else {
            self.gamma_from_one(shape).ln()
        }
    }

    /// Ahrens and Dieter's (1974) algorithm GS, in log space: the envelope is x^(shape - 1) below
    /// 1 and e^-x above. For a small shape it seldom needs a logarithm or an exponential.
    #[inline]
    fn log_gamma_below_one(&mut self, shape: f64) -> f64 {
        let upper_odds = shape / std::f64::consts::E;
        loop {
            // One uniform picks the piece and, rescaled, decides acceptance.
            let (u, exponential) = (self.uniform() * (1.0 + upper_odds), self.exponential());
            if u < 1.0 {
                let depth = exponential / shape;
                // With x = e^-depth, this series is below 1/x, and 1 - x is below e^-x.
                let series = 1.0 + depth * (1.0 + depth * (0.5 + depth / 6.0));
                if (1.0 - u) * series > 1.0 || u < (-(-depth).exp()).exp() {
                    return -depth;
                }
            } else {
                let log = (1.0 + exponential).ln();
                if u - 1.0 < upper_odds * ((shape - 1.0) * log).exp() {
                    return log;
                }
            }
        }
    }

    /// Marsaglia and Tsang (2000). rand_distr's version needs a new object for every shape.
    #[inline]
    fn gamma_from_one(&mut self, shape: f64) -> f64 {
        if !(1.0..f64::INFINITY).contains(&shape) {
            return f64::NAN;
        }
        let d = shape - 1.0 / 3.0;
        let c = 1.0 / (9.0 * d).sqrt();
        loop {
            let z = self.normal();
            let root = 1.0 + c * z;
            if root <= 0.0 {
                continue;
            }
            let (v, u, square) = (root * root * root, self.uniform(), z * z);
            // The log acceptance ratio is 3d times the series of log(root) from its fourth power on.
            // Bounding that gives a squeeze which, unlike theirs, tightens as the shape grows.
            let squeezed = (1.0 - u) * 108.0 * d * root.min(1.0) > square * square;
            if squeezed || u.ln() < 0.5 * square + d * (1.0 - v + v.ln()) {
                return d * v;
            }
        }
    }

    /// (log X, log(1 - X)) for X ~ Beta(a, b), both finite however small the shapes.
    pub fn log_beta(&mut self, a: f64, b: f64) -> (f64, f64) {
        let (first, second) = (self.log_gamma(a), self.log_gamma(b));
        let total = log_add_exp(first, second);
        (first - total, second - total)
    }

    /// The logs of a Dirichlet vector.
    pub fn log_dirichlet(&mut self, shapes: &[f64], out: &mut [f64]) {
        for (log, &shape) in out.iter_mut().zip(shapes) {
            *log = self.log_gamma(shape);
        }
        let total = log_sum_exp(out);
        out.iter_mut().for_each(|log| *log -= total);
    }

    /// Student's t.
    pub fn student_t(&mut self, degrees: f64) -> f64 {
        self.normal() * (0.5 * degrees / self.gamma(0.5 * degrees)).sqrt()
    }

    /// Poisson. A rate that is negative or too large to count is an error.
    pub fn poisson(&mut self, rate: f64) -> Result<u64> {
        if rate == 0.0 {
            return Ok(0);
        }
        let poisson = Poisson::new(rate)
            .map_err(|_| Error::failed(format!("cannot draw a Poisson count with rate {rate:e}")))?;
        Ok(self.0.sample::<f64, _>(poisson) as u64)
    }

    /// Binomial. A probability outside [0, 1] is an error.
    pub fn binomial(&mut self, trials: u64, probability: f64) -> Result<u64> {
        let binomial = Binomial::new(trials, probability)
            .map_err(|_| Error::failed(format!("{probability} is not a probability")))?;
        Ok(self.0.sample(binomial))
    }

    /// An index drawn in proportion to `weights`, of which at least one must be positive.
    pub fn categorical(&mut self, weights: &[f64]) -> usize {
        let mut left = self.uniform() * weights.iter().sum::<f64>();
        for (index, weight) in weights.iter().enumerate() {
            left -= weight;
            if left < 0.0 {
                return index;
            }
        }
        // Rounding can leave a sliver past the last weight.
        weights.iter().rposition(|&weight| weight > 0.0).unwrap_or(0)
    }

    /// Puts `items` in a uniformly random order.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.index(last + 1));
        }
    }
}

#[cfg(test)]
mod tests;
