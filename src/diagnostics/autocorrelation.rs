//! Autocovariances by the fast Fourier transform.

use rustfft::FftPlanner;
use rustfft::num_complex::Complex;

use crate::numerics::moments::mean;

/// The autocovariance of one chain at every lag, with divisor n.
pub fn autocovariance(chain: &[f64]) -> Vec<f64> {
    let (centre, padded) = (mean(chain), (2 * chain.len()).next_power_of_two());
    let mut buffer: Vec<_> = chain.iter().map(|value| Complex::new(value - centre, 0.0)).collect();
    buffer.resize(padded, Complex::ZERO);
    let transform = FftPlanner::new().plan_fft_forward(padded);
    transform.process(&mut buffer);
    buffer.iter_mut().for_each(|z| *z = Complex::new(z.norm_sqr(), 0.0));
    // The spectrum is real and even, so the forward transform inverts it.
    transform.process(&mut buffer);
    buffer[..chain.len()].iter().map(|z| z.re / (padded * chain.len()) as f64).collect()
}

/// The autocorrelation of one chain at lags 0 to `max_lag`; NaN if the chain is constant.
pub fn autocorrelation(chain: &[f64], max_lag: usize) -> Vec<f64> {
    let covariances = autocovariance(chain);
    covariances.iter().take(max_lag + 1).map(|covariance| covariance / covariances[0]).collect()
}
