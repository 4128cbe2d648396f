//! A conditional Dirichlet constant by path sampling over its concentration.
//!
//! Raising the density to a power lambda gives another conditional Dirichlet, which Bayesian IPF
//! samples and for which Laplace's approximation becomes exact. So, with U the fall in log density
//! from the mode,
//!
//! log Z = Laplace + the integral from 1 to infinity of (lambda E(U) - d/2) d(log lambda).
//!
//! The virial identity, lambda E((beta - mode) . grad U) = d, is a control variate that removes
//! all of the variance at both ends of the path, where U is homogeneous, and most of it between.

use super::super::kernels::BayesianIpf;
use super::super::{Design, Distribution, Tilt};
use crate::diagnostics::effective_size;
use crate::error::{Error, Result};
use crate::numerics::moments::{mean, variance};
use crate::numerics::newton::{Mode, maximise};
use crate::numerics::quadrature::gauss_legendre;
use crate::numerics::{Density, Stream, StreamKey, checkpoint};
use crate::output::{Estimate, Status};

const WARMUP: usize = 50;
const FIRST_SWEEPS: usize = 300;
/// The most cell updates in all, which take some minutes.
const MOST_WORK: f64 = 1e11;
const MOST_SWEEPS: f64 = 2e7;
const FEWEST_EFFECTIVE: f64 = 40.0;

/// The chain at one node of the quadrature.
struct Node {
    concentration: f64,
    weight: f64,
    beta: Vec<f64>,
    stream: Stream,
    /// For each sweep, lambda U - d/2 and the control variate.
    terms: Vec<(f64, f64)>,
}

/// What a node's chain says of the integrand, times the node's weight.
struct Summary {
    value: f64,
    variance: f64,
    effective: f64,
}

impl Node {
    fn advance(
        &mut self,
        sweeps: usize,
        kernel: &mut BayesianIpf<'_>,
        density: &mut dyn Density,
        mode: &Mode,
    ) -> Result<()> {
        let (d, mut gradient) = (self.beta.len() as f64, vec![0.0; self.beta.len()]);
        for sweep in 0..sweeps {
            if sweep % 64 == 0 {
                checkpoint()?;
            }
            kernel.sweep(&mut self.beta, self.concentration, &mut self.stream);
            let fall = mode.log_density - density.gradient(&self.beta, &mut gradient);
            let virial: f64 =
                self.beta.iter().zip(&mode.position).zip(&gradient).map(|((x, m), g)| (m - x) * g).sum();
            self.terms.push((self.concentration * fall - 0.5 * d, self.concentration * virial - d));
        }
        Ok(())
    }

    /// Each half of the chain takes its regression coefficient from the other, which avoids a bias.
    fn summary(&self) -> Summary {
        let slope = |terms: &[(f64, f64)]| {
            let (y, x): (Vec<f64>, Vec<f64>) = terms.iter().copied().unzip();
            let (mean_y, mean_x) = (mean(&y), mean(&x));
            let products: f64 = terms.iter().map(|(y, x)| (y - mean_y) * (x - mean_x)).sum();
            products / (variance(&x) * (terms.len() - 1) as f64)
        };
        let (first, second) = self.terms.split_at(self.terms.len() / 2);
        let halves = [(first, slope(second)), (second, slope(first))];
        let residuals: Vec<f64> = halves
            .iter()
            .flat_map(|(terms, slope)| terms.iter().map(move |(y, x)| self.weight * (y - slope * x)))
            .collect();
        let effective = effective_size(&residuals, 1).unwrap_or(1.0);
        Summary { value: mean(&residuals), variance: variance(&residuals) / effective, effective }
    }
}

/// The log constant, simulated until its standard error is below `tolerance`. It uses the density
/// and the sampler alone: no closed form, and no factorisation.
pub fn concentration_path(
    design: &Design,
    distribution: &Distribution,
    tolerance: f64,
    key: StreamKey,
) -> Result<Estimate> {
    if distribution.tilt != Tilt::None {
        return Err(Error::not_applicable("needs a conditional Dirichlet prior"));
    }
    let (mut density, mut kernel) = (distribution.density(design), BayesianIpf::new(design, distribution)?);
    let start = density.start();
    let mode = maximise(&mut *density, &start)?;
    let mut nodes = nodes(distribution, &mode, key);
    for node in &mut nodes {
        node.advance(WARMUP, &mut kernel, &mut *density, &mode)?;
        node.terms.clear();
    }
    let sweep_work = (design.shape.cells() * (design.model.generators().len() + 8)) as f64;
    let most_sweeps = MOST_SWEEPS.min(MOST_WORK / sweep_work);
    let mut lengths = vec![FIRST_SWEEPS; nodes.len()];
    loop {
        for (node, &length) in nodes.iter_mut().zip(&lengths) {
            node.advance(length - node.terms.len(), &mut kernel, &mut *density, &mode)?;
        }
        let summaries: Vec<Summary> = nodes.iter().map(Node::summary).collect();
        let total = |part: fn(&Summary) -> f64| summaries.iter().map(part).sum::<f64>();
        let estimate = Estimate::simulated(mode.laplace() + total(|s| s.value), total(|s| s.variance).sqrt());
        let mixed = summaries.iter().all(|summary| summary.effective >= FEWEST_EFFECTIVE);
        if mixed && total(|s| s.variance) <= tolerance * tolerance {
            return Ok(estimate);
        }
        let sweeps: usize = lengths.iter().sum();
        if sweeps as f64 >= most_sweeps || !estimate.value.is_finite() {
            let why = if mixed { "the tolerance was not met" } else { "the chains had not mixed" };
            return Ok(estimate.with_status(Status::Unreliable(format!("{why} in {sweeps} sweeps"))));
        }
        // Neyman's allocation: sweeps in proportion to the standard deviation of one.
        let deviations: Vec<f64> =
            summaries.iter().zip(&lengths).map(|(s, &n)| (s.variance * n as f64).sqrt()).collect();
        let scale = 1.1 * deviations.iter().sum::<f64>() / (tolerance * tolerance);
        let most_growth = (most_sweeps / sweeps as f64).clamp(1.1, 8.0);
        for ((length, deviation), summary) in lengths.iter_mut().zip(deviations).zip(&summaries) {
            let least_growth = if summary.effective < FEWEST_EFFECTIVE { 2.0 } else { 1.0 };
            let growth = (scale * deviation / *length as f64).max(least_growth).min(most_growth);
            *length = (growth * *length as f64).ceil() as usize;
        }
    }
}

/// Gauss-Legendre nodes in u, where 1/lambda = a sinh(u)^2 and a is the least exponent. This is
/// even in log lambda while the tails are exponential, and smooth where they have become normal.
fn nodes(distribution: &Distribution, mode: &Mode, key: StreamKey) -> Vec<Node> {
    let least = distribution.exponents.iter().fold(1.0, |least: f64, &exponent| least.min(exponent));
    let end = least.recip().sqrt().asinh();
    let node = |((x, weight), number): ((f64, f64), u64)| {
        let u = 0.5 * end * (x + 1.0);
        Node {
            concentration: (least * u.sinh().powi(2)).recip(),
            weight: weight * end / u.tanh(),
            beta: mode.position.clone(),
            stream: key.stream(number),
            terms: Vec::new(),
        }
    };
    gauss_legendre(3 + (2.0 * end).ceil() as usize).into_iter().zip(0..).map(node).collect()
}
