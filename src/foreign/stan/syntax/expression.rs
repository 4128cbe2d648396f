//! Expressions, with the precedences of the Stan Reference Manual.

use super::token::{Cursor, is_number};
use super::tree::{Expression, Form, Index, normalised};
use crate::error::Result;

/// The binary operators, from the loosest.
const LEVELS: [&[&str]; 7] = [
    &["||"],
    &["&&"],
    &["==", "!="],
    &["<", "<=", ">", ">="],
    &["+", "-"],
    &["*", "/", "%", ".*", "./"],
    &["\\", "%/%"],
];
/// A bound holds no comparison, since `>` closes it.
const ADDITIVE: usize = 4;

impl Cursor<'_> {
    pub fn expression(&mut self) -> Result<Expression> {
        let condition = self.binary(0)?;
        if !self.accept("?") {
            return Ok(condition);
        }
        let then = self.expression()?;
        self.expect(":")?;
        let otherwise = self.expression()?;
        Ok(self.call(condition.span.start, "?", vec![condition, then, otherwise]))
    }

    pub fn bound(&mut self) -> Result<Expression> {
        self.binary(ADDITIVE)
    }

    /// An expression, unless one of `ends` comes next.
    pub fn optional(&mut self, ends: &[&str]) -> Result<Option<Expression>> {
        if ends.contains(&self.peek(0)) { Ok(None) } else { self.expression().map(Some) }
    }

    /// Expressions up to and including `close`.
    pub fn list(&mut self, close: &str) -> Result<Vec<Expression>> {
        let mut items = Vec::new();
        while !self.accept(close) {
            items.push(self.expression()?);
            let _ = self.accept(",") || self.accept("|");
        }
        Ok(items)
    }

    pub fn call(&self, start: usize, name: &str, arguments: Vec<Expression>) -> Expression {
        Expression { form: Form::Call(normalised(name), arguments), span: start..self.at }
    }

    fn binary(&mut self, level: usize) -> Result<Expression> {
        let Some(signs) = LEVELS.get(level) else { return self.unary() };
        let mut left = self.binary(level + 1)?;
        while signs.contains(&self.peek(0)) {
            let (sign, right) = (self.next()?, self.binary(level + 1)?);
            left = self.call(left.span.start, sign, vec![left, right]);
        }
        Ok(left)
    }

    fn unary(&mut self) -> Result<Expression> {
        let start = self.at;
        if ["-", "+", "!"].contains(&self.peek(0)) {
            let (sign, operand) = (self.next()?, self.unary()?);
            return Ok(self.call(start, sign, vec![operand]));
        }
        let base = self.postfix()?;
        if !["^", ".^"].contains(&self.peek(0)) {
            return Ok(base);
        }
        let (sign, power) = (self.next()?, self.unary()?);
        Ok(self.call(start, sign, vec![base, power]))
    }

    fn postfix(&mut self) -> Result<Expression> {
        let (start, mut value) = (self.at, self.primary()?);
        loop {
            if self.accept("[") {
                let form = Form::Indexed(Box::new(value), self.indices()?);
                value = Expression { form, span: start..self.at };
            } else if self.peek(0) == "'" || (self.peek(0).starts_with('.') && is_number(self.peek(0))) {
                // A transpose, or a member of a tuple.
                let sign = self.next()?;
                value = self.call(start, sign, vec![value]);
            } else {
                return Ok(value);
            }
        }
    }

    fn indices(&mut self) -> Result<Vec<Index>> {
        let mut indices = Vec::new();
        loop {
            let first = self.optional(&[":", ",", "]"])?;
            indices.push(match (self.accept(":"), first) {
                (true, first) => Index::Between(first, self.optional(&[",", "]"])?),
                (false, Some(place)) => Index::At(place),
                (false, None) => Index::Between(None, None),
            });
            if !self.accept(",") {
                return self.expect("]").map(|()| indices);
            }
        }
    }

    fn primary(&mut self) -> Result<Expression> {
        let start = self.at;
        let form = match self.next()? {
            "(" => match <[Expression; 1]>::try_from(self.list(")")?) {
                Ok([inner]) => inner.form,
                Err(members) => Form::Call("()".into(), members),
            },
            "[" => Form::Call("[]".into(), self.list("]")?),
            "{" => Form::Call("{}".into(), self.list("}")?),
            number if is_number(number) => match number.replace('_', "").parse() {
                Ok(value) if number.contains(['.', 'e', 'E']) => Form::Real(value),
                Ok(value) => Form::Integer(value),
                Err(_) => Form::Call("to_complex".into(), Vec::new()),
            },
            text if text.starts_with('"') => Form::Call("\"".into(), Vec::new()),
            name if name.starts_with(|c: char| c.is_ascii_alphabetic()) => {
                if self.accept("(") {
                    Form::Call(normalised(name), self.list(")")?)
                } else {
                    Form::Name(normalised(name))
                }
            }
            _ => {
                self.at = start;
                return Err(self.unexpected());
            }
        };
        Ok(Expression { form, span: start..self.at })
    }
}
