//! Random streams, log-space arithmetic, optimisation and quadrature: what every layer may use.

mod deadline;
mod density;
mod draws;
pub mod logspace;
pub mod moments;
pub mod newton;
pub mod quadrature;
pub mod roots;
pub mod special;
mod stream;
pub mod vector;

pub use deadline::{charge_cpu_seconds, checkpoint, set_deadline, take_charged_cpu_seconds};
pub use density::{Conditionals, Density};
pub use draws::{Draws, MAX_STORED_VALUES};
pub use stream::{DEFAULT_SEED, Stream, StreamKey};
