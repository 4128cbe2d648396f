//! Generic samplers, the methods that run them, and standard targets.

mod kernels;
mod mcmc;
mod metropolis;
mod summary;

use super::Catalog;

pub(crate) use summary::report_draws;

pub(super) fn register(catalog: &mut Catalog) {
    catalog.add_method(&mcmc::MCMC);
    kernels::register(catalog);
    metropolis::register(catalog);
}
