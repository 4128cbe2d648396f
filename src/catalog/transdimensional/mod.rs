//! Reversible jump and Dirichlet processes.

use super::Catalog;

pub(super) fn register(_catalog: &mut Catalog) {}
