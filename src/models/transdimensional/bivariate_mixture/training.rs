//! The objective marginal likelihood of a cluster, made proper by a training sample.

use std::f64::consts::PI;

use super::Point;
use crate::models::transdimensional::partitions::{Conjugate, Summary};
use crate::numerics::special::ln_gamma;

/// The fewest points that give a proper posterior.
pub const TRAINING_SIZE: usize = 3;

/// The count, mean and centred sums of squares and products of some points.
#[derive(Debug, Clone, Copy, Default)]
pub struct Scatter {
    count: usize,
    pub mean: Point,
    pub xx: f64,
    pub xy: f64,
    pub yy: f64,
}

impl Scatter {
    fn single(point: Point) -> Self {
        Self { count: 1, mean: point, ..Self::default() }
    }

    pub fn of(points: &[Point]) -> Self {
        points.iter().fold(Self::default(), |scatter, &point| scatter.merged(&Self::single(point)))
    }

    pub fn determinant(&self) -> f64 {
        self.xx * self.yy - self.xy * self.xy
    }

    /// Whether the points lie on a line, to a `tolerance` in the ratio of the principal variances.
    pub fn is_flat(&self, tolerance: f64) -> bool {
        self.determinant().partial_cmp(&(tolerance * (self.xx + self.yy).powi(2)))
            != Some(std::cmp::Ordering::Greater)
    }
}

impl Summary for Scatter {
    fn count(&self) -> usize {
        self.count
    }

    /// One of the two must hold a point.
    #[inline]
    fn merged(&self, other: &Self) -> Self {
        let count = self.count + other.count;
        let (dx, dy) = (other.mean[0] - self.mean[0], other.mean[1] - self.mean[1]);
        let share = other.count as f64 / count as f64;
        let weight = self.count as f64 * share;
        Self {
            count,
            mean: [self.mean[0] + share * dx, self.mean[1] + share * dy],
            xx: self.xx + other.xx + weight * dx * dx,
            xy: self.xy + other.xy + weight * dx * dy,
            yy: self.yy + other.yy + weight * dy * dy,
        }
    }
}

/// Three points that are not collinear.
#[derive(Debug, Clone, Copy)]
pub struct TrainingSample {
    pub points: [Point; TRAINING_SIZE],
    pub scatter: Scatter,
    pub log_determinant: f64,
}

impl TrainingSample {
    pub fn new(points: [Point; TRAINING_SIZE]) -> Option<Self> {
        let scatter = Scatter::of(&points);
        (!scatter.is_flat(1e-13)).then(|| Self {
            points,
            scatter,
            log_determinant: scatter.determinant().ln(),
        })
    }
}

/// Error-free points, with the prior that a training sample gives their clusters.
pub struct Trained {
    pub points: Vec<Point>,
    pub sample: TrainingSample,
    prior_only: bool,
    /// The constant of the log marginal, by the size of the cluster.
    constants: Vec<f64>,
}

impl Trained {
    pub fn new(points: Vec<Point>, sample: TrainingSample, prior_only: bool) -> Self {
        let constant = |count: usize| {
            let count = (count + TRAINING_SIZE) as f64;
            ln_gamma(0.5 * (count - 1.0)) + ln_gamma(0.5 * count - 1.0) - count.ln() - count * PI.ln()
        };
        let constants = (0..=points.len()).map(|count| constant(count) - constant(0)).collect();
        Self { points, sample, prior_only, constants }
    }

    /// All that a cluster's parameters are conditioned on.
    pub fn pooled(&self, cluster: &Scatter) -> Scatter {
        if self.prior_only { self.sample.scatter } else { self.sample.scatter.merged(cluster) }
    }

    /// The determinant of a pooled scatter, which rounding may not take below the training sample's.
    pub fn determinant(&self, pooled: &Scatter) -> f64 {
        pooled.determinant().max(self.sample.scatter.determinant())
    }
}

impl Conjugate for Trained {
    type Summary = Scatter;

    #[inline]
    fn with(&self, cluster: &Scatter, i: usize) -> Scatter {
        cluster.merged(&Scatter::single(self.points[i]))
    }

    /// m(y, y*) / m(y*), where n points with scatter S have
    /// m = pi^(3/2 - n) Gamma((n - 1)/2) Gamma((n - 2)/2) / (n |S|^((n - 1)/2)).
    #[inline]
    fn log_marginal(&self, cluster: &Scatter) -> f64 {
        let pooled = self.pooled(cluster);
        let power = 0.5 * (pooled.count - 1) as f64;
        self.constants[pooled.count - TRAINING_SIZE] - power * self.determinant(&pooled).ln()
            + self.sample.log_determinant
    }
}
