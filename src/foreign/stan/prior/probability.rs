//! The probability that a prior's density gives to the interval between a parameter's bounds.

use std::collections::HashMap;
use std::f64::consts::LN_2;

use super::families::Support;
use super::graph::{Graph, Id};
use super::range::{REALS, Range};
use super::reading::Reading;
use super::sorting::Cover;
use crate::foreign::stan::constants::call;

impl Reading<'_, '_> {
    /// The log of the probability that a cover gives to the interval between `bounds`, if it is a constant.
    pub fn probability(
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
}

/// An end of an interval.
#[derive(Debug, Clone, Copy)]
pub enum Limit {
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
