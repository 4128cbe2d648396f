//! Other people's code: a method that is a program, and a log density that is a program.

use std::io::Read;
use std::sync::Arc;

use serde_json::{Map, Value as Json, json};

use super::sampling::report_draws;
use super::{About, Catalog, Family, FamilySpec, Job, Method, MethodSpec, Settings, Value};
use crate::data::DataFile;
use crate::error::{Error, Result};
use crate::foreign::subprocess::{Command, ExternalModel, Program, Reply};
use crate::models::Truth;
use crate::output::Output;
use crate::settings;

/// The version of the request and the reply.
const FORMAT: u32 = 1;

pub(super) fn register(catalog: &mut Catalog) {
    catalog.add_method(Method::of::<ExternalMethod>()).add_family(Family::of::<ExternalDensity>());
}

settings! {
    struct ExternalDensity {
        /// The program and its arguments, run in the experiment's folder with no shell.
        command: Arc<Command>,
        /// Posterior draws, in any layout that `bayesbench diagnose` reads: a file, a folder, or a pattern such as `output_*.csv`.
        draws: Option<Arc<DataFile>>,
        /// The parameters, with commas between; by default every variable of `draws`.
        variables: Option<String>,
        /// Limits, as in `sigma > 0, 0 < p < 1`. An array's name covers its elements.
        bounds: Option<String>,
    }

    // The program reads `draws` and `options` from the request, which lists every setting.
    #[expect(dead_code)]
    struct ExternalMethod {
        /// The program and its arguments, run in the experiment's folder with no shell.
        command: Arc<Command>,
        /// A simulation length, passed to the program.
        draws: Option<usize> => effort(500),
        /// Any text, passed to the program.
        options: Option<String>,
    }
}

impl FamilySpec for ExternalDensity {
    const ABOUT: About = About::new("external-density", "Your own model, as a program that evaluates its log density.")
        .details(
            "The program answers each line of JSON (`variables`, `points`) with a line that lists the log of \
             prior times likelihood at each point; see [Extending bayesbench](extending.md). Keep every \
             constant, and add no Jacobian. With `draws`, estimators of evidence use those in place of a sampler's.",
        )
        .runs_programs();

    fn build(self) -> Result<Box<dyn Truth>> {
        let Self { command, draws, variables, bounds } = self;
        let bounds = bounds.unwrap_or_default();
        Ok(Box::new(ExternalModel::new(command, draws.as_deref(), variables.as_deref(), &bounds)?))
    }
}

impl MethodSpec for ExternalMethod {
    const ABOUT: About = About::new(
        "external",
        "Runs a program of yours on each job, and records its estimates or draws.",
    )
    .details(
        "The program gets one line of JSON on standard input (`format`, `seed`, `target`, `method`) and \
             writes one JSON object (`estimates`, `draws` or `skip`) to standard output; see \
             [Extending bayesbench](extending.md). Draws are summarised as by `mcmc`. Its CPU time counts as \
             the job's, `time_limit` stops it, and a crash or a bad reply fails that job alone.",
    )
    .runs_programs();

    fn run(self, job: &Job<'_>) -> Result<Output> {
        // R takes no seed above 2^31 - 1, and some generators refuse 0.
        let seed = 1 + job.key().stream(0).index(i32::MAX as usize);
        let request = json!({
            "format": FORMAT,
            "seed": seed,
            "target": job.target_settings.map(|settings| describe(settings, "family")).transpose()?,
            "method": describe(job.settings(), "name")?,
        });
        let mut program = Program::start(&self.command)?;
        let reply = program.run(&request)?;
        Reply::read(&reply).and_then(report).map_err(|error| match error {
            Error::NotApplicable(_) => error,
            other => program.fault(other),
        })
    }
}

fn report(reply: Reply) -> Result<Output> {
    let mut output = reply.draws.map(report_draws).unwrap_or_default();
    for (quantity, estimate) in reply.estimates {
        if quantity.is_empty() || output.get(&quantity).is_some() {
            return Err(Error::failed(format!(
                "gave a bad estimate of `{quantity}`: the name is empty, or its draws give that quantity too"
            )));
        }
        output.push(&quantity, estimate);
    }
    Ok(output)
}

/// Every setting, defaults included, with the entry's name under `name_key`.
fn describe(settings: &Settings, name_key: &str) -> Result<Json> {
    let mut fields = Map::from_iter([(name_key.to_owned(), json!(settings.name))]);
    for (key, value) in settings.iter() {
        let value = match value {
            Value::Count(count) => json!(count),
            Value::Real(real) => json!(real),
            Value::Reals(reals) => json!(**reals),
            Value::Flag(flag) => json!(flag),
            Value::Text(text) => json!(**text),
            Value::File(file) => describe_file(file)?,
            Value::Sampler(sampler) => describe(&sampler.settings, "name")?,
            Value::Samplers(samplers) => {
                samplers.iter().map(|sampler| describe(&sampler.settings, "name")).collect::<Result<_>>()?
            }
            Value::Command(command) => json!(command.arguments),
        };
        fields.insert(key.to_owned(), value);
    }
    Ok(Json::Object(fields))
}

/// A file's absolute `path`; or, for built-in data, its `text`.
fn describe_file(file: &DataFile) -> Result<Json> {
    if let Some(path) = file.path() {
        let path = std::path::absolute(path).map_err(|cause| Error::reading(path, cause))?;
        return Ok(json!({ "path": path.to_string_lossy() }));
    }
    let mut text = String::new();
    file.bytes()?.read_to_string(&mut text).map_err(Error::failed)?;
    Ok(json!({ "text": text }))
}
