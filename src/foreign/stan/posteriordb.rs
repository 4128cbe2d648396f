//! The posteriors of a copy of posteriordb, and their reference moments. Magnusson, Torgander, Bürkner,
//! Zhang, Carpenter and Vehtari (2025), posteriordb: testing, benchmarking and developing Bayesian
//! inference algorithms.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::data::unpacked;
use super::source::contents;
use crate::data::DataFile;
use crate::error::{Error, Result, unknown_name};
use crate::numerics::Draws;
use crate::numerics::moments::{mean, variance};
use crate::output::{Estimate, Output};

/// The number of draws behind each published summary, which are thinned to be nearly independent.
const REFERENCE_DRAWS: f64 = 10_000.0;

/// The files of one posterior, kept as one so that a job's identity follows them all.
#[derive(Serialize, Deserialize)]
pub struct Posterior {
    pub program: Vec<u8>,
    pub data: Vec<u8>,
    draws: Option<Vec<u8>>,
    /// The means and the mean squares, for a reference whose draws are not at hand.
    summaries: Option<[Vec<u8>; 2]>,
}

fn root(database: &Path) -> Result<PathBuf> {
    let found = [database.join("posterior_database"), database.to_owned()]
        .into_iter()
        .find(|root| root.join("posteriors").is_dir());
    found.ok_or_else(|| {
        Error::input(format!(
            "{} is no copy of posteriordb: it has no `posterior_database/posteriors`",
            database.display()
        ))
    })
}

fn read(path: &Path) -> Result<Vec<u8>> {
    std::fs::read(path).map_err(|cause| Error::reading(path, cause))
}

fn entry(root: &Path, name: &str) -> Result<Value> {
    let path = root.join(format!("posteriors/{name}.json"));
    if !path.is_file() {
        return Err(Error::input(unknown_name("posterior", name, names(root, false)?)));
    }
    serde_json::from_slice(&read(&path)?).map_err(|cause| Error::reading(&path, cause))
}

/// The names of all the posteriors, or of those with a reference, in order.
pub fn names(database: &Path, needs_reference: bool) -> Result<Vec<String>> {
    let (root, mut names) = (root(database)?, Vec::new());
    let folder = root.join("posteriors");
    for file in std::fs::read_dir(&folder).map_err(|cause| Error::reading(&folder, cause))?.flatten() {
        let Some(name) = file.file_name().to_string_lossy().strip_suffix(".json").map(String::from) else {
            continue;
        };
        if !needs_reference || entry(&root, &name)?["reference_posterior_name"].is_string() {
            names.push(name);
        }
    }
    names.sort();
    Ok(names)
}

pub fn open(database: &Path, name: &str) -> Result<DataFile> {
    let (root, lacks) =
        (root(database)?, |key| Error::input(format!("the posterior `{name}` has no `{key}`")));
    let entry = entry(&root, name)?;
    let part = |key: &'static str| entry[key].as_str().ok_or_else(|| lacks(key));
    let reference = |folder: &str, ending: &str| {
        read(&root.join(format!(
            "reference_posteriors/{folder}/{}{ending}",
            part("reference_posterior_name").ok()?
        )))
        .ok()
    };
    let summary = |kind: &str| reference(&format!("summary_statistics/{kind}/{kind}"), ".json");
    let data = root.join(format!("data/data/{}.json", part("data_name")?));
    let posterior = Posterior {
        program: read(&root.join(format!("models/stan/{}.stan", part("model_name")?)))?,
        data: read(&data).or_else(|_| read(&data.with_extension("json.zip")))?,
        draws: reference("draws/draws", ".json.zip"),
        summaries: summary("mean_value").zip(summary("mean_squared_value")).map(<[_; 2]>::from),
    };
    let file = DataFile::in_memory(name, &postcard::to_stdvec(&posterior).map_err(Error::failed)?);
    if part("reference_posterior_name").is_ok() && posterior.draws.is_none() && posterior.summaries.is_none()
    {
        file.note(["this copy of posteriordb lacks the reference, so there is no truth".to_owned()]);
    }
    Ok(file)
}

/// The mean and the standard deviation of a variable, and then of its square.
type Moments = [[f64; 2]; 2];

#[derive(Default)]
pub struct Reference(BTreeMap<String, Moments>);

impl Posterior {
    pub fn of(file: &DataFile) -> Result<Self> {
        postcard::from_bytes(&contents(file)?).map_err(|cause| file.error(cause))
    }

    /// `None` if there is none, or it cannot be read.
    pub fn reference(&self) -> Option<Reference> {
        let Some(draws) = &self.draws else { return self.summarised() };
        let text = unpacked(&DataFile::in_memory("", draws)).ok()?;
        let mut pooled: BTreeMap<String, Vec<f64>> = BTreeMap::new();
        for (name, values) in
            serde_json::from_slice::<Vec<BTreeMap<String, Vec<f64>>>>(&text).ok()?.into_iter().flatten()
        {
            pooled.entry(name).or_default().extend(values);
        }
        let moments = |values: &[f64]| {
            let squares: Vec<f64> = values.iter().map(|x| x * x).collect();
            [values, &squares].map(|values| [mean(values), variance(values).sqrt()])
        };
        Some(Reference(pooled.into_iter().map(|(name, values)| (name, moments(&values))).collect()))
    }

    fn summarised(&self) -> Option<Reference> {
        #[derive(Deserialize)]
        struct Summary {
            names: Vec<String>,
            #[serde(alias = "mean_squared_value")]
            mean_value: Vec<f64>,
            mcse_mean: Vec<f64>,
        }
        let [first, second] =
            self.summaries.as_ref()?.each_ref().map(|bytes| serde_json::from_slice::<Summary>(bytes).ok());
        let (first, second) = first.zip(second).filter(|(first, second)| first.names == second.names)?;
        let moments = |i: usize| {
            let (mean, square) = (*first.mean_value.get(i)?, *second.mean_value.get(i)?);
            Some([
                [mean, (square - mean * mean).sqrt()],
                [square, second.mcse_mean.get(i)? * REFERENCE_DRAWS.sqrt()],
            ])
        };
        first
            .names
            .iter()
            .enumerate()
            .map(|(i, name)| Some((name.clone(), moments(i)?)))
            .collect::<Option<_>>()
            .map(Reference)
    }
}

impl Reference {
    pub fn truth(&self, quantity: &str, variable: &str) -> Option<f64> {
        let position = ["mean", "sd"].iter().position(|known| *known == quantity)?;
        Some(self.0.get(variable)?[0][position])
    }

    /// The errors of the means and second moments, in the reference's standard deviations.
    pub fn scores(&self, draws: &Draws) -> Output {
        let mut output = Output::default();
        for (power, name) in [(1, "mean"), (2, "second_moment")] {
            let error = |(column, variable): (usize, &String)| {
                let [truth, sd] = self.0.get(variable)?[power as usize - 1];
                let powers: Vec<f64> = draws.rows().map(|row| row[column].powi(power)).collect();
                (sd > 0.0).then(|| (mean(&powers) - truth).abs() / sd)
            };
            let errors: Vec<f64> = draws.variables().iter().enumerate().filter_map(error).collect();
            if let Some(worst) = errors.iter().copied().max_by(f64::total_cmp) {
                output.push(&format!("worst_{name}_error"), Estimate::approximate(worst));
                output.push(&format!("average_{name}_error"), Estimate::approximate(mean(&errors)));
            }
        }
        output
    }
}
