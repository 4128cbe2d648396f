//! Random partitions: their priors, their enumeration, and the moves that mixtures share.

mod clustering;
mod enumerate;
mod prior;
mod process;
mod split_merge;

pub(super) use clustering::{Clustering, Conjugate, Summary};
pub(super) use enumerate::{each_partition, log_marginals_of_subsets};
pub use prior::PartitionPrior;
pub use process::Process;
pub(super) use split_merge::Regrouping;
