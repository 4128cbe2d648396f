//! Other people's code: a method that is a program, and a log density that is a program.

mod bounds;
mod density;
mod family;
mod group;
mod method;
mod program;
mod reply;

pub use family::{FAMILY, imported_draws};
pub use group::stop_programs;
pub use method::METHOD;
