//! Effective sample sizes, convergence checks and Monte Carlo errors.
//!
//! Every function takes one variable's draws, chain after chain, and the number of chains.

mod autocorrelation;
mod diagnosis;
mod ess;
mod intervals;
mod pareto;
mod ranks;
mod rhat;
mod weights;

pub use autocorrelation::autocorrelation;
pub use diagnosis::{Diagnosis, diagnose_all, mixing_of_all};
pub use ess::{batch_means_error, effective_size, mean_with_error};
pub use intervals::{interval_ratios, quantile_with_error, shortest_interval};
pub use pareto::pareto_k;
pub use ranks::average_ranks;
pub use weights::Weights;
