//! Blocks, functions, declarations and statements.

use super::token::{Cursor, tokenise};
use super::tree::{Block, Declaration, Function, Program, Statement, StatementKind, Tilde};
use crate::error::Result;

const TYPES: &str = "array tuple int real complex vector row_vector matrix complex_vector complex_row_vector \
    complex_matrix simplex unit_vector ordered positive_ordered sum_to_zero_vector sum_to_zero_matrix \
    cholesky_factor_corr cholesky_factor_cov corr_matrix cov_matrix row_stochastic_matrix column_stochastic_matrix";
const SQUARE_TYPES: [&str; 4] = ["cholesky_factor_corr", "cholesky_factor_cov", "corr_matrix", "cov_matrix"];

/// Parses a program whose includes have been expanded.
pub fn parse(text: &str) -> Result<Program> {
    let tokens = tokenise(text);
    let (mut cursor, mut program) = (Cursor { tokens: &tokens, at: 0 }, Program::default());
    if cursor.accept("functions") {
        cursor.expect("{")?;
        while !cursor.accept("}") {
            program.functions.extend(cursor.function()?);
        }
    }
    program.data = cursor.block(&["data"])?;
    program.transformed_data = cursor.block(&["transformed", "data"])?;
    program.parameters = cursor.block(&["parameters"])?;
    program.transformed_parameters = cursor.block(&["transformed", "parameters"])?;
    program.model = cursor.block(&["model"])?;
    program.generated_quantities = cursor.block(&["generated", "quantities"])?;
    cursor.expect("")?;
    program.tokens = tokens;
    Ok(program)
}

