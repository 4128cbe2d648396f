//! Effective sample sizes, convergence checks and Monte Carlo errors.
//!
//! Every function takes one variable's draws, chain after chain, and the number of chains.

mod autocorrelation;
mod ess;

pub use autocorrelation::autocorrelation;
pub use ess::{effective_size, mean_with_error};
