//! Sorts the terms of the target into likelihood and prior. A term that might be either stops the
//! reading, since dividing by a likelihood's mass would give a wrong evidence in silence.

use std::collections::{BTreeSet, HashSet};

use super::families::Support;
use super::graph::{EVENT, Factor, Graph, Id, LATENT, OBSERVED, Operation, Reach, Set, TAIL, single};
use crate::foreign::stan::syntax::{Program, Span};

/// An addend of the target.
#[derive(Debug, Clone)]
pub struct Piece {
    pub weight: f64,
    pub node: Id,
    pub statement: Span,
    context: Set,
}

/// The density that gives one or more parameters their prior.
#[derive(Debug)]
pub struct Cover<'a> {
    pub factor: Factor<'a>,
    pub piece: Piece,
    pub parameters: Vec<usize>,
    /// What is taken from the parameter, in `x[t] - x[t - 1] ~ normal(0, 1)`.
    pub shift: Option<Id>,
    /// The cumulative probability by which the program itself normalises it.
    pub normaliser: Option<Piece>,
}

#[derive(Debug, Default)]
pub struct Sorted<'a> {
    pub covers: Vec<Cover<'a>>,
    /// For each parameter.
    pub cover_of: Vec<Option<usize>>,
    /// The prior's other terms that vary.
    pub extras: Vec<Piece>,
    pub constants: Vec<Piece>,
    /// A constant that might be the likelihood's.
    pub doubtful_constant: Option<Span>,
    /// Statements that mix densities of the data, with weights that have yet to be checked.
    pub mixtures: HashSet<Span>,
    /// Statements with a part of the likelihood that is not a plain density.
    pub hand_written: HashSet<Span>,
    /// The variables of the data that have a density.
    pub observed: BTreeSet<usize>,
    /// Those, and the containers from which they are computed.
    pub evidence: Set,
    pub has_observations: bool,
    /// The parameters on which the likelihood depends.
    pub informed: Set,
}

pub fn sort<'a>(graph: &Graph<'a>, program: &Program) -> Result<Sorted<'a>, String> {
    let mut sorted = Sorted { cover_of: vec![None; graph.parameters.len()], ..Sorted::default() };
    let likelihoods = sorted.find_observations(graph);
    let mut rest = Vec::new();
    for term in &graph.terms {
        for (weight, node) in graph.addends(term.node) {
            let piece = Piece {
                weight,
                node,
                statement: term.statement.clone(),
                context: term.context | graph[node].context,
            };
            match graph.factor(node) {
                Some(_) if graph[node].holds == OBSERVED => sorted.informed |= graph[node].parameters,
                Some(factor) if sorted.add_cover(graph, factor, &piece) => {}
                _ => rest.push(piece),
            }
        }
    }
    let own_observed = sorted.observed.iter().fold(0, |set, &variable| set | single(variable));
    let containers = graph.containers();
    let is_steered =
        |piece: &Piece| piece.context & own_observed != 0 && graph[piece.node].holds & LATENT == 0;
    let is_mixture =
        |piece: &&Piece| graph[piece.node].holds & (OBSERVED | LATENT) == OBSERVED && !is_steered(piece);
    sorted.mixtures = rest.iter().filter(is_mixture).map(|piece| piece.statement.clone()).collect();
    let mut unnormalised = 0;
    for piece in rest {
        let node = &graph[piece.node];
        if sorted.normalise(graph, &piece, &mut unnormalised) {
            continue;
        }
        let tails = if node.holds == TAIL { tails_within(graph, piece.node) } else { Vec::new() };
        let is_of_data = |&(tail, parameters): &(&Factor<'_>, Set)| {
            let is_censored =
                piece.weight > 0.0 && tail.variate.iter().any(|&id| graph[id].data & containers != 0);
            let is_twin = |cover: &Cover<'_>| {
                cover.factor.family == tail.family && graph.all_same(&cover.factor.arguments, &tail.arguments)
            };
            (is_censored && parameters != 0)
                || (likelihoods.contains(&(tail.family, parameters)) && !sorted.covers.iter().any(is_twin))
        };
        let is_likelihood = (sorted.mixtures.contains(&piece.statement) && node.holds & LATENT == 0)
            || (is_steered(&piece) && !is_rejection(graph, piece.node))
            || (node.holds == EVENT && graph.factor(piece.node).is_some())
            || (!tails.is_empty() && tails.iter().all(is_of_data))
            // The Jacobian of transformed data.
            || (!node.varies() && node.holds == 0 && node.operation != Operation::Normaliser && node.data & sorted.evidence != 0);
        if is_likelihood {
            sorted.informed |= node.parameters;
            sorted.has_observations |= node.holds != 0;
            sorted.hand_written.insert(piece.statement);
        } else if node.varies() {
            sorted.check_extra(graph, &piece).map_err(|why| {
                format!("{}, on {}, {why}", program.quote(&piece.statement), graph.names(node.parameters))
            })?;
            sorted.extras.push(piece);
        } else {
            let of_prior = |(tail, _): &(&Factor<'_>, Set)| {
                sorted.covers.iter().any(|cover| cover.factor.family == tail.family)
            };
            if node.operation != Operation::Normaliser && (tails.is_empty() || !tails.iter().all(of_prior)) {
                sorted.doubtful_constant = Some(piece.statement.clone());
            }
            sorted.constants.push(piece);
        }
    }
    Ok(sorted)
}

