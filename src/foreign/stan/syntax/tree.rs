//! A parsed program, which can be written out again with edits.

use std::ops::Range;

use super::token::Token;

/// A run of tokens.
pub type Span = Range<usize>;
/// The text that replaces a run of tokens.
pub type Edit = (Span, String);

#[derive(Debug, Clone)]
pub struct Expression {
    pub form: Form,
    pub span: Span,
}

#[derive(Debug, Clone)]
pub enum Form {
    Integer(f64),
    Real(f64),
    Name(String),
    /// A function, or an operator under its sign. `[]`, `{}` and `()` build containers; `?` chooses.
    Call(String, Vec<Expression>),
    Indexed(Box<Expression>, Vec<Index>),
}

#[derive(Debug, Clone)]
pub enum Index {
    /// One place, or an array of places.
    At(Expression),
    Between(Option<Expression>, Option<Expression>),
}

#[derive(Debug, Clone, Default)]
pub struct Declaration {
    pub name: String,
    /// The type of an array's elements: `int`, `vector`, `simplex` and so on.
    pub kind: String,
    /// The array's sizes, then the elements' own.
    pub sizes: Vec<Expression>,
    /// How many of the sizes are the array's.
    pub array_depth: usize,
    pub lower: Option<Expression>,
    pub upper: Option<Expression>,
    pub offset: Option<Expression>,
    pub multiplier: Option<Expression>,
    pub value: Option<Expression>,
    pub type_span: Span,
}

/// `variate ~ family(arguments) T[lower, upper]`.
#[derive(Debug, Clone)]
pub struct Tilde {
    pub variate: Expression,
    pub family: String,
    pub arguments: Vec<Expression>,
    pub lower: Option<Expression>,
    pub upper: Option<Expression>,
}

#[derive(Debug, Clone)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Debug, Clone)]
pub enum StatementKind {
    Declare(Vec<Declaration>),
    /// `a += b` is held as `a = a + b`.
    Assign(Expression, Expression),
    Tilde(Box<Tilde>),
    /// `target +=` or `jacobian +=`.
    Increment(Expression),
    Call(Expression),
    /// A loop over a range, or over a container if there is no upper limit.
    For(String, Expression, Option<Expression>, Box<Statement>),
    While(Expression, Box<Statement>),
    If(Expression, Box<Statement>, Option<Box<Statement>>),
    Block(Vec<Statement>),
    Return(Option<Expression>),
    Break,
    Continue,
}

#[derive(Debug, Clone)]
pub struct Function {
    pub name: String,
    pub arguments: Vec<String>,
    /// Which of the arguments are of integers.
    pub integers: Vec<bool>,
    pub returns_integers: bool,
    pub body: Statement,
}

/// One of a program's blocks. One that is absent has an empty span.
#[derive(Debug, Clone, Default)]
pub struct Block {
    pub statements: Vec<Statement>,
    pub span: Span,
}

#[derive(Debug, Clone, Default)]
pub struct Program {
    pub(super) tokens: Vec<Token>,
    pub functions: Vec<Function>,
    pub data: Block,
    pub transformed_data: Block,
    pub parameters: Block,
    pub transformed_parameters: Block,
    pub model: Block,
    pub generated_quantities: Block,
}

impl Block {
    /// The variables declared at the top level.
    pub fn declarations(&self) -> impl Iterator<Item = &Declaration> {
        self.statements.iter().flat_map(|statement| match &statement.kind {
            StatementKind::Declare(declarations) => declarations.as_slice(),
            _ => &[],
        })
    }
}

impl Statement {
    /// Visits this statement and all those within it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        match &self.kind {
            StatementKind::For(.., body) | StatementKind::While(_, body) => body.walk(visit),
            StatementKind::If(_, then, otherwise) => {
                [then].into_iter().chain(otherwise).for_each(|branch| branch.walk(visit));
            }
            StatementKind::Block(statements) => statements.iter().for_each(|inner| inner.walk(visit)),
            _ => {}
        }
    }
}

impl Program {
    /// The tokens of a span.
    pub fn words(&self, span: &Span) -> impl Iterator<Item = &str> {
        self.tokens[span.clone()].iter().map(|token| token.text.as_str())
    }

    /// A span as the user wrote it, on one line and cut short, for a message.
    pub fn quote(&self, span: &Span) -> String {
        const LONGEST: usize = 70;
        let (mut text, mut end) = (String::new(), usize::MAX);
        for token in &self.tokens[span.clone()] {
            if text.len() > LONGEST {
                return format!("`{text} ...`");
            }
            text.extend([if token.bytes.start > end { " " } else { "" }, &token.text]);
            end = token.bytes.end;
        }
        format!("`{}`", text.trim_end_matches(';'))
    }

    /// The text of a span with `edits` made and every `_lupdf` normalised. Each token keeps its line.
    /// An edit within another, or repeated, is passed over.
    pub fn write(&self, span: &Span, edits: &[Edit]) -> String {
        let mut edits: Vec<&Edit> = edits.iter().filter(|(edited, _)| span.contains(&edited.start)).collect();
        edits.sort_by_key(|(edited, _)| (edited.start, std::cmp::Reverse(edited.end)));
        let mut edits = edits.into_iter().peekable();
        let (mut text, mut at) = (String::new(), span.start);
        let mut line = self.tokens.get(at).filter(|_| at > 0).map_or(1, |token| token.line);
        while at < span.end {
            let token = &self.tokens[at];
            text += &"\n".repeat(token.line - line);
            line = token.line;
            while edits.next_if(|(edited, _)| edited.start < at).is_some() {}
            if let Some((edited, replacement)) = edits.next_if(|(edited, _)| edited.start == at) {
                text += &replacement.replace('\n', " ");
                at = edited.end;
            } else {
                let is_called = self.tokens.get(at + 1).is_some_and(|next| ["(", ","].contains(&&*next.text));
                text += &if is_called { normalised(&token.text) } else { token.text.clone() };
                at += 1;
            }
            text.push(' ');
        }
        text
    }

    /// Whether a function, or one that it calls, holds one of `words`.
    pub fn reaches(&self, function: &str, words: &[&str]) -> bool {
        let (mut names, mut next) = (vec![function], 0);
        while let Some(&name) = names.get(next) {
            for defined in self.functions.iter().filter(|defined| defined.name == name) {
                for word in self.words(&defined.body.span) {
                    if !names.contains(&word) {
                        names.push(word);
                    }
                }
            }
            next += 1;
        }
        words.iter().any(|word| names.contains(word))
    }

    /// All the tokens.
    pub fn whole(&self) -> Span {
        0..self.tokens.len()
    }
}

/// `normal_lpdf` for `normal_lupdf`, and so on.
pub(super) fn normalised(name: &str) -> String {
    match (name.strip_suffix("_lupdf"), name.strip_suffix("_lupmf")) {
        (Some(family), _) => format!("{family}_lpdf"),
        (_, Some(family)) => format!("{family}_lpmf"),
        _ => name.to_owned(),
    }
}
