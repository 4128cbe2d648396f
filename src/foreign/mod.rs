//! Densities and methods that live outside this crate.

pub mod subprocess;
