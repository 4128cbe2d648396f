//! Models whose number of parameters is unknown: reversible jump and Dirichlet processes.

pub mod bivariate_mixture;
pub mod change_points;
mod curves;
mod gamma_prior;
pub mod log_linear;
pub mod normal_mixture;
pub mod partitions;
pub mod skew_normal;
mod solution;
pub mod toy;

pub use gamma_prior::GammaPrior;
