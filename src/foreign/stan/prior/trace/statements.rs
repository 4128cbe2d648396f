//! Runs statements. Loops are unrolled, and a condition on the parameters takes both its branches.

use std::rc::Rc;

use super::tracer::{Binding, Stop, Tracer};
use super::value::{Pick, Value};
use crate::foreign::stan::prior::graph::{Id, Set};
use crate::foreign::stan::prior::range::decided;
use crate::foreign::stan::syntax::{Declaration, Expression, Form, Statement, StatementKind};

pub enum Flow {
    Next,
    Break,
    Continue,
    Return(Option<Value>),
}

impl<'a> Tracer<'a> {
    pub fn run(&mut self, statement: &'a Statement) -> Stop<Flow> {
        self.spend(1)?;
        let (context, scope) = (self.graph.context, self.bindings.len());
        if self.depth == 0 {
            self.statement = statement.span.clone();
        }
        let flow = self.step(statement);
        self.graph.context = context;
        if !matches!(statement.kind, StatementKind::Declare(_)) {
            self.bindings.truncate(scope);
        }
        flow
    }

    fn step(&mut self, statement: &'a Statement) -> Stop<Flow> {
        match &statement.kind {
            StatementKind::Declare(declarations) => {
                declarations.iter().try_for_each(|each| self.declare(each))?
            }
            StatementKind::Assign(target, value) => {
                let value = self.evaluate(value)?;
                self.assign(target, value)?;
            }
            StatementKind::Tilde(tilde) => {
                let node = self.tilde(tilde, &statement.span)?;
                self.emit(node);
            }
            StatementKind::Increment(value) => {
                let value = self.evaluate(value)?;
                let node = if value.sizes.is_some() {
                    self.graph.sum(&value.nodes)
                } else {
                    self.opaque("sum", &[value])
                };
                self.emit(node);
            }
            StatementKind::Call(call) => match &call.form {
                Form::Call(name, _) if name == "reject" || name == "fatal_error" => {
                    let zero_density = self.graph.number(f64::NEG_INFINITY, false, &[]);
                    self.emit(zero_density);
                }
                Form::Call(name, _) if name == "print" => {}
                _ => drop(self.evaluate(call)?),
            },
            StatementKind::For(name, first, last, body) => {
                return self.for_loop(name, first, last.as_ref(), body);
            }
            StatementKind::While(condition, body) => loop {
                let node = self.condition(condition)?;
                let unknown =
                    || self.cannot_follow(&condition.span, "ends a loop, but is not known from the data");
                if !decided(self.graph[node].range).ok_or_else(unknown)? {
                    break;
                }
                match self.run(body)? {
                    Flow::Break => break,
                    Flow::Next | Flow::Continue => {}
                    flow @ Flow::Return(_) => return Ok(flow),
                }
            },
            StatementKind::If(condition, then, otherwise) => {
                let node = self.condition(condition)?;
                match (decided(self.graph[node].range), otherwise) {
                    (Some(true), _) => return self.run(then),
                    (Some(false), Some(otherwise)) => return self.run(otherwise),
                    (Some(false), None) => {}
                    (None, _) => self.both_branches(statement, node, [Some(then), otherwise.as_deref()])?,
                }
            }
            StatementKind::Block(statements) => {
                for inner in statements {
                    match self.run(inner)? {
                        Flow::Next => {}
                        flow => return Ok(flow),
                    }
                }
            }
            StatementKind::Return(value) => {
                return Ok(Flow::Return(value.as_ref().map(|value| self.evaluate(value)).transpose()?));
            }
            StatementKind::Break => return Ok(Flow::Break),
            StatementKind::Continue => return Ok(Flow::Continue),
        }
        Ok(Flow::Next)
    }

    /// Evaluates something that steers the rest of the statement.
    pub fn condition(&mut self, expression: &'a Expression) -> Stop<Id> {
        let node = self.evaluate(expression)?.at(0);
        self.graph.context |= self.graph[node].data;
        Ok(node)
    }

