//! Models: densities, closed forms and the kernels that use a model's structure.

pub mod intrinsic;
pub mod loglinear;
pub mod standard;
mod target;
pub mod transdimensional;

pub use target::{EvidenceTerms, Target, Truth};
