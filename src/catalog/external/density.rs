//! A log density that a program evaluates, a batch of points at a time.

use serde_json::json;

use super::family::ExternalModel;
use super::program::{Program, excerpt};
use crate::error::{Error, Result};
use crate::numerics::Density;

pub struct Remote<'a> {
    model: &'a ExternalModel,
    program: Program,
    /// The first failure. Single evaluations can only return NaN, so the next batch reports it.
    failure: Option<Error>,
}

impl<'a> Remote<'a> {
    /// Starts the program, and tries it once so that a broken one is reported in its own words.
    pub fn start(model: &'a ExternalModel) -> Result<Self> {
        let mut remote = Self { model, program: Program::start(model.command())?, failure: None };
        remote.log_densities(&model.start, &mut [0.0])?;
        Ok(remote)
    }

    fn ask(&mut self, points: &[f64], out: &mut [f64]) -> Result<()> {
        let mut rows = Vec::with_capacity(out.len());
        for (point, log_jacobian) in points.chunks_exact(self.dimension()).zip(&mut *out) {
            let mapped = self.model.bounds.iter().zip(point).map(|(bounds, &x)| bounds.constrain(x));
            let (row, terms): (Vec<f64>, Vec<f64>) = mapped.unzip();
            *log_jacobian = terms.iter().sum();
            rows.push(row);
        }
        let line = self.program.ask(&json!({ "variables": self.model.variables, "points": rows }))?;
        let logs = read_numbers(&line).filter(|logs| logs.len() == out.len()).ok_or_else(|| {
            self.program.fault(format!("wrote {}, not a list of {} log densities", excerpt(&line), out.len()))
        })?;
        out.iter_mut().zip(logs).for_each(|(total, log)| *total += log);
        Ok(())
    }
}

impl Density for Remote<'_> {
    fn dimension(&self) -> usize {
        self.model.variables.len()
    }

    fn log_density(&mut self, x: &[f64]) -> f64 {
        let mut log = [0.0];
        self.log_densities(x, &mut log).map_or(f64::NAN, |()| log[0])
    }

    fn log_densities(&mut self, points: &[f64], out: &mut [f64]) -> Result<()> {
        if self.failure.is_none() {
            self.failure = self.ask(points, out).err();
        }
        self.failure.clone().map_or(Ok(()), Err)
    }

    fn start(&self) -> Vec<f64> {
        self.model.start.clone()
    }

    fn variables(&self) -> Vec<String> {
        self.model.variables.clone()
    }

    fn report(&mut self, x: &[f64], variables: &mut [f64]) {
        for ((variable, bounds), &x) in variables.iter_mut().zip(&self.model.bounds).zip(x) {
            *variable = bounds.constrain(x).0;
        }
    }
}

/// A list of numbers. JSON has no infinity, so this takes the spellings of R and Python too.
fn read_numbers(line: &[u8]) -> Option<Vec<f64>> {
    let text = std::str::from_utf8(line).ok()?.trim();
    let items = text.strip_prefix('[').and_then(|open| open.strip_suffix(']')).unwrap_or(text);
    let number = |item: &str| match item.trim().trim_matches('"') {
        "null" | "NA" => Some(f64::NAN),
        other => other.parse().ok(),
    };
    items.split(',').map(number).collect()
}