impl Cursor<'_> {
    fn block(&mut self, title: &[&str]) -> Result<Block> {
        let (start, mut statements) = (self.at, Vec::new());
        if title.iter().enumerate().all(|(ahead, word)| self.peek(ahead) == *word) {
            self.at += title.len();
            statements = self.braced()?;
        }
        Ok(Block { statements, span: start..self.at })
    }

    fn braced(&mut self) -> Result<Vec<Statement>> {
        self.expect("{")?;
        let mut statements = Vec::new();
        while !self.accept("}") {
            statements.push(self.statement()?);
        }
        Ok(statements)
    }

    /// A type with no sizes and a name, and whether the type is of integers.
    fn typed_name(&mut self) -> Result<(String, bool)> {
        self.accept("data");
        if self.accept("array") {
            self.skip_group()?;
        }
        let kind = self.next()?;
        if kind == "tuple" {
            self.skip_group()?;
        }
        Ok((self.next()?.to_owned(), kind == "int"))
    }

    /// `None` for a forward declaration.
    fn function(&mut self) -> Result<Option<Function>> {
        let ((name, returns_integers), mut typed) = (self.typed_name()?, Vec::new());
        self.expect("(")?;
        while !self.accept(")") {
            typed.push(self.typed_name()?);
            self.accept(",");
        }
        if self.accept(";") {
            return Ok(None);
        }
        let (arguments, integers) = typed.into_iter().unzip();
        Ok(Some(Function { name, arguments, integers, returns_integers, body: self.statement()? }))
    }

    fn statement(&mut self) -> Result<Statement> {
        let start = self.at;
        let kind = match (self.peek(0), self.peek(1)) {
            ("{", _) if self.is_block() => StatementKind::Block(self.braced()?),
            ("profile", "(") => {
                self.at += 1;
                self.skip_group()?;
                StatementKind::Block(self.braced()?)
            }
            ("for", _) => self.for_loop()?,
            ("while" | "if", _) => {
                let is_loop = self.next()? == "while";
                self.expect("(")?;
                let condition = self.expression()?;
                self.expect(")")?;
                let body = Box::new(self.statement()?);
                if is_loop {
                    StatementKind::While(condition, body)
                } else {
                    let otherwise = self.accept("else").then(|| self.statement().map(Box::new));
                    StatementKind::If(condition, body, otherwise.transpose()?)
                }
            }
            _ => {
                let kind = self.simple_statement()?;
                self.expect(";")?;
                kind
            }
        };
        Ok(Statement { kind, span: start..self.at })
    }

    /// Tells a block from the array in `{a, b} ~ normal(0, 1)`.
    fn is_block(&self) -> bool {
        let mut ahead = Cursor { tokens: self.tokens, at: self.at };
        ahead.skip_group().is_err() || ahead.peek(0) != "~"
    }

    fn for_loop(&mut self) -> Result<StatementKind> {
        self.at += 2;
        let variable = self.next()?.to_owned();
        self.expect("in")?;
        let first = self.expression()?;
        let last = self.accept(":").then(|| self.expression()).transpose()?;
        self.expect(")")?;
        Ok(StatementKind::For(variable, first, last, Box::new(self.statement()?)))
    }

    fn simple_statement(&mut self) -> Result<StatementKind> {
        match (self.peek(0), self.peek(1)) {
            (";", _) => return Ok(StatementKind::Block(Vec::new())),
            ("break", _) => return self.next().map(|_| StatementKind::Break),
            ("continue", _) => return self.next().map(|_| StatementKind::Continue),
            ("return", _) => {
                return self.next().and_then(|_| self.optional(&[";"])).map(StatementKind::Return);
            }
            ("target" | "jacobian", "+=") => {
                self.at += 2;
                return self.expression().map(StatementKind::Increment);
            }
            (word, _) if TYPES.split_whitespace().any(|kind| kind == word) => return self.declarations(),
            _ => {}
        }
        let left = self.expression()?;
        if self.peek(0) == ";" {
            return Ok(StatementKind::Call(left));
        }
        let sign = self.next()?;
        if sign == "~" {
            let family = self.next()?.to_owned();
            self.expect("(")?;
            let mut tilde =
                Tilde { variate: left, family, arguments: self.list(")")?, lower: None, upper: None };
            if self.accept("T") {
                self.expect("[")?;
                tilde.lower = self.optional(&[","])?;
                self.expect(",")?;
                tilde.upper = self.optional(&["]"])?;
                self.expect("]")?;
            }
            return Ok(StatementKind::Tilde(Box::new(tilde)));
        }
        let operator = sign.strip_suffix('=').ok_or_else(|| self.unexpected())?;
        let mut value = self.expression()?;
        if !operator.is_empty() {
            value = self.call(left.span.start, operator, vec![left.clone(), value]);
        }
        Ok(StatementKind::Assign(left, value))
    }

    fn declarations(&mut self) -> Result<StatementKind> {
        let (start, mut declared) = (self.at, Declaration::default());
        if self.accept("array") {
            self.expect("[")?;
            declared.sizes = self.list("]")?;
            declared.array_depth = declared.sizes.len();
        }
        self.next()?.clone_into(&mut declared.kind);
        if declared.kind == "tuple" {
            self.skip_group()?;
        }
        while self.accept("<") || self.accept(",") {
            let slot = match self.next()? {
                "lower" => &mut declared.lower,
                "upper" => &mut declared.upper,
                "offset" => &mut declared.offset,
                _ => &mut declared.multiplier,
            };
            self.expect("=")?;
            *slot = Some(self.bound()?);
            self.accept(">");
        }
        if self.accept("[") {
            let sizes = self.list("]")?;
            let copies = if sizes.len() == 1 && SQUARE_TYPES.contains(&&*declared.kind) { 2 } else { 1 };
            (0..copies).for_each(|_| declared.sizes.extend(sizes.clone()));
        }
        declared.type_span = start..self.at;
        let mut all = Vec::new();
        while all.is_empty() || self.accept(",") {
            let name = self.next()?.to_owned();
            let value = self.accept("=").then(|| self.expression()).transpose()?;
            all.push(Declaration { name, value, ..declared.clone() });
        }
        Ok(StatementKind::Declare(all))
    }
}
