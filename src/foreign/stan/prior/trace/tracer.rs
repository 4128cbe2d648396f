//! The state of a run of the model block on the data, with the parameters left unknown.

use std::collections::HashMap;

use super::value::Value;
use crate::foreign::stan::prior::graph::{Graph, Id, Term};
use crate::foreign::stan::syntax::{Declaration, Expression, Form, Program, Span};

/// Why the run cannot go on.
pub type Stop<T> = Result<T, String>;

const MOST_WORK: usize = 60_000_000;
const MOST_NODES: usize = 6_000_000;

pub struct Binding<'a> {
    pub name: &'a str,
    pub value: Value,
    pub is_integer: bool,
    /// `None` for a function's argument or a loop's variable.
    pub declared: Option<&'a Declaration>,
}

pub struct Tracer<'a> {
    pub program: &'a Program,
    pub graph: Graph<'a>,
    /// The innermost comes last.
    pub bindings: Vec<Binding<'a>>,
    /// The condition, if it depends on the parameters, under which this function is now running.
    pub undecided: Option<Id>,
    /// The statement that is running outside any function.
    pub statement: Span,
    /// How many functions are running.
    pub depth: usize,
    pub sites: HashMap<Span, usize>,
}

impl<'a> Tracer<'a> {
    pub fn binding(&mut self, name: &str) -> Option<&mut Binding<'a>> {
        self.bindings.iter_mut().rev().find(|binding| binding.name == name)
    }

    /// The declaration of an expression that is just a name.
    pub fn declaration(&mut self, expression: &Expression) -> Option<&'a Declaration> {
        let Form::Name(name) = &expression.form else { return None };
        self.binding(name)?.declared
    }

    pub fn emit(&mut self, node: Id) {
        let context = self.graph.context;
        self.graph.terms.push(Term { node, statement: self.statement.clone(), context });
    }

    /// Counts work that is about to be done.
    pub fn spend(&mut self, work: usize) -> Stop<()> {
        self.graph.work = self.graph.work.saturating_add(work);
        if self.graph.work > MOST_WORK || self.graph.nodes.len().saturating_add(work) > MOST_NODES {
            return Err("the model block is too long to follow".to_owned());
        }
        Ok(())
    }

    pub fn cannot_follow(&self, span: &Span, why: &str) -> String {
        format!("{} {why}", self.program.quote(span))
    }

    /// A number that is known, as a size or an index.
    pub fn whole(&self, value: &Value) -> Option<usize> {
        value.is_scalar().then(|| self.graph[value.at(0)].value())?.map(|number| number as usize)
    }

    /// One node for all the elements of a value.
    pub fn summary(&mut self, value: &Value) -> Id {
        if value.shape().is_some() { self.graph.opaque("index", &value.nodes) } else { value.at(0) }
    }

    pub fn opaque(&mut self, name: &str, arguments: &[Value]) -> Id {
        let nodes: Vec<Id> = arguments.iter().flat_map(|argument| argument.nodes.iter().copied()).collect();
        self.graph.opaque(name, &nodes)
    }

    /// Integers become reals in a variable that is not declared `int`, and then divide as reals.
    pub fn promoted(&mut self, mut value: Value, is_integer: bool) -> Value {
        if !is_integer && value.nodes.iter().any(|&id| self.graph[id].is_integer) {
            let graph = &mut self.graph;
            let promote = |&id: &Id| if graph[id].is_integer { graph.apply("=", &[id]) } else { id };
            value.nodes = value.nodes.iter().map(promote).collect::<Vec<_>>().into();
        }
        value
    }
}
