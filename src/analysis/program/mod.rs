//! Questions about Stan programs: their draws, their evidence, and which of several the data favour.

mod compare;
mod draws_file;
mod evidence;
mod loaded;
mod sample;

pub use compare::{CompareAnswer, CompareRequest, ComparedModel, compare};
pub use draws_file::DrawsLayout;
pub use evidence::{ProgramEvidenceAnswer, ProgramEvidenceRequest, program_evidence};
pub use loaded::is_stan_program;
pub use sample::{SampleAnswer, SampleRequest, sample};
