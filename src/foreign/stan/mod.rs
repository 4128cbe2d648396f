//! Stan programs as targets, through BridgeStan's C interface. `docs/stan.md` is the manual.

mod constants;
mod data;
mod density;
mod ffi;
mod instances;
mod rdump;
mod script;
mod source;
mod stanli;
mod syntax;
mod target;

pub use target::StanModel;
