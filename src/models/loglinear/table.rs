//! A contingency table with named factors.

use super::MAX_FACTORS;
use super::shape::{FactorSet, Shape, members};
use crate::data::{Counts, Factor, MAX_CELLS};
use crate::error::{Error, Result};
use crate::numerics::special::ln_gamma;

/// Above this total, log-gamma functions lose the digits in which Bayes factors differ.
const MAX_TOTAL: f64 = 1e12;

/// The count in every cell. The first factor varies fastest.
#[derive(Debug, Clone, PartialEq)]
pub struct Table {
    pub factors: Vec<Factor>,
    pub shape: Shape,
    pub counts: Vec<f64>,
}

impl Table {
    pub fn new(Counts { factors, counts }: Counts) -> Result<Self> {
        if !(1..=MAX_FACTORS).contains(&factors.len()) {
            let found = factors.len();
            return Err(Error::input(format!("a table has 1 to {MAX_FACTORS} factors, not {found}")));
        }
        if counts.len() < 2 {
            return Err(Error::input("a table needs at least two cells"));
        }
        let shape = Shape::new(factors.iter().map(|factor| factor.levels.len()).collect());
        Self { factors, shape, counts: Vec::new() }.with_counts(counts)
    }

    /// A table of zeros with factors A, B, ... and levels 1, 2, ...
    pub fn empty(levels: &[usize]) -> Result<Self> {
        let cells = levels.iter().fold(1, |cells: usize, &levels| cells.saturating_mul(levels));
        if levels.is_empty() || levels.iter().any(|&levels| levels < 2) {
            return Err(Error::input("each factor needs at least 2 levels"));
        }
        if cells > MAX_CELLS {
            return Err(Error::input(format!("the table passes the limit of {MAX_CELLS} cells")));
        }
        let factor = |(name, &levels): (char, &usize)| Factor {
            name: name.to_string(),
            levels: (1..=levels).map(|level| level.to_string()).collect(),
        };
        let factors = ('A'..='Z').zip(levels).map(factor).collect();
        Ok(Self { factors, shape: Shape::new(levels.to_vec()), counts: vec![0.0; cells] })
    }

    /// The same factors with other counts, one for each cell.
    pub fn with_counts(self, counts: Vec<f64>) -> Result<Self> {
        if counts.iter().sum::<f64>() > MAX_TOTAL {
            return Err(Error::input(format!("the counts add up to more than the limit of {MAX_TOTAL:e}")));
        }
        Ok(Self { counts, ..self })
    }

    /// The sample size.
    pub fn total(&self) -> f64 {
        self.counts.iter().sum()
    }

    /// log(n! / prod n(i)!).
    pub fn log_multinomial_coefficient(&self) -> f64 {
        ln_gamma(self.total() + 1.0) - self.counts.iter().map(|count| ln_gamma(count + 1.0)).sum::<f64>()
    }

    /// A cell of the margin of `set`, as in `Sex=male,Class=1`.
    pub fn cell_name(&self, set: FactorSet, cell: usize) -> String {
        let margin = self.shape.of(members(set));
        let part = |(factor, level): (usize, usize)| {
            format!("{}={}", self.factors[factor].name, self.factors[factor].levels[level])
        };
        members(set).zip(margin.digits(cell)).map(part).collect::<Vec<_>>().join(",")
    }

    /// The parameter that a cell holds, as in `A:B`, or `A[heavy]:B` where A has over two levels.
    pub fn parameter_name(&self, cell: usize) -> String {
        let raised = self.factors.iter().zip(self.shape.digits(cell)).filter(|(_, level)| *level > 0);
        let part = |(factor, level): (&Factor, usize)| match factor.levels.len() {
            2 => factor.name.clone(),
            _ => format!("{}[{}]", factor.name, factor.levels[level]),
        };
        raised.map(part).collect::<Vec<_>>().join(":")
    }

    /// What a user should know if some cells are empty.
    pub fn empty_cells_note(&self) -> Option<String> {
        let first = self.counts.iter().position(|&count| count == 0.0)?;
        let empty = self.counts.iter().filter(|&&count| count == 0.0).count();
        Some(format!(
            "empty cells ({empty} of {}, the first at {}) are taken as sampling zeros. Structural zeros are \
             not supported: if a cell cannot occur, merge levels or analyse a complete subtable",
            self.counts.len(),
            self.cell_name(self.shape.all(), first)
        ))
    }
}
