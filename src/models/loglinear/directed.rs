//! A decomposable model as a product of conditional distributions, and Dirichlet laws on them.

use super::shape::{FactorSet, Shape, is_subset, members};
use super::{Distribution, Model, Tilt};
use crate::error::{Error, Result};
use crate::numerics::Stream;
use crate::numerics::logspace::{log_add_exp, log_sum_exp};
use crate::numerics::special::ln_gamma;
use crate::numerics::vector::exp_in_place;

/// A factor with its earlier neighbours in a perfect numbering.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Family {
    pub factor: usize,
    pub parents: FactorSet,
}

impl Family {
    pub fn set(self) -> FactorSet {
        self.parents | 1 << self.factor
    }

    /// The layout of its conditional table: one row of levels for each cell of the parents.
    pub fn layout(self) -> impl Iterator<Item = usize> + Clone {
        std::iter::once(self.factor).chain(members(self.parents))
    }
}

/// The families of `model` in the given order, or in a perfect numbering that it finds.
pub fn families(model: &Model, order: Option<&[usize]>) -> Result<Vec<Family>> {
    let graph = model.graph();
    let found = graph.perfect_numbering().filter(|_| model.is_graphical());
    let found = found.ok_or_else(|| Error::not_applicable("the model is not decomposable"))?;
    let (mut numbered, mut families) = (0, Vec::new());
    for &factor in order.unwrap_or(&found) {
        families.push(Family { factor, parents: graph.neighbours(factor) & numbered });
        numbered |= 1 << factor;
    }
    if families.len() != found.len() || numbered != model.factors() {
        return Err(Error::input("the order must name each factor once"));
    }
    if !families.iter().all(|family| graph.is_complete(family.parents)) {
        return Err(Error::input(
            "the order is not perfect: some factor has earlier neighbours that are not joined",
        ));
    }
    Ok(families)
}

/// log of prod Gamma(a) / Gamma(sum a).
pub fn ln_multivariate_beta(shapes: &[f64]) -> f64 {
    shapes.iter().map(|&shape| ln_gamma(shape)).sum::<f64>() - ln_gamma(shapes.iter().sum())
}

/// Independent Dirichlet distributions for each factor, given each cell of its parents.
#[derive(Debug, Clone)]
pub struct DirichletProduct {
    pub shape: Shape,
    pub families: Vec<Family>,
    /// For each family, the Dirichlet parameters in its [`layout`](Family::layout).
    pub parameters: Vec<Vec<f64>>,
}

impl DirichletProduct {
    /// The margins of the exponents on each family, plus what `extra` gives that family.
    pub fn new(distribution: &Distribution, families: &[Family], extra: impl Fn(Family) -> f64) -> Self {
        let of_family = |&family: &Family| {
            let (margin, extra) =
                (distribution.shape.margin(&distribution.exponents, family.layout()), extra(family));
            margin.into_iter().map(|exponent| exponent + extra).collect()
        };
        let parameters = families.iter().map(of_family).collect();
        Self { shape: distribution.shape.clone(), families: families.to_vec(), parameters }
    }

    /// [`exact`](Self::exact), in a numbering that gives such a product if any does.
    pub fn of(distribution: &Distribution) -> Result<Self> {
        Self::exact(distribution, &families(&distribution.model, None)?)
    }

    /// The distribution itself, where it is such a product.
    ///
    /// A conditional Dirichlet always is: the hyper Dirichlet (Grigsby, 2001, section 3.3).
    /// Jeffreys' prior is when every grandparent is a parent too (section 6.4.6).
    pub fn exact(distribution: &Distribution, families: &[Family]) -> Result<Self> {
        let closed = |child: &Family| {
            let mut parents = families.iter().filter(|family| child.parents >> family.factor & 1 == 1);
            parents.all(|parent| is_subset(parent.parents, child.parents))
        };
        match distribution.tilt {
            Tilt::None => Ok(Self::new(distribution, families, |_| 0.0)),
            Tilt::Jeffreys if families.iter().all(closed) => {
                Ok(Self::nearest_to_jeffreys(distribution, families))
            }
            Tilt::Jeffreys => {
                Err(Error::not_applicable("Jeffreys' prior is not a product of Dirichlets here"))
            }
            Tilt::LogNormal(_) => Err(Error::not_applicable("the log-normal prior has no closed forms")),
        }
    }

    /// Jeffreys' prior is Dirichlet(1/2) on every row, times P(parents)^((levels - 1)/2) for every
    /// cell of every factor's parents. This takes in each row's share of those powers.
    pub fn nearest_to_jeffreys(distribution: &Distribution, families: &[Family]) -> Self {
        let shape = &distribution.shape;
        Self::new(distribution, families, |family| {
            let children = families.iter().filter(|child| is_subset(family.set(), child.parents));
            let power = |child: &Family| {
                (shape.levels()[child.factor] - 1) * shape.margin_cells(child.parents & !family.set())
            };
            0.5 * (1 + children.map(power).sum::<usize>()) as f64
        })
    }

