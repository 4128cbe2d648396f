//! Reversible jump and Dirichlet processes, each against an answer reached by another route.

mod bivariate_mixture;
mod change_points;
mod dirichlet;
mod log_linear;
mod refusals;
mod support;
mod two_models;
