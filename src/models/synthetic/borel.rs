//! The Borel paradox in a 2x2 table (Grigsby, 2001, section 3.2.1): three ways to say that rows and
//! columns are independent give three priors for the first column's probability.

use crate::error::{Error, Result};
use crate::models::{Target, Truth};
use crate::numerics::logspace::log_add_exp;
use crate::numerics::special::ln_beta;
use crate::numerics::{Density, Stream};
use crate::samplers::{Kernel, State, Step};

/// Draws after which a slab is taken to be too thin to hit.
const MOST_TRIES: usize = 10_000_000;
const VARIABLES: [&str; 2] = ["p(+1)", "p(1+)"];

crate::choices! {
    /// A function of the cell probabilities that is zero under independence.
    pub enum Constraint {
        /// p(11)/p(1+) - p(21)/p(2+).
        Difference = "difference",
        /// p(11) p(2+) / (p(1+) p(21)) - 1.
        Ratio = "ratio",
        /// p(11) p(22) / (p(12) p(21)) - 1.
        OddsRatio = "odds-ratio",
    }
}

impl Constraint {
    /// From the probability of the first column within each row.
    fn at(self, first: f64, second: f64) -> f64 {
        match self {
            Self::Difference => first - second,
            Self::Ratio => first / second - 1.0,
            Self::OddsRatio => first * (1.0 - second) / (second * (1.0 - first)) - 1.0,
        }
    }
}

/// The probabilities of the first column and row, under a Dirichlet prior conditioned on a constraint.
///
/// The constraints compare the rows, whose own probabilities are independent of them. What they
/// change is the law of the probability that the two rows come to share.
#[derive(Debug, Clone)]
pub struct Borel {
    /// By rows: 11, 12, 21, 22.
    alpha: [f64; 4],
    constraint: Constraint,
    width: f64,
    /// Their Beta distributions in the limit of a thin slab.
    limits: [(f64, f64); 2],
}

impl Borel {
    /// Exact draws keep those of the saturated prior whose constraint is within `width` of zero.
    pub fn new(alpha: [f64; 4], constraint: Constraint, width: f64) -> Result<Self> {
        let (first, second) = (alpha[0] + alpha[2], alpha[1] + alpha[3]);
        let limit = match constraint {
            Constraint::Difference => (first - 1.0, second - 1.0),
            Constraint::Ratio => (first, second - 1.0),
            Constraint::OddsRatio => (first, second),
        };
        if limit.0 <= 0.0 || limit.1 <= 0.0 {
            return Err(Error::input(
                "this constraint leaves an improper prior unless each column's alpha adds up to over 1",
            ));
        }
        Ok(Self { alpha, constraint, width, limits: [limit, (alpha[0] + alpha[1], alpha[2] + alpha[3])] })
    }

    fn limit(&self, variable: &str) -> Option<(f64, f64)> {
        VARIABLES.iter().position(|name| *name == variable).map(|place| self.limits[place])
    }
}

impl Density for &Borel {
    fn dimension(&self) -> usize {
        VARIABLES.len()
    }

    fn log_density(&mut self, logits: &[f64]) -> f64 {
        self.limits
            .iter()
            .zip(logits)
            .map(|((a, b), &logit)| a * logit - (a + b) * log_add_exp(0.0, logit))
            .sum()
    }

    fn variables(&self) -> Vec<String> {
        VARIABLES.map(String::from).into()
    }

    fn report(&mut self, logits: &[f64], variables: &mut [f64]) {
        variables.iter_mut().zip(logits).for_each(|(p, logit)| *p = (-log_add_exp(0.0, -logit)).exp());
    }
}

impl Kernel for &Borel {
    fn step(&mut self, _: &mut dyn Density, state: &mut State, stream: &mut Stream) -> Result<Step> {
        for _ in 0..MOST_TRIES {
            let [a, b, c, d] = self.alpha.map(|alpha| stream.gamma(alpha));
            if self.constraint.at(a / (a + b), c / (c + d)).abs() < self.width {
                state.position_mut().copy_from_slice(&[((a + c) / (b + d)).ln(), ((a + b) / (c + d)).ln()]);
                return Ok(Step::single(true));
            }
        }
        Err(Error::failed("no draw came within `width` of the constraint"))
    }

    fn is_independent(&self) -> bool {
        true
    }
}

impl Target for Borel {
    fn density(&self) -> Result<Box<dyn Density + '_>> {
        Ok(Box::new(self))
    }

    fn exact_kernel(&self) -> Result<Box<dyn Kernel + '_>> {
        Ok(Box::new(self))
    }
}

impl Truth for Borel {
    fn truth(&self, name: &str, index: Option<&str>) -> Option<f64> {
        match (name, index.and_then(|variable| self.limit(variable))) {
            ("log_constant", _) => Some(self.limits.iter().map(|&(a, b)| ln_beta(a, b)).sum()),
            ("mean", Some((a, b))) => Some(a / (a + b)),
            ("sd", Some((a, b))) => Some((a * b / (a + b + 1.0)).sqrt() / (a + b)),
            _ => None,
        }
    }

    fn marginal_density(&self, variable: &str, p: f64) -> Option<f64> {
        let (a, b) = self.limit(variable)?;
        let log_density = (a - 1.0) * p.ln() + (b - 1.0) * (-p).ln_1p() - ln_beta(a, b);
        Some(if 0.0 < p && p < 1.0 { log_density.exp() } else { 0.0 })
    }
}
