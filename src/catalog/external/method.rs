//! The method that hands a job to a program.

use std::io::Read;

use serde_json::{Map, Value as Json, json};

use super::program::Program;
use super::reply::read_reply;
use crate::catalog::{About, Job, Method, Param, Settings, Value};
use crate::data::DataFile;
use crate::error::{Error, Result};
use crate::output::Output;

/// The version of the request and the reply.
const FORMAT: u32 = 1;

pub static METHOD: Method = Method::new(
    About::new("external", "Runs a program of yours on each job, and records its estimates or draws.")
        .details(
            "The program gets one line of JSON on standard input (`format`, `seed`, `target`, `method`) and \
             writes one JSON object (`estimates`, `draws` or `skip`) to standard output; see \
             [Extending bayesbench](extending.md). Draws are summarised as by `mcmc`. Its CPU time counts as \
             the job's, `time_limit` stops it, and a crash or a bad reply fails that job alone.",
        )
        .params(&[
            Param::command(
                "command",
                "The program and its arguments, run in the experiment's folder with no shell.",
            ),
            Param::count("draws", "A simulation length, passed to the program.").optional().effort(500),
            Param::text("options", "Any text, passed to the program.").optional(),
        ])
        .runs_programs(),
    run,
);

fn run(job: &Job<'_>) -> Result<Output> {
    // R takes no seed above 2^31 - 1, and some generators refuse 0.
    let seed = 1 + job.key().stream(0).index(i32::MAX as usize);
    let request = json!({
        "format": FORMAT,
        "seed": seed,
        "target": job.target_settings.map(|settings| describe(settings, "family")).transpose()?,
        "method": describe(job.settings(), "name")?,
    });
    let mut program = Program::start(job.settings().command("command"))?;
    let reply = program.run(&request)?;
    read_reply(&reply).map_err(|error| match error {
        Error::NotApplicable(_) => error,
        other => program.fault(other),
    })
}

/// Every setting, defaults included, with the entry's name under `name_key`.
fn describe(settings: &Settings, name_key: &str) -> Result<Json> {
    let mut fields = Map::from_iter([(name_key.to_owned(), json!(settings.about.name))]);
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
