//! A normalised distribution close to the target, and the ratio of the two at a point.
//!
//! The outer coordinates follow a mixture. Given them, the inner ones are a warped standard normal,
//! placed by their Laplace approximation there. That undoes a funnel, however the model is written.

use std::sync::Arc;

use super::expansion::Expansion;
use super::mixture::{Mixture, squared_distance};
use super::peak::Peak;
use super::split::Split;
use super::warp::Warp;
use crate::error::{Error, Result};
use crate::numerics::special::LN_2PI;
use crate::numerics::vector::dot;
use crate::numerics::{Density, Stream, checkpoint};

pub struct Reference {
    pub split: Split,
    pub mixture: Mixture,
    peaks: Vec<Peak>,
    warps: Vec<Warp>,
    /// The only expansion, where no coordinate is outer.
    only: Option<Arc<Expansion>>,
}

/// A point, in the reference's coordinates and the target's.
#[derive(Debug, Clone)]
pub struct Point {
    pub outer: Vec<f64>,
    /// The inner coordinates, as standard normal variates.
    pub inner: Vec<f64>,
    expansion: Option<Arc<Expansion>>,
    /// The mixture's log density, and each component's share of it.
    pub log_outer: f64,
    pub shares: Vec<f64>,
    pub position: Vec<f64>,
    pub log_density: f64,
    /// The log of target over reference, and its gradient in `inner` unless that is known to be zero.
    pub log_ratio: f64,
    pub force: Vec<f64>,
}

impl Point {
    /// Whether the inner coordinates had no clear mode here, or were taken to be normal and are not.
    pub fn is_irregular(&self) -> bool {
        self.expansion.as_ref().is_some_and(|expansion| {
            let if_normal = expansion.log_density - 0.5 * dot(&self.inner, &self.inner);
            let is_as_expected = !self.force.is_empty() || (self.log_density - if_normal).abs() < 0.5;
            !(expansion.is_regular && is_as_expected)
        })
    }
}

impl Reference {
    pub fn new(density: &mut dyn Density, split: Split, peaks: Vec<Peak>) -> Self {
        let (maps, log_masses) = peaks.iter().map(|peak| (peak.outer.clone(), peak.log_mass)).unzip();
        let only =
            split.outer.is_empty().then(|| peaks[0].expand(density, &split, &[]).map(Arc::new)).flatten();
        let warps = vec![Warp::IDENTITY; split.inner.dimension()];
        Self { mixture: Mixture::new(maps, log_masses), split, peaks, warps, only }
    }

    /// The positions of the peaks that are true maxima, unlike the neck of a funnel.
    pub fn smooth_modes(&self) -> impl Iterator<Item = Vec<f64>> {
        self.peaks.iter().filter(|peak| peak.is_regular).map(|peak| peak.position.clone())
    }

    pub fn draw(&self, density: &mut dyn Density, stream: &mut Stream) -> Result<Point> {
        let outer = self.mixture.draw(stream);
        self.point(density, outer, self.warps.iter().map(|_| stream.normal()).collect())
    }

    pub fn point(&self, density: &mut dyn Density, outer: Vec<f64>, inner: Vec<f64>) -> Result<Point> {
        let expansion = self.only.clone().or_else(|| {
            let distances = self.peaks.iter().map(|peak| (squared_distance(&peak.outer, &outer), peak));
            let nearest = (!self.split.is_flat()).then(|| distances.min_by(|a, b| a.0.total_cmp(&b.0)))??.1;
            nearest.expand(density, &self.split, &outer).map(Arc::new)
        });
        let (log_outer, shares) = self.mixture.evaluate(&outer);
        let position = if self.split.is_flat() { outer.clone() } else { self.peaks[0].position.clone() };
        let (log_density, log_ratio, force) = (f64::NEG_INFINITY, f64::NEG_INFINITY, Vec::new());
        let mut point =
            Point { outer, inner, expansion, log_outer, shares, position, log_density, log_ratio, force };
        self.evaluate(density, &mut point)?;
        Ok(point)
    }

    /// Brings `point` up to date after a change to its inner coordinates.
    pub fn evaluate(&self, density: &mut dyn Density, point: &mut Point) -> Result<()> {
        let (sparsity, mut log_jacobian) = (&self.split.inner, 0.0);
        match &point.expansion {
            None if self.split.is_flat() => point.log_density = density.log_density(&point.position),
            None => return Ok(()),
            Some(expansion) if self.split.is_quadratic => {
                expansion.place(sparsity, &mut point.inner.clone(), &mut point.position);
                (point.log_density, log_jacobian) =
                    (density.log_density(&point.position), -expansion.log_det);
            }
            Some(expansion) => {
                let warped: Vec<_> =
                    self.warps.iter().zip(&point.inner).map(|(warp, &u)| warp.apply(u)).collect();
                expansion.place(
                    sparsity,
                    &mut warped.iter().map(|each| each.0).collect::<Vec<_>>(),
                    &mut point.position,
                );
                let mut gradient = vec![0.0; point.position.len()];
                point.log_density = density.gradient(&point.position, &mut gradient);
                point.force = sparsity.coordinates.iter().map(|&i| gradient[i]).collect();
                sparsity.solve(&expansion.factor, &mut point.force);
                for ((force, (_, slope, bend)), u) in point.force.iter_mut().zip(&warped).zip(&point.inner) {
                    *force = *force * slope + bend + u;
                }
                let log_product =
                    |some: &[(f64, f64, f64)]| some.iter().map(|each| each.1).product::<f64>().ln();
                log_jacobian = warped.chunks(16).map(log_product).sum::<f64>() - expansion.log_det;
            }
        }
        let log_normal = -0.5 * (dot(&point.inner, &point.inner) + point.inner.len() as f64 * LN_2PI);
        point.log_ratio = point.log_density + log_jacobian - point.log_outer - log_normal;
        if point.log_density == f64::INFINITY {
            return Err(Error::failed("the log density is infinite at a draw"));
        }
        if point.log_ratio.is_nan() {
            // Far out in the reference's tails, a sound density can overflow.
            point.log_ratio = f64::NEG_INFINITY;
        }
        Ok(())
    }

    /// Fits the warps by a few steps of variational inference, which needs only the reference's own draws.
    pub fn fit_warps(&mut self, density: &mut dyn Density, stream: &mut Stream) -> Result<()> {
        const INNER_DRAWS: usize = 8;
        for outer_draws in [6, 10, 24].into_iter().filter(|_| !self.split.is_quadratic) {
            let (mut sums, mut count) = (vec![[0.0; 3]; self.warps.len()], 0.0);
            for _ in 0..outer_draws {
                checkpoint()?;
                let mut point = self.draw(density, stream)?;
                for draw in 0..INNER_DRAWS {
                    // Opposite draws cancel much of each other's noise.
                    point
                        .inner
                        .iter_mut()
                        .for_each(|u| *u = if draw % 2 == 0 { stream.normal() } else { -*u });
                    self.evaluate(density, &mut point)?;
                    if point.log_ratio.is_finite() && point.force.iter().all(|force| force.is_finite()) {
                        count += 1.0;
                        for ((sums, force), u) in sums.iter_mut().zip(&point.force).zip(&point.inner) {
                            let r = force.clamp(-3.0, 3.0);
                            *sums = [sums[0] + r, sums[1] + r * u, sums[2] + r * (u * u - 1.0)];
                        }
                    }
                }
            }
            for (warp, sums) in self.warps.iter_mut().zip(sums).filter(|_| count > 0.0) {
                warp.improve(sums.map(|sum| sum / count));
            }
        }
        Ok(())
    }
}
