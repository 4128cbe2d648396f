//! The conjugate base measure, and what it makes of a cluster.

use crate::models::transdimensional::GammaPrior;
use crate::models::transdimensional::partitions::{Conjugate, Summary};
use crate::numerics::Stream;
use crate::numerics::special::{LN_2PI, ln_gamma};

/// 1/sigma^2 ~ `precision`, and mu ~ N(`mean`, sigma^2 / `weight`).
#[derive(Debug, Clone, Copy)]
pub struct Base {
    pub mean: f64,
    pub weight: f64,
    pub precision: GammaPrior,
}

/// Sums of deviations from the base measure's mean.
#[derive(Debug, Clone, Copy, Default)]
pub struct Sums {
    count: usize,
    sum: f64,
    squares: f64,
}

impl Sums {
    pub fn of(deviation: f64) -> Self {
        Self { count: 1, sum: deviation, squares: deviation * deviation }
    }

    pub fn without(&self, deviation: f64) -> Self {
        Self {
            count: self.count - 1,
            sum: self.sum - deviation,
            squares: self.squares - deviation * deviation,
        }
    }
}

impl Summary for Sums {
    fn count(&self) -> usize {
        self.count
    }

    fn merged(&self, other: &Self) -> Self {
        Self {
            count: self.count + other.count,
            sum: self.sum + other.sum,
            squares: self.squares + other.squares,
        }
    }
}

/// A component N(mu, sigma^2), in a form that stays finite when 1/sigma underflows.
#[derive(Debug, Clone, Copy)]
pub struct Atom {
    log_height: f64,
    /// 1 / sigma.
    slope: f64,
    /// mu / sigma.
    offset: f64,
}

impl Atom {
    pub fn log_density(&self, deviation: f64) -> f64 {
        self.log_height - 0.5 * (self.slope * deviation - self.offset).powi(2)
    }
}

/// The parts of a log marginal likelihood that depend on the count alone.
#[derive(Debug, Clone, Copy)]
struct Terms {
    constant: f64,
    exponent: f64,
    /// 1 / (weight + count).
    shrinkage: f64,
}

#[derive(Debug)]
pub struct Observations {
    pub base: Base,
    pub prior_only: bool,
    /// From the base measure's mean.
    pub deviations: Vec<f64>,
    /// The log marginal likelihood of each on its own.
    pub alone: Vec<f64>,
    terms: Vec<Terms>,
}

impl Observations {
    pub fn new(values: &[f64], base: Base, prior_only: bool) -> Self {
        let terms = |count: usize| {
            let (count, on) = (count as f64, f64::from(!prior_only));
            let (shape, shrinkage) = (base.precision.shape + 0.5 * count, 1.0 / (base.weight + count));
            let normal = 0.5 * ((base.weight * shrinkage).ln() - count * LN_2PI);
            let constant = ln_gamma(shape) - base.precision.log_constant() + normal;
            Terms { constant: on * constant, exponent: on * shape, shrinkage }
        };
        let (terms, deviations) =
            ((0..=values.len()).map(terms).collect(), values.iter().map(|y| y - base.mean));
        let mut this = Self { base, prior_only, deviations: deviations.collect(), alone: Vec::new(), terms };
        this.alone =
            this.deviations.iter().map(|&deviation| this.log_marginal(&Sums::of(deviation))).collect();
        this
    }

    /// The rate of the precision's posterior.
    #[inline]
    fn rate(&self, sums: &Sums) -> f64 {
        self.base.precision.rate
            + 0.5 * (sums.squares - sums.sum * sums.sum * self.terms[sums.count].shrinkage).max(0.0)
    }

    /// A component's parameters, from their posterior given a cluster.
    pub fn draw_atom(&self, sums: &Sums, stream: &mut Stream) -> Atom {
        let sums = if self.prior_only { &Sums::default() } else { sums };
        let precision =
            GammaPrior { shape: self.base.precision.shape + 0.5 * sums.count as f64, rate: self.rate(sums) };
        let (log_slope, shrinkage) = (0.5 * precision.draw_log(stream), self.terms[sums.count].shrinkage);
        let slope = log_slope.exp();
        let offset = slope * sums.sum * shrinkage + shrinkage.sqrt() * stream.normal();
        Atom { log_height: log_slope - 0.5 * LN_2PI, slope, offset }
    }

    /// The density of one draw from a component that is itself drawn from the base measure.
    pub fn prior_predictive(&self, deviation: f64) -> f64 {
        let (prior, shrunk) = (self.base.precision, self.base.weight / (self.base.weight + 1.0));
        let posterior = prior.updated(0.5, 0.5 * shrunk * deviation * deviation);
        (posterior.log_constant() - prior.log_constant() + 0.5 * (shrunk.ln() - LN_2PI)).exp()
    }
}

impl Conjugate for Observations {
    type Summary = Sums;

    #[inline]
    fn with(&self, sums: &Sums, i: usize) -> Sums {
        sums.merged(&Sums::of(self.deviations[i]))
    }

    /// (2 pi)^(-n/2) (k / (k + n))^(1/2) b^a Gamma(a + n/2) / (Gamma(a) b_n^(a + n/2)).
    #[inline]
    fn log_marginal(&self, sums: &Sums) -> f64 {
        let terms = &self.terms[sums.count];
        terms.constant - terms.exponent * self.rate(sums).ln()
    }
}
