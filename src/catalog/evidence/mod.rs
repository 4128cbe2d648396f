//! Estimators of evidence.

mod common;
mod estimators;
mod posterior;
mod tempered;

use super::Catalog;

pub(super) fn register(catalog: &mut Catalog) {
    catalog
        .add_method(&estimators::LAPLACE)
        .add_method(&estimators::BRIDGE)
        .add_method(&estimators::IMPORTANCE)
        .add_method(&estimators::RECIPROCAL_IMPORTANCE)
        .add_method(&tempered::STEPPING_STONES)
        .add_method(&tempered::PATH_SAMPLING)
        .add_method(&tempered::SMC)
        .add_method(&posterior::CHIB)
        .add_method(&posterior::HARMONIC_MEAN);
}
