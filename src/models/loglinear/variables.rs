//! What draws of a log-linear target show: parameters in some coding, or probabilities.

use super::directed::{Conditionals, DirichletProduct, Family};
use super::shape::members;
use super::{Design, Table};
use crate::error::Result;
use crate::numerics::Density;
use crate::numerics::logspace::normalise;
use crate::numerics::special::digamma;

crate::choices! {
    /// The variables that a target reports.
    pub enum Variables {
        CornerPoint = "corner-point",
        SumToZero = "sum-to-zero",
        Orthonormal = "orthonormal",
        Cells = "cells",
        /// The probability of each level of each factor.
        Margins = "margins",
        /// Of a decomposable model: each level against the first, given each cell of the parents.
        Logits = "logits",
    }
}

/// Turns log cell weights into variables.
pub struct Reporter<'a> {
    pub table: &'a Table,
    pub design: &'a Design,
    variables: Variables,
    families: Vec<Family>,
    conditionals: Conditionals,
    tables: Vec<Vec<f64>>,
}

impl<'a> Reporter<'a> {
    /// Only logits need `families`.
    pub fn new(table: &'a Table, design: &'a Design, variables: Variables, families: Vec<Family>) -> Self {
        let tables =
            families.iter().map(|family| vec![0.0; table.shape.margin_cells(family.set())]).collect();
        Self {
            table,
            design,
            variables,
            conditionals: Conditionals::new(&table.shape, &families),
            families,
            tables,
        }
    }

    pub fn names(&self) -> Vec<String> {
        let (table, shape) = (self.table, &self.table.shape);
        match self.variables {
            Variables::CornerPoint | Variables::SumToZero | Variables::Orthonormal => self
                .design
                .parameters()
                .iter()
                .map(|parameter| table.parameter_name(parameter.cell))
                .collect(),
            Variables::Cells => {
                (0..shape.cells()).map(|cell| format!("p[{}]", table.cell_name(shape.all(), cell))).collect()
            }
            Variables::Margins => members(shape.all())
                .flat_map(|v| {
                    (0..shape.levels()[v]).map(move |level| format!("p[{}]", table.cell_name(1 << v, level)))
                })
                .collect(),
            Variables::Logits => {
                self.families.iter().flat_map(|&family| logit_names(table, family)).collect()
            }
        }
    }

    /// Writes the variables, and spoils `logs`.
    pub fn report(&mut self, logs: &mut [f64], out: &mut [f64]) {
        let shape = &self.table.shape;
        match self.variables {
            Variables::CornerPoint => shape.difference(logs),
            Variables::SumToZero => shape.centre(logs),
            Variables::Orthonormal => shape.rotate(logs),
            Variables::Cells | Variables::Margins => _ = normalise(logs),
            Variables::Logits => self.conditionals.split(logs, &mut self.tables),
        }
        match self.variables {
            Variables::Cells => out.copy_from_slice(logs),
            Variables::Margins => {
                let margins =
                    members(shape.all()).flat_map(|factor| shape.margin(logs, members(1 << factor)));
                out.iter_mut().zip(margins).for_each(|(out, probability)| *out = probability);
            }
            Variables::Logits => {
                let rows = self.families.iter().zip(&self.tables);
                let rows = rows.flat_map(|(family, table)| table.chunks_exact(shape.levels()[family.factor]));
                let logits = rows.flat_map(|row| row[1..].iter().map(|log| log - row[0]));
                out.iter_mut().zip(logits).for_each(|(out, logit)| *out = logit);
            }
            _ => self.design.gather(logs, out),
        }
    }

    /// The variables' means under a product of Dirichlets. All but logits are linear in the cell
    /// probabilities or in their logs, whose means follow from those of the independent conditionals.
    pub fn means(&mut self, product: &DirichletProduct) -> Vec<f64> {
        let tables = match self.variables {
            Variables::Cells | Variables::Margins => product.map(|shape, total| (shape / total).ln()),
            _ => product.map(|shape, total| digamma(shape) - digamma(total)),
        };
        let (mut logs, mut means) = (vec![0.0; self.table.counts.len()], vec![0.0; self.names().len()]);
        Conditionals::new(&self.table.shape, &product.families).join(&tables, &mut logs);
        self.report(&mut logs, &mut means);
        means
    }
}

/// As in `logit[A=2|B=1]`.
pub fn logit_names(table: &Table, family: Family) -> impl Iterator<Item = String> {
    (0..table.shape.margin_cells(family.parents)).flat_map(move |cell| {
        let given = if family.parents == 0 {
            String::new()
        } else {
            format!("|{}", table.cell_name(family.parents, cell))
        };
        let levels = 1..table.shape.levels()[family.factor];
        levels.map(move |level| format!("logit[{}{given}]", table.cell_name(1 << family.factor, level)))
    })
}

/// A density with the variables of a [`Reporter`].
pub struct Reported<'a> {
    density: Box<dyn Density + 'a>,
    reporter: Reporter<'a>,
    logs: Vec<f64>,
}

impl<'a> Reported<'a> {
    pub fn new(density: Box<dyn Density + 'a>, reporter: Reporter<'a>) -> Self {
        Self { density, logs: vec![0.0; reporter.table.counts.len()], reporter }
    }
}

impl Density for Reported<'_> {
    fn dimension(&self) -> usize {
        self.density.dimension()
    }

    fn log_density(&mut self, beta: &[f64]) -> f64 {
        self.density.log_density(beta)
    }

    fn log_densities(&mut self, points: &[f64], out: &mut [f64]) -> Result<()> {
        self.density.log_densities(points, out)
    }

    fn gradient(&mut self, beta: &[f64], gradient: &mut [f64]) -> f64 {
        self.density.gradient(beta, gradient)
    }

    fn hessian(&mut self, beta: &[f64], hessian: &mut [f64]) {
        self.density.hessian(beta, hessian);
    }

    fn start(&self) -> Vec<f64> {
        self.density.start()
    }

    fn variables(&self) -> Vec<String> {
        self.reporter.names()
    }

    fn report(&mut self, beta: &[f64], variables: &mut [f64]) {
        if self.reporter.variables == Variables::CornerPoint {
            return variables.copy_from_slice(beta);
        }
        self.reporter.design.predict(beta, &mut self.logs);
        self.reporter.report(&mut self.logs, variables);
    }
}
