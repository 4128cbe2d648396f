//! Evaluates expressions, and runs the functions that the program defines.

use super::tracer::{Binding, Stop, Tracer};
use super::value::{Pick, Value};
use crate::foreign::stan::prior::graph::Id;
use crate::foreign::stan::prior::range::decided;
use crate::foreign::stan::syntax::{Expression, Form, Function, Index, Span};

pub const REJECTIONS: [&str; 2] = ["reject", "fatal_error"];
const DEEPEST_CALL: usize = 20;
impl<'a> Tracer<'a> {
    pub fn evaluate(&mut self, expression: &'a Expression) -> Stop<Value> {
        match &expression.form {
            Form::Integer(value) => Ok(Value::scalar(self.graph.number(*value, true, &[]))),
            Form::Real(value) => Ok(Value::scalar(self.graph.number(*value, false, &[]))),
            Form::Name(name) => match self.binding(name) {
                Some(binding) => Ok(binding.value.clone()),
                // A function, passed to a solver.
                None => self.unfollowed(name, &[], &expression.span),
            },
            Form::Indexed(base, indices) => {
                let (base, mut unknown) = (self.evaluate(base)?, Vec::new());
                let picks = self.picks(indices, base.shape().unwrap_or_default(), &mut unknown)?;
                if let Some(part) = base.part(&picks).filter(|_| unknown.is_empty()) {
                    return self.spend(part.nodes.len()).map(|()| part);
                }
                let all = self.opaque("index", &[base]);
                let node = self.graph.opaque("", &[&[all], &unknown[..]].concat());
                self.graph.nodes[node].range = self.graph[all].range;
                Ok(Value::shapeless(node))
            }
            Form::Call(name, arguments) if ["?", "&&", "||"].contains(&name.as_str()) => {
                self.choose(name, arguments)
            }
            Form::Call(name, arguments) => {
                if let [Expression { form: Form::Name(function), .. }, sliced, _, shared @ ..] =
                    &arguments[..]
                    && name.starts_with("reduce_sum")
                {
                    let sliced = self.evaluate(sliced)?;
                    let length = sliced.shape().map_or(f64::NAN, |sizes| sizes[0] as f64);
                    let mut values = vec![sliced];
                    values.extend([1.0, length].map(|end| Value::scalar(self.graph.number(end, true, &[]))));
                    values.extend(self.evaluate_all(shared)?);
                    return self.call_defined(function, values, &expression.span);
                }
                let values = self.evaluate_all(arguments)?;
                if let Some(node) = self.density_call(name, &values, &expression.span)? {
                    Ok(Value::scalar(node))
                } else if let Some(size) = self.declared_size(name, arguments, &values) {
                    Ok(Value::scalar(self.graph.number(size as f64, true, &[])))
                } else if self.program.functions.iter().any(|function| function.name == *name) {
                    self.call_defined(name, values, &expression.span)
                } else if name == "target" {
                    Err("the program reads `target()`".to_owned())
                } else {
                    self.built_in(name, &values)
                }
            }
        }
    }

    pub fn evaluate_all(&mut self, expressions: &'a [Expression]) -> Stop<Vec<Value>> {
        expressions.iter().map(|expression| self.evaluate(expression)).collect()
    }

    /// The sizes that a shape alone does not give, since rows look like columns and arrays like matrices.
    fn declared_size(&mut self, name: &str, arguments: &[Expression], values: &[Value]) -> Option<usize> {
        let (declared, sizes) = (self.declaration(arguments.first()?)?, values[0].shape()?);
        match (name, sizes, declared.array_depth) {
            ("size", _, 1..) => Some(sizes[0]),
            ("size", ..) => Some(values[0].nodes.len()),
            ("rows" | "cols", &[size], _) => {
                Some(if (name == "cols") == (declared.kind == "row_vector") { size } else { 1 })
            }
            _ => None,
        }
    }

