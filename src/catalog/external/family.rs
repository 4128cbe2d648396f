//! The family of targets whose log density is a program, with draws made elsewhere.

use super::bounds::{Bounds, split_names, stands_for};
use super::density::Remote;
use crate::catalog::{About, Command, Family, Param, Settings};
use crate::data::draws::{Imported, read_draws};
use crate::data::{DataFile, Sheet};
use crate::error::{Error, Result, unknown_name};
use crate::models::{EvidenceTerms, Target, Truth};
use crate::numerics::{Density, Draws};

pub static FAMILY: Family = Family::new(
    About::new("external-density", "Your own model, as a program that evaluates its log density.")
        .details(
            "The program answers each line of JSON (`variables`, `points`) with a line that lists the log of \
             prior times likelihood at each point; see [Extending bayesbench](extending.md). Keep every \
             constant, and add no Jacobian. With `draws`, estimators of evidence use those in place of a sampler's.",
        )
        .params(&[
            Param::command("command", "The program and its arguments, run in the experiment's folder with no shell."),
            Param::file("draws", "Posterior draws, in any layout that `bayesbench diagnose` reads.").optional(),
            Param::text("variables", "The parameters, with commas between; by default every variable of `draws`.")
                .optional(),
            Param::text("bounds", "Limits, as in `sigma > 0, 0 < p < 1`. An array's name covers its elements.")
                .optional(),
        ])
        .runs_programs(),
    |settings| Ok(Box::new(ExternalModel::new(settings)?)),
);

pub struct ExternalModel {
    settings: Settings,
    pub variables: Vec<String>,
    pub bounds: Vec<Bounds>,
    pub start: Vec<f64>,
    /// In unconstrained coordinates.
    imported: Option<Imported>,
}

/// The draws that came with `target`, if any did.
pub fn imported_draws(target: &dyn Target) -> Option<&Imported> {
    target.downcast::<ExternalModel>("an external density").ok()?.imported.as_ref()
}

impl ExternalModel {
    fn new(settings: &Settings) -> Result<Self> {
        let file = settings.has("draws").then(|| settings.file("draws"));
        let mut imported = file.map(|file| read_draws(std::slice::from_ref(file))).transpose()?;
        let variables = choose_variables(settings, imported.as_ref().map(|imported| &imported.draws))?;
        let limits = if settings.has("bounds") { settings.text("bounds") } else { "" };
        let bounds = Bounds::parse_all(limits, &variables)?;
        let mut start = vec![0.0; variables.len()];
        if let Some((file, Imported { draws, .. })) = file.zip(imported.as_mut()) {
            *draws = unconstrain(file, draws, &variables, &bounds)?;
            start = draws.rows().next().map_or(start, <[f64]>::to_vec);
        }
        Ok(Self { settings: settings.clone(), variables, bounds, start, imported })
    }

    pub fn command(&self) -> &Command {
        self.settings.command("command")
    }
}

impl Target for ExternalModel {
    fn density(&self) -> Result<Box<dyn Density + '_>> {
        Ok(Box::new(Remote::start(self)?))
    }

    fn evidence_terms(&self) -> Option<EvidenceTerms<'_>> {
        Some(EvidenceTerms::new(0.0, None))
    }
}

impl Truth for ExternalModel {}

fn choose_variables(settings: &Settings, draws: Option<&Draws>) -> Result<Vec<String>> {
    let fault = |message: String| Error::setting("variables", message);
    let mut variables: Vec<String> = Vec::new();
    match (settings.has("variables"), draws.map(Draws::variables)) {
        (true, None) => variables.extend(split_names(settings.text("variables")).map(String::from)),
        (true, Some(known)) => {
            for name in split_names(settings.text("variables")) {
                let before = variables.len();
                variables.extend(known.iter().filter(|variable| stands_for(name, variable)).cloned());
                if variables.len() == before {
                    return Err(fault(unknown_name("variable", name, known)));
                }
            }
        }
        // Stan and JAGS write their own bookkeeping beside the parameters.
        (false, Some(known)) => {
            variables
                .extend(known.iter().filter(|name| !name.ends_with("__") && *name != "deviance").cloned());
        }
        (false, None) => {}
    }
    if let Some(twice) = variables.iter().enumerate().find(|(i, name)| variables[..*i].contains(name)) {
        return Err(fault(format!("`{}` is named twice", twice.1)));
    }
    if variables.is_empty() {
        return Err(fault("name the parameters, or give `draws` that hold them".into()));
    }
    Ok(variables)
}

fn unconstrain(file: &DataFile, draws: &Draws, variables: &[String], bounds: &[Bounds]) -> Result<Draws> {
    let columns: Vec<usize> = variables
        .iter()
        .filter_map(|name| draws.variables().iter().position(|known| known == name))
        .collect();
    let mut coordinates = Draws::with_capacity(variables.to_vec(), draws.chains(), draws.chain_length())?;
    let mut point = vec![0.0; variables.len()];
    for row in draws.rows() {
        for (k, x) in point.iter_mut().enumerate() {
            match bounds[k].unconstrain(row[columns[k]]) {
                Ok(coordinate) if coordinate.is_finite() => *x = coordinate,
                _ => return Err(locate_fault(file, &variables[k], bounds[k]).unwrap_or_else(|error| error)),
            }
        }
        coordinates.push(&point);
    }
    Ok(coordinates)
}

/// Draws are sorted by chain, so the place of a bad one is found in the file again.
fn locate_fault(file: &DataFile, variable: &str, bounds: Bounds) -> Result<Error> {
    let sheet = Sheet::read(file)?;
    for (row, value) in sheet.numbers(variable)?.into_iter().enumerate() {
        bounds.unconstrain(value).map_err(|why| sheet.error_at(row, variable, why))?;
    }
    Ok(Error::input(format!("{}: a draw of `{variable}` is too large", file.name())))
}
