//! A mode of the outer coordinates, and the climb that reaches one.

use nalgebra::{DMatrix, DVector};

use super::expansion::{Expansion, Newton, conditional_scales};
use super::mixture::squared_distance;
use super::split::Split;
use crate::error::Result;
use crate::numerics::affine::Affine;
use crate::numerics::lbfgs::ascend;
use crate::numerics::sparse::Sparsity;
use crate::numerics::{Counted, Density, checkpoint};

/// The most gradients of a marginal in one climb.
const MOST_GRADIENTS: u64 = 150;

/// A mode of the outer coordinates.
#[derive(Debug, Clone)]
pub struct Peak {
    /// The normal approximation to the outer coordinates.
    pub outer: Affine,
    /// All of the coordinates, with their scales there.
    pub position: Vec<f64>,
    pub scales: Vec<f64>,
    /// The log of the marginal density at the peak, and of its integral around it.
    pub level: f64,
    pub log_mass: f64,
    pub is_regular: bool,
}

impl Peak {
    /// The inner coordinates' approximation at `outer`, found from this peak.
    pub fn expand(&self, density: &mut dyn Density, split: &Split, outer: &[f64]) -> Option<Expansion> {
        inner_newton(split, &self.scales, 0.05).expand(density, split.with_outer(&self.position, outer))
    }
}

fn inner_newton<'a>(split: &'a Split, scales: &'a [f64], tolerance: f64) -> Newton<'a> {
    let share = if split.is_quadratic { 1.0 } else { 1e-5 };
    Newton { sparsity: &split.inner, scales, share, is_quadratic: split.is_quadratic, tolerance }
}

/// How a climb ended.
pub enum Summit {
    /// At the peak that has this place among the known ones.
    Known(usize),
    New(Box<Peak>),
    /// At a maximum too low to matter.
    Low,
    Lost,
}

/// The density of the outer coordinates, with the inner integrated out by Laplace's approximation
/// (Tierney and Kadane 1986). Unlike the joint density of a funnel, it has a mode.
pub struct Marginal<'a, 'd> {
    density: &'a mut Counted<'d>,
    split: &'a Split,
    scales: &'a [f64],
    /// A climb that reaches one of these is shown a level density, and so ends.
    known: &'a [Peak],
    /// The count of evaluations at which a climb has wandered too long, and is shown no more density.
    limit: u64,
    /// The highest point so far, from which each inner search sets out.
    position: Vec<f64>,
    level: f64,
}

impl<'a, 'd> Marginal<'a, 'd> {
    /// `known` peaks come heaviest first.
    pub fn new(
        density: &'a mut Counted<'d>,
        split: &'a Split,
        scales: &'a [f64],
        known: &'a [Peak],
        start: &[f64],
    ) -> Self {
        Self {
            density,
            split,
            scales,
            known,
            limit: u64::MAX,
            position: start.to_vec(),
            level: f64::NEG_INFINITY,
        }
    }

    fn allow(&mut self, gradients: u64) {
        self.limit =
            self.density.evaluations + gradients * (self.split.outer.len() as u64 + 1) * self.split.cost();
    }

    /// Climbs from the start.
    pub fn climb(mut self) -> Result<Summit> {
        checkpoint()?;
        let (split, known, k) = (self.split, self.known, self.split.outer.len());
        if !split.is_quadratic {
            // The dearer a step of Newton's method is, the further it pays to climb without it.
            let (effort, mut inner) = (1 + split.inner.cost() / 5, Inner { density: self.density, split });
            let Ok(top) = ascend(&mut inner, &self.position, 0.1 / (effort * effort) as f64, 100 * effort)
            else {
                return Ok(Summit::Lost);
            };
            self.position = top.position;
        }
        self.allow(MOST_GRADIENTS);
        let (tolerance, most_steps) = if split.is_flat() { (1e-4, 300) } else { (3e-3, 60) };
        let start = split.outer_of(&self.position);
        let Ok(top) = ascend(&mut self, &start, tolerance, most_steps) else { return Ok(Summit::Lost) };
        if let Some(place) = self.find(known, &top.position) {
            return Ok(Summit::Known(place));
        }
        if self.density.evaluations > self.limit && !(split.is_flat() || known.is_empty()) {
            return Ok(Summit::Lost);
        }
        if known.first().is_some_and(|best| top.log_density < best.level - 20.0 - k as f64) {
            let slope: f64 = top
                .gradient
                .iter()
                .zip(&top.variances)
                .map(|(slope, variance)| slope * slope * variance)
                .sum();
            return Ok(if slope < 0.01 { Summit::Low } else { Summit::Lost });
        }
        self.known = &[];
        self.allow(10 * (k as u64 + 20));
        self.describe(known, top.position)
    }

