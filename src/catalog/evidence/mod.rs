//! Estimators of evidence.

mod common;
mod estimators;

use super::Catalog;

pub(super) fn register(catalog: &mut Catalog) {
    catalog
        .add_method(&estimators::LAPLACE)
        .add_method(&estimators::BRIDGE)
        .add_method(&estimators::IMPORTANCE)
        .add_method(&estimators::RECIPROCAL_IMPORTANCE);
}
