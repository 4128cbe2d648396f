//! The harness as users meet it: through the binary, on throwaway experiments.

mod claims;
#[cfg(unix)]
mod cluster_faults;
mod faults;
mod figures;
mod formats;
mod headlines;
mod imports;
mod layers;
mod library;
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
