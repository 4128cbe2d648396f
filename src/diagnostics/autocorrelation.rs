//! Autocovariances, summed directly for the first lags and by the fast Fourier transform beyond.

use rustfft::FftPlanner;
use rustfft::num_complex::Complex;

use crate::numerics::vector::{dot, sum};

/// A transform costs about as much as this many lags, and most chains need far fewer.
const DIRECT_LAGS: usize = 64;

/// The autocovariance, with divisor n, averaged over chains that are each centred on their mean.
pub(super) struct Autocovariance {
    centred: Vec<f64>,
    length: usize,
    means: Vec<f64>,
    transformed: Option<Vec<f64>>,
}

impl Autocovariance {
    /// `chains` must be of one length, which is not zero.
    pub fn new(chains: &[&[f64]]) -> Self {
        let length = chains[0].len();
        let means: Vec<f64> = chains.iter().map(|chain| sum(chain) / length as f64).collect();
        let mut centred = Vec::with_capacity(length * chains.len());
        for (chain, centre) in chains.iter().zip(&means) {
            centred.extend(chain.iter().map(|value| value - centre));
        }
        Self { centred, length, means, transformed: None }
    }

    pub fn chain_means(&self) -> &[f64] {
        &self.means
    }

    pub fn at(&mut self, lag: usize) -> f64 {
        if lag < DIRECT_LAGS {
            let chains = self.centred.chunks_exact(self.length);
            let total: f64 = chains.map(|chain| dot(&chain[..self.length - lag], &chain[lag..])).sum();
            return total / self.centred.len() as f64;
        }
        self.transformed.get_or_insert_with(|| transform(&self.centred, self.length))[lag]
    }
}

/// Every lag. Two chains share a transform as its real and imaginary parts: their cross terms are
/// imaginary in the result.
fn transform(centred: &[f64], length: usize) -> Vec<f64> {
    let padded = (2 * length).next_power_of_two();
    let fourier = FftPlanner::new().plan_fft_forward(padded);
    let (mut buffer, mut power) = (vec![Complex::ZERO; padded], vec![Complex::ZERO; padded]);
    for pair in centred.chunks(2 * length) {
        let (first, second) = pair.split_at(length);
        buffer.fill(Complex::ZERO);
        buffer.iter_mut().zip(first).for_each(|(z, value)| z.re = *value);
        buffer.iter_mut().zip(second).for_each(|(z, value)| z.im = *value);
        fourier.process(&mut buffer);
        power.iter_mut().zip(&buffer).for_each(|(total, z)| total.re += z.norm_sqr());
    }
    // The spectrum is real, so the forward transform has the real part of the inverse.
    fourier.process(&mut power);
    power[..length].iter().map(|z| z.re / padded as f64 / centred.len() as f64).collect()
}

/// The autocorrelation of one chain at lags 0 to `max_lag`; NaN if the chain is constant.
pub fn autocorrelation(chain: &[f64], max_lag: usize) -> Vec<f64> {
    if chain.is_empty() {
        return Vec::new();
    }
    let mut covariance = Autocovariance::new(&[chain]);
    let moves = chain.iter().any(|value| *value != chain[0]);
    let variance = if moves { covariance.at(0) } else { f64::NAN };
    (0..=max_lag.min(chain.len() - 1)).map(|lag| covariance.at(lag) / variance).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::StreamKey;

    #[test]
    fn the_transform_agrees_with_direct_sums() {
        let mut stream = StreamKey::from_seed(1).stream(0);
        let values: Vec<f64> = (0..3 * 101).map(|_| stream.exponential()).collect();
        let mut covariance = Autocovariance::new(&values.chunks(101).collect::<Vec<_>>());
        let transformed = transform(&covariance.centred, 101);
        for (lag, expected) in transformed.iter().enumerate().take(DIRECT_LAGS) {
            assert!((covariance.at(lag) - expected).abs() < 1e-13, "lag {lag}");
        }
    }

    #[test]
    fn a_constant_chain_has_no_autocorrelation() {
        assert!(autocorrelation(&[0.1; 30], 3).iter().all(|value| value.is_nan()));
    }
}
