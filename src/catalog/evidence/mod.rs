//! Estimators of evidence.

use super::Catalog;

pub(super) fn register(_catalog: &mut Catalog) {}
