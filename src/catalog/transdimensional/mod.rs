//! Reversible jump and Dirichlet processes.

mod bivariate_mixture;
mod change_points;
mod common;
mod dirichlet_mixture;
mod dirichlet_process;
mod reversible_jump;
mod skew_normal;
mod toy;

use super::Catalog;

pub(super) fn register(catalog: &mut Catalog) {
    catalog
        .add_family(&toy::TOY)
        .add_family(&skew_normal::SKEW_NORMAL)
        .add_family(&change_points::CHANGE_POINTS)
        .add_family(&bivariate_mixture::BIVARIATE_MIXTURE)
        .add_family(&dirichlet_process::DIRICHLET_PROCESS)
        .add_family(&dirichlet_mixture::DIRICHLET_MIXTURE)
        .add_method(&reversible_jump::REVERSIBLE_JUMP)
        .add_method(&skew_normal::BRIDGE_EACH_MODEL)
        .add_method(&dirichlet_process::SIMULATE_PROCESS)
        .add_method(&dirichlet_mixture::PARTITION_MCMC);
}
