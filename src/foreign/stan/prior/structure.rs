//! The mass of each parameter's prior, given the others. Where these are constants and no parameter
//! depends on itself, integrating them out one after another leaves their product.

use std::collections::HashMap;
use std::f64::consts::{LN_2, PI};

use super::families::Support;
use super::graph::{Graph, Id, Operation, Set, single};
use super::range::{POSITIVES, REALS, Range, UNIT, within};
use super::sorting::{Cover, Sorted};
use crate::foreign::stan::constants::call;
use crate::foreign::stan::script::Script;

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

pub struct Reading<'r, 'a> {
    pub graph: &'r Graph<'a>,
    pub sorted: &'r Sorted<'a>,
    pub script: &'r Script,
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

    fn cover(&self, parameter: usize) -> Option<&Cover<'_>> {
        self.sorted.cover_of[parameter].map(|cover| &self.sorted.covers[cover])
    }

    /// Whether a node surely lies in `range` wherever the prior has mass.
    pub fn lies_in(&self, node: Id, range: Range) -> bool {
        let node = &self.graph[node];
        let by_prior = || {
            let Operation::Parameter(parameter) = node.operation else { return None };
            let Cover { factor, shift: None, .. } = self.cover(parameter)? else { return None };
            let (low, high) = match factor.support? {
                Support::Between => {
                    (self.graph[factor.arguments[0]].range.0, self.graph[factor.arguments[1]].range.1)
                }
                support => support.fixed()?,
            };
            let [lower, upper] = factor.limits.map(|limit| limit.map_or(REALS, |id| self.graph[id].range));
            Some(within((low.max(lower.0).max(node.range.0), high.min(upper.1).min(node.range.1)), range))
        };
        !node.varies() || (!node.may_fail && (within(node.range, range) || by_prior() == Some(true)))
    }

    pub fn is_in_domain(&self, argument: Id, domain: u8) -> bool {
        self.lies_in(
            argument,
            match domain {
                b'p' => POSITIVES,
                b'u' => UNIT,
                _ => REALS,
            },
        )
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

    fn is_below(&self, low: Id, high: Id) -> bool {
        let graph = self.graph;
        let is_bound_of = |parameter: Id, side: usize, bound: Id| matches!(graph[parameter].operation, Operation::Parameter(p) if graph.parameters[p].bounds[side].is_some_and(|own| graph.same(own, bound)));
        !(graph[low].varies() || graph[high].varies())
            || graph[low].range.1 <= graph[high].range.0
            || is_bound_of(high, 0, low)
            || is_bound_of(low, 1, high)
    }

    /// The log of the probability that a cover gives to the interval between `bounds`, if it is a constant.
    fn probability(
        &self,
        cover: &Cover<'_>,
        bounds: [Option<Limit>; 2],
        calculated: &mut HashMap<String, Option<f64>>,
    ) -> Option<f64> {
        let (graph, factor) = (self.graph, &cover.factor);
        let argument = |position: usize| {
            factor.arguments.get(position).map_or(Limit::Number(0.0), |&id| Limit::Node(id))
        };
        let mut conditions = factor.arguments.iter().zip(&factor.domains).map(|(&id, &domain)| (id, domain));
        if !conditions.all(|(id, domain)| self.is_in_domain(id, domain))
            || cover.shift.is_some_and(|id| !self.lies_in(id, REALS))
        {
            return None;
        }
        let support = match factor.support? {
            Support::Between => self
                .is_below(factor.arguments[0], factor.arguments[1])
                .then_some([argument(0), argument(1)])?,
            Support::Above => [argument(0), Limit::Number(f64::INFINITY)],
            Support::Whole(_) => return Some(0.0),
            support => support.fixed().map(|(low, high)| [low, high].map(Limit::Number))?,
        };
        if let [Some(low), Some(high)] = factor.limits
            && !self.is_below(low, high)
        {
            return None;
        }
        let limits = factor.limits.map(|limit| limit.map(Limit::Node));
        // The bounds that cut into the density.
        let cuts = [0, 1].map(|side| {
            let is_outside = |bound: Limit, edge: Limit| {
                let (bound_range, edge_range) = (bound.range(graph), edge.range(graph));
                matches!((bound, edge), (Limit::Node(a), Limit::Node(b)) if graph.same(a, b))
                    || if side == 0 { bound_range.1 <= edge_range.0 } else { bound_range.0 >= edge_range.1 }
            };
            let edges = [Some(support[side]), limits[side]];
            bounds[side].filter(|&bound| {
                cover.shift.is_some() || !edges.iter().flatten().any(|&edge| is_outside(bound, edge))
            })
        });
        match (cuts, factor.support?) {
            ([None, None], _) => return Some(0.0),
            _ if cover.shift.is_some() || factor.variate.len() > 1 || factor.family == "log_mix" => {
                return None;
            }
            (_, Support::Vector(_)) => return None,
            ([Some(cut), None] | [None, Some(cut)], Support::Symmetric(location))
                if factor.limits == [None; 2] && cut.is(argument(location), graph) =>
            {
                return Some(-LN_2);
            }
            _ => {}
        }
        let arguments =
            factor.arguments.iter().map(|&id| graph[id].value().map(|value| format!("{value:?}")));
        let arguments: Vec<String> = arguments.collect::<Option<_>>()?;
        let mut between = |ends: [[Option<Limit>; 2]; 2]| {
            let mut interval = (support[0].value(graph)?, support[1].value(graph)?);
            let whole = interval;
            for [low, high] in ends {
                interval.0 = low.map_or(Some(interval.0), |low| low.value(graph))?.max(interval.0);
                interval.1 = high.map_or(Some(interval.1), |high| high.value(graph))?.min(interval.1);
            }
            let tail = |suffix: &str, at: f64| {
                call(&format!("{}_{suffix}", factor.family), &format!("{at:?}"), &arguments)
            };
            let expression = match (interval.0 > whole.0, interval.1 < whole.1) {
                (false, false) => return Some(0.0),
                (true, false) => tail("lccdf", interval.0),
                (false, true) => tail("lcdf", interval.1),
                (true, true) => {
                    format!("log_diff_exp({}, {})", tail("lcdf", interval.1), tail("lcdf", interval.0))
                }
            };
            // Far in a tail, Stan's cumulative probabilities lose their digits; quadrature does not.
            let calculate = || self.script.calculate(&expression).ok().filter(|log| *log > -15.0);
            *calculated.entry(expression.clone()).or_insert_with(calculate)
        };
        Some(between([cuts, limits])? - between([limits, limits])?)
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

    /// A depth-first search from each parameter, through its density and bounds.
    fn check_acyclic(&self) -> Result<(), String> {
        const OPEN: u8 = 1;
        const DONE: u8 = 2;
        let graph = self.graph;
        let inputs = |id: Id| -> Vec<Id> {
            let Operation::Parameter(parameter) = graph[id].operation else {
                return graph[id].inputs.clone();
            };
            let of_cover = self.cover(parameter).into_iter().flat_map(|cover| {
                cover.factor.arguments.iter().chain(cover.factor.limits.iter().flatten()).chain(&cover.shift)
            });
            of_cover.chain(graph.parameters[parameter].bounds.iter().flatten()).copied().collect()
        };
        let mut marks = vec![0; graph.nodes.len()];
        let mut path =
            vec![(None, graph.parameters.iter().map(|parameter| parameter.node).collect::<Vec<_>>())];
        while let Some((id, left)) = path.last_mut() {
            match left.pop() {
                None => {
                    id.iter().for_each(|&id: &Id| marks[id] = DONE);
                    path.pop();
                }
                Some(next) if marks[next] == OPEN => {
                    let cycle = path.iter().filter_map(|(id, _)| *id).skip_while(|&id| id != next);
                    let names = graph.names(
                        cycle
                            .filter(|&id| graph[id].inputs.is_empty())
                            .fold(0, |set, id| set | graph[id].parameters),
                    );
                    return Err(format!(
                        "the priors of {names} depend on each other in a circle, so they need not have a joint density"
                    ));
                }
                Some(next) if marks[next] == DONE || !graph[next].varies() => {}
                Some(next) => {
                    marks[next] = OPEN;
                    path.push((Some(next), inputs(next)));
                }
            }
        }
        Ok(())
    }
}

pub fn is_elementwise(kind: &str) -> bool {
    ["real", "vector", "row_vector", "matrix"].contains(&kind)
}

/// log B(a, a).
fn log_beta(a: f64) -> f64 {
    2.0 * libm::lgamma(a) - libm::lgamma(2.0 * a)
}

/// An end of an interval.
#[derive(Debug, Clone, Copy)]
enum Limit {
    Number(f64),
    Node(Id),
}

impl Limit {
    fn range(self, graph: &Graph<'_>) -> Range {
        match self {
            Self::Number(value) => (value, value),
            Self::Node(id) => graph[id].range,
        }
    }

    fn value(self, graph: &Graph<'_>) -> Option<f64> {
        Some(self.range(graph)).filter(|range| range.0 == range.1).map(|range| range.0)
    }

    fn is(self, other: Self, graph: &Graph<'_>) -> bool {
        match (self, other) {
            (Self::Node(a), Self::Node(b)) => graph.same(a, b),
            _ => self.value(graph).is_some_and(|value| other.value(graph) == Some(value)),
        }
    }
}
