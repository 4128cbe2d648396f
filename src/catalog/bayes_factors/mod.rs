//! Intrinsic and fractional Bayes factors.

mod bases;
mod factors;
mod families;
mod groups;
mod priors;
mod quantities;
mod selection;

use super::{Catalog, Family, Method};

const LECTURE: &str = "Berger, CBMS lecture on intrinsic and fractional Bayes factors";

pub(super) fn register(catalog: &mut Catalog) {
    catalog
        .add_family(Family::of::<families::NormalMeanTest>())
        .add_family(Family::of_simulated::<families::SimulatedNormalMeanTest>())
        .add_family(Family::of::<families::ExponentialSignal>())
        .add_family(Family::of::<families::PoissonSignal>())
        .add_family(Family::of::<selection::Selection>())
        .add_family(Family::of_simulated::<selection::SimulatedSelection>())
        .add_family(Family::of::<groups::NormalGroupsTest>())
        .add_method(Method::of::<factors::DefaultFactor>())
        .add_method(Method::of::<groups::FractionalByParts>())
        .add_method(Method::of::<factors::Coherence>())
        .add_method(Method::of::<factors::Stability>())
        .add_method(&bases::MEDIAN_FACTOR_BASES)
        .add_method(Method::of::<priors::IntrinsicPrior>())
        .add_method(Method::of::<priors::ExpectedPosterior>())
        .add_method(Method::of::<priors::PriorCurve>());
}
