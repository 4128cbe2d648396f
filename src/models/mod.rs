//! Models: densities, closed forms and the kernels that use a model's structure.

pub mod bayes_factors;
pub mod capabilities;
pub mod conjugate;
pub mod distributions;
pub mod hard;
pub mod loglinear;
pub mod regression;
pub mod scalar;
mod structured;
pub mod synthetic;
mod target;
pub mod tractable;
pub mod transdimensional;

pub use target::{Capabilities, EvidenceTerms, ModelPair, Target, Truth};
