//! Generic samplers, the methods that run them, and standard targets.

use super::Catalog;

pub(super) fn register(_catalog: &mut Catalog) {}
