//! Generic samplers, the methods that run them, and standard targets.

mod chain_statistic;
mod conjugate;
mod direct;
mod envelope;
mod hard_targets;
mod hmc;
mod inference;
mod inputs;
mod kernels;
mod local;
mod mcmc;
mod proposals;
mod regression;
mod regression_data;
mod summary;

use super::{Catalog, Method};

pub(crate) use summary::report_draws;

pub(super) fn register(catalog: &mut Catalog) {
    hard_targets::register(catalog);
    conjugate::register(catalog);
    regression::register(catalog);
    catalog.add_method(Method::of::<mcmc::Mcmc>()).add_method(Method::of::<envelope::RejectionSampling>());
    catalog.add_method(Method::of::<chain_statistic::ChainStatistic>());
    direct::register(catalog);
    inference::register(catalog);
    proposals::register(catalog);
    kernels::register(catalog);
    local::register(catalog);
}
