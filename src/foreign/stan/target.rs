//! A Stan program with its data, as a target.

use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use super::data::Data;
use super::density::StanDensity;
use super::ffi::{Library, Model};
use super::instances::Instances;
use super::script::{DATA_SEED, Script};
use super::source::is_library;
use crate::data::DataFile;
use crate::error::{Error, Result};
use crate::models::{Target, Truth};
use crate::numerics::Density;

pub struct StanModel {
    instances: Instances,
    reports_log_density: bool,
    pub known_log_constant: Option<f64>,
    pub known_log_evidence: Option<f64>,
}

impl StanModel {
    /// `program` is a `.stan` file or a library built by BridgeStan.
    pub fn new(program: &DataFile, data: Option<&DataFile>) -> Result<Self> {
        let data = data.map(Data::read).transpose()?.unwrap_or_default();
        let instances = if let Some(path) = program.path().filter(|path| is_library(path)) {
            let (library, json) =
                (load(path)?, serde_json::to_string(&data.variables).map_err(Error::failed)?);
            Instances::new(program.name(), move || Model::new(library, &json, DATA_SEED, false, true))
        } else {
            let script = Arc::new(Script::new(program, &data)?);
            Instances::new(program.name(), move || script.model())
        };
        Ok(Self { instances, reports_log_density: false, known_log_constant: None, known_log_evidence: None })
    }

    /// Every evaluation of the density so far, with or without its gradient.
    pub fn evaluations(&self) -> u64 {
        self.instances.evaluations()
    }
}

/// Loads each library once, since that sets where it prints, which is not safe while it runs.
fn load(path: &Path) -> Result<&'static Library> {
    static LOADED: Mutex<Vec<(std::path::PathBuf, &Library)>> = Mutex::new(Vec::new());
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
        Ok(Box::new(StanDensity::new(&self.instances, self.reports_log_density)?))
    }
}

impl Truth for StanModel {
    fn truth(&self, name: &str, _index: Option<&str>) -> Option<f64> {
        match name {
            "log_constant" => self.known_log_constant,
            "log_evidence" => self.known_log_evidence,
            _ => None,
        }
    }
}
