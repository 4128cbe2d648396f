//! Exact conditional Dirichlet constants for models that are nearly decomposable.
//!
//! A model's constant is that of a decomposable cover, times the density at zero of the
//! parameters that only the cover has. Those are linear in the log cell probabilities, theta = S' log p,
//! so their characteristic function is the cover's constant at alpha + iSt: a ratio of gamma
//! functions. Its integral is taken by the trapezoid rule, whose only error is the density at
//! 2 pi / step, along the line through the saddle point, where nothing cancels.

use std::f64::consts::PI;

use nalgebra::Complex;

use super::super::shape::{Shape, members};
use super::super::{Design, Distribution, Model};
use crate::error::{Error, Result};
use crate::numerics::special::{digamma, ln_gamma};
use crate::numerics::special::{gamma_ratio, trigamma};
use crate::numerics::{Density, checkpoint, newton};

/// With more missing parameters than this, no lattice is small enough.
const MAX_MISSING: usize = 12;
/// The work of one gamma function, in complex multiplications.
const GAMMA_WORK: f64 = 60.0;
/// Gamma functions in a table, each of 16 bytes.
const MAX_TABLE: usize = 4_000_000;

/// Gamma(shape + coefficients . t) to a whole power.
struct Factor {
    shape: f64,
    coefficients: Vec<i64>,
    power: i32,
}

impl Factor {
    fn argument(&self, shift: &[f64]) -> f64 {
        self.shape + self.coefficients.iter().zip(shift).map(|(&c, shift)| c as f64 * shift).sum::<f64>()
    }
}

/// Minus the log of the product of the factors at real t, whose maximum is the saddle point.
struct Cumulants<'a>(&'a [Factor], usize);

impl Density for Cumulants<'_> {
    fn dimension(&self) -> usize {
        self.1
    }

    fn log_density(&mut self, t: &[f64]) -> f64 {
        if self.0.iter().any(|factor| factor.argument(t) <= 0.0) {
            return f64::NEG_INFINITY;
        }
        -self.0.iter().map(|factor| f64::from(factor.power) * ln_gamma(factor.argument(t))).sum::<f64>()
    }

    fn gradient(&mut self, t: &[f64], gradient: &mut [f64]) -> f64 {
        gradient.fill(0.0);
        for factor in self.0 {
            let slope = f64::from(factor.power) * digamma(factor.argument(t));
            gradient.iter_mut().zip(&factor.coefficients).for_each(|(total, &c)| *total -= slope * c as f64);
        }
        self.log_density(t)
    }

    fn hessian(&mut self, t: &[f64], hessian: &mut [f64]) {
        hessian.fill(0.0);
        for factor in self.0 {
            let curvature = f64::from(factor.power) * trigamma(factor.argument(t));
            let products =
                factor.coefficients.iter().flat_map(|a| factor.coefficients.iter().map(move |b| a * b));
            hessian
                .iter_mut()
                .zip(products)
                .for_each(|(total, product)| *total -= curvature * product as f64);
        }
    }
}

/// A sum over one variable. Given the variables outside it, the sums inside it are independent.
struct Sum {
    variable: usize,
    /// Its lattice runs from minus this to this.
    reach: i64,
    /// The factors that involve this variable and none inside it.
    factors: Vec<usize>,
    inner: Vec<Sum>,
}

/// The log constant, if the sums take at most `budget` complex multiplications.
pub fn log_constant(distribution: &Distribution, budget: f64) -> Result<f64> {
    let too_hard = || Error::not_applicable("the model is too far from a decomposable one for quadrature");
    let Distribution { shape, model, .. } = distribution;
    if budget < GAMMA_WORK {
        return Err(too_hard());
    }
    let cover = Model::of_graph(&model.graph().triangulated(|set| shape.margin_cells(set)));
    let missing = cover.dimension(shape) - model.dimension(shape);
    if missing > MAX_MISSING {
        return Err(too_hard());
    }
    let factors = gamma_factors(distribution, cover).map_err(|_| too_hard())?;
    let saddle =
        newton::maximise(&mut Cumulants(&factors, missing), &vec![0.0; missing]).map_err(|_| too_hard())?;
    let covariance = &saddle.information_factor * saddle.information_factor.transpose();
    let spread = covariance.clone().try_inverse().ok_or_else(too_hard)?;
    let moving = || factors.iter().filter(|factor| factor.coefficients.iter().any(|&c| c != 0));
    // The density's tails are normal at first, then fall at the rate of the nearest pole. Those of
    // its transform are normal at first, then fall at a rate of at least 2 pi.
    let nearest_pole = moving().map(|factor| factor.argument(&saddle.position)).fold(f64::INFINITY, f64::min);
    let step = 2.0 * PI / (6.0 * covariance.diagonal().max().sqrt() + 16.0 / nearest_pole);
    let reach = |variable: usize| ((6.5 * spread[(variable, variable)].sqrt() + 2.6) / step).min(1e9) as i64;
    let reaches: Vec<i64> = (0..missing).map(reach).collect();
    let sums = plan(&factors, (1 << missing) - 1, &reaches);
    let width =
        |factor: &Factor| factor.coefficients.iter().zip(&reaches).map(|(c, n)| c.abs() * n).sum::<i64>();
    let entries: usize = factors.iter().map(|factor| 2 * width(factor) as usize + 1).sum();
    if entries > MAX_TABLE || 0.5 * (GAMMA_WORK * entries as f64 + work(&sums)) > budget {
        return Err(too_hard());
    }
    let table = |factor: &Factor| {
        let ratio =
            |n: i64| gamma_ratio(factor.argument(&saddle.position), n as f64 * step).powi(factor.power);
        let upper: Vec<_> = (0..=width(factor)).map(ratio).collect();
        upper[1..].iter().rev().map(Complex::conj).chain(upper.iter().copied()).collect()
    };
    let mut lattice =
        Lattice { factors: &factors, tables: factors.iter().map(table).collect(), at: vec![0; missing] };
    let mut log_constant = missing as f64 * (step / (2.0 * PI)).ln() - saddle.log_density;
    for sum in &sums {
        log_constant += lattice.outermost(sum)?.ln();
    }
    if log_constant.is_finite() { Ok(log_constant) } else { Err(too_hard()) }
}