    /// The places that indices pick in a container of `sizes`. Those not known go in `unknown`.
    pub fn picks(&mut self, indices: &'a [Index], sizes: &[usize], unknown: &mut Vec<Id>) -> Stop<Vec<Pick>> {
        let mut read = |tracer: &mut Self, expression| {
            let value: Value = tracer.evaluate(expression)?;
            let mut places = Vec::new();
            for &id in value.nodes.iter() {
                let place = tracer.graph[id].value().filter(|_| value.sizes.is_some());
                tracer.graph.context |= tracer.graph[id].data;
                unknown.extend(place.is_none().then_some(id));
                places.push(place.unwrap_or(0.0) as usize);
            }
            Stop::Ok(if value.shape().is_some() { Pick::Several(places) } else { Pick::One(places[0]) })
        };
        let mut picks = Vec::new();
        for (position, index) in indices.iter().enumerate() {
            picks.push(match index {
                Index::At(place) => read(self, place)?,
                Index::Between(first, last) => {
                    let mut ends = [1, sizes.get(position).copied().unwrap_or(0)];
                    for (end, written) in ends.iter_mut().zip([first, last]) {
                        if let Some(Pick::One(place)) =
                            written.as_ref().map(|end| read(self, end)).transpose()?
                        {
                            *end = place;
                        }
                    }
                    self.spend(ends[1].saturating_sub(ends[0]))?;
                    Pick::Several((ends[0]..=ends[1]).collect())
                }
            });
        }
        Ok(picks)
    }

    /// The operators that leave an operand unevaluated.
    fn choose(&mut self, sign: &'a str, operands: &'a [Expression]) -> Stop<Value> {
        let first = self.condition(&operands[0])?;
        match (sign, decided(self.graph[first].range)) {
            ("?", Some(holds)) => {
                // An integer divides as a real if the other branch is one.
                let value = self.evaluate(&operands[if holds { 1 } else { 2 }])?;
                let other = &operands[if holds { 2 } else { 1 }].form;
                Ok(self.promoted(value, !matches!(other, Form::Real(_))))
            }
            ("&&", Some(false)) | ("||", Some(true)) => {
                Ok(Value::scalar(self.graph.number(f64::from(sign == "||"), true, &[first])))
            }
            (_, Some(_)) => {
                let (second, zero) =
                    (self.evaluate(&operands[1])?.at(0), self.graph.number(0.0, true, &[first]));
                Ok(Value::scalar(self.graph.apply("!=", &[second, zero])))
            }
            (_, None) => {
                let (before, mut values) = (self.graph.terms.len(), vec![Value::scalar(first)]);
                values.extend(self.evaluate_all(&operands[1..])?);
                if self.graph.terms.len() > before {
                    return Err(self.cannot_follow(&operands[0].span, "decides what is added to the target"));
                }
                self.built_in(sign, &values)
            }
        }
    }

    fn call_defined(&mut self, name: &'a str, arguments: Vec<Value>, span: &Span) -> Stop<Value> {
        let before = self.graph.terms.len();
        match self.inline(name, &arguments) {
            Ok(None) => Ok(Value::shapeless(self.graph.opaque("", &[]))),
            Ok(Some(value)) if self.graph.terms.len() == before || name.ends_with("_lp") => Ok(value),
            Err(why) if name.ends_with("_lp") => Err(why),
            _ => self.unfollowed(name, &arguments, span),
        }
    }

    fn unfollowed(&mut self, function: &str, arguments: &[Value], span: &Span) -> Stop<Value> {
        if self.program.reaches(function, &REJECTIONS) {
            return Err(self.cannot_follow(span, "may reject points, which would take mass from the prior"));
        }
        let node = self.opaque("", arguments);
        Ok(Value::shapeless(node))
    }

    /// Runs a function that the program defines, and gives what it returns.
    pub fn inline(&mut self, name: &str, arguments: &[Value]) -> Stop<Option<Value>> {
        let program = self.program;
        let fits =
            |function: &&Function| function.name == name && function.arguments.len() == arguments.len();
        let mut fitting = program.functions.iter().filter(fits);
        let function = fitting.next().filter(|_| fitting.next().is_none() && self.depth < DEEPEST_CALL);
        let function = function.ok_or_else(|| format!("`{name}` is overloaded or recursive"))?;
        let mut bindings = Vec::new();
        for ((name, &is_integer), value) in function.arguments.iter().zip(&function.integers).zip(arguments) {
            bindings.push(Binding {
                name,
                value: self.promoted(value.clone(), is_integer),
                is_integer,
                declared: None,
            });
        }
        let outer = (std::mem::replace(&mut self.bindings, bindings), self.undecided.take());
        self.depth += 1;
        let returned = self.run(&function.body).map(super::Flow::returned);
        self.depth -= 1;
        (self.bindings, self.undecided) = outer;
        Ok(returned?.map(|value| self.promoted(value, function.returns_integers)))
    }
}
