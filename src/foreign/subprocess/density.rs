//! A log density that a program evaluates, a batch of points at a time.

use serde_json::json;

use super::program::{Command, Program, excerpt};
use super::reply::spelt_number;
use crate::error::Result;
use crate::numerics::{Density, DensityError, Support, checkpoint};

/// What a program's density is a function of.
pub struct Parameters {
    pub names: Vec<String>,
    pub supports: Vec<Support>,
    /// In unconstrained coordinates.
    pub start: Vec<f64>,
}

pub struct ProgramDensity<'a> {
    parameters: &'a Parameters,
    program: Program,
}

impl<'a> ProgramDensity<'a> {
    /// Starts the program, and tries it once so that a broken one is reported in its own words.
    pub fn start(command: &Command, parameters: &'a Parameters) -> Result<Self> {
        let mut density = Self { parameters, program: Program::start(command)? };
        density.ask(&parameters.start, &mut [0.0])?;
        Ok(density)
    }

    fn ask(&mut self, points: &[f64], out: &mut [f64]) -> Result<()> {
        // After a fatal error, a reply could be to some earlier request.
        checkpoint()?;
        let mut rows = Vec::with_capacity(out.len());
        for (point, log_jacobian) in points.chunks_exact(self.dimension()).zip(&mut *out) {
            let mapped = self
                .parameters
                .supports
                .iter()
                .zip(point)
                .map(|(support, &u)| (support.interior_value(u), support.log_jacobian(u)));
            let (row, terms): (Vec<f64>, Vec<f64>) = mapped.unzip();
            *log_jacobian = terms.iter().sum();
            rows.push(row);
        }
        let line = self.program.ask(&json!({ "variables": self.parameters.names, "points": rows }))?;
        let logs = read_numbers(&line).filter(|logs| logs.len() == out.len()).ok_or_else(|| {
            self.program.fault(format!("wrote {}, not a list of {} log densities", excerpt(&line), out.len()))
        })?;
        out.iter_mut().zip(logs).for_each(|(total, log)| *total += log);
        Ok(())
    }
}

impl Density for ProgramDensity<'_> {
    fn dimension(&self) -> usize {
        self.parameters.names.len()
    }

    fn log_density(&mut self, x: &[f64]) -> f64 {
        let mut log = [0.0];
        self.log_densities(x, &mut log).map_or(f64::NAN, |()| log[0])
    }

    fn log_densities(&mut self, points: &[f64], out: &mut [f64]) -> Result<()> {
        self.ask(points, out).inspect_err(|error| out.fill(DensityError::Fatal(error.to_string()).report()))
    }

    fn start(&self) -> Vec<f64> {
        self.parameters.start.clone()
    }

    fn variables(&self) -> Vec<String> {
        self.parameters.names.clone()
    }

    fn report(&mut self, x: &[f64], variables: &mut [f64]) {
        for ((variable, support), &u) in variables.iter_mut().zip(&self.parameters.supports).zip(x) {
            *variable = support.interior_value(u);
        }
    }
}

/// A list of numbers. JSON has no infinity, so this takes the spellings of R and Python too.
fn read_numbers(line: &[u8]) -> Option<Vec<f64>> {
    let text = std::str::from_utf8(line).ok()?.trim();
    let items = text.strip_prefix('[').and_then(|open| open.strip_suffix(']')).unwrap_or(text);
    let number = |item: &str| item.parse().ok().or_else(|| spelt_number(item));
    items.split(',').map(|item| number(item.trim().trim_matches('"'))).collect()
}
