//! Non-reversible parallel tempering from the reference to the target (Syed, Bouchard-Côté,
//! Deligiannidis and Doucet 2022). With one step it is an independence sampler with local moves.

use std::f64::consts::FRAC_PI_2;

use nalgebra::DVector;

use super::reference::{Point, Reference};
use crate::error::{Error, Result};
use crate::numerics::vector::dot;
use crate::numerics::{Density, Stream};
use crate::samplers::accept;

/// A trajectory has diverged once its energy has risen by this much.
const DIVERGENCE: f64 = 100.0;
const MOST_LEAPFROGS: f64 = 24.0;
const TRAJECTORY_ACCEPTANCE: f64 = 0.75;

/// One state for each temperature: a draw of reference^(1 - t) target^t.
pub struct Ladder {
    pub temperatures: Vec<f64>,
    pub points: Vec<Point>,
    /// Whether each state has yet to reach the target since it was drawn from the reference.
    is_fresh: Vec<bool>,
    step_sizes: Vec<f64>,
    sweeps: usize,
    pub stream: Stream,
}

/// What one sweep did.
pub struct Sweep {
    /// The log ratio of target to reference at each temperature, before the swaps.
    pub log_ratios: Vec<f64>,
    /// Whether a new draw of the reference arrived at the target.
    pub is_renewed: bool,
    pub diverged: bool,
    pub is_irregular: bool,
    /// The largest coordinate of the state at the target, in size.
    pub reach: f64,
}

impl Ladder {
    /// Starts from one of a few draws of the reference, chosen by their weights.
    pub fn new(reference: &Reference, density: &mut dyn Density, mut stream: Stream) -> Result<Self> {
        let mut best = reference.draw(density, &mut stream)?;
        for tries in 0..200 {
            let point = reference.draw(density, &mut stream)?;
            if point.log_ratio - best.log_ratio > -stream.exponential() {
                best = point;
            }
            if tries >= 3 && best.log_ratio.is_finite() {
                let (points, is_fresh, step_sizes) = (vec![best; 2], vec![false; 2], vec![0.5; 2]);
                return Ok(Self {
                    temperatures: vec![0.0, 1.0],
                    points,
                    is_fresh,
                    step_sizes,
                    sweeps: 0,
                    stream,
                });
            }
        }
        Err(Error::not_applicable("the density is zero at every draw of the reference"))
    }

    /// The state at the target.
    pub fn top(&self) -> &Point {
        &self.points[self.points.len() - 1]
    }

    /// Moves to new temperatures and a refitted reference. Each state comes from the next hotter one up.
    pub fn rearrange(
        &mut self,
        temperatures: &[f64],
        reference: &Reference,
        density: &mut dyn Density,
    ) -> Result<()> {
        let source = |t: &f64| self.temperatures.partition_point(|old| old < t).max(1);
        let sources: Vec<usize> = temperatures.iter().map(source).collect();
        self.points = sources.iter().map(|&from| self.points[from].clone()).collect();
        self.step_sizes = sources.iter().map(|&from| self.step_sizes[from]).collect();
        (self.temperatures, self.is_fresh) = (temperatures.to_vec(), vec![false; sources.len()]);
        for point in &mut self.points {
            (point.log_outer, point.shares) = reference.mixture.evaluate(&point.outer);
            reference.evaluate(density, point)?;
        }
        Ok(())
    }

    /// Draws afresh at the reference, moves every other state, and offers each neighbour a swap.
    /// `visit` sees the states before the swaps.
    pub fn sweep(
        &mut self,
        reference: &Reference,
        density: &mut dyn Density,
        tunes: bool,
        visit: impl FnOnce(&[Point]),
    ) -> Result<Sweep> {
        let (top, mut diverged) = (self.points.len() - 1, false);
        (self.points[0], self.is_fresh[0]) = (reference.draw(density, &mut self.stream)?, true);
        self.sweeps += 1;
        for rung in 1..=top {
            // An outer move costs a Laplace approximation, unless there are no inner coordinates.
            let period = if reference.split.is_flat() {
                1
            } else if rung == top {
                2
            } else {
                6
            };
            if !reference.split.outer.is_empty() && self.sweeps.is_multiple_of(period) {
                self.move_outer(rung, reference, density)?;
            }
            if !reference.split.is_quadratic {
                let gain = self.move_inner(rung, reference, density)?;
                diverged |= rung == top && gain < -DIVERGENCE;
                if tunes {
                    let change = 0.25 * (gain.min(0.0).exp() - TRAJECTORY_ACCEPTANCE);
                    self.step_sizes[rung] = (self.step_sizes[rung] * change.exp()).clamp(1e-4, FRAC_PI_2);
                }
            }
        }
        visit(&self.points);
        let log_ratios = self.points.iter().map(|point| point.log_ratio).collect();
        let reach = self.top().position.iter().fold(0.0, |most: f64, x| most.max(x.abs()));
        let is_irregular = self.points[0].is_irregular();
        for lower in (0..top).step_by(2).chain((1..top).step_by(2)) {
            let rise = self.points[lower].log_ratio - self.points[lower + 1].log_ratio;
            let gap = self.temperatures[lower + 1] - self.temperatures[lower];
            if !rise.is_nan() && accept(gap * rise, &mut self.stream)? {
                self.points.swap(lower, lower + 1);
                self.is_fresh.swap(lower, lower + 1);
            }
        }
        Ok(Sweep {
            log_ratios,
            is_renewed: std::mem::take(&mut self.is_fresh[top]),
            diverged,
            is_irregular,
            reach,
        })
    }

