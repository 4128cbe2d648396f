//! The mass of a Stan program's prior, without which its integral is no evidence.
//!
//! `trace` runs the model block on the data, `sorting` parts the likelihood from the prior, `structure`
//! gives the masses that follow from the densities and bounds, and `remainder` integrates the rest.
//! Whatever cannot be followed leaves the mass unknown, with the reason.

mod families;
mod graph;
mod line;
mod part;
mod probability;
mod probes;
mod range;
mod reading;
mod remainder;
mod slice;
mod sorting;
mod structure;
mod trace;
mod verdict;

pub use verdict::{Observed, Prior};