/// The gamma functions of the cover's constant, with the way each missing parameter enters them.
fn gamma_factors(distribution: &Distribution, cover: Model) -> Result<Vec<Factor>> {
    let Distribution { shape, model, exponents, .. } = distribution;
    let mut margins = cover.counting_numbers();
    margins.push((0, -margins.iter().map(|(_, number)| number).sum::<i32>()));
    let design = Design::new(shape.clone(), cover)?;
    let missing = design.parameters().iter().filter(|parameter| !model.contains(parameter.term));
    let contrasts: Vec<Vec<f64>> = missing.map(|parameter| contrast(shape, parameter.cell)).collect();
    let mut factors = Vec::new();
    for (set, power) in margins {
        let columns: Vec<_> = contrasts.iter().map(|contrast| shape.margin(contrast, members(set))).collect();
        for (cell, shape) in shape.margin(exponents, members(set)).into_iter().enumerate() {
            factors.push(Factor {
                shape,
                coefficients: columns.iter().map(|c| c[cell] as i64).collect(),
                power,
            });
        }
    }
    Ok(factors)
}

/// The signs with which the log cell probabilities make up the parameter held in `own`.
fn contrast(shape: &Shape, own: usize) -> Vec<f64> {
    let sign = |(level, own): (usize, usize)| if level == own { 1.0 } else { -f64::from(level == 0) };
    (0..shape.cells()).map(|cell| shape.digits(cell).zip(shape.digits(own)).map(sign).product()).collect()
}

/// Splits the `open` variables into independent sums, and puts the busiest of each outermost.
fn plan(factors: &[Factor], open: u32, reaches: &[i64]) -> Vec<Sum> {
    let scope = |factor: &Factor| {
        members(open).filter(|&v| factor.coefficients[v] != 0).fold(0, |set, v| set | 1 << v)
    };
    let mut graph = super::super::graph::Graph::empty(open);
    factors.iter().for_each(|factor| graph.connect(scope(factor)));
    let sum = |component: u32| {
        let variable = members(component).max_by_key(|&v| graph.neighbours(v).count_ones()).unwrap_or(0);
        let own = (0..factors.len()).filter(|&f| scope(&factors[f]) == 1 << variable).collect();
        let inner = plan(factors, component & !(1 << variable), reaches);
        Sum { variable, reach: reaches[variable], factors: own, inner }
    };
    graph.components(open).map(sum).collect()
}

fn work(sums: &[Sum]) -> f64 {
    sums.iter().map(|sum| (2 * sum.reach + 1) as f64 * (sum.factors.len() as f64 + work(&sum.inner))).sum()
}

/// On the lattice every argument is a whole number of steps, so each factor is a table.
struct Lattice<'a> {
    factors: &'a [Factor],
    tables: Vec<Vec<Complex<f64>>>,
    at: Vec<i64>,
}

impl Lattice<'_> {
    /// The terms at t and -t are conjugate, so half of the lattice is enough.
    fn outermost(&mut self, sum: &Sum) -> Result<f64> {
        let terms = self.terms(sum, 0)?;
        Ok(2.0 * terms.iter().map(|term| term.re).sum::<f64>() - terms[0].re)
    }

    fn terms(&mut self, sum: &Sum, from: i64) -> Result<Vec<Complex<f64>>> {
        let mut terms = vec![Complex::from(1.0); (sum.reach - from + 1) as usize];
        self.at[sum.variable] = from;
        for &factor in &sum.factors {
            let (coefficients, table) = (&self.factors[factor].coefficients, &self.tables[factor]);
            let first =
                coefficients.iter().zip(&self.at).map(|(c, n)| c * n).sum::<i64>() + table.len() as i64 / 2;
            let mut place = first as usize;
            for term in &mut terms {
                *term *= table[place];
                place = place.wrapping_add_signed(coefficients[sum.variable] as isize);
            }
        }
        if !sum.inner.is_empty() {
            checkpoint()?;
            for (n, term) in (from..).zip(&mut terms) {
                self.at[sum.variable] = n;
                for inner in &sum.inner {
                    *term *= self.terms(inner, -inner.reach)?.iter().sum::<Complex<f64>>();
                }
            }
        }
        self.at[sum.variable] = 0;
        Ok(terms)
    }
}
