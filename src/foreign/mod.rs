//! Densities and methods that live outside this crate.

pub mod stan;
pub mod subprocess;