/// Whether a term only ever adds nothing, or rejects the point.
pub fn is_rejection(graph: &Graph<'_>, node: Id) -> bool {
    match (graph[node].operation, &graph[node].inputs[..]) {
        (Operation::Apply("?"), [_, branches @ ..]) | (Operation::Apply("sum" | "="), branches) => {
            branches.iter().all(|&branch| is_rejection(graph, branch))
        }
        _ => [Some(0.0), Some(f64::NEG_INFINITY)].contains(&graph[node].value()),
    }
}

/// The cumulative probabilities of which a term is made, each with its parameters; none if it has more.
fn tails_within<'g, 'a>(graph: &'g Graph<'a>, node: Id) -> Vec<(&'g Factor<'a>, Set)> {
    let (mut open, mut tails) = (vec![node], Vec::new());
    while let Some(id) = open.pop() {
        match graph.factor(id) {
            Some(tail) => tails.push((tail, graph[id].parameters)),
            None if graph[id].holds != 0 && tails.len() + open.len() < 1000 => open.extend(&graph[id].inputs),
            None if graph[id].varies() => return Vec::new(),
            None => {}
        }
    }
    tails
}

impl<'a> Sorted<'a> {
    /// Also gives each likelihood's family with the variables of its parameters.
    fn find_observations(&mut self, graph: &Graph<'a>) -> HashSet<(&'a str, Set)> {
        let containers = graph.containers();
        let mut likelihoods = HashSet::new();
        for (id, node) in graph.nodes.iter().enumerate().filter(|(_, node)| node.holds == OBSERVED) {
            let Some(factor) = graph.factor(id) else { continue };
            likelihoods.insert((factor.family, node.parameters));
            for &variate in &factor.variate {
                let mut datum = if graph[variate].varies() { graph[variate].inputs[0] } else { variate };
                if graph[datum].operation == Operation::Apply("=") {
                    datum = graph[datum].inputs[0];
                }
                let held = graph[datum].data & containers;
                match graph[datum].operation {
                    Operation::Datum(variable) => drop(self.observed.insert(variable)),
                    _ => {
                        let named = if held == 0 { graph[datum].data } else { held };
                        self.observed
                            .extend((0..graph.data.len()).filter(|&variable| named & single(variable) != 0));
                    }
                }
                self.evidence |= held;
            }
        }
        self.evidence |= self.observed.iter().fold(0, |set, &variable| set | single(variable));
        self.has_observations = !likelihoods.is_empty();
        likelihoods
    }

    /// Takes a factor for the prior of its variate, if that has none yet and is of the factor's type.
    fn add_cover(&mut self, graph: &Graph<'a>, factor: &Factor<'a>, piece: &Piece) -> bool {
        let mut shift = None;
        let mut parameter = |&id: &Id| match (graph[id].operation, &graph[id].inputs[..]) {
            (Operation::Parameter(parameter), _) => Some(parameter),
            (Operation::Apply("-"), &[first, second]) if factor.variate.len() == 1 => {
                let Operation::Parameter(parameter) = graph[first].operation else { return None };
                shift = Some(second);
                Some(parameter)
            }
            _ => None,
        };
        let (Some(parameters), Some(support)) =
            (factor.variate.iter().map(&mut parameter).collect::<Option<Vec<_>>>(), factor.support)
        else {
            return false;
        };
        let fits = |(position, &parameter): (usize, &usize)| {
            let variable = &graph.variables[graph.parameters[parameter].variable];
            let each: usize = variable.sizes[variable.declared.array_depth..].iter().product();
            self.cover_of[parameter].is_none()
                && match support {
                    Support::Whole(kind) => {
                        kind == variable.declared.kind
                            && parameters.len() == each
                            && (parameter - variable.parameters.start) % each == position
                            && parameter == parameters[0] + position
                    }
                    Support::Data => false,
                    _ => [
                        "real",
                        "vector",
                        "row_vector",
                        "matrix",
                        "ordered",
                        "positive_ordered",
                        "sum_to_zero_vector",
                    ]
                    .contains(&variable.declared.kind.as_str()),
                }
        };
        let is_distinct = parameters.iter().collect::<HashSet<_>>().len() == parameters.len();
        if piece.weight != 1.0
            || parameters.is_empty()
            || factor.tail.is_some()
            || !is_distinct
            || !parameters.iter().enumerate().all(fits)
        {
            return false;
        }
        parameters.iter().for_each(|&parameter| self.cover_of[parameter] = Some(self.covers.len()));
        self.covers.push(Cover {
            factor: factor.clone(),
            piece: piece.clone(),
            parameters,
            shift,
            normaliser: None,
        });
        true
    }

