//! Adaptive rejection sampling from a log-concave density on the line (Gilks and Wild, 1992).

use crate::error::{Error, Result};
use crate::numerics::Stream;

const MAX_DOUBLINGS: usize = 200;
const MAX_REJECTIONS: usize = 500;

/// The log density and its slope at a point.
#[derive(Debug, Clone, Copy)]
struct Tangent {
    at: f64,
    height: f64,
    slope: f64,
}

impl Tangent {
    fn line(&self, x: f64) -> f64 {
        self.height + self.slope * (x - self.at)
    }
}

/// An upper hull of tangents and a squeeze of chords. Its buffers serve draw after draw.
#[derive(Debug, Default)]
pub struct AdaptiveRejection {
    tangents: Vec<Tangent>,
    /// Tangent `i` is the hull from `edges[i]` to `edges[i + 1]`.
    edges: Vec<f64>,
    masses: Vec<f64>,
}

impl AdaptiveRejection {
    /// One exact draw. `log_density` gives the log density and its slope; `scale` guesses the
    /// distance from zero to either flank, and affects only the speed.
    pub fn draw(
        &mut self,
        log_density: impl Fn(f64) -> (f64, f64),
        scale: f64,
        stream: &mut Stream,
    ) -> Result<f64> {
        let tangent = |at: f64| {
            let (height, slope) = log_density(at);
            Tangent { at, height, slope }
        };
        self.tangents.clear();
        for side in [-1.0, 1.0] {
            // Steps out until the density falls away, so that the hull has a finite mass.
            let flank = std::iter::successors(Some(side * scale), |at| Some(2.0 * at)).take(MAX_DOUBLINGS);
            if !flank.map(tangent).inspect(|&found| self.insert(found)).any(|found| side * found.slope < 0.0)
            {
                return Err(Error::failed("adaptive rejection met a density that does not fall away"));
            }
        }
        for _ in 0..MAX_REJECTIONS {
            let (x, hull) = self.draw_from_hull(stream);
            let level = hull - stream.exponential();
            if level <= self.squeeze(x) {
                return Ok(x);
            }
            let found = tangent(x);
            if level <= found.height {
                return Ok(x);
            }
            self.insert(found);
        }
        Err(Error::failed("adaptive rejection accepted nothing"))
    }

    fn insert(&mut self, tangent: Tangent) {
        self.tangents.insert(self.tangents.partition_point(|other| other.at < tangent.at), tangent);
    }

    /// A point, and the height of the hull there.
    fn draw_from_hull(&mut self, stream: &mut Stream) -> (f64, f64) {
        self.edges.clear();
        self.edges.push(f64::NEG_INFINITY);
        for pair in self.tangents.windows(2) {
            let (left, right) = (pair[0], pair[1]);
            let crossing = left.at + (right.line(left.at) - left.height) / (left.slope - right.slope);
            // Every tangent is an upper bound everywhere, so a crossing lost to rounding does no harm.
            self.edges.push(crossing.max(left.at).min(right.at));
        }
        self.edges.push(f64::INFINITY);
        // Each piece is an exponential that falls away from its higher end.
        let piece = |i: usize| {
            let (tangent, low, high) = (self.tangents[i], self.edges[i], self.edges[i + 1]);
            let rate = tangent.slope.abs().max(1e-150);
            let (top, direction) = if tangent.slope > 0.0 { (high, -1.0) } else { (low, 1.0) };
            (top, direction / rate, rate * (high - low))
        };
        let peak = |i: usize| self.tangents[i].line(piece(i).0);
        let highest = (0..self.tangents.len()).map(peak).fold(f64::NEG_INFINITY, f64::max);
        self.masses.clear();
        for i in 0..self.tangents.len() {
            let (_, mean, fall) = piece(i);
            self.masses.push((peak(i) - highest).exp() * mean.abs() * -(-fall).exp_m1());
        }
        let chosen = stream.categorical(&self.masses);
        let (top, mean, fall) = piece(chosen);
        let x = top - mean * (stream.uniform() * (-fall).exp_m1()).ln_1p();
        (x, self.tangents[chosen].line(x))
    }

    fn squeeze(&self, x: f64) -> f64 {
        let after = self.tangents.partition_point(|tangent| tangent.at < x);
        if after == 0 || after == self.tangents.len() {
            return f64::NEG_INFINITY;
        }
        let (left, right) = (self.tangents[after - 1], self.tangents[after]);
        left.height + (right.height - left.height) * (x - left.at) / (right.at - left.at)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::StreamKey;
    use crate::numerics::special::normal_cdf;

    /// Kolmogorov's statistic times the root of the sample size; above 1.95 once in a thousand.
    fn distance(log_density: impl Fn(f64) -> (f64, f64), cdf: impl Fn(f64) -> f64, scale: f64) -> f64 {
        let (mut sampler, mut stream) = (AdaptiveRejection::default(), StreamKey::from_seed(1).stream(0));
        let draws: Vec<f64> =
            (0..20_000).map(|_| sampler.draw(&log_density, scale, &mut stream).unwrap()).collect();
        let gaps = crate::numerics::moments::sorted(&draws).into_iter().enumerate();
        gaps.map(|(i, x)| (cdf(x) - i as f64 / 2e4).abs()).fold(0.0, f64::max) * 2e4f64.sqrt()
    }

    #[test]
    fn draws_are_exact_whatever_the_guess_of_the_scale() {
        for scale in [1e-3, 1.0, 1e3] {
            let normal = |x: f64| (-0.5 * (x - 7.0).powi(2), 7.0 - x);
            assert!(distance(normal, |x| normal_cdf(x - 7.0), scale) < 1.95);
            // Straight flanks make tangents parallel.
            let laplace = |x: f64| (-x.abs(), -x.signum());
            assert!(distance(laplace, |x| 0.5 - 0.5 * x.signum() * (-x.abs()).exp_m1(), scale) < 1.95);
        }
    }

    #[test]
    fn an_improper_density_is_an_error() {
        let mut stream = StreamKey::from_seed(1).stream(0);
        assert!(AdaptiveRejection::default().draw(|x| (x, 1.0), 1.0, &mut stream).is_err());
    }
}
