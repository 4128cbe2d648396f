//! Markov kernels that need nothing but a density, one to a file, and the loop that runs them.

mod chain;
mod kernel;

pub use chain::{Chain, Schedule, sample_coordinates};
pub use kernel::{Kernel, State, Step, accept};
