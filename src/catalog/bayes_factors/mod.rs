//! Intrinsic and fractional Bayes factors.

mod factors;
mod families;
mod priors;
mod quantities;

use super::Catalog;

const LECTURE: &str = "Berger, CBMS lecture on intrinsic and fractional Bayes factors";

pub(super) fn register(catalog: &mut Catalog) {
    catalog
        .add_family(&families::NORMAL_MEAN)
        .add_family(&families::SIMULATED_NORMAL_MEAN)
        .add_family(&families::EXPONENTIAL_SIGNAL)
        .add_family(&families::POISSON_SIGNAL)
        .add_family(&families::SELECTION)
        .add_family(&families::SIMULATED_SELECTION)
        .add_method(&factors::DEFAULT_FACTOR)
        .add_method(&factors::COHERENCE)
        .add_method(&factors::STABILITY)
        .add_method(&priors::INTRINSIC_PRIOR)
        .add_method(&priors::EXPECTED_POSTERIOR)
        .add_method(&priors::PRIOR_CURVE);
}
