//! A target whose log density is a program, perhaps with draws made elsewhere.

use std::sync::Arc;

use super::bounds::parse_bounds;
use super::density::{Parameters, ProgramDensity};
use super::program::Command;
use crate::data::draws::{Imported, read_draws};
use crate::data::{DataFile, split_names, stands_for};
use crate::error::{Error, Result, unknown_name};
use crate::models::capabilities::ImportedDraws;
use crate::models::{Capabilities, EvidenceTerms, Target, Truth};
use crate::numerics::{Density, Draws, Support};

pub struct ExternalModel {
    command: Arc<Command>,
    parameters: Parameters,
    /// In unconstrained coordinates.
    imported: Option<Imported>,
}

impl ExternalModel {
    /// `variables` and `bounds` are lists with commas between.
    pub fn new(
        command: Arc<Command>,
        file: Option<&DataFile>,
        variables: Option<&str>,
        bounds: &str,
    ) -> Result<Self> {
        let mut imported = file.map(|file| read_draws(std::slice::from_ref(file))).transpose()?;
        let names = choose_variables(variables, imported.as_ref().map(|imported| &imported.draws))?;
        let supports = parse_bounds(bounds, &names)?;
        let mut start = vec![0.0; names.len()];
        if let Some(imported) = &mut imported {
            imported.draws = unconstrain(imported, &names, &supports)?;
            start = imported.draws.rows().next().map_or(start, <[f64]>::to_vec);
        }
        Ok(Self { command, parameters: Parameters { names, supports, start }, imported })
    }
}

impl Target for ExternalModel {
    fn density(&self) -> Result<Box<dyn Density + '_>> {
        Ok(Box::new(ProgramDensity::start(&self.command, &self.parameters)?))
    }

    fn evidence_terms(&self) -> Option<EvidenceTerms<'_>> {
        Some(EvidenceTerms::new(0.0, None))
    }

    fn capabilities(&self) -> Capabilities<'_> {
        let imported = self.imported.as_ref().map(|imported| imported as &dyn ImportedDraws);
        Capabilities { imported, ..Capabilities::default() }
    }
}

impl ImportedDraws for Imported {
    fn imported_draws(&self) -> Result<(&Draws, bool)> {
        self.require_posterior()?;
        Ok((&self.draws, self.divergences > 0))
    }
}

impl Truth for ExternalModel {}

fn choose_variables(listed: Option<&str>, draws: Option<&Draws>) -> Result<Vec<String>> {
    let fault = |message: String| Error::setting("variables", message);
    let mut variables: Vec<String> = Vec::new();
    match (listed, draws.map(Draws::variables)) {
        (Some(list), None) => variables.extend(split_names(list).into_iter().map(String::from)),
        (Some(list), Some(known)) => {
            for name in split_names(list) {
                let before = variables.len();
                variables.extend(known.iter().filter(|variable| stands_for(name, variable)).cloned());
                if variables.len() == before {
                    return Err(fault(unknown_name("variable", name, known)));
                }
            }
        }
        // Stan and JAGS write their own bookkeeping beside the parameters.
        (None, Some(known)) => {
            variables
                .extend(known.iter().filter(|name| !name.ends_with("__") && *name != "deviance").cloned());
        }
        (None, None) => {}
    }
    if let Some(twice) = variables.iter().enumerate().find(|(i, name)| variables[..*i].contains(name)) {
        return Err(fault(format!("`{}` is named twice", twice.1)));
    }
    if variables.is_empty() {
        return Err(fault("name the parameters, or give `draws` that hold them".into()));
    }
    Ok(variables)
}

fn unconstrain(imported: &Imported, variables: &[String], supports: &[Support]) -> Result<Draws> {
    let draws = &imported.draws;
    let columns: Vec<usize> = variables
        .iter()
        .filter_map(|name| draws.variables().iter().position(|known| known == name))
        .collect();
    let mut coordinates = Draws::with_capacity(variables.to_vec(), draws.chains(), draws.chain_length())?;
    let mut point = vec![0.0; variables.len()];
    for (number, row) in draws.rows().enumerate() {
        for (k, u) in point.iter_mut().enumerate() {
            *u = supports[k]
                .coordinate_of_draw(row[columns[k]])
                .map_err(|why| imported.error_at(number, &variables[k], why))?;
        }
        coordinates.push(&point);
    }
    Ok(coordinates)
}
