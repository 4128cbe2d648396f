//! Textbook models and hard test densities, each with whatever is known exactly about it.

pub mod banana;
pub mod design;
pub mod discrete;
mod distribution;
pub mod elliptical;
pub mod funnel;
pub mod generalised_linear;
mod incomplete;
pub mod independent;
pub mod likelihood;
pub mod linear;
mod marginal;
mod model;
pub mod normal_vector;
pub mod one_parameter;
pub mod ring;
pub mod scalar;
pub mod separated;
mod support;
mod tabulated;

pub use distribution::Distribution;
pub use marginal::Marginal;
pub use model::{Model, Standard, plotting_grid};
pub use support::Support;
