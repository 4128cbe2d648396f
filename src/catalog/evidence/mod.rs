//! Estimators of evidence.

mod common;
mod estimators;
mod fitted;
mod posterior;
mod tempered;

use super::{Catalog, Method, Sampler};

pub(super) fn register(catalog: &mut Catalog) {
    catalog
        .add_method(Method::of::<fitted::Auto>())
        .add_method(Method::of::<fitted::TemperingMethod>())
        .add_sampler(Sampler::of::<fitted::TemperingSampler>())
        .add_method(Method::of::<estimators::Laplace>())
        .add_method(Method::of::<estimators::BridgeSettings>())
        .add_method(Method::of::<estimators::Importance>())
        .add_method(Method::of::<estimators::ReciprocalImportance>())
        .add_method(Method::of::<tempered::SteppingStones>())
        .add_method(Method::of::<tempered::PathSampling>())
        .add_method(Method::of::<tempered::Smc>())
        .add_method(Method::of::<posterior::Chib>())
        .add_method(Method::of::<posterior::HarmonicMean>());
}
