//! A Stan program with its data, as a target.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::data::Data;
use super::density::{Audience, StanDensity};
use super::ffi::{Library, Model, take_printed};
use super::imported::import;
use super::instances::Instances;
use super::posteriordb::{Posterior, Reference};
use super::prior::Prior;
use super::script::{DATA_SEED, Script};
use super::source::is_library;
use crate::data::DataFile;
use crate::data::draws::Imported;
use crate::error::{Error, Result};
use crate::models::capabilities::ImportedDraws;
use crate::models::{Capabilities, EvidenceTerms, Target, Truth};
use crate::numerics::Density;
use crate::output::Output;

pub struct StanModel {
    instances: Instances,
    /// `None` for a library.
    script: Option<Arc<Script>>,
    prior: OnceLock<Prior>,
    imported: Option<Imported>,
    posterior: Option<(Posterior, OnceLock<Reference>)>,
    /// If there is one, `lp__` is reported too.
    pub audience: Option<Audience>,
    /// Whether a prior whose mass cannot be established is taken to have mass 1.
    pub trusts_prior: bool,
    pub known_log_constant: Option<f64>,
    pub known_log_evidence: Option<f64>,
}

impl StanModel {
    /// `program` is a `.stan` file or a library built by BridgeStan.
    pub fn new(program: &DataFile, data: Option<&DataFile>) -> Result<Self> {
        let data = data.map(Data::read).transpose()?.unwrap_or_default();
        let (instances, script) = if let Some(path) = program.path().filter(|path| is_library(path)) {
            let (library, json) =
                (load(path)?, serde_json::to_string(&data.variables).map_err(Error::failed)?);
            (Instances::new(program.name(), move || Model::new(library, &json, DATA_SEED, false, true)), None)
        } else {
            let script = Arc::new(Script::new(program, &data)?);
            let own = script.clone();
            (Instances::new(program.name(), move || own.model()), Some(script))
        };
        let (trusts_prior, prior, imported, posterior, audience, known_log_constant, known_log_evidence) =
            Default::default();
        Ok(Self {
            instances,
            script,
            trusts_prior,
            prior,
            imported,
            posterior,
            audience,
            known_log_constant,
            known_log_evidence,
        })
    }

    /// A posterior that [`posteriordb::open`](super::posteriordb::open) has read.
    pub fn of_posteriordb(file: &DataFile) -> Result<Self> {
        let posterior = Posterior::of(file)?;
        let [program, data] =
            [&posterior.program, &posterior.data].map(|bytes| DataFile::in_memory(file.name(), bytes));
        Ok(Self { posterior: Some((posterior, OnceLock::new())), ..Self::new(&program, Some(&data))? })
    }

    /// Gives estimators these draws in place of a sampler's.
    pub fn import(&mut self, files: &[DataFile]) -> Result<()> {
        self.imported = Some(import(files, &self.instances)?);
        Ok(())
    }

    pub fn prior(&self) -> &Prior {
        let read = |script| Prior::of(script, &self.instances);
        self.prior.get_or_init(|| {
            let prior = self.script.as_ref().map_or_else(Prior::of_library, read);
            if self.trusts_prior { prior.vouched_for() } else { prior }
        })
    }

    /// Every evaluation so far, with or without a gradient, of the density and of its prior.
    pub fn evaluations(&self) -> u64 {
        self.instances.evaluations() + self.prior.get().map_or(0, Prior::evaluations)
    }

    pub fn first_rejection(&self) -> Option<&String> {
        self.instances.first_rejection.get()
    }

    /// What the user should know of how the program ran.
    pub fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        if self.instances.model().is_ok_and(|model| model.takes_turns()) {
            notes.push("the library was built without STAN_THREADS=true, so threads take turns".to_owned());
        }
        notes.extend(
            self.instances
                .report_failure
                .get()
                .map(|why| format!("generated quantities are NaN in draws where they failed: {why}")),
        );
        let printed = take_printed();
        notes.extend(
            (!printed.is_empty()).then(|| format!("the program's output began:\n{}", printed.trim_end())),
        );
        notes
    }

    fn reference(&self) -> Option<&Reference> {
        let (posterior, reference) = self.posterior.as_ref()?;
        Some(reference.get_or_init(|| posterior.reference().unwrap_or_default()))
    }
}

/// Loads each library once, since that sets where it prints, which is not safe while it runs.
fn load(path: &Path) -> Result<&'static Library> {
    static LOADED: Mutex<Vec<(PathBuf, &Library)>> = Mutex::new(Vec::new());
    let mut loaded = LOADED.lock().unwrap_or_else(PoisonError::into_inner);
    let whole = path.canonicalize().map_err(|cause| Error::reading(path, cause))?;
    if let Some((_, library)) = loaded.iter().find(|(known, _)| *known == whole) {
        return Ok(library);
    }
    let refusal = |why| Error::input(format!("{} is no library built by BridgeStan: {why}", path.display()));
    let library = Library::open(&whole).map_err(refusal)?;
    loaded.push((whole, library));
    Ok(library)
}

impl Target for StanModel {
    fn density(&self) -> Result<Box<dyn Density + '_>> {
        Ok(Box::new(StanDensity::new(&self.instances, self.audience.as_ref())?))
    }

    fn evidence_terms(&self) -> Option<EvidenceTerms<'_>> {
        Some(self.prior().terms())
    }

    fn capabilities(&self) -> Capabilities<'_> {
        let imported = self.imported.as_ref().map(|imported| imported as &dyn ImportedDraws);
        Capabilities { imported, ..Capabilities::default() }
    }
}

impl Truth for StanModel {
    fn truth(&self, name: &str, index: Option<&str>) -> Option<f64> {
        match name {
            "log_constant" => self.known_log_constant,
            "log_evidence" => self.known_log_evidence,
            _ => self.reference()?.truth(name, index?),
        }
    }

    fn scores(&self, output: &Output) -> Output {
        output.draws().and_then(|draws| Some(self.reference()?.scores(draws))).unwrap_or_default()
    }
}
