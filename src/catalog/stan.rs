//! The families whose targets are Stan programs.

use std::sync::Arc;

use crate::catalog::{About, Catalog, Family, FamilySpec, Role};
use crate::data::DataFile;
use crate::error::Result;
use crate::foreign::stan::StanModel;
use crate::models::Truth;
use crate::settings;

pub(super) fn register(catalog: &mut Catalog) {
    catalog.add_family(Family::of::<Stan>()).add_family(Family::of::<Posteriordb>());
}

settings! {
    struct Stan {
        /// A `.stan` file, or a library built by BridgeStan
        program: Arc<DataFile> => role(Role::StanProgram),
        /// The data, as JSON or an R dump
        data: Option<Arc<DataFile>>,
        /// Take the prior's mass to be 1, if it cannot be established
        trust_prior: bool,
        /// The truth of `log_constant`, if you know it by another route
        known_log_constant: Option<f64>,
        /// The truth of `log_evidence`
        known_log_evidence: Option<f64>,
    }

    #[expect(dead_code, reason = "the database is read as the experiment is")]
    struct Posteriordb {
        /// The folder that holds a copy of the repository `stan-dev/posteriordb`
        database: String => role(Role::Database),
        /// A posterior's name; or `references` for all that have reference draws, or `all`
        posterior: Arc<DataFile> => role(Role::Posterior),
    }
}

impl FamilySpec for Posteriordb {
    const ABOUT: About = About::new("posteriordb", "The posteriors of posteriordb, with their reference moments as the truth.")
        .details(
            "Where there is a reference, it gives the truth of each `mean` and `sd`, and a method that makes draws also \
             reports `worst_mean_error`, `average_mean_error`, `worst_second_moment_error` and \
             `average_second_moment_error`: absolute errors over the reference's variables, each divided by the \
             reference's standard deviation of that variable or of its square. See [Stan programs](stan.md#posteriordb).",
        )
        .citation(
            "Magnusson, Torgander, Bürkner, Zhang, Carpenter and Vehtari (2025), posteriordb: Testing, benchmarking \
             and developing Bayesian inference algorithms",
        );

    fn build(self) -> Result<Box<dyn Truth>> {
        Ok(Box::new(StanModel::of_posteriordb(&self.posterior)?))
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
        model.trusts_prior = self.trust_prior;
        Ok(Box::new(model))
    }
}
