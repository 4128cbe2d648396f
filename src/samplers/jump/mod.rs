//! Chains that move between models of different dimension (Green 1995).

mod carlin_chib;
mod chains;
mod kernel;
mod model;
mod record;

pub use carlin_chib::{Candidate, CarlinChib};
pub use chains::{Plan, Walker};
pub use kernel::{At, GreenRatio, Jumps, Move, ReversibleJump};
pub use model::{Jump, JumpModel, sample_jump_model};
pub use record::{Record, frequency, visits_status};
