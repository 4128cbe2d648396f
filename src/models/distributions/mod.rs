//! Distributions of one variable: named ones, mixtures of normals and those known only by a density.

mod distribution;
mod marginal;
mod tabulated;

pub use distribution::Distribution;
pub use marginal::{Marginal, NormalMixture};
pub use tabulated::Tabulated;
