//! Binds the data and the parameters, and runs the blocks in order.

use std::collections::HashMap;

use super::tracer::{Binding, Stop, Tracer};
use super::value::Value;
use crate::foreign::stan::array::Array;
use crate::foreign::stan::prior::graph::{
    Check, Graph, Id, Operation, Parameter, Reach, Set, Variable, single,
};
use crate::foreign::stan::prior::range::{POSITIVES, REALS, UNIT};
use crate::foreign::stan::script::Script;
use crate::foreign::stan::syntax::{Declaration, Expression, Program, Span, Statement, StatementKind};

pub fn trace(script: &Script) -> Stop<Graph<'_>> {
    let program = &script.program;
    let (graph, bindings, sites) = (Graph::default(), Vec::new(), HashMap::new());
    let mut tracer = Tracer { program, graph, bindings, undecided: None, statement: 0..0, depth: 0, sites };
    let transformed =
        script.transformed_data().map_err(|why| format!("the transformed data cannot be read: {why}"))?;
    tracer.graph.data = sources(program);
    let arrays = program.data.declarations().map(|declared| &script.data[&declared.name]).chain(&transformed);
    arrays.enumerate().try_for_each(|(number, array)| tracer.bind_data(number, array))?;
    program.parameters.declarations().try_for_each(|declared| tracer.bind_parameter(declared))?;
    program
        .transformed_parameters
        .statements
        .iter()
        .try_for_each(|statement| tracer.run(statement).map(drop))?;
    program.transformed_parameters.declarations().try_for_each(|declared| tracer.check(declared))?;
    program.model.statements.iter().try_for_each(|statement| tracer.run(statement).map(drop))?;
    Ok(tracer.graph)
}

/// For each variable of the data, itself and those that are named, however indirectly, where it is set.
fn sources(program: &Program) -> Vec<(&Declaration, Set)> {
    let declared: Vec<&Declaration> =
        program.data.declarations().chain(program.transformed_data.declarations()).collect();
    let mut sets: HashMap<&str, Set> =
        declared.iter().enumerate().map(|(i, each)| (&*each.name, single(i))).collect();
    let mut settings: Vec<(&str, &Span)> = Vec::new();
    for outer in &program.transformed_data.statements {
        outer.walk(&mut |statement: &Statement| match &statement.kind {
            StatementKind::Declare(all) => {
                settings
                    .extend(all.iter().filter_map(|each| Some((&*each.name, &each.value.as_ref()?.span))));
            }
            StatementKind::Assign(target, value) => {
                settings.extend(program.words(&target.span).next().map(|name| (name, &value.span)));
            }
            _ => {}
        });
    }
    for _ in 0..settings.len() {
        for (name, span) in &settings {
            let words: Vec<&str> = program.words(span).collect();
            let is_measured =
                |i: usize| i >= 2 && ["size", "rows", "cols", "num_elements"].contains(&words[i - 2]);
            let read = (0..words.len()).filter(|&i| !is_measured(i)).filter_map(|i| sets.get(words[i]));
            let read = read.fold(0, |all, set| all | set);
            *sets.entry(name).or_default() |= read;
        }
    }
    declared.into_iter().map(|each| (each, sets[&*each.name])).collect()
}

impl<'a> Tracer<'a> {
    fn bind_data(&mut self, number: usize, array: &Array) -> Stop<()> {
        let (declared, sources) = self.graph.data[number];
        let is_integer = declared.kind == "int";
        self.spend(array.values.len())?;
        // Zeros and ones that the program makes for itself, as in `zeros ~ normal(beta, 1)`, are no data.
        let measurements = self.graph.measurements();
        let is_own = self.program.transformed_data.declarations().any(|other| other.name == declared.name)
            && sources & measurements & !single(number) == 0
            && [0.0, 1.0].iter().any(|constant| array.values.iter().all(|value| value == constant));
        let element = |&value: &f64| {
            let id = self.graph.number(value, is_integer, &[]);
            if !is_own {
                (self.graph.nodes[id].operation, self.graph.nodes[id].data) =
                    (Operation::Datum(number), sources);
            }
            id
        };
        let value = Value::new(array.sizes.clone(), array.values.iter().map(element).collect());
        self.bindings.push(Binding { name: &declared.name, value, is_integer, declared: Some(declared) });
        Ok(())
    }

