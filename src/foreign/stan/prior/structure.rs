//! The mass of each parameter's prior, given the others. Where these are constants and no parameter
//! depends on itself, integrating them out one after another leaves their product.

use std::collections::HashMap;
use std::f64::consts::{LN_2, PI};

use super::graph::{Set, single};
use super::probability::Limit;
use super::reading::Reading;
use super::sorting::Cover;

/// What is known of the mass of an element, or of a whole constrained vector or matrix.
#[derive(Debug, Clone, PartialEq)]
enum Mass {
    Log(f64),
    /// It may depend on other parameters, but has a bound.
    Finite,
    /// Why it may be infinite.
    Unknown(String),
}

/// For each variable of the parameters block.
#[derive(Debug, Default)]
pub struct Structure {
    pub log_masses: Vec<f64>,
    /// Those whose mass is no known constant.
    pub unsettled: Set,
    /// Those whose mass may be infinite, with the reason.
    pub unbounded: Vec<(usize, String)>,
}

impl Reading<'_, '_> {
    pub fn structure(&self) -> Result<Structure, String> {
        self.check_acyclic()?;
        let (mut structure, mut calculated) = (Structure::default(), HashMap::new());
        for (number, variable) in self.graph.variables.iter().enumerate() {
            let is_elementwise = is_elementwise(&variable.declared.kind);
            let each = if is_elementwise {
                1
            } else {
                variable.sizes[variable.declared.array_depth..].iter().product()
            };
            let mut total = 0.0;
            for first in variable.parameters.clone().step_by(each.max(1)) {
                let mass = if is_elementwise {
                    self.of_element(first, &mut calculated)?
                } else {
                    self.of_whole(first, each, &mut calculated)?
                };
                match mass {
                    Mass::Log(log) => total += log,
                    Mass::Finite => structure.unsettled |= single(number),
                    Mass::Unknown(why) => {
                        structure.unsettled |= single(number);
                        structure.unbounded.push((number, why));
                        break;
                    }
                }
            }
            structure.log_masses.push(total);
        }
        Ok(structure)
    }

    fn of_element(
        &self,
        parameter: usize,
        calculated: &mut HashMap<String, Option<f64>>,
    ) -> Result<Mass, String> {
        let (graph, name) = (self.graph, || self.graph.name_of(parameter));
        let bounds = graph.parameters[parameter].bounds;
        let is_ordered = match bounds {
            [Some(low), Some(high)] => self.is_below(low, high),
            _ => true,
        };
        let mass = match (self.cover(parameter), bounds) {
            (Some(cover), _) => {
                match self.probability(cover, bounds.map(|bound| bound.map(Limit::Node)), calculated) {
                    Some(log) if is_ordered => Mass::Log(log),
                    _ => Mass::Finite,
                }
            }
            (None, [Some(low), Some(high)]) => {
                match (graph[low].value().zip(graph[high].value()), graph[low].range.0, graph[high].range.1) {
                    (Some((low, high)), ..) => Mass::Log((high - low).ln()),
                    (None, low, high) if (high - low).is_finite() => Mass::Finite,
                    _ if !graph[low].varies() && !graph[high].varies() => Mass::Finite,
                    _ => Mass::Unknown(format!(
                        "{} has no prior, and its bounds depend on other parameters without limit",
                        name()
                    )),
                }
            }
            (None, _) => Mass::Unknown(self.why_uncovered(parameter)),
        };
        // Dividing by the mass within bounds would be wrong where the bounds are how the data enter.
        let data = bounds.iter().flatten().fold(0, |set, &id| set | graph[id].data);
        let variable = single(graph.parameters[parameter].variable);
        if mass != Mass::Log(0.0) && data & self.sorted.evidence != 0 {
            return Err(format!("the bounds of {} depend on the observed data", name()));
        }
        if let Some(cover) = self.cover(parameter).filter(|_| mass == Mass::Finite && bounds != [None; 2]) {
            let others = || {
                self.sorted.covers.iter().filter(|other| {
                    graph.parameters[other.parameters[0]].variable != graph.parameters[parameter].variable
                })
            };
            let is_used = || {
                self.sorted.informed & variable != 0
                    || others().any(|other| graph[other.piece.node].parameters & variable != 0)
            };
            if cover.factor.arguments.iter().any(|&id| graph[id].varies()) && (data != 0 || !is_used()) {
                return Err(format!(
                    "the bounds of {} may truncate its prior, or may stand for censored data",
                    name()
                ));
            }
        }
        Ok(mass)
    }

