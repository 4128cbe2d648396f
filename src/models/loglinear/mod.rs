//! Hierarchical log-linear models for multinomial contingency tables, after Grigsby (2001),
//! *Bayesian Inference for Log-Linear Models*.
//!
//! A [`Table`] holds the data, a [`Model`] its generators, and a [`Distribution`] a prior or
//! posterior over the corner-point parameters that a [`Design`] lays out.

pub mod asymptotic;
pub mod constants;
mod density;
mod design;
pub mod directed;
mod distribution;
mod file;
pub mod fit;
mod formula;
pub mod graph;
mod jeffreys;
pub mod kernels;
mod model;
mod partition;
mod prior;
pub mod select;
pub mod shape;
mod table;
mod target;
pub mod terms;
mod variables;

pub use design::Design;
pub use distribution::{Distribution, Tilt};
pub use model::Model;
pub use prior::{PARAMETER_RANGE, Prior};
pub use table::Table;
pub use target::LogLinear;
pub use variables::Variables;

/// The most factors in a table. With two levels each, 20 already reach the limit on cells.
pub const MAX_FACTORS: usize = 24;
/// The most parameters in anything that is simulated or approximated.
pub const MAX_PARAMETERS: usize = 2048;

#[cfg(test)]
fn fixed_cases(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(2001);
    proptest::test_runner::Config { cases, rng_seed, failure_persistence: None, ..Default::default() }
}
