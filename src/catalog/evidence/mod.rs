//! Estimators of evidence.

mod common;
mod estimators;
mod posterior;
mod tempered;

use super::{Catalog, Method};

pub(super) fn register(catalog: &mut Catalog) {
    catalog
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
