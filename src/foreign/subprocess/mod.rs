//! Programs that speak JSON on their standard streams: as a method, or as a log density.

mod bounds;
mod density;
mod group;
mod model;
mod program;
mod reply;

pub use group::stop_programs;
pub use model::ExternalModel;
pub use program::{Command, Program};
pub use reply::Reply;
