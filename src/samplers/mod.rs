//! Markov kernels that need nothing but a density, one to a file, and the loop that runs them.

mod adaptation;
mod chain;
pub mod composite;
mod covariance_factor;
pub mod direct;
mod ensemble;
pub mod gibbs;
pub mod hmc;
pub mod independence;
pub mod jump;
mod kernel;
pub mod mala;
pub mod nuts;
pub mod proposal;
pub mod random_walk;
pub mod rejection;
pub mod slice;
#[cfg(test)]
mod testing;

pub use chain::{Chain, Schedule};
pub use ensemble::{Ensemble, Run, Starts};
pub use kernel::{Kernel, State, Step, accept};
