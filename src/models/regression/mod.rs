//! Linear, logistic and Poisson regression under normal priors on the coefficients.

pub mod design;
pub mod generalised_linear;
mod likelihood;
pub mod linear;
