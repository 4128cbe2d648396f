//! Executing jobs: on threads, in shards, on Slurm, and again to verify them.

mod agreement;
mod job;
mod pool;
pub mod slurm;
#[cfg(test)]
mod tests;
mod true_density;
pub mod verify;

use std::sync::Arc;

pub use agreement::Agreement;
pub use pool::execute;

use crate::error::Result;
use crate::experiment::{Experiment, Group, JobId};
use crate::numerics::checkpoint;
use crate::store::Log;

/// Which of an experiment's jobs a run covers.
pub type Scope = Arc<dyn Fn(JobId) -> bool + Send + Sync>;

/// The jobs of one experiment that a run is to finish.
#[derive(Clone)]
pub struct Plan {
    pub experiment: Arc<Experiment>,
    pub scope: Scope,
    /// Whether to run even the jobs that are stored.
    pub force: bool,
}

/// The size of a run.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Tally {
    /// The jobs that it covers.
    pub jobs: u64,
    /// Those of them that are not stored, and would run.
    pub pending: u64,
}

impl Plan {
    /// Each job in scope, as its group, replicate and identity.
    pub fn jobs(&self) -> impl Iterator<Item = (Group, u64, JobId)> + Send + use<> {
        let scope = self.scope.clone();
        let of_group = |group: Group| {
            group.replicates().map(move |replicate| (group.clone(), replicate, group.id(replicate)))
        };
        self.experiment.grid.groups().flat_map(of_group).filter(move |(_, _, id)| scope(*id))
    }

    pub fn tally(&self, log: Option<&Log>) -> Result<Tally> {
        let with_draws = self.experiment.replicates_with_draws();
        self.jobs().try_fold(Tally::default(), |tally, (_, replicate, id)| {
            checkpoint()?;
            let is_stored =
                !self.force && log.is_some_and(|log| log.is_finished(id, replicate <= with_draws));
            Ok(Tally { jobs: tally.jobs + 1, pending: tally.pending + u64::from(!is_stored) })
        })
    }
}