    /// The parameters of each Dirichlet distribution of family number `family`.
    pub fn rows(&self, family: usize) -> std::slice::ChunksExact<'_, f64> {
        self.parameters[family].chunks_exact(self.shape.levels()[self.families[family].factor])
    }

    /// The log integral over the conditional logits, whose Jacobian to corner-point coding is 1.
    pub fn log_constant(&self) -> f64 {
        (0..self.families.len()).flat_map(|family| self.rows(family)).map(ln_multivariate_beta).sum()
    }

    /// For each family, `f` of each parameter and the total of its row.
    pub fn map(&self, f: impl Fn(f64, f64) -> f64) -> Vec<Vec<f64>> {
        let of_row = |row: &[f64]| {
            let total = row.iter().sum();
            row.iter().map(|&shape| f(shape, total)).collect::<Vec<_>>()
        };
        (0..self.families.len()).map(|family| self.rows(family).flat_map(of_row).collect()).collect()
    }

    /// Draws the log conditional probabilities into tables laid out as `parameters` is.
    pub fn draw(&self, stream: &mut Stream, logs: &mut [Vec<f64>]) {
        for (family, table) in logs.iter_mut().enumerate() {
            let levels = self.shape.levels()[self.families[family].factor];
            for (shapes, row) in self.rows(family).zip(table.chunks_exact_mut(levels)) {
                stream.log_dirichlet(shapes, row);
            }
        }
    }
}

/// Passes between a table of cells and the conditional tables of its families.
pub struct Conditionals {
    /// For each family, each cell's place in its conditional table, and the length of a row.
    index: Vec<(Vec<u32>, usize)>,
}

impl Conditionals {
    pub fn new(shape: &Shape, families: &[Family]) -> Self {
        let of_family = |family: &Family| (shape.index(family.layout()), shape.levels()[family.factor]);
        Self { index: families.iter().map(of_family).collect() }
    }

    /// Writes at each cell the sum of its entries in `tables`.
    pub fn join(&self, tables: &[Vec<f64>], cells: &mut [f64]) {
        cells.fill(0.0);
        for ((index, _), table) in self.index.iter().zip(tables) {
            cells.iter_mut().zip(index).for_each(|(cell, &place)| *cell += table[place as usize]);
        }
    }

    /// Writes the log conditional probabilities of the log cell weights `logs`.
    pub fn split(&self, logs: &[f64], tables: &mut [Vec<f64>]) {
        for ((index, levels), table) in self.index.iter().zip(tables) {
            table.fill(f64::NEG_INFINITY);
            for (&place, &log) in index.iter().zip(logs) {
                table[place as usize] = log_add_exp(table[place as usize], log);
            }
            for row in table.chunks_exact_mut(*levels) {
                let total = log_sum_exp(row);
                row.iter_mut().for_each(|log| *log -= total);
            }
        }
    }
}

/// The factor of Jeffreys' prior that is not Dirichlet(1/2), found by passing margins down the
/// numbering, so that no table is larger than a clique's.
pub struct ParentMargins {
    /// For each family with parents: the family that holds them, and the way to their margin.
    sources: Vec<Option<(usize, Vec<u32>)>>,
    joint: Vec<Vec<f64>>,
    levels: Vec<usize>,
    margin: Vec<f64>,
}

impl ParentMargins {
    pub fn new(product: &DirichletProduct) -> Self {
        let DirichletProduct { shape, families, parameters } = product;
        let source = |child: &Family| {
            let last = families.iter().rposition(|family| child.parents >> family.factor & 1 == 1)?;
            Some((last, shape.project(families[last].layout(), members(child.parents))))
        };
        let levels = families.iter().map(|family| shape.levels()[family.factor]).collect();
        Self {
            sources: families.iter().map(source).collect(),
            joint: parameters.clone(),
            levels,
            margin: Vec::new(),
        }
    }

    /// The sum over factors and cells of their parents of (levels - 1)/2 log P(parents).
    pub fn log_factor(&mut self, log_conditionals: &[Vec<f64>]) -> f64 {
        let mut log_factor = 0.0;
        for (family, (logs, &levels)) in log_conditionals.iter().zip(&self.levels).enumerate() {
            self.joint[family].copy_from_slice(logs);
            exp_in_place(&mut self.joint[family]);
            let Some((source, index)) = &self.sources[family] else { continue };
            self.margin.clear();
            self.margin.resize(logs.len() / levels, 0.0);
            index.iter().zip(&self.joint[*source]).for_each(|(&cell, p)| self.margin[cell as usize] += p);
            for (row, parents) in self.joint[family].chunks_exact_mut(levels).zip(&self.margin) {
                row.iter_mut().for_each(|p| *p *= parents);
                log_factor += 0.5 * (levels - 1) as f64 * parents.max(f64::MIN_POSITIVE).ln();
            }
        }
        log_factor
    }
}