    fn why_uncovered(&self, parameter: usize) -> String {
        let (graph, variable) = (self.graph, self.graph.parameters[parameter].variable);
        let is_whole = graph.variables[variable].parameters.clone().all(|other| self.cover(other).is_none());
        let name = if is_whole { graph.names(single(variable)) } else { graph.name_of(parameter) };
        match self.sorted.extras.iter().find(|extra| graph[extra.node].parameters & single(variable) != 0) {
            Some(extra) => {
                let statement = self.script.program.quote(&extra.statement);
                format!(
                    "{name} has no density of its own, and {statement} is not known to have a finite mass"
                )
            }
            None => format!("{name} is unbounded and has no prior, so the prior is improper"),
        }
    }

    /// The mass of a value of a constrained type, whose `count` elements begin at `first`.
    fn of_whole(
        &self,
        first: usize,
        count: usize,
        calculated: &mut HashMap<String, Option<f64>>,
    ) -> Result<Mass, String> {
        let graph = self.graph;
        let variable = &graph.variables[graph.parameters[first].variable];
        let (kind, log_factorial) =
            (variable.declared.kind.as_str(), |n: usize| libm::lgamma(n as f64 + 1.0));
        if let Some(uncovered) = (first..first + count).find(|&parameter| self.cover(parameter).is_none()) {
            let size = variable.sizes.last().copied().unwrap_or(0);
            return Ok(match kind {
                "simplex" => Mass::Log(-log_factorial(count - 1)),
                // Stan gives a unit vector a standard normal in every coordinate, with no constant.
                "unit_vector" => Mass::Log(0.5 * count as f64 * (2.0 * PI).ln()),
                // The volume of correlation matrices, from Lewandowski, Kurowicka and Joe (2009), with eta = 1.
                "corr_matrix" => Mass::Log(
                    (1..size).map(|k| k as f64 * (k as f64 * LN_2 + log_beta((k as f64 + 1.0) / 2.0))).sum(),
                ),
                "cholesky_factor_corr" => Mass::Finite,
                _ => Mass::Unknown(self.why_uncovered(uncovered)),
            });
        }
        let covers: Vec<&Cover<'_>> =
            (first..first + count).filter_map(|parameter| self.cover(parameter)).collect();
        let lower = (kind == "positive_ordered").then_some(Limit::Number(0.0));
        let of_one = self.probability(covers[0], [lower, None], calculated);
        let is_exchangeable = covers.iter().all(|cover| {
            let (a, b) = (&cover.factor, &covers[0].factor);
            let limits = a
                .limits
                .iter()
                .zip(b.limits)
                .all(|(a, b)| a.zip(b).map_or(*a == b, |(a, b)| graph.same(a, b)));
            cover.shift.is_none()
                && a.variate.len() == 1
                && a.family == b.family
                && a.family != "log_mix"
                && limits
                && graph.all_same(&a.arguments, &b.arguments)
        });
        Ok(match (kind, of_one) {
            ("ordered" | "positive_ordered", Some(log)) if is_exchangeable => {
                Mass::Log(count as f64 * log - log_factorial(count))
            }
            ("ordered" | "positive_ordered", _) => Mass::Finite,
            ("sum_to_zero_vector", _)
                if covers.iter().all(|cover| graph[cover.piece.node].range.1.is_finite()) =>
            {
                Mass::Finite
            }
            ("sum_to_zero_vector", _) => Mass::Unknown(format!(
                "`{}` sums to zero, so the mass of its prior depends on the prior's scale without limit",
                variable.declared.name
            )),
            (_, of_one) => of_one.map_or(Mass::Finite, Mass::Log),
        })
    }
}

pub fn is_elementwise(kind: &str) -> bool {
    ["real", "vector", "row_vector", "matrix"].contains(&kind)
}

/// log B(a, a).
fn log_beta(a: f64) -> f64 {
    2.0 * libm::lgamma(a) - libm::lgamma(2.0 * a)
}