    /// What the branches add to the target becomes one term, which chooses between them.
    fn both_branches(
        &mut self,
        whole: &'a Statement,
        condition: Id,
        branches: [Option<&'a Statement>; 2],
    ) -> Stop<()> {
        let (outer, before) = (self.undecided, self.graph.terms.len());
        self.undecided = Some(self.graph.opaque("", &[condition, outer.unwrap_or(condition)]));
        let (mut choice, mut adds) = (vec![condition], false);
        for branch in branches {
            if !matches!(branch.map_or(Ok(Flow::Next), |branch| self.run(branch))?, Flow::Next) {
                return Err(
                    self.cannot_follow(&whole.span, "jumps on a condition that is not known from the data")
                );
            }
            let added: Vec<Id> = self.graph.terms.drain(before..).map(|term| term.node).collect();
            adds |= !added.is_empty();
            choice.push(self.graph.sum(&added));
        }
        self.undecided = outer;
        if self.depth == 0 {
            self.statement = whole.span.clone();
        }
        if adds {
            let node = self.graph.apply("?", &choice);
            self.emit(node);
        }
        Ok(())
    }

    fn for_loop(
        &mut self,
        name: &'a str,
        first: &'a Expression,
        last: Option<&'a Expression>,
        body: &'a Statement,
    ) -> Stop<Flow> {
        let unknown =
            self.cannot_follow(&first.span, "begins a loop whose length is not known from the data");
        let items: Vec<Value> = if let Some(last) = last {
            let ends = [self.condition(first)?, self.condition(last)?];
            let (from, to) = self.graph[ends[0]].value().zip(self.graph[ends[1]].value()).ok_or(unknown)?;
            self.spend((to - from) as usize)?;
            (from as i64..=to as i64).map(|i| Value::scalar(self.graph.number(i as f64, true, &[]))).collect()
        } else {
            // A matrix gives its elements and an array its rows, and the two look alike here.
            let container = self.evaluate(first)?;
            let is_array = self.declaration(first).is_some_and(|declared| declared.array_depth > 0);
            let sizes = container.shape().filter(|sizes| sizes.len() == 1 || is_array).ok_or(unknown)?;
            self.graph.context |= container.nodes.iter().fold(0, |set: Set, &id| set | self.graph[id].data);
            (1..=sizes[0]).filter_map(|i| container.part(&[Pick::One(i)])).collect()
        };
        for value in items {
            self.bindings.push(Binding { name, value, is_integer: true, declared: None });
            let flow = self.run(body)?;
            self.bindings.pop();
            match flow {
                Flow::Break => break,
                Flow::Next | Flow::Continue => {}
                Flow::Return(_) => return Ok(flow),
            }
        }
        Ok(Flow::Next)
    }

    /// A declaration's sizes, if they are known.
    pub fn sizes(&mut self, declared: &'a Declaration) -> Stop<Option<Vec<usize>>> {
        let sizes = declared.sizes.iter().map(|size| self.evaluate(size).map(|size| self.whole(&size)));
        let sizes: Option<Vec<usize>> = sizes.collect::<Stop<_>>()?;
        self.spend(sizes.iter().flatten().fold(1, |count, &size| size.saturating_mul(count)))?;
        Ok(sizes.filter(|_| declared.kind != "tuple" && !declared.kind.starts_with("complex")))
    }

    fn declare(&mut self, declared: &'a Declaration) -> Stop<()> {
        let unset = self.graph.opaque("", &[]);
        let value = match self.sizes(declared)? {
            Some(sizes) => Value::new(sizes.clone(), vec![unset; sizes.iter().product()]),
            None => Value::shapeless(unset),
        };
        let initial = declared.value.as_ref().map(|value| self.evaluate(value)).transpose()?;
        self.bindings.push(Binding {
            name: &declared.name,
            value,
            is_integer: declared.kind == "int",
            declared: Some(declared),
        });
        initial.map_or(Ok(()), |value| self.store(&declared.name, &[], value, None))
    }

    fn assign(&mut self, target: &'a Expression, value: Value) -> Stop<()> {
        let (mut base, mut indices) = (target, Vec::new());
        while let Form::Indexed(inner, more) = &base.form {
            indices.insert(0, more);
            base = inner;
        }
        let Form::Name(name) = &base.form else {
            return Err(self.cannot_follow(&target.span, "is assigned in a way that cannot be followed"));
        };
        let sizes = self.binding(name).and_then(|binding| binding.value.sizes.clone()).unwrap_or_default();
        let (mut picks, mut unknown) = (Vec::new(), Vec::new());
        for group in indices {
            // `a[2:3][1]` is not `a[2:3, 1]`.
            if picks.iter().any(|pick| matches!(pick, Pick::Several(_))) {
                unknown.push(self.graph.opaque("", &[]));
            }
            let more = self.picks(group, sizes.get(picks.len()..).unwrap_or_default(), &mut unknown)?;
            picks.extend(more);
        }
        if unknown.is_empty() {
            return self.store(name, &picks, value, self.undecided);
        }
        unknown.extend(self.undecided);
        let (choice, vague) = (self.graph.opaque("", &unknown), self.opaque("index", &[value]));
        self.store(name, &[], Value::shapeless(vague), Some(choice))
    }

    /// Under `condition`, the old elements may remain.
    fn store(&mut self, name: &str, picks: &[Pick], value: Value, condition: Option<Id>) -> Stop<()> {
        let lost = || format!("an assignment to `{name}` cannot be followed");
        let number = self.bindings.iter().rposition(|binding| binding.name == name).ok_or_else(lost)?;
        let mut value = self.promoted(value, self.bindings[number].is_integer);
        let old = &self.bindings[number].value;
        let (is_scalar, is_shapeless) = (old.is_scalar(), old.sizes.is_none());
        let places = if old.shape().is_some() { old.places(picks).ok_or_else(lost)?.1 } else { vec![0] };
        self.spend(places.len())?;
        if is_shapeless {
            let old = self.bindings[number].value.clone();
            value = Value::shapeless(self.opaque("index", &[old, value]));
        } else if value.shape().is_some() && value.nodes.len() != places.len() {
            value = Value::shapeless(self.summary(&value));
        }
        for (i, place) in places.into_iter().enumerate() {
            let mut node = value.at(i);
            if let Some(condition) = condition {
                node = self.graph.apply("?", &[condition, node, self.bindings[number].value.nodes[place]]);
            }
            if is_scalar && self.graph[node].is_vague {
                node = self.graph.apply("=", &[node]);
                (self.graph.nodes[node].is_vague, self.graph.nodes[node].is_integer) =
                    (false, self.bindings[number].is_integer);
            }
            Rc::make_mut(&mut self.bindings[number].value.nodes)[place] = node;
        }
        Ok(())
    }
}

impl Flow {
    pub fn returned(self) -> Option<Value> {
        if let Self::Return(value) = self { value } else { None }
    }
}
