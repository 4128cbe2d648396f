//! A traced program whose terms have been sorted, and what can be proved of it.

use super::families::Support;
use super::graph::{Graph, Id, Operation};
use super::range::{POSITIVES, REALS, Range, UNIT, within};
use super::sorting::{Cover, Sorted};
use crate::foreign::stan::script::Script;

pub struct Reading<'r, 'a> {
    pub graph: &'r Graph<'a>,
    pub sorted: &'r Sorted<'a>,
    pub script: &'r Script,
}

impl Reading<'_, '_> {
    pub fn cover(&self, parameter: usize) -> Option<&Cover<'_>> {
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

    pub fn is_below(&self, low: Id, high: Id) -> bool {
        let graph = self.graph;
        let is_bound_of = |parameter: Id, side: usize, bound: Id| matches!(graph[parameter].operation, Operation::Parameter(p) if graph.parameters[p].bounds[side].is_some_and(|own| graph.same(own, bound)));
        !(graph[low].varies() || graph[high].varies())
            || graph[low].range.1 <= graph[high].range.0
            || is_bound_of(high, 0, low)
            || is_bound_of(low, 1, high)
    }

    /// A depth-first search from each parameter, through its density and bounds.
    pub fn check_acyclic(&self) -> Result<(), String> {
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
