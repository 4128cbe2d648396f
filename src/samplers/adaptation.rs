//! What kernels learn in warm-up: a step size, and the target's covariance.

use nalgebra::DMatrix;

use super::covariance_factor::CovarianceFactor;

/// Steers a step size to an acceptance rate by stochastic approximation (Robbins and Monro 1951).
#[derive(Debug, Clone)]
pub struct StepSize {
    value: f64,
    wanted: f64,
    largest: f64,
    log_average: f64,
    updates: f64,
}

impl StepSize {
    pub fn new(value: f64, wanted: f64) -> Self {
        Self { value, wanted, largest: f64::INFINITY, log_average: 0.0, updates: 0.0 }
    }

    #[must_use]
    pub fn at_most(self, largest: f64) -> Self {
        Self { largest, ..self }
    }

    #[inline]
    pub fn get(&self) -> f64 {
        self.value
    }

    /// Forgets what was learnt, as when the mass matrix has changed.
    pub fn restart(&mut self, value: f64) {
        *self = Self::new(value, self.wanted).at_most(self.largest);
    }

    /// Learns from one step. After the `last` of warm-up, the step size is an average of the later ones tried.
    pub fn learn(&mut self, acceptance: f64, last: bool) {
        self.updates += 1.0;
        let log = self.value.ln() + 3.0 * (self.updates + 10.0).powf(-0.6) * (acceptance - self.wanted);
        let log = log.min(self.largest.ln());
        self.log_average += (log - self.log_average) * 4.0 / (self.updates + 3.0);
        self.value = if last { self.log_average } else { log }.exp();
    }
}

/// Estimates the covariance over windows of warm-up that double in length, as Stan does. The first
/// twentieth is left for finding the bulk, and the last fifth for tuning the step size to the last estimate.
#[derive(Debug, Clone)]
pub struct CovarianceLearner {
    count: f64,
    mean: Vec<f64>,
    deviation: Vec<f64>,
    /// Sums of products about the mean: the lower triangle, or one column for the diagonal alone.
    products: DMatrix<f64>,
}

impl CovarianceLearner {
    const SHORTEST_WINDOW: usize = 15;

    pub fn new(dimension: usize, dense: bool) -> Self {
        let products = DMatrix::zeros(dimension, if dense { dimension } else { 1 });
        Self { count: 0.0, mean: vec![0.0; dimension], deviation: vec![0.0; dimension], products }
    }

    /// Takes in a position, and says whether it ends a window.
    pub fn observe(&mut self, iteration: usize, warmup: usize, position: impl Iterator<Item = f64>) -> bool {
        let (first, span) = (warmup / 20, warmup * 3 / 4);
        if !(first..first + span).contains(&iteration) {
            return false;
        }
        self.count += 1.0;
        for ((deviation, mean), x) in self.deviation.iter_mut().zip(&mut self.mean).zip(position) {
            *deviation = x - *mean;
            *mean += *deviation / self.count;
        }
        let (weight, dense) = (1.0 - 1.0 / self.count, self.is_dense());
        for (j, column) in self.products.as_mut_slice().chunks_exact_mut(self.mean.len()).enumerate() {
            for (sum, deviation) in column[j..].iter_mut().zip(&self.deviation[j..]) {
                *sum += weight * deviation * if dense { self.deviation[j] } else { *deviation };
            }
        }
        let ends = std::iter::successors(Some(span), |end| Some(end / 2));
        ends.take_while(|end| *end >= Self::SHORTEST_WINDOW).any(|end| first + end == iteration + 1)
    }

    /// Estimates the covariance from this window, and starts the next. Each step is worth `efficiency`
    /// independent draws. The fewer there are, the more the variances lean towards `guess` and the
    /// correlations towards zero.
    pub fn finish_window(
        &mut self,
        efficiency: f64,
        guess: impl Fn(usize) -> f64,
    ) -> Option<CovarianceFactor> {
        let (dimension, effective) = (self.mean.len(), efficiency * self.count);
        let square = |i: usize| self.products[(i, if self.is_dense() { i } else { 0 })];
        let sd = |i: usize| ((effective * square(i) / self.count + guess(i)) / (effective + 1.0)).sqrt();
        let sds: Vec<f64> = (0..dimension).map(sd).collect();
        let factor = if !sds.iter().all(|sd| sd.is_normal()) {
            None
        } else if self.is_dense() && (0..dimension).all(|i| square(i).is_normal()) {
            let correlation = DMatrix::from_fn(dimension, dimension, |i, j| {
                self.products[(i.max(j), i.min(j))] / (square(i).sqrt() * square(j).sqrt())
            });
            let kept = 1.0 - shrinkage(&correlation, effective);
            let covariance = correlation
                .map_with_location(|i, j, r| sds[i] * sds[j] * if i == j { 1.0 } else { kept * r });
            covariance.cholesky().map(|factor| CovarianceFactor::Dense(factor.unpack()))
        } else {
            Some(CovarianceFactor::Diagonal(sds))
        };
        self.count = 0.0;
        self.mean.fill(0.0);
        self.products.fill(0.0);
        factor
    }

    fn is_dense(&self) -> bool {
        self.products.ncols() > 1
    }
}

/// The share of the correlations' squares that is sampling noise (Schäfer and Strimmer 2005).
fn shrinkage(correlation: &DMatrix<f64>, effective: f64) -> f64 {
    let noise: f64 = correlation.iter().map(|r| (1.0 - r * r).powi(2) / effective).sum();
    let signal = correlation.norm_squared() - correlation.nrows() as f64;
    (noise / signal.max(f64::MIN_POSITIVE)).clamp(1e-6, 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::samplers::testing::stream;

    #[test]
    fn the_step_size_settles_where_the_acceptance_rate_is_as_wanted() {
        // A step of size h is accepted with probability exp(-h^2), which falls by 0.36 for each unit of
        // log h at the root. So 4000 steps find log h to a standard error of about 0.025.
        let mut stream = stream();
        for first in [1e-3, 30.0] {
            let mut step_size = StepSize::new(first, 0.8);
            for step in 1..=4000 {
                let accepted = stream.uniform() < (-step_size.get().powi(2)).exp();
                step_size.learn(accepted.into(), step == 4000);
            }
            assert!((step_size.get() / (-0.8f64.ln()).sqrt()).ln().abs() < 0.1, "{step_size:?}");
        }
    }

    #[test]
    fn the_step_size_keeps_under_its_ceiling() {
        let mut step_size = StepSize::new(1.0, 0.8).at_most(2.0);
        (0..100).for_each(|step| step_size.learn(1.0, step == 99));
        assert!((step_size.get() - 2.0).abs() < 0.01);
    }

    #[test]
    fn windows_double_and_leave_the_last_fifth_to_the_step_size() {
        let mut learner = CovarianceLearner::new(1, false);
        let ends: Vec<_> =
            (1..=1000).filter(|step| learner.observe(step - 1, 1000, [0.0].into_iter())).collect();
        assert_eq!(ends, [73, 96, 143, 237, 425, 800]);
    }
}
