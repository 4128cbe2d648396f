//! Chains side by side, with a column for each variable of each chain, as R writes an array of draws.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::recording::{Chain, Origin, Recording};
use crate::data::DataFile;
use crate::data::row::quote;
use crate::error::Result;

/// The name of the one variable of a table whose columns are just `chain1`, `chain2` and so on.
const UNNAMED: &str = "value";
const JOINERS: [char; 5] = ['.', '_', ' ', ':', '-'];

/// Parts the columns into chains, if every name says which chain it is of.
pub fn separate(mut whole: Recording, file: &DataFile) -> Result<Recording> {
    let names = &whole.names;
    let all = |split: fn(&str) -> Option<(usize, String)>| {
        names.iter().map(|name| split(name)).collect::<Option<Vec<_>>>()
    };
    let is_several = |parts: &Vec<(usize, String)>| parts.iter().any(|part| part.0 != parts[0].0);
    let parts = all(after_number)
        .or_else(|| all(beside_word))
        .or_else(|| all(|name| after_number(name.strip_prefix('X')?)).filter(is_several))
        .or_else(|| repeated(names));
    let Some(parts) = parts.filter(|parts| whole.chains.len() == 1 && !parts.is_empty()) else {
        return Ok(whole);
    };

    let mut seen = HashSet::new();
    let variables: Vec<String> =
        parts.iter().map(|part| &part.1).filter(|name| seen.insert(*name)).cloned().collect();
    let mut by_chain = BTreeMap::<usize, HashMap<String, Vec<f64>>>::new();
    for ((chain, name), values) in parts.into_iter().zip(whole.chains.remove(0).columns) {
        if by_chain.entry(chain).or_default().insert(name.clone(), values).is_some() {
            return Err(file.error(format!("two columns hold {} of chain {chain}", quote(&name))));
        }
    }
    let chain = |(number, mut columns): (usize, HashMap<String, Vec<f64>>)| {
        let absent = |name| file.error(format!("no column holds {} of chain {number}", quote(name)));
        let columns = variables.iter().map(|name| columns.remove(name).ok_or_else(|| absent(name)));
        Ok(Chain {
            origin: Origin::new(file, Some(&number.to_string())),
            columns: columns.collect::<Result<_>>()?,
        })
    };
    let chains: Vec<Chain> = by_chain.into_iter().map(chain).collect::<Result<_>>()?;
    file.note([format!("took the columns for {} chains side by side", chains.len())]);
    Recording::new(file, variables, chains)
}

/// `2.mu`, from the package `posterior`. R's `read.csv` makes it `X2.mu`.
fn after_number(name: &str) -> Option<(usize, String)> {
    let (chain, variable) = name.split_once('.')?;
    let is_name = variable.starts_with(|first: char| first.is_alphabetic() || first == '.');
    Some((chain.parse().ok().filter(|_| is_name)?, variable.to_owned()))
}

/// `chain:2.mu` from RStan, or `mu_chain2` and the like.
fn beside_word(name: &str) -> Option<(usize, String)> {
    let at = name.to_ascii_lowercase().find("chain")?;
    let (before, rest) = (&name[..at], name[at + "chain".len()..].trim_start_matches(JOINERS));
    let after = rest.trim_start_matches(|letter: char| letter.is_ascii_digit());
    let variable = match (before.trim_end_matches(JOINERS), after.strip_prefix(JOINERS).unwrap_or(after)) {
        ("", "") => UNNAMED,
        (variable, "") | ("", variable) => variable,
        _ => return None,
    };
    Some((rest[..rest.len() - after.len()].parse().ok()?, variable.to_owned()))
}

/// `mu, tau, mu.1, tau.1`, as R and pandas rename the columns of chains that were bound together.
/// No model has both a scalar and an array of one name.
fn repeated(names: &[String]) -> Option<Vec<(usize, String)>> {
    let second = format!("{}.1", names.first()?);
    let width =
        names.iter().position(|name| *name == second).filter(|width| names.len().is_multiple_of(*width))?;
    let part = |(column, name): (usize, &String)| {
        let (copy, variable) = (column / width, &names[column % width]);
        (copy == 0 || *name == format!("{variable}.{copy}")).then(|| (copy + 1, variable.clone()))
    };
    names.iter().enumerate().map(part).collect()
}
