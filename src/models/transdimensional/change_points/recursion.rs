//! The exact evidence for each number of segments.
//!
//! With a segment's rate integrated out, its likelihood is g(s, t) = b^a Gamma(a + n) /
//! (Gamma(a) (b + t - s)^(a + n)). The integral F_m(t) over all ways to cut (L, t] into m segments
//! obeys F_1(t) = g(L, t) and F_(m+1)(t) = integral of F_m(s) g(s, t) ds. Both are smooth between
//! events, so Gauss-Legendre panels that end at events give the integrals to many digits.

use super::ChangePoints;
use crate::error::{Error, Result};
use crate::numerics::checkpoint;
use crate::numerics::logspace::normalise;
use crate::numerics::moments::linspace;
use crate::numerics::quadrature::gauss_legendre;
use crate::numerics::special::ln_gamma;

const ORDER: usize = 6;
const MOST_PANELS: usize = 2000;
const MOST_PASSES: usize = 8;
/// The most that log g may change across a panel.
const STEEPEST: f64 = 3.0;

/// A point at which F is known.
#[derive(Clone, Copy)]
struct Node {
    time: f64,
    events: usize,
    weight: f64,
}

/// log F_m(U) and P(m | y), for m = 1, 2, ...
///
/// One pass holds only the F_m that matter near some value of rho. If the posterior reaches the
/// last m that a pass could hold, the next pass is centred on that posterior.
pub fn solve(model: &ChangePoints) -> Result<(Vec<f64>, Vec<f64>)> {
    let tilt_at =
        |changes: f64| model.log_prior_of_changes(changes + 1.0) - model.log_prior_of_changes(changes);
    let mut log_tilt = tilt_at((model.prior.max_segments as f64).sqrt());
    for _ in 0..MOST_PASSES {
        let integrals = log_integrals(model, log_tilt.exp())?;
        let mut posterior: Vec<f64> = (0..)
            .map(f64::from)
            .zip(&integrals)
            .map(|(k, log)| log + model.log_prior_of_changes(k))
            .collect();
        normalise(&mut posterior);
        let cut_off = posterior.windows(2).any(|pair| pair[0] * pair[1] == 0.0 && pair[0] + pair[1] > 1e-12);
        let centred = tilt_at((0..).map(f64::from).zip(&posterior).map(|(k, p)| k * p).sum());
        if !cut_off || (centred - log_tilt).abs() < 0.1 {
            return Ok((integrals, posterior));
        }
        log_tilt = centred;
    }
    Err(Error::failed("the recursion could not hold the whole posterior of m"))
}

/// Minus infinity where F_m tilt^m is too small, beside the largest, to tell from nothing.
fn log_integrals(model: &ChangePoints, tilt: f64) -> Result<Vec<f64>> {
    let rule = gauss_legendre(ORDER);
    let partial = partial_weights(&rule);
    let mut recursion = Recursion::new(model, tilt);
    for (from, to) in panels(model)? {
        checkpoint()?;
        let (middle, half) = (f64::midpoint(from, to), 0.5 * (to - from));
        let events = model.events_until(middle);
        let nodes = rule.iter().map(|(x, w)| Node { time: middle + half * x, events, weight: half * w });
        recursion.add_panel(&nodes.collect::<Vec<_>>(), half, &partial);
    }
    let end = Node { time: model.window.1, events: model.events.len(), weight: 0.0 };
    let (scale, values) = recursion.over_earlier_panels(end);
    let unscaled = |(changes, value): (usize, &f64)| {
        if *value > 1e-150 { value.ln() + scale - changes as f64 * tilt.ln() } else { f64::NEG_INFINITY }
    };
    Ok(values.iter().enumerate().map(unscaled).collect())
}

/// Stretches without events, short enough for a polynomial to follow g.
fn panels(model: &ChangePoints) -> Result<Vec<(f64, f64)>> {
    let refusal = || Error::not_applicable(format!("the recursion would need over {MOST_PANELS} panels"));
    let (events, prior) = (&model.events, model.prior.rate);
    if events.len() >= MOST_PANELS {
        return Err(refusal());
    }
    let mut fastest = prior.mean();
    for (i, first) in events.iter().enumerate() {
        for (count, last) in (1..).map(f64::from).zip(&events[i..]) {
            fastest = fastest.max(prior.updated(count, last - first).mean());
        }
    }
    // g has a pole at a distance b, and F_m starts as a power of time.
    let longest = (0.5 * prior.rate).min(STEEPEST / fastest).min(model.span() / 100.0);
    let edges = [&[model.window.0], &events[..], &[model.window.1]].concat();
    let mut panels = Vec::new();
    for gap in edges.windows(2).filter(|gap| gap[1] > gap[0]) {
        let pieces =
            (model.exposure(gap[1] - gap[0]) / longest).max(100.0 * (gap[1] - gap[0]) / model.span()).ceil();
        if panels.len() as f64 + pieces > MOST_PANELS as f64 {
            return Err(refusal());
        }
        panels
            .extend(linspace(gap[0], gap[1], pieces as usize + 1).windows(2).map(|ends| (ends[0], ends[1])));
    }
    Ok(panels)
}

