//! The harness as users meet it: through the binary, on throwaway experiments.

mod faults;
mod formats;
mod layers;
mod manual;
mod publications;
mod reproducibility;
mod shards;
#[cfg(unix)]
mod signals;
#[cfg(unix)]
mod slurm;
mod support;
mod validation;
mod verify;
mod views;