    /// Finishes a climb by Newton's method, and takes the curvature at its end.
    fn describe(mut self, known: &[Peak], near: Vec<f64>) -> Result<Summit> {
        let (split, dense) = (self.split, Sparsity::dense(near.len()));
        let (widths, share) =
            (conditional_scales(&mut self, &near), if split.is_flat() { 1e-5 } else { 0.1 });
        let newton =
            Newton { sparsity: &dense, scales: &widths, share, is_quadratic: false, tolerance: 0.01 };
        let Some(top) = newton.expand(&mut self, near) else { return Ok(Summit::Lost) };
        let (is_maximum, mut mode) = (top.is_regular, top.into_mode(&dense));
        // At a kink the curvature is as large as the differences are short.
        let is_smooth =
            widths.iter().enumerate().all(|(j, width)| mode.information_factor.row(j).norm() * width < 20.0);
        let is_regular = is_maximum && (is_smooth || !split.is_flat());
        let is_joined = |marginal: &mut Self, peak: &Peak| {
            let (from, to) =
                (DVector::from_column_slice(&mode.position), DVector::from_column_slice(&peak.outer.centre));
            let least = mode.log_density.min(peak.level) - 1.0;
            [0.25, 0.5, 0.75]
                .iter()
                .all(|&share| marginal.log_density(from.lerp(&to, share).as_slice()) > least)
        };
        let position = split.with_outer(&self.position, &mode.position);
        let same = self.find(known, &mode.position).or_else(|| {
            // Without a curvature to measure by, two ends are one peak unless a valley parts them.
            known.iter().position(|peak| split.is_flat() && !is_regular && is_joined(&mut self, peak))
        });
        if let Some(place) = same {
            return Ok(Summit::Known(place));
        }
        if split.is_flat() && !is_regular {
            let precisions = widths.iter().map(|width| width.recip());
            mode.information_factor =
                DMatrix::from_diagonal(&DVector::from_iterator(widths.len(), precisions));
        }
        let scales = if split.is_flat() { widths } else { conditional_scales(self.density, &position) };
        let (outer, level, log_mass) = (Affine::at_mode(&mode)?, mode.log_density, mode.laplace());
        Ok(Summit::New(Box::new(Peak { outer, position, scales, level, log_mass, is_regular })))
    }

    fn find(&self, known: &[Peak], outer: &[f64]) -> Option<usize> {
        known.iter().position(|peak| {
            let inner = self.split.inner.coordinates.iter();
            let mut gaps = inner.map(|&i| (self.position[i] - peak.position[i]).abs() / peak.scales[i]);
            squared_distance(&peak.outer, outer) < 1.0
                && (self.split.is_quadratic || gaps.all(|gap| gap < 3.0))
        })
    }
}

impl Density for Marginal<'_, '_> {
    fn dimension(&self) -> usize {
        self.split.outer.len()
    }

    fn log_density(&mut self, outer: &[f64]) -> f64 {
        if self.split.is_flat() {
            return self.density.log_density(outer);
        }
        if self.density.evaluations > self.limit {
            return f64::NEG_INFINITY;
        }
        let start = self.split.with_outer(&self.position, outer);
        let expansion = inner_newton(self.split, self.scales, 1e-6).expand(self.density, start);
        let Some(expansion) = expansion.filter(|expansion| expansion.is_regular) else {
            return f64::NEG_INFINITY;
        };
        let level = expansion.log_integral(&self.split.inner);
        if level > self.level {
            (self.position, self.level) = (expansion.position, level);
        }
        level
    }

    fn gradient(&mut self, outer: &[f64], gradient: &mut [f64]) -> f64 {
        if self.known.iter().any(|peak| peak.is_regular && squared_distance(&peak.outer, outer) < 1.0) {
            gradient.fill(0.0);
            return self.log_density(outer);
        }
        if self.split.is_flat() {
            return self.density.gradient(outer, gradient);
        }
        let (level, mut moved) = (self.log_density(outer), outer.to_vec());
        for (j, slope) in gradient.iter_mut().enumerate().filter(|_| level.is_finite()) {
            let step =
                0.01 * self.scales[self.split.outer[j]].min(1.0 + outer[j].abs()).max(1e-4 * outer[j].abs());
            moved[j] += step;
            *slope = (self.log_density(&moved) - level) / step;
            moved[j] = outer[j];
        }
        level
    }
}

/// The density with its outer coordinates held still.
struct Inner<'a> {
    density: &'a mut dyn Density,
    split: &'a Split,
}

impl Density for Inner<'_> {
    fn dimension(&self) -> usize {
        self.density.dimension()
    }

    fn log_density(&mut self, x: &[f64]) -> f64 {
        self.density.log_density(x)
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let log_density = self.density.gradient(x, gradient);
        self.split.outer.iter().for_each(|&i| gradient[i] = 0.0);
        log_density
    }
}
