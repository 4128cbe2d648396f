//! Log-linear targets, their samplers and model choice.

use super::Catalog;

pub(super) fn register(_catalog: &mut Catalog) {}
