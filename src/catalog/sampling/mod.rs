//! Generic samplers, the methods that run them, and standard targets.

mod conjugate;
mod hard_targets;
mod inputs;
mod kernels;
mod mcmc;
mod metropolis;
mod regression;
mod summary;

use super::Catalog;

pub(crate) use summary::report_draws;

pub(super) fn register(catalog: &mut Catalog) {
    hard_targets::register(catalog);
    conjugate::register(catalog);
    regression::register(catalog);
    catalog.add_method(&mcmc::MCMC);
    kernels::register(catalog);
    metropolis::register(catalog);
}
