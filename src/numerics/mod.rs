//! Random streams, log-space arithmetic, optimisation and quadrature: what every layer may use.

pub mod affine;
mod counted;
mod deadline;
mod density;
mod density_error;
mod draws;
mod fraction;
pub mod lbfgs;
pub mod logspace;
pub mod moments;
mod monitor;
pub mod newton;
mod parallel;
pub mod quadrature;
pub mod roots;
pub mod sparse;
pub mod special;
pub mod spherical;
mod stream;
mod support;
pub mod vector;

pub use counted::Counted;
pub use deadline::{charge_cpu_seconds, checkpoint, set_deadline, take_charged_cpu_seconds};
pub use density::{Conditionals, Density};
pub use density_error::{DensityError, watch_density};
pub use draws::{Draws, MAX_STORED_VALUES};
pub use fraction::parse_real;
pub use monitor::{Monitor, Progress};
pub use parallel::in_parallel;
pub use stream::{DEFAULT_SEED, Stream, StreamKey};
pub use support::Support;
