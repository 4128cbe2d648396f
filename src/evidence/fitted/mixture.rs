//! A mixture of t distributions over the outer coordinates, refitted to draws by EM.

use nalgebra::{DMatrix, DVector};

use crate::numerics::Stream;
use crate::numerics::affine::Affine;
use crate::numerics::logspace::{log_add_exp, normalise};
use crate::numerics::spherical::Spherical;

/// Each component gives this share of its weight to a wider copy with heavy tails, so that no
/// region near it goes without draws (Hesterberg 1995).
const DEFENSIVE_SHARE: f64 = 0.06;
const DEFENSIVE_SCALE: f64 = 1.5;
const DEFENSIVE_DEGREES: f64 = 2.0;
const EM_STEPS: usize = 5;
/// Splitting stops at this many components, or at twice the modes.
const MOST_COMPONENTS: usize = 12;

/// The squared length of the point that `map` takes to `x`.
pub fn squared_distance(map: &Affine, x: &[f64]) -> f64 {
    let standard = |row: usize| -> f64 {
        x.iter()
            .zip(&map.centre)
            .enumerate()
            .map(|(j, (x, centre))| map.inverse[(row, j)] * (x - centre))
            .sum()
    };
    (0..x.len()).map(|row| standard(row).powi(2)).sum()
}

#[derive(Debug, Clone)]
pub struct Mixture {
    pub maps: Vec<Affine>,
    weights: Vec<f64>,
    body: Spherical,
    tails: Spherical,
    most: usize,
}

impl Mixture {
    /// One component for each mode, by its log mass.
    pub fn new(maps: Vec<Affine>, mut log_masses: Vec<f64>) -> Self {
        let (k, most) = (maps[0].centre.len(), MOST_COMPONENTS.max(2 * maps.len()));
        let (body, tails) = (Spherical::new(k, 10.0 + 2.0 * k as f64), Spherical::new(k, DEFENSIVE_DEGREES));
        normalise(&mut log_masses);
        // Laplace's approximation may have underrated the light modes.
        let weights = log_masses.iter().map(|share| 0.9 * share + 0.1 / maps.len() as f64).collect();
        Self { maps, weights, body, tails, most }
    }

    pub fn draw(&self, stream: &mut Stream) -> Vec<f64> {
        let (map, mut standard) =
            (&self.maps[stream.categorical(&self.weights)], DVector::zeros(self.body.dimension));
        let (base, scale) =
            if stream.uniform() < DEFENSIVE_SHARE { (self.tails, DEFENSIVE_SCALE) } else { (self.body, 1.0) };
        base.draw_one(standard.as_mut_slice(), stream);
        (&map.factor * standard)
            .iter()
            .zip(&map.centre)
            .map(|(offset, centre)| centre + scale * offset)
            .collect()
    }

    /// The log density at `x`, and each component's share of it.
    pub fn evaluate(&self, x: &[f64]) -> (f64, Vec<f64>) {
        let log_body = (1.0 - DEFENSIVE_SHARE).ln();
        let log_tails = DEFENSIVE_SHARE.ln() - x.len() as f64 * DEFENSIVE_SCALE.ln();
        let component = |(map, weight): (&Affine, &f64)| {
            let squared = squared_distance(map, x);
            let tails = log_tails + self.tails.log_density(squared / DEFENSIVE_SCALE.powi(2));
            weight.ln() - map.log_det + log_add_exp(log_body + self.body.log_density(squared), tails)
        };
        let mut shares: Vec<f64> = self.maps.iter().zip(&self.weights).map(component).collect();
        (normalise(&mut shares), shares)
    }

    /// Refits to `points`, whose `weights` sum to the number of independent draws that they are worth.
    pub fn refit(&mut self, points: &[&[f64]], weights: &[f64]) {
        let (k, total) = (self.body.dimension, weights.iter().sum::<f64>());
        let mut heaviest: Vec<usize> = (0..self.maps.len()).collect();
        heaviest.sort_by(|&a, &b| self.weights[b].total_cmp(&self.weights[a]));
        heaviest.retain(|&place| self.weights[place] * total > (30 + 8 * k * (k + 1)) as f64);
        for place in heaviest.into_iter().take(self.most - self.maps.len()) {
            self.split(place, points, weights);
        }
        // What was known before counts as a few draws, which keeps a component with little data sound.
        let (before, prior_draws) = (self.clone(), (5 + k * (k + 1) / 2) as f64);
        for _ in 0..EM_STEPS {
            let moments = self.moments(&before.maps, points, weights, |_| 1.0);
            for (place, (count, sum, products)) in moments.into_iter().enumerate() {
                self.weights[place] =
                    0.9 * count / total + 0.1 * before.weights[place].max(0.1 / self.maps.len() as f64);
                let mean = sum / (count + prior_draws);
                let spread = (products + DMatrix::identity(k, k) * prior_draws) / (count + prior_draws)
                    - &mean * mean.transpose();
                if let Some(map) = before.maps[place].after(&mean, spread) {
                    self.maps[place] = map;
                }
            }
            let sum: f64 = self.weights.iter().sum();
            self.weights.iter_mut().for_each(|weight| *weight /= sum);
        }
    }

    /// For each component, the total, sum and sum of products of its share of the points, each
    /// standardised by its one of `frames` and weighed further by `emphasis` of its squared length.
    fn moments(
        &self,
        frames: &[Affine],
        points: &[&[f64]],
        weights: &[f64],
        emphasis: impl Fn(f64) -> f64,
    ) -> Vec<(f64, DVector<f64>, DMatrix<f64>)> {
        let k = self.body.dimension;
        let mut moments = vec![(0.0, DVector::zeros(k), DMatrix::zeros(k, k)); frames.len()];
        for (x, weight) in points.iter().zip(weights) {
            for ((frame, share), (count, sum, products)) in
                frames.iter().zip(self.evaluate(x).1).zip(&mut moments)
            {
                if share > 1e-3 {
                    let standard = &frame.inverse * DVector::from_fn(k, |j, _| x[j] - frame.centre[j]);
                    let weight = weight * share * emphasis(standard.norm_squared());
                    *count += weight;
                    sum.axpy(weight, &standard, 1.0);
                    products.ger(weight, &standard, &standard, 1.0);
                }
            }
        }
        moments
    }

    /// Divides a component along the direction in which its points are most skewed.
    fn split(&mut self, place: usize, points: &[&[f64]], weights: &[f64]) {
        let k = self.body.dimension;
        let skew = &self.moments(&self.maps, points, weights, |squared| squared - k as f64 - 2.0)[place].1;
        let Some(axis) = skew.try_normalize(1e-12) else { return };
        let spread = DMatrix::identity(k, k) - &axis * axis.transpose() * 0.36;
        let halves = [0.6, -0.6].map(|shift| self.maps[place].after(&(&axis * shift), spread.clone()));
        if let [Some(first), Some(second)] = halves {
            self.weights[place] *= 0.5;
            self.weights.push(self.weights[place]);
            self.maps[place] = first;
            self.maps.push(second);
        }
    }
}
