//! The expressions of `derive` and `filter`, evaluated by the template engine.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use minijinja::{Environment, Value};

use super::{Cell, Frame, Row};
use crate::error::Result;
use crate::experiment::Written;
use crate::numerics::special::ln_gamma;

type Function = fn(f64) -> f64;
const FUNCTIONS: [(&str, Function); 5] =
    [("exp", f64::exp), ("log", f64::ln), ("sqrt", f64::sqrt), ("abs", f64::abs), ("lgamma", ln_gamma)];

static ENGINE: LazyLock<Environment<'static>> = LazyLock::new(|| {
    let mut engine = Environment::empty();
    for (name, function) in FUNCTIONS {
        engine.add_function(name, move |x: f64| function(x));
    }
    engine
});

pub struct Expression<'a> {
    written: &'a Written,
    compiled: minijinja::Expression<'static, 'static>,
}

impl<'a> Expression<'a> {
    pub fn compile(written: &'a Written) -> Result<Self> {
        let compiled =
            ENGINE.compile_expression_owned(written.name.clone()).map_err(|cause| fault(written, &cause))?;
        Ok(Self { written, compiled })
    }

    /// The columns that it reads, in order of name.
    pub fn columns(&self) -> Vec<String> {
        let mut names: Vec<String> = self.compiled.undeclared_variables(false).into_iter().collect();
        names.retain(|name| FUNCTIONS.iter().all(|(function, _)| function != name));
        names.sort();
        names
    }

    /// Its value for each row. A missing number makes the result missing.
    pub fn evaluate(&self, frame: &Frame) -> Result<Vec<Cell>> {
        let find = |name: String| Ok((frame.find(&Written::at(&name, &self.written.place))?, name));
        let columns = self.columns().into_iter().map(find).collect::<Result<Vec<_>>>()?;
        let of_row = |row: &Row| {
            let values =
                columns.iter().map(|(column, name)| Some((name.clone(), value_of(row.get(*column))?)));
            let Some(values) = values.collect::<Option<BTreeMap<_, _>>>() else { return Ok(Cell::Missing) };
            let has_blank = columns.iter().any(|(column, _)| row.get(*column).is_blank());
            match self.compiled.eval(values) {
                Ok(value) => Ok(cell_of(value)),
                // A key that this row's method lacks, or a zero below the line.
                Err(cause) if has_blank || cause.to_string().contains("zero") => Ok(Cell::Missing),
                Err(cause) => Err(fault(self.written, &cause)),
            }
        };
        frame.rows.iter().map(of_row).collect()
    }
}

fn fault(written: &Written, cause: &minijinja::Error) -> crate::error::Error {
    let detail = cause.detail().map_or_else(|| cause.kind().to_string(), str::to_owned);
    written.place.error(format!("cannot evaluate `{}`: {detail}", written.name))
}

fn value_of(cell: &Cell) -> Option<Value> {
    match (cell, cell.number()) {
        (Cell::Missing, _) => None,
        // A whole setting then joins text without a decimal point.
        (Cell::Text(_), Some(number)) if number.fract() == 0.0 && number.abs() < 1e15 => {
            Some((number as i64).into())
        }
        (_, Some(number)) => Some(number.into()),
        (_, None) => Some(cell.to_string().into()),
    }
}

fn cell_of(value: Value) -> Cell {
    match value.kind() {
        minijinja::value::ValueKind::Number => f64::try_from(value).ok().into(),
        minijinja::value::ValueKind::Bool => f64::from(value.is_true()).into(),
        _ => value.as_str().map_or(Cell::Missing, Cell::from),
    }
}
