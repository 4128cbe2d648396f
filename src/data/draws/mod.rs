//! Draws from any sampler, in the layouts that `docs/draws.md` lists.
//!
//! Each format yields a `Recording` of all that a file holds, chain by chain. `statistics` then
//! sets aside what the sampler says of itself, and the files are joined.

mod approximation;
mod arviz;
mod coda;
mod index;
mod netcdf;
mod recording;
mod side_by_side;
mod stacked;
mod stan;
mod statistics;
mod table;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::fmt::Display;

pub use approximation::Approximation;
use recording::{Origin, Recording};

use super::DataFile;
use crate::error::{Error, Result};
use crate::numerics::Draws;

/// Draws, with what their files say beside them.
#[derive(Debug)]
pub struct Imported {
    /// The variables, with Stan's `lp__` if the files have it.
    pub draws: Draws,
    /// The transitions that the sampler marked as divergent.
    pub divergences: usize,
    /// What made the draws, if it was no Markov chain.
    pub approximation: Option<Approximation>,
    /// One for each chain.
    origins: Vec<Origin>,
}

impl Imported {
    /// Refuses draws of an approximation, which would bias any estimator that took them for the posterior.
    pub fn require_posterior(&self) -> Result<()> {
        self.approximation.map_or(Ok(()), |approximation| {
            Err(Error::input(format!(
                "{} holds {approximation}, which is no Markov chain and no sample of the posterior; \
                 give draws from MCMC, or none",
                self.origins[0].chain
            )))
        })
    }

    /// Stan's `lp__`, chain after chain.
    pub fn log_density(&self) -> Option<Vec<f64>> {
        let position = self.draws.variables().iter().position(|name| name == stan::LOG_DENSITY)?;
        Some(self.draws.column(position))
    }

    /// An error that names the place in its file of a value in `row` of the draws.
    pub fn error_at(&self, row: usize, variable: &str, cause: impl Display) -> Error {
        let length = self.draws.chain_length();
        self.origins[row / length].error_at(row % length, variable, cause)
    }
}

/// Every chain of every file, in order. What was skipped or assumed is noted on the files.
pub fn read_draws(named: &[DataFile]) -> Result<Imported> {
    for whole in named.iter().filter(|whole| whole.each().len() > 1) {
        let (files, last) = (whole.each(), whole.each().len() - 1);
        whole.note([format!(
            "read {} files, from {} to {}",
            files.len(),
            files[0].name(),
            files[last].name()
        )]);
    }
    let mut recordings: Vec<Recording> = Vec::new();
    for (file, coda_chains) in coda::group(named.iter().flat_map(DataFile::each).collect())? {
        let mut recording = match coda_chains {
            Some(chains) => coda::read(file, &chains)?,
            None if netcdf::is_netcdf(file)? => netcdf::read(file)?,
            None => table::read(file)?,
        };
        statistics::set_aside(&mut recording, file)?;
        if let Some(twin) = recordings.iter().find(|earlier| earlier.has_same_draws(&recording)) {
            return Err(Error::input(format!(
                "{} and {} hold the same draws, which would double the effective sizes",
                twin.file, recording.file
            )));
        }
        recordings.push(recording);
    }
    if let ([only], [file]) = (&recordings[..], named)
        && only.chains.len() == 1
        && !only.knows_its_chains
        && only.approximation.is_none()
    {
        file.note(["read as one chain; if it holds several, name each row's in a column `chain`".to_owned()]);
    }
    join(recordings)
}

fn join(recordings: Vec<Recording>) -> Result<Imported> {
    let first = recordings.first().ok_or_else(|| Error::input("no file of draws was named"))?;
    let orders: Vec<_> = recordings.iter().map(|other| order_like(first, other)).collect::<Result<_>>()?;
    let (length, first_chain) = (first.chains[0].len(), first.chains[0].origin.chain.clone());
    let count = recordings.iter().map(|recording| recording.chains.len()).sum();
    let draws = Draws::with_capacity(first.names.clone(), count, length)?;
    let mut imported = Imported { draws, divergences: 0, approximation: None, origins: Vec::new() };
    let mut row = vec![0.0; first.names.len()];
    // An approximation among chains is named first, so that a refusal names the right file.
    let mut recordings: Vec<_> = recordings.into_iter().zip(orders).collect();
    recordings.sort_by_key(|(recording, _)| recording.approximation.is_none());
    for (recording, order) in recordings {
        imported.divergences += recording.divergences;
        imported.approximation = imported.approximation.or(recording.approximation);
        for chain in recording.chains {
            if chain.len() != length {
                return Err(Error::input(format!(
                    "{} has {} draws, but {first_chain} has {length}; chains must be of one length",
                    chain.origin.chain,
                    chain.len(),
                )));
            }
            for draw in 0..length {
                row.iter_mut().zip(&order).for_each(|(value, &column)| *value = chain.columns[column][draw]);
                imported.draws.push(&row);
            }
            imported.origins.push(chain.origin);
        }
    }
    Ok(imported)
}

/// Where each of the `first` file's variables is in the `other`, which must have the same ones.
fn order_like(first: &Recording, other: &Recording) -> Result<Vec<usize>> {
    let find = |has: &Recording, lacks: &Recording| {
        let positions: HashMap<&String, usize> = lacks.names.iter().zip(0..).collect();
        let absent =
            |name| Error::input(format!("{} has no column `{name}`, which {} has", lacks.file, has.file));
        has.names
            .iter()
            .map(|name| positions.get(name).copied().ok_or_else(|| absent(name)))
            .collect::<Result<Vec<_>>>()
    };
    find(first, other).and_then(|order| find(other, first).map(|_| order))
}
