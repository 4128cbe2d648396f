//! Posteriors of few parameters, with conjugate updates where the prior allows them.

pub mod discrete;
pub mod likelihood;
pub mod normal_vector;
pub mod one_parameter;
