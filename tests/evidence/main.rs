//! Estimators of evidence, against constants that are known by other routes.

mod auto;
mod external;
mod faults;
mod hard;
mod known;
mod support;
mod tolerance;
