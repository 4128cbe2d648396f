//! Reads what an external method wrote.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::Value as Json;

use super::program::excerpt;
use crate::error::{Error, Result};
use crate::numerics::Draws;
use crate::output::{Estimate, Status};

/// What a method's program reports: estimates, draws or both.
pub struct Reply {
    pub estimates: Vec<(String, Estimate)>,
    pub draws: Option<Draws>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with `estimates`, `draws` or `skip`")]
struct Written {
    #[serde(default)]
    estimates: BTreeMap<String, Json>,
    /// For each variable, a list of numbers for each chain.
    #[serde(default)]
    draws: BTreeMap<String, Json>,
    skip: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Detailed {
    value: Json,
    #[serde(default)]
    std_error: Json,
    /// Why the program doubts the value.
    unreliable: Option<String>,
}

impl Reply {
    /// An error's message is worded to follow the program's name.
    pub fn read(bytes: &[u8]) -> Result<Self> {
        if bytes.trim_ascii().is_empty() {
            return Err(Error::failed("wrote nothing"));
        }
        let written: Written = serde_json::from_slice(&quote_spelt_numbers(bytes)).map_err(|cause| {
            Error::failed(format!("wrote {}, which is not a reply: {cause}", excerpt(bytes)))
        })?;
        if let Some(reason) = written.skip {
            return Err(Error::not_applicable(reason));
        }
        if written.estimates.is_empty() && written.draws.is_empty() {
            return Err(Error::failed("gave neither estimates nor draws"));
        }
        let estimate = |(quantity, written)| match read_estimate(written) {
            Ok(estimate) => Ok((quantity, estimate)),
            Err(cause) => Err(Error::failed(format!("gave a bad estimate of `{quantity}`: {cause}"))),
        };
        Ok(Self {
            estimates: written.estimates.into_iter().map(estimate).collect::<Result<_>>()?,
            draws: (!written.draws.is_empty()).then(|| gather(written.draws)).transpose()?,
        })
    }
}

/// The numbers that JSON lacks, as Python, R and Julia spell them.
pub fn spelt_number(word: &str) -> Option<f64> {
    match word {
        "null" | "NA" | "NaN" | "nan" => Some(f64::NAN),
        "Infinity" | "Inf" | "inf" => Some(f64::INFINITY),
        "-Infinity" | "-Inf" | "-inf" => Some(f64::NEG_INFINITY),
        _ => None,
    }
}

/// Python writes `NaN` and `Infinity` bare, which is not JSON. R's jsonlite writes them as strings.
fn quote_spelt_numbers(bytes: &[u8]) -> Vec<u8> {
    let is_in_word = |byte: &u8| byte.is_ascii_alphabetic() || *byte == b'-';
    let (mut json, mut in_string, mut escaped) = (Vec::with_capacity(bytes.len()), false, false);
    for token in bytes.chunk_by(|a, b| is_in_word(a) && is_in_word(b)) {
        if !in_string && token != b"null" && str::from_utf8(token).ok().and_then(spelt_number).is_some() {
            json.extend([b"\"", token, b"\""].concat());
        } else {
            json.extend(token);
        }
        in_string ^= token == b"\"" && !escaped;
        escaped = token == b"\\" && !escaped;
    }
    json
}

fn number(written: &Json) -> Option<f64> {
    match written {
        Json::Null => Some(f64::NAN),
        Json::String(word) => spelt_number(word),
        other => other.as_f64(),
    }
}

fn read_estimate(written: Json) -> Result<Estimate, String> {
    let Detailed { value, std_error, unreliable } = match written {
        Json::Object(_) => serde_json::from_value(written).map_err(|cause| cause.to_string())?,
        value => Detailed { value, std_error: Json::Null, unreliable: None },
    };
    let (Some(estimate), Some(std_error)) = (number(&value), number(&std_error)) else {
        return Err("it must be a number, or an object with numbers for `value` and `std_error`".into());
    };
    if std_error < 0.0 {
        return Err("its `std_error` is negative".into());
    }
    if !estimate.is_finite() {
        return Ok(Estimate::undefined(format!("the program gave {}", value.as_str().unwrap_or("null"))));
    }
    let doubt =
        unreliable.or_else(|| std_error.is_infinite().then(|| "its standard error is infinite".into()));
    let status = doubt.map_or(Status::Ok, Status::Unreliable);
    Ok(Estimate { value: estimate, std_error: std_error.is_finite().then_some(std_error), status })
}

fn gather(written: BTreeMap<String, Json>) -> Result<Draws> {
    let chain = |list: &Json| list.as_array()?.iter().map(number).collect::<Option<Vec<f64>>>();
    let by_chain = |(name, list): (&String, &Json)| {
        let chains =
            chain(list).map(|only| vec![only]).or_else(|| list.as_array()?.iter().map(chain).collect());
        chains.ok_or_else(|| {
            Error::failed(format!(
                "gave draws of `{name}` that are not a list of numbers, or one such list for each chain"
            ))
        })
    };
    let columns: Vec<Vec<Vec<f64>>> = written.iter().map(by_chain).collect::<Result<_>>()?;
    let names: Vec<String> = written.into_keys().collect();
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
