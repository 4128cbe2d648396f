//! Estimators of evidence, and the entries that run other people's programs.

mod common;
mod estimators;
mod external;
mod posterior;
mod tempered;

pub(crate) use external::stop_programs;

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
        .add_method(&posterior::HARMONIC_MEAN)
        .add_method(&external::METHOD)
        .add_family(&external::FAMILY);
}
