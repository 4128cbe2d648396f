//! The families whose targets are Stan programs.

use std::sync::Arc;

use crate::catalog::{About, Catalog, Family, FamilySpec};
use crate::data::DataFile;
use crate::error::Result;
use crate::foreign::stan::StanModel;
use crate::models::Truth;
use crate::settings;

pub(super) fn register(catalog: &mut Catalog) {
    catalog.add_family(Family::of::<Stan>());
}

settings! {
    struct Stan {
        /// A `.stan` file, or a library built by BridgeStan
        program: Arc<DataFile>,
        /// The data, as JSON or an R dump
        data: Option<Arc<DataFile>>,
        /// The truth of `log_constant`, if you know it by another route
        known_log_constant: Option<f64>,
        /// The truth of `log_evidence`
        known_log_evidence: Option<f64>,
    }
}

impl FamilySpec for Stan {
    const ABOUT: About = About::new("stan", "Your own model, as a Stan program.").details(
        "`log_constant` is the integral of the program as written, with the constants that `~` drops. \
         `log_evidence` is defined only where the prior's mass is established. See [Stan programs](stan.md).",
    );

    fn build(self) -> Result<Box<dyn Truth>> {
        let mut model = StanModel::new(&self.program, self.data.as_deref())?;
        (model.known_log_constant, model.known_log_evidence) =
            (self.known_log_constant, self.known_log_evidence);
        Ok(Box::new(model))
    }
}