    fn bind_parameter(&mut self, declared: &'a Declaration) -> Stop<()> {
        let Declaration { name, kind, .. } = declared;
        let sizes = self.sizes(declared)?.ok_or_else(|| format!("the size of `{name}` is not known"))?;
        let size_nodes = self.evaluate_all(&declared.sizes)?;
        let sized_by = size_nodes.iter().fold(0, |set, size| set | self.graph[size.at(0)].data);
        let [lower, upper] = [self.optional(&declared.lower)?, self.optional(&declared.upper)?];
        for (written, range) in [(&declared.offset, REALS), (&declared.multiplier, POSITIVES)] {
            let nodes = self.optional(written)?.map(|value| value.nodes).unwrap_or_default();
            self.graph.checks.extend(nodes.iter().map(|&node| Check { variable: name, node, range }));
        }
        let (variable, first) = (self.graph.variables.len(), self.graph.parameters.len());
        let mut nodes = Vec::new();
        for place in 0..sizes.iter().product() {
            let bounds = [(&lower, f64::NEG_INFINITY), (&upper, f64::INFINITY)].map(|(bound, none)| {
                bound.as_ref().map(|bound| bound.at(place)).filter(|&id| self.graph[id].value() != Some(none))
            });
            let range = match kind.as_str() {
                "simplex" => UNIT,
                "positive_ordered" => POSITIVES,
                "corr_matrix" | "cholesky_factor_corr" | "unit_vector" => (-1.0, 1.0),
                _ => {
                    let [lower, upper] = bounds.map(|bound| bound.map_or(REALS, |id| self.graph[id].range));
                    (lower.0, upper.1)
                }
            };
            let id = self.graph.add(Operation::Parameter(first + place), &[], range);
            (self.graph.nodes[id].reach, self.graph.nodes[id].parameters) =
                (Reach::One(first + place), single(variable));
            self.graph.parameters.push(Parameter { variable, node: id, bounds });
            nodes.push(id);
        }
        let parameters = first..self.graph.parameters.len();
        self.graph.variables.push(Variable { declared, sizes: sizes.clone(), parameters, sized_by });
        self.bindings.push(Binding {
            name,
            value: Value::new(sizes, nodes),
            is_integer: false,
            declared: Some(declared),
        });
        self.graph.context = 0;
        Ok(())
    }

    fn optional(&mut self, written: &'a Option<Expression>) -> Stop<Option<Value>> {
        written.as_ref().map(|expression| self.evaluate(expression)).transpose()
    }

    /// Records the constraints of a transformed parameter, which Stan enforces by rejecting points.
    fn check(&mut self, declared: &'a Declaration) -> Stop<()> {
        let variable = declared.name.as_str();
        let nodes = self.binding(variable).map(|binding| binding.value.nodes.clone()).unwrap_or_default();
        let above = |graph: &mut Graph<'a>, high: Id, low: Id| {
            let node = if graph[low].value() == Some(0.0) { high } else { graph.apply("-", &[high, low]) };
            graph.checks.push(Check { variable, node, range: POSITIVES });
        };
        for (written, is_lower) in [(&declared.lower, true), (&declared.upper, false)] {
            let Some(bound) = self.optional(written)? else { continue };
            for (place, &node) in nodes.iter().enumerate() {
                let bound =
                    if bound.nodes.len() == nodes.len() { bound.at(place) } else { self.summary(&bound) };
                if is_lower {
                    above(&mut self.graph, node, bound)
                } else {
                    above(&mut self.graph, bound, node)
                }
            }
        }
        if !["real", "vector", "row_vector", "matrix"].contains(&declared.kind.as_str()) {
            self.graph.unproved.push(variable);
        }
        self.graph.context = 0;
        Ok(())
    }
}
