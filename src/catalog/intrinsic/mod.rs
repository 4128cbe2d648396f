//! Intrinsic and fractional Bayes factors.

use super::Catalog;

pub(super) fn register(_catalog: &mut Catalog) {}
