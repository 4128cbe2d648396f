//! One bivariate normal component, and a measurement of a draw from it.

use super::Point;
use super::training::Scatter;
use crate::models::transdimensional::partitions::Summary;
use crate::numerics::Stream;

/// The covariance is L L', with L = [[a, 0], [b, c]]. An empty component is often nearly singular,
/// so everything is written as sums of positive terms in L.
#[derive(Debug, Clone, Copy)]
pub struct Component {
    pub weight: f64,
    pub mean: Point,
    a: f64,
    b: f64,
    c: f64,
}

impl Component {
    /// Sigma ~ inverse Wishart(n - 1, S) and mu ~ N(mean, Sigma / n), drawn as the variance of x
    /// and the regression of y on x.
    pub fn draw(weight: f64, pooled: &Scatter, determinant: f64, stream: &mut Stream) -> Self {
        let count = pooled.count() as f64;
        let a = (0.5 * pooled.xx / stream.gamma(0.5 * (count - 2.0))).sqrt();
        let c = (0.5 * determinant / pooled.xx / stream.gamma(0.5 * (count - 1.0))).sqrt();
        let slope = pooled.xy / pooled.xx + c / pooled.xx.sqrt() * stream.normal();
        let component = Self { weight, mean: pooled.mean, a, b: a * slope, c };
        Self { mean: component.draw_point(count.sqrt().recip(), stream), ..component }
    }

    /// A draw, with its deviation from the mean multiplied by `scale`.
    fn draw_point(&self, scale: f64, stream: &mut Stream) -> Point {
        let (u, v) = (scale * stream.normal(), scale * stream.normal());
        [self.mean[0] + self.a * u, self.mean[1] + self.b * u + self.c * v]
    }

    pub fn sds(&self) -> Point {
        [self.a, self.b.hypot(self.c)]
    }

    pub fn correlation(&self) -> f64 {
        self.b / self.b.hypot(self.c)
    }

    /// |Sigma + D|, where D holds the variances of the errors.
    #[inline]
    fn determinant(&self, [dx, dy]: Point) -> f64 {
        self.a * self.a * (self.c * self.c + dy) + dx * (self.b * self.b + self.c * self.c + dy)
    }

    /// The weight times the density of a measurement, up to 2 pi, as a factor and an exponent.
    #[inline]
    pub fn fit(&self, point: Point, errors: Point) -> (f64, f64) {
        let (x, y, [dx, dy]) = (point[0] - self.mean[0], point[1] - self.mean[1], errors.map(|sd| sd * sd));
        let inverse = self.determinant([dx, dy]).recip();
        let form = (self.b * x - self.a * y).powi(2) + (self.c * self.c + dy) * x * x + dx * y * y;
        (self.weight * inverse.sqrt(), -0.5 * form * inverse)
    }

    /// The true value behind a measurement. A draw of the value and the error from their priors is
    /// corrected by the regression of the error on their sum.
    #[inline]
    pub fn impute(&self, point: Point, errors: Point, stream: &mut Stream) -> Point {
        if errors == [0.0; 2] {
            return point;
        }
        let (value, [dx, dy]) = (self.draw_point(1.0, stream), errors.map(|sd| sd * sd));
        let noisy = [0, 1].map(|axis| point[axis] - errors[axis] * stream.normal());
        let (x, y) = (noisy[0] - value[0], noisy[1] - value[1]);
        let (across, inverse) = (self.b * x - self.a * y, self.determinant([dx, dy]).recip());
        [
            noisy[0] - dx * inverse * (self.b * across + (self.c * self.c + dy) * x),
            noisy[1] - dy * inverse * (dx * y - self.a * across),
        ]
    }
}

/// Writes numbers in proportion to the chance that each component gave a measurement.
#[inline]
pub fn responsibilities(components: &[Component], point: Point, errors: Point, chances: &mut Vec<f64>) {
    let fits = || components.iter().map(|component| component.fit(point, errors));
    chances.clear();
    chances.extend(fits().map(|(factor, exponent)| factor * exponent.exp()));
    if chances.iter().sum::<f64>() < 1e-200 {
        chances.clear();
        chances.extend(fits().map(|(factor, exponent)| factor.ln() + exponent));
        crate::numerics::logspace::normalise(chances);
    }
}