/// Element [i][j] is the integral, from -1 to node i, of the Lagrange polynomial of node j.
fn partial_weights(rule: &[(f64, f64)]) -> Vec<Vec<f64>> {
    let lagrange = |j: usize, x: f64| -> f64 {
        let others = rule.iter().enumerate().filter(|(k, _)| *k != j);
        others.map(|(_, (node, _))| (x - node) / (rule[j].0 - node)).product()
    };
    let integral = |end: f64, j: usize| {
        let half = 0.5 * (end + 1.0);
        half * rule.iter().map(|(x, w)| w * lagrange(j, half * (x + 1.0) - 1.0)).sum::<f64>()
    };
    rule.iter().map(|(end, _)| (0..rule.len()).map(|j| integral(*end, j)).collect()).collect()
}

/// F_m(t) is held as `values[t][m - 1] exp(scales[t]) / tilt^(m - 1)`, so that nothing overflows.
struct Recursion<'a> {
    model: &'a ChangePoints,
    /// The part of log g that depends on the count alone.
    by_count: Vec<f64>,
    /// A likely value of rho, which keeps the values for likely m near 1.
    tilt: f64,
    nodes: Vec<Node>,
    scales: Vec<f64>,
    values: Vec<Vec<f64>>,
}

impl<'a> Recursion<'a> {
    fn new(model: &'a ChangePoints, tilt: f64) -> Self {
        let prior = model.prior.rate;
        let by_count = (0..=model.events.len()).map(|count| count as f64).map(|count| {
            ln_gamma(prior.shape + count) - prior.log_constant() + model.log_count_factor(count)
        });
        Self { model, by_count: by_count.collect(), tilt, nodes: vec![], scales: vec![], values: vec![] }
    }

    fn log_segment(&self, from: Node, to: Node) -> f64 {
        let count = to.events - from.events;
        let posterior = self.model.prior.rate.updated(count as f64, self.model.exposure(to.time - from.time));
        self.by_count[count] - posterior.shape * posterior.rate.ln()
    }

    /// The scale and values at `node`, counting only last changes that lie in finished panels.
    fn over_earlier_panels(&self, node: Node) -> (f64, Vec<f64>) {
        let unbroken = self.log_segment(Node { time: self.model.window.0, events: 0, weight: 0.0 }, node);
        let logs: Vec<f64> = self
            .nodes
            .iter()
            .zip(&self.scales)
            .map(|(from, scale)| scale + self.log_segment(*from, node))
            .collect();
        let high = logs.iter().copied().fold(unbroken, f64::max);
        let mut values = vec![0.0; self.model.prior.max_segments];
        for ((log, from), before) in logs.iter().zip(&self.nodes).zip(&self.values) {
            let weight = self.tilt * from.weight * (*log - high).exp();
            values[1..].iter_mut().zip(before).for_each(|(value, before)| *value += weight * before);
        }
        values[0] = (unbroken - high).exp();
        let total: f64 = values.iter().sum();
        values.iter_mut().for_each(|value| *value /= total);
        (high + total.ln(), values)
    }

    fn add_panel(&mut self, nodes: &[Node], half: f64, partial: &[Vec<f64>]) {
        let (scales, mut values): (Vec<f64>, Vec<Vec<f64>>) =
            nodes.iter().map(|node| self.over_earlier_panels(*node)).unzip();
        // Within the panel, g(s, t) is continued smoothly past s = t for the sake of interpolation.
        let link = |i: usize, j: usize| {
            self.tilt
                * half
                * partial[i][j]
                * (scales[j] + self.log_segment(nodes[j], nodes[i]) - scales[i]).exp()
        };
        let links: Vec<Vec<f64>> = (0..ORDER).map(|i| (0..ORDER).map(|j| link(i, j)).collect()).collect();
        for m in 1..self.model.prior.max_segments {
            for (i, row) in links.iter().enumerate() {
                let value =
                    values[i][m] + row.iter().zip(&values).map(|(link, at)| link * at[m - 1]).sum::<f64>();
                // Subnormal numbers are slow, and of no account here.
                values[i][m] = if value.abs() < 1e-200 { 0.0 } else { value };
            }
        }
        self.nodes.extend(nodes);
        self.scales.extend(scales);
        self.values.extend(values);
    }
}
