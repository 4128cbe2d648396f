//! Reads what an external method wrote.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::Value as Json;

use super::program::excerpt;
use crate::catalog::sampling::report_draws;
use crate::error::{Error, Result};
use crate::numerics::Draws;
use crate::output::{Estimate, Output, Status};

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with `estimates`, `draws` or `skip`")]
struct Reply {
    #[serde(default)]
    estimates: BTreeMap<String, Json>,
    /// For each variable, a list of numbers for each chain.
    #[serde(default)]
    draws: BTreeMap<String, Chains>,
    skip: Option<String>,
}

#[derive(Deserialize)]
#[serde(
    untagged,
    expecting = "a variable's draws must be a list of numbers, or one such list for each chain"
)]
enum Chains {
    One(Vec<f64>),
    Several(Vec<Vec<f64>>),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a number, or an object with `value`")]
struct Detailed {
    #[serde(deserialize_with = "Option::deserialize")]
    value: Option<f64>,
    std_error: Option<f64>,
    /// Why the program doubts the value.
    unreliable: Option<String>,
}

/// The output that `bytes` describe. An error's message follows the program's name.
pub fn read_reply(bytes: &[u8]) -> Result<Output> {
    if bytes.trim_ascii().is_empty() {
        return Err(Error::failed("wrote nothing"));
    }
    let reply: Reply = serde_json::from_slice(bytes)
        .map_err(|cause| Error::failed(format!("wrote {}, which is not a reply: {cause}", excerpt(bytes))))?;
    if let Some(reason) = reply.skip {
        return Err(Error::not_applicable(reason));
    }
    if reply.estimates.is_empty() && reply.draws.is_empty() {
        return Err(Error::failed("gave neither estimates nor draws"));
    }
    let mut output =
        if reply.draws.is_empty() { Output::default() } else { report_draws(gather(reply.draws)?) };
    for (quantity, written) in reply.estimates {
        let fault = |cause: String| Error::failed(format!("gave a bad estimate of `{quantity}`: {cause}"));
        if quantity.is_empty() || output.get(&quantity).is_some() {
            return Err(fault("the name is empty, or its draws give that quantity too".into()));
        }
        output.push(&quantity, read_estimate(written).map_err(fault)?);
    }
    Ok(output)
}

fn read_estimate(written: Json) -> Result<Estimate, String> {
    let Detailed { value, std_error, unreliable } = match written {
        Json::Null | Json::Number(_) => {
            Detailed { value: written.as_f64(), std_error: None, unreliable: None }
        }
        Json::Object(_) => serde_json::from_value(written).map_err(|cause| cause.to_string())?,
        _ => return Err("it must be a number, or an object with `value`".into()),
    };
    if std_error.is_some_and(|error| error < 0.0) {
        return Err("its `std_error` is negative".into());
    }
    let status = unreliable.map_or(Status::Ok, Status::Unreliable);
    Ok(value.map_or_else(
        || Estimate::undefined("the program gave null"),
        |value| Estimate { value, std_error, status },
    ))
}

fn gather(written: BTreeMap<String, Chains>) -> Result<Draws> {
    let by_chain = |chains| match chains {
        Chains::One(values) => vec![values],
        Chains::Several(chains) => chains,
    };
    let (names, columns): (Vec<String>, Vec<Vec<Vec<f64>>>) =
        written.into_iter().map(|(name, chains)| (name, by_chain(chains))).unzip();
    let (chains, length) = (columns[0].len(), columns[0].first().map_or(0, Vec::len));
    for (name, column) in names.iter().zip(&columns) {
        if length == 0 || column.len() != chains || column.iter().any(|chain| chain.len() != length) {
            return Err(Error::failed(format!(
                "gave chains of `{name}` that are empty or differ in number or length"
            )));
        }
    }
    let mut draws = Draws::with_capacity(names, chains, length)?;
    for chain in 0..chains {
        for draw in 0..length {
            draws.push(&columns.iter().map(|column| column[chain][draw]).collect::<Vec<_>>());
        }
    }
    Ok(draws)
}
