//! Linear, logistic and Poisson regression under normal priors on the coefficients.

pub mod design;
pub mod generalised_linear;
pub mod linear;