    /// A local step shaped like a component drawn by its share, which finds mass that the mixture lacks.
    fn move_outer(&mut self, rung: usize, reference: &Reference, density: &mut dyn Density) -> Result<()> {
        let (current, stream) = (&self.points[rung], &mut self.stream);
        let (component, k) = (stream.categorical(&current.shares), current.outer.len());
        let (map, mut outer, mut log_jacobian) =
            (&reference.mixture.maps[component], current.outer.clone(), 0.0);
        if let Some(size) = [Some(0.7), Some(2.0), Some(4.0), None][stream.index(4)] {
            let step = &map.factor * DVector::from_fn(k, |_, _| size / (k as f64).sqrt() * stream.normal());
            outer.iter_mut().zip(&step).for_each(|(x, step)| *x += step);
        } else {
            // Stretching a coordinate, most often the one furthest out, crosses a heavy tail in few steps.
            let chances = |outer: &[f64]| -> Vec<f64> {
                (0..k)
                    .map(|j| ((outer[j] - map.centre[j]) / map.factor.row(j).norm()).abs().min(10.0))
                    .collect()
            };
            let (before, stretch) = (chances(&outer), 1.5 * stream.normal());
            let j = stream.categorical(&before);
            outer[j] = map.centre[j] + stretch.exp() * (outer[j] - map.centre[j]);
            let share = |chances: &[f64]| chances[j] / chances.iter().sum::<f64>();
            log_jacobian = stretch + (share(&chances(&outer)) / share(&before)).ln();
        }
        let proposed = reference.point(density, outer, current.inner.clone())?;
        let level = |point: &Point| {
            point.log_outer + point.shares[component].ln() + self.temperatures[rung] * point.log_ratio
        };
        let gain = level(&proposed) - level(current) + log_jacobian;
        if !gain.is_nan() && accept(gain, stream)? {
            self.points[rung] = proposed;
        }
        Ok(())
    }

    /// A Hamiltonian trajectory that follows the reference's normal exactly and is kicked by the
    /// ratio (Shahbaba, Lan, Johnson and Neal 2014). Gives the fall in its energy.
    fn move_inner(&mut self, rung: usize, reference: &Reference, density: &mut dyn Density) -> Result<f64> {
        let (temperature, stream, mut point) =
            (self.temperatures[rung], &mut self.stream, self.points[rung].clone());
        let steps = (0.8 * FRAC_PI_2 / self.step_sizes[rung]).ceil().min(MOST_LEAPFROGS);
        // Now and then a much shorter step, to enter and leave narrow places.
        let jitter = if stream.uniform() < 0.1 { 0.2 } else { 0.7 + 0.3 * stream.uniform() };
        let size = jitter * self.step_sizes[rung].min(FRAC_PI_2 / steps);
        let ((sin, cos), kick) = (size.sin_cos(), 0.5 * size * temperature);
        let mut momentum: Vec<f64> = point.inner.iter().map(|_| stream.normal()).collect();
        let energy = |point: &Point, momentum: &[f64]| {
            0.5 * (dot(&point.inner, &point.inner) + dot(momentum, momentum)) - temperature * point.log_ratio
        };
        let before = energy(&point, &momentum);
        for _ in 0..steps as usize {
            for ((u, p), force) in point.inner.iter_mut().zip(&mut momentum).zip(&point.force) {
                let kicked = *p + kick * force;
                (*u, *p) = (cos * *u + sin * kicked, cos * kicked - sin * *u);
            }
            reference.evaluate(density, &mut point)?;
            if !point.log_ratio.is_finite() {
                return Ok(f64::NEG_INFINITY);
            }
            momentum.iter_mut().zip(&point.force).for_each(|(p, force)| *p += kick * force);
        }
        let gain = Some(before - energy(&point, &momentum))
            .filter(|gain| !gain.is_nan())
            .unwrap_or(f64::NEG_INFINITY);
        if accept(gain, stream)? {
            self.points[rung] = point;
        }
        Ok(gain)
    }
}
