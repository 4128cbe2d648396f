//! Posteriors that are hard to sample. They offer a density and its gradient, and nothing else.
//!
//! Each has a proper prior and keeps every constant, so that `log_constant` is `log_evidence`.

mod effects;
mod groups;
mod lattice;
mod local_level;
mod mixed_counts;
mod mixture;
mod posterior;
mod terms;

pub use effects::Effects;
pub use groups::{Groups, RandomEffects, SquaredMeans};
pub use local_level::LocalLevel;
pub use mixed_counts::{Count, MixedCounts};
pub use mixture::FiniteMixture;
pub use posterior::Posterior;
pub use terms::Normal;
