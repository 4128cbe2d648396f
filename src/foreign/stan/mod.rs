//! Stan programs as targets, through BridgeStan's C interface. `docs/stan.md` is the manual.

mod array;
mod constants;
mod data;
mod density;
mod ffi;
mod imported;
mod instances;
pub mod posteriordb;
mod prior;
mod rdump;
mod script;
mod source;
mod stanli;
mod syntax;
mod target;

pub use density::{Audience, LOG_DENSITY};
pub use prior::Observed;
pub use source::{is_library, is_program, open_program};
pub use stanli::engine_version;
pub use target::StanModel;
