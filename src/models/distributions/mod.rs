//! Distributions of one variable: named ones, mixtures of normals and those known only by a density.

mod distribution;
mod marginal;
mod normal_mixture;
mod tabulated;

pub use distribution::Distribution;
pub use marginal::Marginal;
pub use normal_mixture::NormalMixture;
pub use tabulated::Tabulated;
