//! Hamiltonian Monte Carlo with a short warm-up that chains share.
//!
//! A mass matrix learnt from draws and gradients makes most posteriors nearly standard normal. The
//! integrator is exact for that normal, so one or two gradients then give an independent draw.

mod approach;
mod effects;
mod fisher;
mod integrator;
mod kernel;
mod mass_matrix;
mod mixing;
mod modes;
mod non_centred;
mod pooled;
#[cfg(test)]
mod tests;
mod transition;
mod tuning;
mod warm_chain;
mod warm_up;
mod window;

pub use kernel::AdaptiveHmc;
pub use tuning::HmcTuning;
