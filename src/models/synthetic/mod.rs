//! Densities made to test samplers and estimators, each with a known constant.

pub mod banana;
pub mod borel;
pub mod elliptical;
pub mod funnel;
pub mod independent;
pub mod ring;
pub mod separated;