    /// Reads `- n * normal_lccdf(0 | 0, s)` as the truncation of `n` priors that have that bound.
    /// The search resumes at `from`, since they usually come in order.
    fn normalise(&mut self, graph: &Graph<'a>, piece: &Piece, from: &mut usize) -> bool {
        let Some(tail @ Factor { tail: Some(side), .. }) = graph.factor(piece.node) else { return false };
        let fits = |&number: &usize| {
            let Cover { factor, parameters, shift: None, .. } = &self.covers[number] else { return false };
            (factor.family, factor.limits, factor.variate.len(), tail.variate.len())
                == (tail.family, [None; 2], 1, 1)
                && tail.support.is_some()
                && graph.parameters[parameters[0]].bounds[*side]
                    .is_some_and(|bound| graph.same(bound, tail.variate[0]))
                && graph.all_same(&factor.arguments, &tail.arguments)
        };
        let found: Vec<usize> =
            (*from..self.covers.len()).chain(0..*from).filter(fits).take(-piece.weight as usize).collect();
        if found.len() as f64 != -piece.weight {
            return false;
        }
        for number in found {
            let cover = &mut self.covers[number];
            (cover.factor.limits[*side], cover.normaliser, *from) =
                (Some(tail.variate[0]), Some(piece.clone()), number);
        }
        true
    }

    /// Refuses a further term of the prior that might be a likelihood.
    fn check_extra(&self, graph: &Graph<'a>, piece: &Piece) -> Result<(), &'static str> {
        const EITHER: &str = "may be a prior or a likelihood, as it is no density of the data alone";
        let node = &graph[piece.node];
        let measurements = graph.measurements();
        if is_rejection(graph, piece.node) {
            return if (node.data | piece.context) & self.evidence == 0 {
                Ok(())
            } else {
                Err("rejects points by the observed data")
            };
        }
        let sized_by = match node.reach {
            Reach::One(parameter) => graph.variables[graph.parameters[parameter].variable].sized_by,
            _ => 0,
        };
        let located_by = |factor: &Factor<'_>| {
            let location = match factor.support {
                Some(Support::Symmetric(location) | Support::Vector(location)) => location,
                _ => 0,
            };
            factor.arguments.get(location).map_or(0, |&id| graph[id].data)
        };
        let earlier = || {
            self.extras.iter().filter(|other| {
                graph[other.node].parameters & node.parameters != 0 && graph.factor(other.node).is_some()
            })
        };
        let is_clear = match (graph.factor(piece.node), node.reach) {
            (Some(factor), _) if factor.variate.iter().any(|&id| !graph[id].varies()) => false,
            // The only density of a parameter may take its arguments from the data.
            (Some(factor @ Factor { tail: None, .. }), Reach::One(parameter))
                if self.cover_of[parameter].is_none()
                    && factor.variate.iter().all(|&id| graph[id].data == 0)
                    && !earlier().any(|other| graph[other.node].reach == node.reach) =>
            {
                node.data & self.evidence == 0
            }
            (Some(factor), _) => {
                node.data & measurements == 0
                    && located_by(factor) == 0
                    && earlier().all(|other| graph[other.node].data & measurements == 0)
            }
            (None, _) => {
                node.holds & (OBSERVED | EVENT) == 0 && node.data == 0 && piece.context & !sized_by == 0
            }
        };
        // `mu ~ normal(y, 1)` is a likelihood written backwards, if `mu` has another term.
        let is_centred_on_data = |cover: &Cover<'_>| {
            single(graph.parameters[cover.parameters[0]].variable) & node.parameters != 0
                && (located_by(&cover.factor) | cover.shift.map_or(0, |id| graph[id].data)) & measurements
                    != 0
        };
        if is_clear && self.has_observations && !self.covers.iter().any(is_centred_on_data) {
            Ok(())
        } else {
            Err(EITHER)
        }
    }
}
